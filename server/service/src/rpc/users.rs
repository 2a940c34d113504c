//! Who may do what.

use freshet_proto::v1::user_service_server::UserService;

super::service!(UserService {});
