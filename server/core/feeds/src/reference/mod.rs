//! An office's reference data: reading it, merging it and writing it back.

mod ahps;
mod apps_defaults;
mod changes;
mod check;
mod file;
mod gauge;
mod gauge_list;
mod ihfs;
mod import;
mod nwps;
mod office_toml;
mod offices;
mod radio;
mod usgs_rating;
mod zones;

use freshet_codes::{Finding, Level, OfficeId, Significance, worst};
use freshet_river::Office;

use self::{
    file::{Content, misdirected},
    ihfs::Database,
    import::Import,
};
pub use self::{
    file::{ReferenceFile, is_reference, read_reference},
    ihfs::{IhfsTable, events::OpenEvent},
    office_toml::write_office,
};
use crate::rules;

/// Where an office's numbering stood when it moved here.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Numbering {
    /// In UTC.
    pub year: i32,
    /// Warnings, watches and advisories are numbered apart.
    pub significance: Significance,
    /// The last number used, or 0 for none.
    pub last: u16,
}

/// An office after an import.
#[derive(Debug, Clone, PartialEq)]
pub struct Applied {
    /// As it now stands.
    pub office: Office,
    /// As the files give it. The store knows whether it is news.
    pub numbering: Vec<Numbering>,
    /// From IHFS. Some may have run out since.
    pub events: Vec<OpenEvent>,
    /// What was added or changed, in sentences.
    pub changes: Vec<String>,
    /// Warnings, among them what is still missing.
    pub findings: Vec<Finding>,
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
    import.expected.extend(files.iter().flat_map(|file| &file.points));
    let mut database = Database::default();
    for file in files {
        if let Content::Ihfs(table, rows) = &file.content {
            database.add(table, &file.name, rows);
            let empty = || rules::NO_DATA.finding("the table has no rows").in_file(&file.name);
            import.findings.extend(rows.is_empty().then(empty));
        }
    }
    lay_over(files, &database, &mut import);
    if existing.is_none() {
        import.complete_new_office();
    }
    let events = ihfs::events::apply(&database, &mut import);
    let more = check::office(&import);
    let Import { office, numbering, mut findings, .. } = import;
    findings.extend(more);
    let events = events.map_err(|fault| findings.push(fault)).unwrap_or_default();
    if worst(&findings) > Some(Level::Warning) {
        findings.retain(|finding| finding.level > Level::Warning);
        return Err(findings);
    }
    let changes = changes::between(existing, &office);
    Ok(Applied { changes, office, numbering, events, findings })
}

fn lay_over<'a>(files: &'a [ReferenceFile], database: &Database<'a>, import: &mut Import<'a>) {
    let (mut database, mut ratings) = (Some(database), Vec::new());
    for file in files {
        import.file = &file.name;
        import.findings.extend(other_office(file, import.office.id));
        match &file.content {
            Content::OfficeToml(text) => office_toml::apply(text, import),
            Content::Gauge(gauge) => gauge.apply(import),
            Content::GaugeList(rows) => gauge_list::apply(rows, import),
            Content::AppsDefaults(text) => apps_defaults::apply(text, import),
            // The tables refer to each other, so all are applied in the place of the first.
            Content::Ihfs(..) => database.take().into_iter().for_each(|all| all.apply(import)),
            Content::Rating(rating) => {
                ratings.extend((!rating.apply(import)).then_some((file, rating)));
            }
            Content::Zones(_) | Content::Coverage(_) => {}
        }
    }
    // These look things up by what the other files say, so their place does not matter.
    for (file, rating) in ratings {
        if !rating.apply(import) {
            import.findings.push(rating.unmatched().in_file(&file.name));
        }
    }
    for file in files {
        if let Content::Zones(overlaps) = &file.content {
            import.file = &file.name;
            zones::apply(overlaps, import);
        }
    }
    for file in files {
        if let Content::Coverage(coverage) = &file.content {
            import.file = &file.name;
            coverage.apply(import);
        }
    }
    radio::give_product_codes(&mut import.office.transmitters);
}

fn other_office(file: &ReferenceFile, id: OfficeId) -> Option<Finding> {
    let other = file.office.filter(|other| *other != id)?;
    let finding = if file.declares_office() {
        rules::OTHER_OFFICE
            .finding(format!("the file is for {other}, not {id}; import it by itself"))
    } else {
        let message = format!("the gauge is in the area of {other}; check that {id} warns for it");
        rules::DOUBTFUL.finding(message)
    };
    Some(finding.in_file(&file.name))
}

/// A file's name in lower case, without its folders.
fn base_name(path: &str) -> String {
    path.rsplit(['/', '\\']).next().unwrap_or(path).to_ascii_lowercase()
}

/// Of several equally common, the first.
fn commonest<T: PartialEq>(all: impl Iterator<Item = T>) -> Option<T> {
    let mut counts: Vec<(T, usize)> = Vec::new();
    for item in all {
        match counts.iter_mut().find(|(known, _)| *known == item) {
            Some((_, count)) => *count += 1,
            None => counts.push((item, 1)),
        }
    }
    counts.into_iter().rev().max_by_key(|(_, count)| *count).map(|(item, _)| item)
}
