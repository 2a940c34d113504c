//! The `area` element, which says where an alert applies (NWS rule R65).

use std::collections::BTreeSet;

use freshet_adapter_sdk::v1::{Area, Position, Segment};

use crate::{error::Error, xml::Elements};

#[rustfmt::skip]
const STATE_FIPS: [(&str, u8); 56] = [
    ("AL", 1), ("AK", 2), ("AZ", 4), ("AR", 5), ("CA", 6), ("CO", 8), ("CT", 9), ("DE", 10),
    ("DC", 11), ("FL", 12), ("GA", 13), ("HI", 15), ("ID", 16), ("IL", 17), ("IN", 18), ("IA", 19),
    ("KS", 20), ("KY", 21), ("LA", 22), ("ME", 23), ("MD", 24), ("MA", 25), ("MI", 26), ("MN", 27),
    ("MS", 28), ("MO", 29), ("MT", 30), ("NE", 31), ("NV", 32), ("NH", 33), ("NJ", 34), ("NM", 35),
    ("NY", 36), ("NC", 37), ("ND", 38), ("OH", 39), ("OK", 40), ("OR", 41), ("PA", 42), ("RI", 44),
    ("SC", 45), ("SD", 46), ("TN", 47), ("TX", 48), ("UT", 49), ("VT", 50), ("VA", 51), ("WA", 53),
    ("WV", 54), ("WI", 55), ("WY", 56), ("AS", 60), ("GU", 66), ("MP", 69), ("PR", 72), ("VI", 78),
];

/// Builds the children of a segment's `area` element.
pub(crate) fn area_elements(segment: &Segment) -> Result<Elements, Error> {
    let areas: Vec<&Area> = segment.areas.iter().filter(|area| !area.ugc.is_empty()).collect();
    if areas.is_empty() {
        return Err(Error::NoArea);
    }
    let counties = segment.areas.iter().chain(&segment.counties);
    let same = BTreeSet::from_iter(counties.filter_map(|area| same_code(&area.ugc)));
    let same = same.into_iter().map(|code| ("SAME", code));
    let ugc = areas.iter().map(|area| ("UGC", area.ugc.clone()));
    let start = Elements::default()
        .text("areaDesc", area_description(segment))
        .text("polygon", polygon_ring(&segment.polygon));
    Ok(same.chain(ugc).fold(start, |area, (key, code)| area.pair("geocode", key, code)))
}

/// The names of a segment's counties or zones.
pub(crate) fn area_description(segment: &Segment) -> String {
    let areas = segment.areas.iter().filter(|area| !area.ugc.is_empty());
    areas.map(area_name).collect::<Vec<_>>().join("; ")
}

/// An area's name with its state, such as `Benton, IA`, or its UGC if it has no name.
fn area_name(area: &Area) -> String {
    match area.ugc.get(..2) {
        Some(state) if !area.name.is_empty() => format!("{}, {state}", area.name),
        _ => area.ugc.clone(),
    }
}

/// The SAME code by which weather radios know a county. A zone has none.
fn same_code(ugc: &str) -> Option<String> {
    let (state, rest) = ugc.split_at_checked(2)?;
    let county: u16 = rest.strip_prefix('C')?.parse().ok()?;
    let (_, state) = STATE_FIPS.iter().find(|(postal, _)| *postal == state)?;
    Some(format!("0{state:02}{county:03}"))
}

/// Formats the corners as a closed CAP polygon. The result is empty if they make no valid polygon,
/// and the alert then applies to its whole counties.
fn polygon_ring(corners: &[Position]) -> String {
    let on_earth = |at: &Position| at.latitude.abs() <= 90.0 && at.longitude.abs() <= 180.0;
    if corners.len() < 3 || !corners.iter().all(on_earth) {
        return String::new();
    }
    // The product's text gives hundredths of a degree, and the alert must cover the same ground.
    let pair = |at: &Position| format!("{:.2},{:.2}", at.latitude, at.longitude);
    corners.iter().chain(corners.first()).map(pair).collect::<Vec<_>>().join(" ")
}
