//! Detects a file's format from its content.

use std::collections::BTreeMap;

use freshet_codes::Finding;
use serde::de::IgnoredAny;

use crate::{json::parse_json, rules, spreadsheet, usgs};

/// A syntax whose files are read whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    Json,
    Xml,
    /// CSV or RDB, which is recognised by its header row.
    Table,
}

impl Syntax {
    /// Recognises JSON or XML by the first character of the text that follows any WMO heading.
    pub(crate) fn detect(opening: &str) -> Option<Self> {
        match opening.trim_start().as_bytes() {
            [b'{', ..] => Some(Self::Json),
            [b'<', ..] => Some(Self::Xml),
            _ => None,
        }
    }
}

/// The kinds of JSON document that can be read.
pub(crate) enum JsonKind {
    /// Instantaneous values from USGS Water Services.
    Instantaneous,
    /// GeoJSON features from the USGS OGC API.
    Features,
    /// One observed or forecast series from NWPS.
    Series,
    /// An observed and a forecast series together, from NWPS.
    Stageflow,
    /// The description of a gauge, from NWPS.
    Gauge,
}

impl JsonKind {
    /// Recognises a JSON document by its top-level keys.
    pub(crate) fn detect(text: &str) -> Result<Self, Finding> {
        let keys: BTreeMap<String, IgnoredAny> = parse_json(text)?;
        let has = |key: &str| keys.contains_key(key);
        if has("data") && (has("pedts") || has("primaryUnits")) {
            Ok(Self::Series)
        } else if has("value") && !has("lid") {
            Ok(Self::Instantaneous)
        } else if has("features") {
            Ok(Self::Features)
        } else if has("lid") {
            Ok(Self::Gauge)
        } else if has("observed") || has("forecast") {
            Ok(Self::Stageflow)
        } else if has("code") && (has("message") || has("description")) {
            Err(rules::UNRECOGNISED.finding(
                "this is an error reply from NWPS or USGS; check the gauge id and fetch it again",
            ))
        } else {
            Err(rules::UNRECOGNISED.finding(
                "this JSON is not an NWPS series (/gauges/ID/stageflow), an NWPS gauge \
                 (/gauges/ID) or USGS instantaneous or continuous values; fetch one of those",
            ))
        }
    }
}

/// Whether a row is the header of a table of readings, in RDB or CSV.
pub(crate) fn is_readings_header(cells: &[String]) -> bool {
    usgs::rdb::is_header(cells) || usgs::csv::is_header(cells) || spreadsheet::is_header(cells)
}

/// Whether text has a TOML table heading of an office file, such as `[office]` or `[[point]]`.
pub(crate) fn is_office_toml(text: &str) -> bool {
    text.lines().map(str::trim_start).filter(|line| line.starts_with('[')).any(|line| {
        let table = line.trim_start_matches(['[', ' ']).to_ascii_lowercase();
        ["office", "areas", "group", "point", "location", "transmitter", "etn"]
            .iter()
            .any(|name| table.starts_with(name))
    })
}

/// Whether text has a line that only RiverPro's templates and settings have.
pub(crate) fn is_template(text: &str) -> bool {
    const KEYWORDS: [&str; 6] =
        ["phrasestr", "bulletstr", "varlist", "literal", "product_id", "include_sections"];
    let mut keywords = text.lines().filter_map(|line| Some(line.split_once(':')?.0.trim()));
    keywords.any(|word| KEYWORDS.iter().any(|known| word.eq_ignore_ascii_case(known)))
}
