//! Parsing, validation and small helpers that the formats of reference data share.

use std::ops::RangeInclusive;

use chrono_tz::Tz;
use freshet_codes::{Lid, Ugc, state_name};
use freshet_river::Measure;

use crate::error::Error;

/// The most characters in a name.
pub(super) const MAX_NAME_LENGTH: usize = 200;

/// Parses the location id of a forecast point, which must fit H-VTEC.
pub(super) fn point_lid(text: &str) -> Result<Lid, Error> {
    text.trim().parse().ok().filter(Lid::fits_vtec).ok_or_else(|| Error::InvalidLid(text.into()))
}

pub(super) fn is_usgs_id(text: &str) -> bool {
    (8..=15).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The UGC of a county, if the state is known and the number is in range.
pub(super) fn county_ugc(state: &str, number: u32) -> Option<Ugc> {
    parse_ugc(&format!("{state}C{number:03}"))
}

/// The UGC of a forecast zone, if the state is known and the number is in range.
pub(super) fn zone_ugc(state: &str, number: u32) -> Option<Ugc> {
    parse_ugc(&format!("{state}Z{number:03}"))
}

/// Parses a UGC whose state is known.
fn parse_ugc(code: &str) -> Option<Ugc> {
    code.parse().ok().filter(|area: &Ugc| state_name(area.state()).is_some())
}

/// The range of feet or cfs that reference data may hold. It excludes the missing-value markers
/// -999 and -9999.
pub(super) fn level_range(measure: Measure) -> RangeInclusive<f64> {
    match measure {
        Measure::Stage => -500.0..=30_000.0,
        Measure::Flow => 0.0..=100_000_000.0,
    }
}

/// Whether a latitude and longitude are in range. A latitude of zero counts as unknown.
pub(super) fn is_valid_position(&(latitude, longitude): &(f64, f64)) -> bool {
    latitude != 0.0 && latitude.abs() <= 90.0 && longitude.abs() <= 180.0
}

/// Collapses each run of blanks, line ends and control characters to one blank, and trims the ends.
pub(super) fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Puts a name on one line, or returns `None` if it is empty or too long.
pub(super) fn clean_name(text: &str) -> Option<String> {
    Some(one_line(text)).filter(|name| (1..=MAX_NAME_LENGTH).contains(&name.chars().count()))
}

/// Parses one of the POSIX-style zone names that gauge files use, or a name of the tz database.
pub(super) fn time_zone(name: &str) -> Option<Tz> {
    Some(match name.trim().to_ascii_uppercase().as_str() {
        "EST5EDT" => Tz::America__New_York,
        "CST6CDT" => Tz::America__Chicago,
        "MST7MDT" => Tz::America__Denver,
        "MST7" | "MST" => Tz::America__Phoenix,
        "PST8PDT" => Tz::America__Los_Angeles,
        "AKST9AKDT" | "AKST9ADT" | "AST9ADT" => Tz::America__Anchorage,
        "HST10" | "HST" => Tz::Pacific__Honolulu,
        "AST4" | "AST" => Tz::America__Puerto_Rico,
        _ => return name.trim().parse().ok(),
    })
}

/// Normalises a transmitter's call sign to 3 to 8 upper-case letters and digits.
pub(super) fn call_sign(text: &str) -> Option<String> {
    let sign = text.trim().replace(['-', ' '], "").to_ascii_uppercase();
    let fits = (3..=8).contains(&sign.len()) && sign.bytes().all(|b| b.is_ascii_alphanumeric());
    fits.then_some(sign)
}

/// Parses a transmitter's product code. `XXX` is refused, because it stands for every transmitter.
pub(super) fn product_code(text: &str) -> Option<String> {
    let code = text.trim().to_ascii_uppercase();
    let fits = (2..=3).contains(&code.len()) && code.bytes().all(|b| b.is_ascii_alphanumeric());
    (fits && code != "XXX").then_some(code)
}

/// A file's name in lower case, without its folders.
pub(super) fn base_name(path: &str) -> String {
    freshet_codes::file_name(path).to_ascii_lowercase()
}

/// The most common item. A tie goes to the item that came first.
pub(super) fn most_common<T: PartialEq>(all: impl Iterator<Item = T>) -> Option<T> {
    let mut counts: Vec<(T, usize)> = Vec::new();
    for item in all {
        match counts.iter_mut().find(|(known, _)| *known == item) {
            Some((_, count)) => *count += 1,
            None => counts.push((item, 1)),
        }
    }
    counts.into_iter().rev().max_by_key(|(_, count)| *count).map(|(item, _)| item)
}
