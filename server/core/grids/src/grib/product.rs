//! Tells what a field holds, for which period, and who made it. Every parameter that is taken is in
//! millimetres or in kg/m², which for water is the same.

use chrono::TimeDelta;
use freshet_codes::{Finding, Time};

use super::{messages::Sections, section::Section};
use crate::{
    Field, Grid, GridHints, GuidanceGrid, Kind, Rainfall,
    rules::{self, damaged},
};

/// Parameters, each as its discipline, category and number.
const TOTAL_PRECIPITATION: [u32; 3] = [0, 1, 8];
const PRECIPITATION_RATE: [u32; 3] = [0, 1, 52];
const FLASH_FLOOD_GUIDANCE: [u32; 3] = [1, 0, 0];
const MRMS: u32 = 209;
const MRMS_PRECIPITATION: u32 = 6;

/// The product templates of a plain value. The others are for probabilities, ensembles and the like.
const AT_A_TIME: u32 = 0;
const OVER_A_PERIOD: u32 = 8;
const ACCUMULATION: u32 = 1;
const NOT_STATED: u32 = 255;

const NCEP: u32 = 7;
/// NCEP's generating process for Stage IV, which is observed rain whatever its other codes say.
const STAGE_IV: u32 = 182;
const NWS_FIELD_OFFICES: u32 = 9;
const FIRST_RIVER_CENTRE: u32 = 150;
/// The river forecast centres, in the order of their sub-centre numbers.
const RIVER_CENTRES: [&str; 13] = [
    "ABRFC", "APRFC", "CBRFC", "CNRFC", "LMRFC", "MARFC", "MBRFC", "NCRFC", "NERFC", "NWRFC",
    "OHRFC", "SERFC", "WGRFC",
];

