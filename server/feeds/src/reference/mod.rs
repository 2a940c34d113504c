//! An office's reference data: reading it, merging it and writing it back.

mod ahps;
mod changes;
mod check;
mod gauge;
mod import;
mod nwps;
mod office_toml;
mod offices;
mod radio;

use freshet_codes::{Finding, Level, OfficeId, Significance, worst};
use freshet_river::Office;

pub use self::office_toml::write_office;
use self::{gauge::GaugeFile, import::Import};
use crate::{
    decode_text,
    format::{self, Json, Syntax},
    rules,
    table::Table,
};

/// Where an office's numbering stood when it moved here.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Numbering {
    pub year: i32,
    pub significance: Significance,
    /// The last number used, or 0 for none.
    pub last: u16,
}

/// A file of reference data that is sound in itself.
#[derive(Debug, Clone)]
pub struct ReferenceFile {
    name: String,
    office: Option<OfficeId>,
    content: Content,
}

#[derive(Debug, Clone)]
enum Content {
    OfficeToml(String),
    Gauge(Box<GaugeFile>),
    Coverage(radio::Coverage),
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

/// An office after an import.
#[derive(Debug, Clone, PartialEq)]
pub struct Applied {
    pub office: Office,
    /// As the files give it. The store knows whether it is news.
    pub numbering: Vec<Numbering>,
    /// What was added or changed, in sentences.
    pub changes: Vec<String>,
    /// Warnings, among them what is still missing.
    pub findings: Vec<Finding>,
}

/// Reads an office file, an NWPS gauge or AHPS XML, telling them apart by content.
pub fn read_reference(name: &str, bytes: &[u8]) -> Result<ReferenceFile, Vec<Finding>> {
    let text = decode_text(name, bytes).map_err(|finding| vec![finding])?;
    let gauge = match Syntax::of(&text) {
        Some(Syntax::Json) => Json::of(&text).and_then(|kind| match kind {
            Json::Gauge => nwps::read(&text),
            Json::Series | Json::Stageflow => Err(misdirected()),
        }),
        Some(Syntax::Xml) => ahps::read(&text),
        None if format::is_office_toml(&text) => {
            let office = office_toml::check(name, &text)?;
            return Ok(ReferenceFile {
                name: name.into(),
                office,
                content: Content::OfficeToml(text),
            });
        }
        None => match Table::with(&text, radio::COLUMNS) {
            Some(table) => {
                let coverage = radio::Coverage::read(&table).map_err(|f| vec![f.in_file(name)])?;
                let content = Content::Coverage(coverage);
                return Ok(ReferenceFile { name: name.into(), office: None, content });
            }
            None => Err(unknown(&text)),
        },
    };
    let gauge = gauge.map_err(|finding| vec![finding.in_file(name)])?;
    Ok(ReferenceFile {
        name: name.into(),
        office: gauge.office,
        content: Content::Gauge(gauge.into()),
    })
}

fn misdirected() -> Finding {
    rules::MISDIRECTED.finding(
        "this holds readings or a product, not reference data; load it with `freshet ingest`",
    )
}

fn unknown(text: &str) -> Finding {
    let is_feed = |line| {
        crate::shef::opens_message(line) || crate::bulletin::Sent::from_heading(line).is_some()
    };
    if text.lines().any(is_feed) {
        return misdirected();
    }
    let what = if text.trim().is_empty() { "file is empty" } else { "format is not known" };
    rules::UNRECOGNISED.finding(format!(
        "the {what}; expected an office file (TOML with [office] or [[point]]), \
         NWPS gauge JSON or AHPS XML"
    ))
}

/// Lays `files`, in order, over an office or a new one. Each changes only the fields it names.
///
/// The result is checked as a whole. Any error refuses all of it, and only errors are returned.
pub fn apply(
    id: OfficeId,
    existing: Option<&Office>,
    files: &[ReferenceFile],
) -> Result<Applied, Vec<Finding>> {
    let mut import = Import::new(id, existing);
    for file in files {
        import.file = &file.name;
        if let Some(other) = file.office.filter(|other| *other != id) {
            let finding = if file.declares_office() {
                let message = format!("the file is for {other}, not {id}; import it by itself");
                rules::OTHER_OFFICE.finding(message)
            } else {
                let message =
                    format!("the gauge is in the area of {other}; check that {id} warns for it");
                rules::DOUBTFUL.finding(message)
            };
            import.findings.push(finding.in_file(&file.name));
        }
        match &file.content {
            Content::OfficeToml(text) => office_toml::apply(text, &mut import),
            Content::Gauge(gauge) => gauge.apply(&mut import),
            Content::Coverage(_) => {}
        }
    }
    // Which transmitters matter depends on the counties, wherever those came from.
    for file in files {
        if let Content::Coverage(coverage) = &file.content {
            import.file = &file.name;
            coverage.apply(&mut import);
        }
    }
    radio::give_product_codes(&mut import.office.transmitters);
    if existing.is_none() {
        import.complete_new_office();
    }
    let more = check::office(&import);
    let Import { office, numbering, mut findings, .. } = import;
    findings.extend(more);
    if worst(&findings) > Some(Level::Warning) {
        findings.retain(|finding| finding.level > Level::Warning);
        return Err(findings);
    }
    Ok(Applied { changes: changes::between(existing, &office), office, numbering, findings })
}
