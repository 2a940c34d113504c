//! Parsing, validation and small helpers that the formats of reference data share.

use std::ops::RangeInclusive;

use freshet_codes::{Lid, Ugc, state_name, text::ascii};
use freshet_river::{Measure, VerticalDatum};

pub(super) use super::time_zones::parse as time_zone;
use crate::{error::Error, table::column_name};

/// The most characters in a name.
pub(super) const MAX_NAME_LENGTH: usize = 200;

pub(super) const VERTICAL_DATUMS: [VerticalDatum; 2] =
    [VerticalDatum::Navd88, VerticalDatum::Ngvd29];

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

/// Whether a national list's "state" is a marine area or a Pacific nation, which has no river
/// warnings.
pub(super) fn is_beyond_counties(state: &str) -> bool {
    const CODES: &str = "AM AN GM LC LE LH LM LO LS PH PK PM PS PZ SL FM MH PW UM";
    CODES.split(' ').any(|code| code.eq_ignore_ascii_case(state))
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

/// Whether a character takes up no room: a soft hyphen, a zero-width space, a mark of direction or
/// a byte-order mark.
pub(super) fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}'
    )
}

/// Collapses each run of blanks, line ends and control characters to one blank, trims the ends, and
/// drops what is invisible.
pub(super) fn one_line(text: &str) -> String {
    // The two joiners are part of the spelling in some scripts.
    let text = text.replace(|c| is_invisible(c) && !matches!(c, '\u{200c}' | '\u{200d}'), "");
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Puts a name on one line, or returns `None` if it is empty or too long.
pub(super) fn clean_name(text: &str) -> Option<String> {
    Some(one_line(text)).filter(|name| (1..=MAX_NAME_LENGTH).contains(&name.chars().count()))
}

/// Normalises a county's name for comparison. Lists differ on accents, `Saint`, `County` and
/// `City of`, but a city must stay distinct from the county of the same name.
pub(super) fn area_key(county: &str) -> String {
    const KINDS: [&str; 7] = [
        " county",
        " parish",
        " city and borough",
        " borough",
        " census area",
        " municipality",
        " municipio",
    ];
    let name = ascii(county).to_lowercase().replace("sainte ", "ste ").replace("saint ", "st ");
    let name = name.strip_prefix("city of ").map_or(name.clone(), |city| format!("{city} city"));
    column_name(KINDS.iter().find_map(|kind| name.strip_suffix(kind)).unwrap_or(&name))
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
