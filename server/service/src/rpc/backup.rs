//! Covering for a neighbour.

use freshet_proto::v1::backup_service_server::BackupService;

super::service!(BackupService {});
