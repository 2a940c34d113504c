//! Writing RiverPro's backup message.

use chrono::{DateTime, TimeDelta, Utc};
use freshet_adapter_sdk::{
    Coded, Product,
    time::{self, Timestamp},
};

use super::format::{CarryOver, EVENTS, LEVELS, MISSING, TEXTS, TIME_FORMAT};

fn format_row(columns: &[&str]) -> String {
    let escape = |text: &&str| text.replace('\\', "\\\\").replace('|', "\\|").replace('\n', "\\n");
    columns.iter().map(escape).collect::<Vec<_>>().join("|") + "\n"
}

fn code(value: impl Coded) -> &'static str {
    value.code().unwrap_or_default()
}

fn format_number(value: Option<f64>) -> String {
    value.unwrap_or(MISSING).to_string()
}

fn format_time(stamp: Option<Timestamp>) -> String {
    time::read(stamp).map(|time| time.format(TIME_FORMAT).to_string()).unwrap_or_default()
}

/// Returns the name that RiverPro gives a product's backup message, `CCCCNNNXXX.YYYYMMDDHHMMSS`,
/// and the message. Returns `None` if the product has no heading or no issue time.
///
/// The message has a row for every point, so that the highest ETN that the neighbour knows is never
/// too low.
pub fn write(product: &Product, carry_over: &CarryOver) -> Option<(String, String)> {
    let (heading, issued) = (product.heading.as_ref()?, time::read(product.issued)?);
    let id = format!("{}{}", heading.station, heading.awips_id);
    let issued_with_second = issued + TimeDelta::seconds(carry_over.second.min(59).into());
    let product_time = issued_with_second.format(TIME_FORMAT).to_string();
    // RiverPro stores a begin or end time that equals the issue time as null, as it does a time of
    // zeros.
    let unless_issue_time =
        |stamp: Option<Timestamp>| format_time(stamp.filter(|_| stamp != product.issued));
    let type_source =
        |stamp| time::read(stamp).map_or("", |time| if time <= issued { "R*" } else { "F*" });
    // Freshet does not keep the times of the levels, so it writes RiverPro's value for a missing
    // time.
    let missing_time = DateTime::<Utc>::UNIX_EPOCH.format(TIME_FORMAT).to_string();

    let (mut events, mut levels) = (String::new(), String::new());
    for segment in &product.segments {
        let Some(vtec) = &segment.vtec else { continue };
        let phenomenon = vtec.p_vtec.split('.').nth(3).unwrap_or_default();
        events += &format_row(&[
            &vtec.lid,
            &id,
            &product_time,
            code(vtec.product_class()),
            code(vtec.action()),
            &product.office,
            phenomenon,
            code(vtec.significance()),
            &vtec.etn.to_string(),
            &unless_issue_time(vtec.begin),
            &unless_issue_time(vtec.end),
            code(vtec.severity()),
            code(vtec.cause()),
            &format_time(vtec.rise),
            &format_time(vtec.crest),
            &format_time(vtec.fall),
            code(vtec.record()),
            type_source(vtec.rise),
            type_source(vtec.crest),
            type_source(vtec.fall),
            &format_number(vtec.crest_value),
            &format_time(segment.expires),
        ]);
        let point_levels = carry_over.levels.iter().find(|levels| levels.lid == vtec.lid);
        levels += &format_row(&[
            &vtec.lid,
            &id,
            &heading.category,
            &product_time,
            &product.office,
            &format_number(point_levels.and_then(|levels| levels.observed)),
            &missing_time,
            &format_number(point_levels.and_then(|levels| levels.forecast)),
            &missing_time,
            &missing_time,
        ]);
    }
    // RiverPro stores a product's text without the two heading lines.
    let body = product.text.splitn(3, '\n').nth(2)?.trim_start_matches('\n');
    let text = format_row(&[&id, &product_time, &product_time, "V", "0", body]);
    let message =
        format!("{}\n{events}{}\n{levels}{}\n{text}", EVENTS.marker, LEVELS.marker, TEXTS.marker);
    Some((format!("{id}.{}", issued_with_second.format("%Y%m%d%H%M%S")), message))
}
