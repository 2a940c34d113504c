//! The texts that carry a cycle's alerts to a site's mail or SMS.

use freshet_codes::{
    Heading, date_line,
    text::{WIDTH, ascii, wrap},
};
use freshet_compose::Product;
use freshet_events::Mode;
use freshet_guidance::{Alert, Cycle};
use freshet_river::Office;
use freshet_store::rain::Message;

use crate::engine::Engine;

/// The WMO designator of a notice for staff.
const NOTICE: &str = "NOUS70";

/// One in words, and the FAB document if the cycle has one.
pub(super) fn of(
    engine: &Engine,
    office: &Office,
    cycle: &Cycle,
    alerts: &[&Alert],
) -> Vec<Message> {
    let mode = engine.rain_mode();
    let message = |category: &str, body: String| {
        let (ttaaii, category) = (NOTICE.parse().ok()?, category.parse().ok()?);
        let heading = Heading { ttaaii, station: office.station, category, office: office.id };
        let [first, awips_id] = heading.lines(cycle.time, None);
        let text = format!("{first}\n{awips_id}\n{body}");
        Some(Message {
            product: Product::plain(heading, &awips_id, mode, cycle.time, text),
            targets: engine.outbox.targets.route_alert(office.id, category, mode),
        })
    };
    let fab = cycle.documents.fab.as_deref().and_then(|xml| message("FAB", ascii_xml(xml)));
    message("RAL", words(office, cycle, alerts, mode)).into_iter().chain(fab).collect()
}

/// Each alert is a bullet, so that nothing in an area's name can open a line as a code would.
fn words(office: &Office, cycle: &Cycle, alerts: &[&Alert], mode: Mode) -> String {
    let drill = if mode == Mode::Operational { String::new() } else { format!(" ({mode})") };
    let when = date_line(cycle.time, office.time_zone, false);
    let mut text = format!("Rainfall alert for {}{drill}\n{when}\n", office.id);
    // The worst come first, since a text message may be cut short.
    let mut alerts = alerts.to_vec();
    alerts.sort_by(|a, b| b.check.ratio.unwrap_or(0.0).total_cmp(&a.check.ratio.unwrap_or(0.0)));
    for alert in alerts {
        text += "\n";
        text.extend(
            wrap(&format!("* {}", ascii(&alert.text)), WIDTH).into_iter().map(|line| line + "\n"),
        );
    }
    text
}

/// A product's text is ASCII, and XML can spell any character in that.
fn ascii_xml(xml: &str) -> String {
    xml.chars()
        .map(|c| if c.is_ascii() { c.into() } else { format!("&#{};", u32::from(c)) })
        .collect()
}
