//! Reads MRMS (Multi-Radar Multi-Sensor) rainfall totals from GRIB2.
//!
//! The `grib` crate unpacks the values. That crate allocates whatever a header claims, so this
//! module first checks the sections against each other.

use chrono::NaiveDate;
use freshet_codes::{Finding, Time};
use grib::Grib2SubmessageDecoder;

use crate::{
    Grid, Layout, Projection, Rainfall,
    grid::to_hundredths,
    rules::{self, damaged},
};

const MRMS_DISCIPLINE: u8 = 209;
const PRECIPITATION: u8 = 6;
const PNG_PACKING: u64 = 41;
/// Each required section's number, and its minimum length in the GRIB templates that MRMS uses.
const MIN_SECTION_LENGTHS: [(usize, usize); 6] =
    [(1, 21), (3, 72), (4, 34), (5, 21), (6, 6), (7, 31)];

/// The offset at which a GRIB message starts, after any WMO heading.
pub(crate) fn message_start(bytes: &[u8]) -> Option<usize> {
    let is_start = |window: &[u8]| window.starts_with(b"GRIB") && matches!(window[7], 1 | 2);
    bytes.windows(8).take(128).position(is_start)
}

pub(crate) fn read(bytes: &[u8]) -> Result<Rainfall, Finding> {
    let sections = split_sections(&bytes[message_start(bytes).unwrap_or(0)..])?;
    let [_, identification, _, grid, field, packing, bitmap, data] = sections;
    let (product, minutes) = product_and_minutes(field[9], field[10])?;
    let layout = read_layout(grid)?;
    let cells = layout.columns * layout.rows;

    let (bits, image) = (packing[19], &data[5..]);
    if unsigned(&packing[9..11]) != PNG_PACKING || bitmap[5] != 255 || !matches!(bits, 8 | 16) {
        return Err(unsupported("its values are not packed as a grey PNG image with no bitmap"));
    }
    let pixels = unsigned(&image[16..20]) * unsigned(&image[20..24]);
    let is_grey = &image[12..16] == b"IHDR" && image[24..26] == [bits, 0];
    if unsigned(&packing[5..9]) != cells as u64 || pixels != cells as u64 || !is_grey {
        return Err(damaged("its sections disagree about its size"));
    }
    if unsigned(&packing[15..17]) & 0x7fff > 30 || unsigned(&packing[17..19]) & 0x7fff > 30 {
        return Err(damaged("its scale factors are impossible"));
    }

    let corrupt = |_| damaged("its packed values are corrupt");
    let decoder = Grib2SubmessageDecoder::new(cells, packing.into(), bitmap.into(), data.into())
        .map_err(corrupt)?;
    let values = decoder.dispatch().map_err(corrupt)?;
    let mut hundredths = Vec::with_capacity(cells);
    // -1 (missing) and -3 (no coverage) both become missing.
    hundredths.extend(values.take(cells).map(|mm| to_hundredths(f64::from(mm))));
    if hundredths.len() != cells {
        return Err(damaged("it has too few values"));
    }
    let end = read_time(identification).ok_or_else(|| damaged("its time is impossible"))?;
    let grid = Grid::from_north_first(layout, hundredths);
    Ok(Rainfall { product: product.into(), end, minutes, issued: None, grid })
}

