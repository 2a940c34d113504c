//! Telling formats apart by content.

use std::collections::BTreeMap;

use freshet_codes::Finding;
use serde::{Deserialize, Deserializer, de::IgnoredAny};

use crate::{rules, sheet, usgs};

/// A syntax whose files are read whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    Json,
    Xml,
    /// CSV or RDB, which shows by its header.
    Table,
}

impl Syntax {
    /// Going by the first text after any heading.
    pub(crate) fn of(opening: &str) -> Option<Self> {
        match opening.trim_start().as_bytes() {
            [b'{', ..] => Some(Self::Json),
            [b'<', ..] => Some(Self::Xml),
            _ => None,
        }
    }
}

/// The JSON documents that are known.
pub(crate) enum Json {
    /// From USGS Water Services.
    Instantaneous,
    /// From the USGS OGC API.
    Features,
    /// This and the rest are from NWPS.
    Series,
    /// An observed and a forecast series together.
    Stageflow,
    Gauge,
}

impl Json {
    /// Going by the keys at the top.
    pub(crate) fn of(text: &str) -> Result<Self, Finding> {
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

/// The parts of a JSON reply, any of which may be left out or null.
macro_rules! reply {
    ($case:literal: $(struct $name:ident { $($field:ident: $type:ty),+ $(,)? })+) => {$(
        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = $case)]
        struct $name {
            $(#[serde(deserialize_with = "crate::format::or_default")] $field: $type),+
        }
    )+};
}
pub(crate) use reply;

pub(crate) fn or_default<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    from: D,
) -> Result<T, D::Error> {
    Option::deserialize(from).map(Option::unwrap_or_default)
}

pub(crate) fn parse_json<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, Finding> {
    serde_json::from_str(text.trim_end()).map_err(|error| {
        let (line, column, message) = (error.line(), error.column(), error.to_string());
        let cause = match message.rsplit_once(" at line ") {
            _ if error.is_eof() => "it is cut short",
            Some((cause, _)) => cause,
            None => &message,
        };
        damaged("JSON", cause).at_line(line.max(1)).at_column(column.max(1))
    })
}

pub(crate) fn damaged(syntax: &str, cause: &str) -> Finding {
    let cause: String = cause.chars().take(200).collect();
    rules::DAMAGED.finding(format!(
        "the {syntax} is damaged ({cause}), so none of it was read; mend it or fetch it again"
    ))
}

/// Whether a row is the header of a table of readings, in RDB or CSV.
pub(crate) fn is_readings_header(cells: &[String]) -> bool {
    usgs::rdb::is_header(cells) || sheet::is_header(cells)
}

/// Whether text has a table that only an office file has.
pub(crate) fn is_office_toml(text: &str) -> bool {
    text.lines().map(str::trim_start).filter(|line| line.starts_with('[')).any(|line| {
        let table = line.trim_start_matches(['[', ' ']).to_ascii_lowercase();
        ["office", "areas", "group", "point", "transmitter", "etn"]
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
