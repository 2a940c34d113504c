//! Finds the office that each imported file is for.

use std::collections::BTreeMap;

use freshet_codes::{Finding, OfficeId};
use freshet_compose::OfficeFile;
use freshet_feeds::ReferenceFile;
use freshet_guidance::SetupFile;

use crate::{Content, Error, ReadFile, rules};

/// The office that a request is for, apart from what its files say.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OfficeHint {
    /// The caller named this office.
    Named(OfficeId),
    /// The caller named none. This is the server's home office or the caller's only one, if any.
    Default(Option<OfficeId>),
}

/// The files of one import that are for one office.
#[derive(Default)]
pub struct OfficeBatch {
    /// Reference data, in the order given.
    pub reference: Vec<ReferenceFile>,
    /// Templates and settings.
    pub wording: Vec<OfficeFile>,
    /// Files for the rainfall watch and guidance products.
    pub rain: Vec<SetupFile>,
}

/// Gives each file to the office that it names, if that office is `stored` or is described by the
/// import, and otherwise to the office that the request is for.
pub fn sort_by_office(
    files: Vec<ReadFile>,
    hint: OfficeHint,
    stored: &[OfficeId],
) -> Result<BTreeMap<OfficeId, OfficeBatch>, Error> {
    let mut declared: Vec<OfficeId> = (files.iter())
        .filter_map(|file| match &file.content {
            Content::Reference(file) if file.declares_office() => file.office(),
            _ => None,
        })
        .collect();
    declared.dedup();
    let (meant, is_explicit) = match (hint, &declared[..]) {
        (OfficeHint::Named(named), _) => (Some(named), true),
        (OfficeHint::Default(_), &[only]) => (Some(only), true),
        (OfficeHint::Default(default), _) => (default, false),
    };
    let if_known =
        |id: Option<OfficeId>| id.filter(|id| stored.contains(id) || declared.contains(id));

    let mut batches = BTreeMap::<OfficeId, OfficeBatch>::new();
    for ReadFile { path, content } in files {
        let office = match &content {
            Content::Reference(file) if file.declares_office() => file.office(),
            Content::Reference(_) if is_explicit => meant,
            Content::Reference(file) => if_known(file.office()).or(meant).or(file.office()),
            Content::Wording(file) => if_known(file.office()).or(meant),
            Content::Rain(_) => meant,
        };
        let Some(office) = office else {
            let message = "there is no telling whose this is; import it with its office.toml, or name the office with --office";
            return Err(Error::BadFiles(vec![rules::NO_OFFICE.finding(message).in_file(&path)]));
        };
        let batch = batches.entry(office).or_default();
        match content {
            Content::Reference(file) => batch.reference.push(file),
            Content::Wording(file) => batch.wording.push(file),
            Content::Rain(file) => batch.rain.push(file),
        }
    }
    Ok(batches)
}

impl OfficeBatch {
    /// Keeps one template or settings file of each kind, and warns of those named for another office.
    /// A neighbour's file never displaces the office's own, whether that is new or `stored`.
    pub fn choose_wording(&mut self, office: OfficeId, stored: &[OfficeFile]) -> Vec<Finding> {
        let chosen = OfficeFile::choose(office, stored.iter().chain(&self.wording));
        let foreign = self.wording.iter().filter(|file| file.is_foreign_to(office));
        let findings = foreign
            .map(|file| {
                let outcome = match chosen.iter().find(|used| used.key() == file.key()) {
                    Some(&used) if used != file => format!("was passed over for {}", used.name),
                    _ => format!("is used for {office}"),
                };
                let message = format!("it is named for another office, and {outcome}");
                rules::OTHER_OFFICES_FILE.finding(message).in_file(&file.name)
            })
            .collect();
        self.wording =
            chosen.into_iter().filter(|file| self.wording.contains(file)).cloned().collect();
        findings
    }
}
