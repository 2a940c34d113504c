//! The messages that carry rainfall alerts to a site's mail or SMS.

use freshet_codes::{
    Heading, OfficeId, date_line,
    product::escape_codes,
    text::{WIDTH, ascii, wrap},
};
use freshet_compose::Product;
use freshet_events::Mode;
use freshet_guidance::{Alert, Cycle};
use freshet_records::{Origin, StoredProduct};
use freshet_river::Office;

use crate::{Issuance, IssueOptions};

/// The WMO designator of a notice for staff.
const NOTICE: &str = "NOUS70";
/// The author that the audit trail gives for an alert.
const AUTHOR: &str = "rainfall watch";

/// The messages for a cycle's new alerts: one in words, and the FAB document if the cycle has one.
pub fn alert_messages(
    office: &Office,
    mode: Mode,
    cycle: &Cycle,
    alerts: &[&Alert],
) -> Vec<Product> {
    let message = |category: &str, body: String| {
        let (ttaaii, category) = (NOTICE.parse().ok()?, category.parse().ok()?);
        let heading = Heading::new(ttaaii, office.station, category, office.id);
        let [wmo_line, awips_id] = heading.lines(cycle.time, None);
        let text = format!("{wmo_line}\n{awips_id}\n{body}");
        Some(Product::from_text(heading, &awips_id, mode, cycle.time, text))
    };
    let fab = cycle.documents.fab.as_deref().and_then(|xml| message("FAB", ascii_xml(xml)));
    message("RAL", alert_text(office, cycle, alerts, mode)).into_iter().chain(fab).collect()
}

/// What storing one of the [`alert_messages`] and queueing it for `targets` writes.
pub fn alert_issuance(
    office: OfficeId,
    message: Product,
    alerts: &[&Alert],
    targets: &[String],
) -> Issuance {
    let mut areas: Vec<&str> = alerts.iter().map(|alert| alert.area.as_str()).collect();
    areas.dedup();
    let (now, source) = (message.issued, format!("for {}", areas.join(", ")));
    let product = StoredProduct::unsaved(office, Origin::Alert, AUTHOR, message);
    let options = IssueOptions::new(AUTHOR, targets);
    Issuance::new(product, Vec::new(), options, now, "alert", &source)
}

/// Writes each alert as a bullet, so that nothing in an area's name can open a line as a code would.
fn alert_text(office: &Office, cycle: &Cycle, alerts: &[&Alert], mode: Mode) -> String {
    let drill = if mode == Mode::Operational { String::new() } else { format!(" ({mode})") };
    let when = date_line(cycle.time, office.time_zone, false);
    let mut text = format!("Rainfall alert for {}{drill}\n{when}\n", office.id);
    // The worst alerts come first, since a text message may be cut short.
    let mut alerts = alerts.to_vec();
    alerts.sort_by(|a, b| b.check.ratio.unwrap_or(0.0).total_cmp(&a.check.ratio.unwrap_or(0.0)));
    for alert in alerts {
        text += "\n";
        text.extend(
            wrap(&format!("* {}", ascii(&alert.text)), WIDTH)
                .into_iter()
                .map(|line| escape_codes(&line) + "\n"),
        );
    }
    text
}

/// Writes other characters as XML references, because a product's text must be ASCII.
fn ascii_xml(xml: &str) -> String {
    xml.chars()
        .map(|c| if c.is_ascii() { c.into() } else { format!("&#{};", u32::from(c)) })
        .collect()
}