/// What a field holds, apart from its cells.
pub(super) enum Product {
    Mrms { name: &'static str, end: Time, minutes: u32 },
    Rain { source: String, end: Time, minutes: u32, issued: Option<Time> },
    Guidance { source: String, issued: Time, minutes: u32 },
}

impl Product {
    pub(super) fn with_grid(self, grid: Grid) -> Result<Field, Finding> {
        let (product, end, minutes, issued) = match self {
            Self::Guidance { source, issued, minutes } => {
                return GuidanceGrid::new(source, issued, minutes, grid).map(Field::Guidance);
            }
            Self::Mrms { name, end, minutes } => (name.into(), end, minutes, None),
            // One centre can send several regions for a period, and one must not replace another.
            Self::Rain { source, end, minutes, issued } => {
                (format!("{source}_{}", grid.layout.label()), end, minutes, issued)
            }
        };
        Rainfall { product, end, minutes, issued, grid }.checked().map(Field::Rain)
    }
}

pub(super) fn read(sections: &Sections<'_>, hints: &GridHints) -> Result<Product, Finding> {
    let &Sections { indicator, identification, product, .. } = sections;
    let parameter @ [discipline, category, number] =
        [indicator.byte(6)?, product.byte(9)?, product.byte(10)?];
    let (template, reference) = (product.unsigned(7, 2)?, identification.time(12)?);
    let rain = match parameter {
        _ if !matches!(template, AT_A_TIME | OVER_A_PERIOD) => Err(not_wanted(&format!(
            "it has product template 4.{template}, so it is not a plain amount"
        ))),
        FLASH_FLOOD_GUIDANCE => {
            let stated =
                (template == OVER_A_PERIOD).then(|| period_minutes(product)).transpose()?;
            let minutes = stated.or(hints.minutes);
            let minutes = minutes.ok_or_else(|| hints.missing_finding(&["--period"]))?;
            let source = centre_name(identification)?;
            return Ok(Product::Guidance { source, issued: reference, minutes });
        }
        [MRMS, MRMS_PRECIPITATION, _] => mrms_total(number, reference),
        TOTAL_PRECIPITATION | PRECIPITATION_RATE if template == OVER_A_PERIOD => {
            accumulation(sections, parameter, reference, hints)
        }
        TOTAL_PRECIPITATION | PRECIPITATION_RATE => Err(not_wanted("it states no period")),
        _ => Err(not_wanted(&format!(
            "it holds parameter {number} of category {category} in discipline {discipline}"
        ))),
    }?;
    if hints.kind == Some(Kind::Guidance) {
        return Err(rules::rain_given_as_guidance("its GRIB parameter"));
    }
    Ok(rain)
}

/// An MRMS (Multi-Radar Multi-Sensor) total. Its parameter gives its period, which ends at the
/// reference time.
fn mrms_total(parameter: u32, end: Time) -> Result<Product, Finding> {
    let minutes = |first: u32| 60 * [1, 3, 6, 12, 24, 48, 72][(parameter - first) as usize];
    let (name, minutes) = match parameter {
        2..=8 => ("MRMS_RadarOnly", minutes(2)),
        30..=36 => ("MRMS_MultiSensor_Pass1", minutes(30)),
        37..=43 => ("MRMS_MultiSensor_Pass2", minutes(37)),
        45 => ("MRMS_RadarOnly", 15),
        1 => return Err(not_wanted("it holds a rate, not a total")),
        _ => return Err(not_wanted(&format!("it holds MRMS precipitation parameter {parameter}"))),
    };
    Ok(Product::Mrms { name, end, minutes })
}

/// Precipitation that is added up over the period that the field states.
fn accumulation(
    &Sections { identification, product, .. }: &Sections<'_>,
    parameter: [u32; 3],
    reference: Time,
    hints: &GridHints,
) -> Result<Product, Finding> {
    let is_total = match product.byte(46)? {
        ACCUMULATION => true,
        NOT_STATED => parameter == TOTAL_PRECIPITATION,
        _ => false,
    };
    // Generating processes 6 and 7 give a forecast's or an analysis's error, in the same units.
    if !is_total || product.byte(41)? > 1 || matches!(product.byte(11)?, 6 | 7) {
        return Err(not_wanted("it holds a rate or a statistic, not a total"));
    }
    let (end, minutes) = (product.time(34)?, period_minutes(product)?);
    if minutes == 0 {
        return Err(not_wanted("its period has no length"));
    }

    let (centre, process) = (identification.unsigned(5, 2)?, product.byte(13)?);
    // Code tables 1.2, 1.4 and 4.3 can each say that a field is an analysis or an observation.
    let is_marked_observed = identification.byte(11)? == 3
        || matches!(identification.byte(20)?, 0 | 6 | 7)
        || matches!(product.byte(11)?, 0 | 8)
        || (centre, process) == (NCEP, STAGE_IV);
    // Observed totals are often coded as a forecast from the start of their period.
    let starts_later = end - TimeDelta::minutes(minutes.into()) > reference;
    let is_observed = match hints.kind {
        _ if end <= reference => true,
        Some(Kind::Observed) => is_marked_observed || !starts_later,
        Some(Kind::Forecast) => false,
        _ => is_marked_observed,
    };
    let source = format!("{}_{process}", centre_name(identification)?);
    Ok(Product::Rain { source, end, minutes, issued: (!is_observed).then_some(reference) })
}

/// The length of the period in product template 4.8.
fn period_minutes(product: Section<'_>) -> Result<u32, Finding> {
    let unit_seconds: u64 = match product.byte(48)? {
        0 => 60,
        1 => 3600,
        2 => 24 * 3600,
        10 => 3 * 3600,
        11 => 6 * 3600,
        12 => 12 * 3600,
        13 => 1,
        _ => return Err(not_wanted("its period is not in seconds, minutes, hours or days")),
    };
    let seconds = unit_seconds * u64::from(product.unsigned(49, 4)?);
    u32::try_from(seconds / 60).map_err(|_| damaged("its period is impossible"))
}

fn centre_name(identification: Section<'_>) -> Result<String, Finding> {
    let (centre, part) = (identification.unsigned(5, 2)?, identification.unsigned(7, 2)?);
    let river_centre = RIVER_CENTRES.get(part.wrapping_sub(FIRST_RIVER_CENTRE) as usize);
    Ok(match (centre, river_centre) {
        (NWS_FIELD_OFFICES | NCEP, Some(name)) => (*name).into(),
        (NCEP, None) => "NCEP".into(),
        _ => format!("GRIB_{centre}_{part}"),
    })
}

/// The finding for a field that is neither a rainfall total nor guidance.
fn not_wanted(cause: &str) -> Finding {
    rules::NOT_RAINFALL.finding(format!(
        "this GRIB field was not read: {cause}; give a rainfall total or flash flood guidance"
    ))
}
