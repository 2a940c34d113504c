//! Writing the message.

use chrono::{DateTime, TimeDelta, Utc};
use freshet_adapter_sdk::{
    Coded, Product,
    time::{self, Timestamp},
};

use super::{CarryOver, EVENTS, LEVELS, MISSING, TEXTS, TIME};

fn row(columns: &[&str]) -> String {
    let escape = |text: &&str| text.replace('\\', "\\\\").replace('|', "\\|").replace('\n', "\\n");
    columns.iter().map(escape).collect::<Vec<_>>().join("|") + "\n"
}

fn code(value: impl Coded) -> &'static str {
    value.code().unwrap_or_default()
}

fn number(value: Option<f64>) -> String {
    value.unwrap_or(MISSING).to_string()
}

fn when(stamp: Option<Timestamp>) -> String {
    time::read(stamp).map(|time| time.format(TIME).to_string()).unwrap_or_default()
}

/// RiverPro's name for a product's message, `CCCCNNNXXX.YYYYMMDDHHMMSS`, and the message.
///
/// It has a row for every point, so that the neighbour's highest number is never too low.
pub fn write(product: &Product, carry_over: &CarryOver) -> Option<(String, String)> {
    let (heading, issued) = (product.heading.as_ref()?, time::read(product.issued)?);
    let id = format!("{}{}", heading.station, heading.awips_id);
    let stamped = issued + TimeDelta::seconds(carry_over.second.min(59).into());
    let at = stamped.format(TIME).to_string();
    // RiverPro stores "the time of issue" as null, as it does zeros.
    let unless_now = |stamp: Option<Timestamp>| when(stamp.filter(|_| stamp != product.issued));
    let source =
        |stamp| time::read(stamp).map_or("", |time| if time <= issued { "R*" } else { "F*" });
    // Freshet does not keep the times of the levels. This is RiverPro's missing time.
    let unknown = DateTime::<Utc>::UNIX_EPOCH.format(TIME).to_string();

    let (mut events, mut levels) = (String::new(), String::new());
    for segment in &product.segments {
        let Some(vtec) = &segment.vtec else { continue };
        let phenomenon = vtec.p_vtec.split('.').nth(3).unwrap_or_default();
        events += &row(&[
            &vtec.lid,
            &id,
            &at,
            code(vtec.product_class()),
            code(vtec.action()),
            &product.office,
            phenomenon,
            code(vtec.significance()),
            &vtec.etn.to_string(),
            &unless_now(vtec.begin),
            &unless_now(vtec.end),
            code(vtec.severity()),
            code(vtec.cause()),
            &when(vtec.rise),
            &when(vtec.crest),
            &when(vtec.fall),
            code(vtec.record()),
            source(vtec.rise),
            source(vtec.crest),
            source(vtec.fall),
            &number(vtec.crest_value),
            &when(segment.expires),
        ]);
        let own = carry_over.levels.iter().find(|levels| levels.lid == vtec.lid);
        levels += &row(&[
            &vtec.lid,
            &id,
            &heading.category,
            &at,
            &product.office,
            &number(own.and_then(|own| own.observed)),
            &unknown,
            &number(own.and_then(|own| own.forecast)),
            &unknown,
            &unknown,
        ]);
    }
    // It keeps its text without the two lines of the heading.
    let body = product.text.splitn(3, '\n').nth(2)?.trim_start_matches('\n');
    let text = row(&[&id, &at, &at, "V", "0", body]);
    let message = format!("{}\n{events}{}\n{levels}{}\n{text}", EVENTS.0, LEVELS.0, TEXTS.0);
    Some((format!("{id}.{}", stamped.format("%Y%m%d%H%M%S")), message))
}
