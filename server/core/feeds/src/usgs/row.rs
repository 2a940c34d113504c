//! What USGS's two kinds of table share.

use chrono::TimeDelta;
use freshet_codes::{Finding, Time};

use super::samples::is_missing;
use crate::{
    findings::quote,
    hints::DateOrder,
    table::{
        Row,
        dates::{self, ParsedDateTime},
    },
};

/// Parses a row's time, which is in `zone` unless it states its own.
pub(super) fn time(row: &Row, stamp: &str, zone: &str, order: DateOrder) -> Result<Time, Finding> {
    let time = ParsedDateTime::parse(stamp).and_then(|written| {
        let offset =
            written.offset.or_else(|| dates::utc_offset(zone)).or_else(|| usgs_offset(zone))?;
        Some((written.local(order, None)? - offset).and_utc())
    });
    time.ok_or_else(|| {
        row.bad_row(&format!(
            "{} is not a time such as 2031-05-04 18:00 CDT; fetch it again, or give --date-order",
            quote(format!("{stamp} {zone}").trim())
        ))
    })
}

/// The offset from UTC of a zone by a name that only USGS uses.
fn usgs_offset(zone: &str) -> Option<TimeDelta> {
    let hours = match zone.to_ascii_uppercase().as_str() {
        "GST" => 10,
        "HAST" | "AHST" => -10,
        "HADT" | "AHDT" => -9,
        // A zone with no name is written by its hours, as in `ZP-11` for American Samoa.
        other => {
            other.strip_prefix("ZP")?.parse::<i8>().ok().filter(|it| (-12..=12).contains(it))?
        }
    };
    Some(TimeDelta::hours(hours.into()))
}

/// Parses a cell that holds a number, or else a word for why there is none.
pub(super) fn number(row: &Row, cell: &str) -> Result<Option<f64>, Finding> {
    match row.read_number(cell) {
        Err(_) if is_missing(cell) => Ok(None),
        read => read.map_err(|error| row.bad_row(&format!("{} {error}", quote(cell)))),
    }
}
