//! An office's reference data: reading it, merging it and writing it back.
//!
//! An import has two steps. [`read_reference`] parses each file alone. [`apply`] then merges the
//! files into a copy of the office and checks the result as a whole, so an import with an error
//! changes nothing.

mod ahps;
mod apps_defaults;
mod changes;
mod check;
mod fields;
mod file;
mod gauge;
mod gauge_list;
mod ihfs;
mod import;
mod nwps;
mod office_toml;
mod offices;
mod official;
mod radio;
mod rows;
mod time_zones;
mod usgs_rating;
mod zones;

use freshet_codes::{Finding, Level, OfficeId, worst};
use freshet_river::Office;

use self::{file::Content, ihfs::Database, import::Import};
pub use self::{
    file::{ReferenceFile, is_reference, parse_reference, read_reference},
    ihfs::{IhfsTable, events::OpenEvent},
    import::Numbering,
    office_toml::{OFFICE_FORMAT, office_in_format, write_office},
};
use crate::rules;

/// The result of an import.
#[derive(Debug, Clone, PartialEq)]
pub struct Applied {
    /// The office after the import.
    pub office: Office,
    /// The numbering that the files give, which may be behind what is already stored.
    pub numbering: Vec<Numbering>,
    /// The open events in the IHFS tables. Some may have expired since the export.
    pub events: Vec<OpenEvent>,
    /// What was added or changed, in sentences.
    pub changes: Vec<String>,
    /// Warnings, including those about what the office still lacks.
    pub findings: Vec<Finding>,
}

/// Merges `files`, in order, into an existing office or a new one. Each file changes only the
/// fields that it names.
///
/// The result is checked as a whole. Any error refuses the whole import, and then only the errors
/// are returned.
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
    merge_files(files, &database, &mut import);
    // A location that has become a forecast point is described by that alone.
    for point in &import.office.points {
        import.office.locations.remove(&point.lid);
    }
    if existing.is_none() {
        import.complete_new_office();
    }
    let events = ihfs::events::apply(&database, &mut import);
    let more = check::office(&import);
    let Import { office, numbering, mut findings, .. } = import;
    findings.extend(more);
    let events = events.map_err(|finding| findings.push(finding)).unwrap_or_default();
    if worst(&findings) > Some(Level::Warning) {
        findings.retain(|finding| finding.level > Level::Warning);
        return Err(findings);
    }
    let changes = changes::between(existing, &office);
    Ok(Applied { changes, office, numbering, events, findings })
}

/// Merges each file into the import, leaving until last those that depend on the others.
fn merge_files<'a>(files: &'a [ReferenceFile], database: &Database<'a>, import: &mut Import<'a>) {
    let (mut database, mut ratings) = (Some(database), Vec::new());
    for file in files {
        import.file = &file.name;
        import.findings.extend(check_file_office(file, import.office.id));
        import.findings.extend(file.findings.iter().map(|found| found.clone().in_file(&file.name)));
        match &file.content {
            Content::OfficeToml(text) => office_toml::apply(text, import),
            Content::Gauge(gauge) => gauge.apply(import),
            Content::GaugeList(rows) => gauge_list::apply(rows, import),
            Content::AppsDefaults(text) => apps_defaults::apply(text, import),
            // IHFS tables refer to each other, so all are applied when the first is reached.
            Content::Ihfs(..) => {
                database.take().into_iter().for_each(|all| ihfs::apply(all, import))
            }
            Content::Rating(rating) => {
                ratings.extend((!rating.apply(import)).then_some((file, rating)));
            }
            Content::Zones(_) | Content::Coverage(_) => {}
        }
    }
    // Unmatched ratings, zones and radio coverage look up what the other files set. They are
    // applied last, so that their position among the files does not matter.
    ratings.retain(|(_, rating)| !rating.apply(import));
    // One stray rating does not cost the others.
    let given = files.iter().filter(|file| matches!(file.content, Content::Rating(_))).count();
    let level = if ratings.len() < given { Level::Warning } else { Level::Error };
    for (file, rating) in ratings {
        import.findings.push(rating.unmatched().as_level(level).in_file(&file.name));
    }
    let zone_files = files.iter().filter_map(|file| match &file.content {
        Content::Zones(overlaps) => Some((&file.name, overlaps)),
        _ => None,
    });
    for (name, overlaps) in zone_files.clone() {
        import.file = name;
        zones::apply(overlaps, import);
    }
    let has_coverage = files.iter().any(|file| matches!(file.content, Content::Coverage(_)));
    for file in files {
        if let Content::Coverage(coverage) = &file.content {
            import.file = &file.name;
            coverage.apply(import);
        }
    }
    zones::check_codes(zone_files.flat_map(|(_, overlaps)| overlaps), has_coverage, import);
    radio::assign_product_codes(&mut import.office.transmitters);
}

/// The finding for a file that names another office: an error for an office file, and a warning for
/// a gauge.
fn check_file_office(file: &ReferenceFile, id: OfficeId) -> Option<Finding> {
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
