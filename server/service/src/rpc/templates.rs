//! An office's templates and settings.

use freshet_proto::v1::template_service_server::TemplateService;

super::service!(TemplateService {});
