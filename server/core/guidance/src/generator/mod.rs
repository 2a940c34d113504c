//! Guidance products in SHEF, from the TEXT, PROD and GRPP definitions of NWSRFS.

mod read;
mod write;

use std::collections::BTreeMap;

use chrono_tz::Tz;
use freshet_codes::{Category, Finding, Lid, Station, Ttaaii};
use serde::{Deserialize, Serialize};

pub(crate) use self::read::is_definitions_file;

/// The durations that guidance is given for, with their letters in SHEF.
const DURATIONS: [(u32, char); 5] = [(1, 'H'), (3, 'T'), (6, 'Q'), (12, 'K'), (24, 'D')];

/// An office's definitions. Make them with [`Definitions::from_files`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Definitions {
    texts: BTreeMap<String, Vec<Line>>,
    products: BTreeMap<String, Layout>,
    groups: BTreeMap<String, Vec<String>>,
    /// Each location's name and stream.
    names: BTreeMap<Lid, (String, String)>,
    options: Options,
}

/// A finished product.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Product {
    /// That of its PROD definition.
    pub id: String,
    pub ttaaii: Ttaaii,
    pub station: Station,
    pub category: Category,
    /// Such as `FFGJAN`.
    pub awips_id: String,
    /// With LF line ends; from its WMO heading on, unless the AFOS frame is chosen.
    pub text: String,
    /// The same for two issues that differ only in when they were written.
    pub substance: String,
    pub findings: Vec<Finding>,
}

/// A PROD definition.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Layout {
    /// The nine-character AFOS id.
    pil: String,
    category: Category,
    circuit: String,
    ttaaii: Ttaaii,
    station: Station,
    zone: Tz,
    longest_hours: u32,
    has_names: bool,
    has_streams: bool,
    entries: Vec<Entry>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
enum Entry {
    Text(String),
    Location(Lid),
    Line(Line),
}

/// A line of a TEXT definition.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
enum Line {
    Words(String),
    /// With the SHEF id of the office.
    DotB(Lid),
    Issued,
    /// With the heading of the names.
    Label(String),
    WaterSupplyLabel,
    Ugc(String),
}

/// The choices that NWSRFS kept as user options.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
struct Options {
    afos_frame: bool,
    four_digit_years: bool,
    /// `PFH` for `PPHCF`, and so on.
    short_codes: bool,
    omitted_hours: Vec<u32>,
    /// The six amounts that head the columns of `LABLWSUP`.
    supply_inches: Vec<f64>,
}
