//! Detects the format of a file of reference data, and parses as much of it as needs no office.

use freshet_codes::{Finding, Lid, OfficeId, product::DayTime};

use super::{
    IhfsTable, ahps, apps_defaults,
    gauge::GaugeDescription,
    gauge_list, nwps, office_toml,
    radio::{self, Coverage},
    rows::read_each,
    usgs_rating::{self, SiteRating},
    zones::{self, Overlap},
};
use crate::{
    findings::not_reference_data,
    format::{self, JsonKind, Syntax},
    rules,
    table::{Row, Table},
    text::decode_as_ended,
};

/// A parsed file of reference data, ready for [`apply`](crate::apply).
#[derive(Debug, Clone)]
pub struct ReferenceFile {
    pub(super) name: String,
    pub(super) office: Option<OfficeId>,
    /// The points that the file lists, if it is an office file.
    pub(super) points: Vec<Lid>,
    pub(super) content: Content,
    /// The warnings on rows that could not be read.
    pub(super) findings: Vec<Finding>,
}

#[derive(Debug, Clone)]
pub(super) enum Content {
    OfficeToml(String),
    Gauge(Box<GaugeDescription>),
    GaugeList(Vec<Row>),
    Zones(Vec<Overlap>),
    Coverage(Coverage),
    Rating(SiteRating),
    Ihfs(&'static IhfsTable, Vec<Result<Row, Finding>>),
    AppsDefaults(String),
}

impl ReferenceFile {
    /// The office that the file belongs to, if the file names one.
    pub fn office(&self) -> Option<OfficeId> {
        self.office
    }

    /// Whether the file is an office file that gives the office's id.
    pub fn declares_office(&self) -> bool {
        self.office.is_some() && matches!(self.content, Content::OfficeToml(_))
    }

    /// Whether a file, sound or not, is in a format that describes just one gauge.
    pub fn is_of_one_gauge(name: &str, text: &str) -> bool {
        Syntax::detect(text).is_some() || matches!(Kind::detect(name, text), Some(Kind::Rating(_)))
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
    /// Detects the format from the text. The file's name identifies only an IHFS table, which may
    /// have no header, and `Apps_defaults`.
    fn detect(name: &str, text: &'a str) -> Option<Self> {
        (format::is_office_toml(&office_toml::with_plain_blanks(text)).then_some(Self::OfficeToml))
            .or_else(|| Table::with_columns(text, gauge_list::COLUMNS).map(Self::GaugeList))
            .or_else(|| Table::with_columns(text, radio::COLUMNS).map(Self::Coverage))
            .or_else(|| Table::with_columns(text, usgs_rating::COLUMNS).map(Self::Rating))
            .or_else(|| IhfsTable::of_file(name).map(Self::Ihfs))
            .or_else(|| zones::table(text).map(Self::Zones))
            .or_else(|| {
                let fits =
                    apps_defaults::matches_file_name(name) || apps_defaults::has_tokens(text);
                fits.then_some(Self::AppsDefaults)
            })
    }
}

/// Whether a file with this name and opening text is reference data other than JSON or XML. Used to
/// pick files out of a folder.
pub fn is_reference(name: &str, opening: &str) -> bool {
    Kind::detect(name, opening).is_some()
}

/// Parses a file of reference data in any known format, or returns the findings that refuse it.
pub fn read_reference(name: &str, bytes: &[u8]) -> Result<ReferenceFile, Vec<Finding>> {
    parse_reference(name, &decode_as_ended(name, bytes).map_err(|finding| vec![finding])?)
}

/// Does what [`read_reference`] does, for a file whose text has been decoded already.
pub fn parse_reference(name: &str, text: &str) -> Result<ReferenceFile, Vec<Finding>> {
    let (mut office, mut points, mut findings) = (None, Vec::new(), Vec::new());
    let gauge = |gauge: GaugeDescription| Content::Gauge(gauge.into());
    let content = match Syntax::detect(text) {
        Some(Syntax::Json) => JsonKind::detect(text).and_then(|kind| match kind {
            JsonKind::Gauge => nwps::read(text).map(gauge),
            _ => Err(not_reference_data()),
        }),
        Some(Syntax::Xml) => ahps::read(text).map(gauge),
        _ => match Kind::detect(name, text) {
            Some(Kind::OfficeToml) => {
                let text = office_toml::readable(text);
                (office, points) = office_toml::check(name, &text)?;
                Ok(Content::OfficeToml(text.into()))
            }
            Some(Kind::GaugeList(table)) => {
                read_each(text, &table, "floodstageunit", &mut findings, |row| Ok(Some(row)))
                    .map(Content::GaugeList)
            }
            Some(Kind::Zones(table)) => {
                read_each(text, &table, "fips", &mut findings, |row| zones::read(&row))
                    .map(Content::Zones)
            }
            Some(Kind::Coverage(table)) => {
                read_each(text, &table, "callsign", &mut findings, radio::read)
                    .map(|rows| Content::Coverage(Coverage::new(rows)))
            }
            Some(Kind::Rating(table)) => SiteRating::read(text, &table).map(Content::Rating),
            Some(Kind::Ihfs(table)) => table.rows(text).map(|rows| Content::Ihfs(table, rows)),
            Some(Kind::AppsDefaults) => Ok(Content::AppsDefaults(text.into())),
            None => Err(unrecognised(text)),
        },
    };
    let content = content.map_err(|finding| vec![finding.in_file(name)])?;
    if let Content::Gauge(gauge) = &content {
        office = gauge.office;
    }
    Ok(ReferenceFile { name: name.into(), office, points, content, findings })
}

/// The finding for text that is in no format of reference data.
fn unrecognised(text: &str) -> Finding {
    let is_feed = |line| crate::shef::opens_message(line) || DayTime::of_heading(line).is_some();
    if text.lines().any(is_feed) || Table::with_header(text, format::is_readings_header).is_some() {
        return not_reference_data();
    }
    let what = if text.trim().is_empty() { "file is empty" } else { "format is not known" };
    rules::UNRECOGNISED.finding(format!(
        "the {what}; expected an office file (TOML with [office] or [[point]]), NWPS gauge JSON, \
         AHPS XML, the all-gauges, zone-county or radio coverage list, a USGS rating, \
         Apps_defaults, or an IHFS table in a file named for it"
    ))
}
