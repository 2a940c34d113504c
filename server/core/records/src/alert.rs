//! Rainfall alerts.

use freshet_codes::OfficeId;
use freshet_guidance::Alert;

/// A rainfall alert, and the message that carried it to staff.
#[derive(Debug, Clone, PartialEq)]
pub struct StoredAlert {
    /// The office whose rainfall watch raised the alert.
    pub office: OfficeId,
    /// The alert's position among the office's alerts, from 1.
    pub number: i64,
    /// The product id of the message that carries the alert.
    pub product: String,
    /// The alert as the watch raised it.
    pub alert: Alert,
}
