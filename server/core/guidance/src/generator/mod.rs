//! Writes guidance products in SHEF, from definitions in the format of the NWS River Forecast
//! System (NWSRFS).
//!
//! A TEXT definition is a block of lines, a PROD lays out one product, and a GRPP is a group of
//! products. A product that has a SHEF message is read back with our own decoder, and any error in
//! it becomes one of the product's findings.

mod read;
mod write;

use std::collections::BTreeMap;

use chrono_tz::Tz;
use freshet_codes::{Category, Finding, Lid, Station, Ttaaii};
use serde::{Deserialize, Serialize};

pub(crate) use self::read::is_definitions_file;

/// The durations in hours that guidance is given for, each with its letter in SHEF.
const DURATIONS: [(u32, char); 5] = [(1, 'H'), (3, 'T'), (6, 'Q'), (12, 'K'), (24, 'D')];

/// An office's TEXT, PROD and GRPP definitions. Make them with [`Definitions::from_files`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Definitions {
    texts: BTreeMap<String, Vec<Line>>,
    products: BTreeMap<String, ProductLayout>,
    groups: BTreeMap<String, Vec<String>>,
    /// Each location's name and stream.
    names: BTreeMap<Lid, (String, String)>,
    options: Options,
}

/// A PROD or a GRPP, as [`Definitions::summaries`] lists it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DefinitionSummary<'a> {
    pub id: &'a str,
    pub is_group: bool,
    /// The AWIPS id of each product that the definition generates.
    pub awips_ids: Vec<&'a str>,
}

/// A finished product.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Product {
    /// The id of the product's PROD definition.
    pub id: String,
    pub ttaaii: Ttaaii,
    pub station: Station,
    pub category: Category,
    /// The AWIPS id, such as `FFGJAN`.
    pub awips_id: String,
    /// The product's text, with LF line ends. It starts at the WMO heading, unless the AFOS frame
    /// is chosen.
    pub text: String,
    /// The text as written at a fixed time and with no forecaster's name. Two issues that differ
    /// only in those have the same value here, which is how a repeat is recognised.
    #[serde(rename = "substance")]
    pub comparison_text: String,
    pub findings: Vec<Finding>,
}

/// A PROD definition.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct ProductLayout {
    /// The AFOS id, of seven to nine characters.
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

/// One item in a PROD's list: the id of a TEXT, a location's row of values, or a key word.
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
    /// The header of a SHEF `.B` message, with the office's SHEF id.
    DotB(Lid),
    /// The local date line.
    Issued,
    /// The column headings, with the title of the column of names.
    Label(String),
    /// The column headings of `LABLWSUP`.
    WaterSupplyLabel,
    /// A list of UGCs, to which the writer adds the expiry time.
    Ugc(String),
}

/// The choices that NWSRFS kept as user options.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
struct Options {
    afos_frame: bool,
    four_digit_years: bool,
    /// Whether to write SHEF's short parameter codes, such as `PFH` for `PPHCF`.
    short_codes: bool,
    omitted_hours: Vec<u32>,
    /// The six amounts that head the columns of `LABLWSUP`.
    supply_inches: Vec<f64>,
}