/// Splits a message into its sections, indexed by number. Each section in [`MIN_SECTION_LENGTHS`]
/// is at least as long as that table says.
fn split_sections(message: &[u8]) -> Result<[&[u8]; 8], Finding> {
    let head = message.get(..16).ok_or_else(|| damaged("it is cut short in its header"))?;
    if head[6..8] != [MRMS_DISCIPLINE, 2] {
        return Err(unsupported("it is not from MRMS"));
    }
    let (claimed, length) = (unsigned(&head[8..]), message.len());
    let (body, trailing) = usize::try_from(claimed)
        .ok()
        .and_then(|claimed| message.split_at_checked(claimed))
        .ok_or_else(|| damaged(format!("it is cut short at {length} of its {claimed} bytes")))?;
    let mut sections = [&[][..]; 8];
    let mut rest = body.get(16..).unwrap_or_default();
    while rest != b"7777" {
        let length = rest.get(..4).map_or(0, unsigned) as usize;
        let Some((section @ &[_, _, _, _, number @ 1..=7, ..], after)) =
            rest.split_at_checked(length)
        else {
            return Err(damaged("a section is malformed"));
        };
        if !std::mem::replace(&mut sections[usize::from(number)], section).is_empty() {
            return Err(unsupported("it holds several fields"));
        }
        rest = after;
    }
    if message_start(trailing).is_some() {
        return Err(unsupported("it holds several messages"));
    }
    match MIN_SECTION_LENGTHS.iter().find(|&&(number, minimum)| sections[number].len() < minimum) {
        Some((number, _)) => Err(damaged(format!("section {number} is missing or too short"))),
        None => Ok(sections),
    }
}

/// The product name and the period in minutes for an MRMS parameter that is a rainfall total.
fn product_and_minutes(category: u8, parameter: u8) -> Result<(&'static str, u32), Finding> {
    let minutes = |first: u8| 60 * [1, 3, 6, 12, 24, 48, 72][usize::from(parameter - first)];
    match (category, parameter) {
        (PRECIPITATION, 2..=8) => Ok(("MRMS_RadarOnly", minutes(2))),
        (PRECIPITATION, 30..=36) => Ok(("MRMS_MultiSensor_Pass1", minutes(30))),
        (PRECIPITATION, 37..=43) => Ok(("MRMS_MultiSensor_Pass2", minutes(37))),
        (PRECIPITATION, 45) => Ok(("MRMS_RadarOnly", 15)),
        (PRECIPITATION, 1) => Err(unsupported("it holds a rate, not a total")),
        _ => Err(unsupported(&format!("it holds parameter {parameter} of category {category}"))),
    }
}

/// Reads the grid definition section, which must describe a grid of longitude and latitude.
fn read_layout(section: &[u8]) -> Result<Layout, Finding> {
    let number = |at: usize| unsigned(&section[at..at + 4]);
    let is_millionths = matches!((number(38), number(42)), (0 | 0xffff_ffff, _) | (1, 1_000_000));
    if unsigned(&section[12..14]) != 0 || section[71] != 0 || !is_millionths {
        return Err(rules::PROJECTION.finding(
            "the GRIB grid is not one of longitude and latitude from the north-west, as MRMS's is; \
             give the file as MRMS sent it",
        ));
    }
    // GRIB keeps a number's sign in its top bit.
    let degrees =
        |at| (number(at) & 0x7fff_ffff) as f64 / if number(at) >> 31 == 1 { -1e6 } else { 1e6 };
    let (columns, rows) = (number(30) as usize, number(34) as usize);
    let step = [degrees(63), degrees(67)];
    let corner = [degrees(50) - step[0] / 2.0, degrees(46) - step[1] * (rows as f64 - 0.5)];
    Layout { projection: Projection::LatLon, corner, step, columns, rows }.checked()
}

/// Reads the reference time, which is the end of the period, from the identification section.
fn read_time(section: &[u8]) -> Option<Time> {
    let part = |at: usize| u32::from(section[at]);
    let date = NaiveDate::from_ymd_opt(unsigned(&section[12..14]) as i32, part(14), part(15))?;
    Some(date.and_hms_opt(part(16), part(17), 0)?.and_utc())
}

/// Reads bytes as a big-endian unsigned integer.
fn unsigned(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The finding that refuses a GRIB file that is not a single MRMS rainfall total.
fn unsupported(cause: &str) -> Finding {
    rules::NOT_RAINFALL.finding(format!(
        "this GRIB file was not read: {cause}; give one MRMS QPE total, such as RadarOnly_QPE_01H"
    ))
}
