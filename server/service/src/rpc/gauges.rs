//! A point's readings.

use freshet_proto::v1::gauge_service_server::GaugeService;

super::service!(GaugeService {});
