//! Telling files of reference data apart, and reading each as far as it can be alone.

use freshet_codes::{Finding, Lid, OfficeId, product::DayTime};

use super::{
    IhfsTable, ahps, apps_defaults,
    gauge::GaugeFile,
    gauge_list, nwps, office_toml,
    radio::{self, Coverage},
    usgs_rating::{self, SiteRating},
    zones::{self, Overlap},
};
use crate::{
    decode_text,
    format::{self, Json, Syntax},
    rules,
    table::{Row, Table},
};

/// A file of reference data that is sound in itself.
#[derive(Debug, Clone)]
pub struct ReferenceFile {
    pub(super) name: String,
    pub(super) office: Option<OfficeId>,
    /// Those that an office file lists.
    pub(super) points: Vec<Lid>,
    pub(super) content: Content,
}

#[derive(Debug, Clone)]
pub(super) enum Content {
    OfficeToml(String),
    Gauge(Box<GaugeFile>),
    GaugeList(Vec<Row>),
    Zones(Vec<Overlap>),
    Coverage(Coverage),
    Rating(SiteRating),
    Ihfs(&'static IhfsTable, Vec<Row>),
    AppsDefaults(String),
}

impl ReferenceFile {
    /// The office that it belongs to, if it says.
    pub fn office(&self) -> Option<OfficeId> {
        self.office
    }

    /// Whether it is an office file that gives the office's id.
    pub fn declares_office(&self) -> bool {
        self.office.is_some() && matches!(self.content, Content::OfficeToml(_))
    }
}

/// The formats that are not JSON or XML.
enum Kind<'a> {
    OfficeToml,
    GaugeList(Table<'a>),
    Zones(Table<'a>),
    Coverage(Table<'a>),
    Rating(Table<'a>),
    Ihfs(&'static IhfsTable),
    AppsDefaults,
}

impl<'a> Kind<'a> {
    /// Only an IHFS table goes by its file's name, since it may have no header.
    fn of(name: &str, text: &'a str) -> Option<Self> {
        (format::is_office_toml(text).then_some(Self::OfficeToml))
            .or_else(|| Table::with(text, gauge_list::COLUMNS).map(Self::GaugeList))
            .or_else(|| Table::with(text, radio::COLUMNS).map(Self::Coverage))
            .or_else(|| Table::with(text, usgs_rating::COLUMNS).map(Self::Rating))
            .or_else(|| IhfsTable::of_file(name).map(Self::Ihfs))
            .or_else(|| zones::table(text).map(Self::Zones))
            .or_else(|| {
                let fits = apps_defaults::is_named(name) || apps_defaults::has_tokens(text);
                fits.then_some(Self::AppsDefaults)
            })
    }
}

/// Whether a text file that opens so is reference data. It picks files out of a folder.
pub fn is_reference(name: &str, opening: &str) -> bool {
    Kind::of(name, opening).is_some()
}

/// Reads any file of reference data.
pub fn read_reference(name: &str, bytes: &[u8]) -> Result<ReferenceFile, Vec<Finding>> {
    let text = decode_text(name, bytes).map_err(|finding| vec![finding])?;
    let (mut office, mut points) = (None, Vec::new());
    let rows = |table: Table<'_>| table.rows().collect::<Result<Vec<_>, _>>();
    let gauge = |gauge: GaugeFile| Content::Gauge(gauge.into());
    let content = match Syntax::of(&text) {
        Some(Syntax::Json) => Json::of(&text).and_then(|kind| match kind {
            Json::Gauge => nwps::read(&text).map(gauge),
            _ => Err(misdirected()),
        }),
        Some(Syntax::Xml) => ahps::read(&text).map(gauge),
        _ => match Kind::of(name, &text) {
            Some(Kind::OfficeToml) => {
                (office, points) = office_toml::check(name, &text)?;
                Ok(Content::OfficeToml(text.clone()))
            }
            Some(Kind::GaugeList(table)) => rows(table).map(Content::GaugeList),
            Some(Kind::Zones(table)) => rows(table).and_then(zones::read).map(Content::Zones),
            Some(Kind::Coverage(table)) => Coverage::read(&table).map(Content::Coverage),
            Some(Kind::Rating(table)) => SiteRating::read(&text, &table).map(Content::Rating),
            Some(Kind::Ihfs(table)) => table.rows(&text).map(|rows| Content::Ihfs(table, rows)),
            Some(Kind::AppsDefaults) => Ok(Content::AppsDefaults(text.clone())),
            None => Err(unknown(&text)),
        },
    };
    let content = content.map_err(|finding| vec![finding.in_file(name)])?;
    if let Content::Gauge(gauge) = &content {
        office = gauge.office;
    }
    Ok(ReferenceFile { name: name.into(), office, points, content })
}

pub(super) fn misdirected() -> Finding {
    rules::MISDIRECTED.finding(
        "this holds readings or a product, not reference data; load it with `freshet ingest`",
    )
}

fn unknown(text: &str) -> Finding {
    let is_feed = |line| crate::shef::opens_message(line) || DayTime::of_heading(line).is_some();
    if text.lines().any(is_feed) || Table::under(text, format::is_readings_header).is_some() {
        return misdirected();
    }
    let what = if text.trim().is_empty() { "file is empty" } else { "format is not known" };
    rules::UNRECOGNISED.finding(format!(
        "the {what}; expected an office file (TOML with [office] or [[point]]), NWPS gauge JSON, \
         AHPS XML, the all-gauges, zone-county or radio coverage list, a USGS rating, \
         Apps_defaults, or an IHFS table in a file named for it"
    ))
}
