//! Trying, checking and saving single templates and settings files.

use std::collections::BTreeMap;

use freshet_codes::Finding;
use freshet_compose::OfficeFile;
use freshet_records::{OfficeUpdate, StoredOffice};

use crate::{Error, File, rules};

const LONGEST_NAME: usize = 100;

/// A template or settings file that an office drafts with.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Template {
    /// The file's name and text.
    pub file: OfficeFile,
    /// Whether the file comes from a plugin, because the office has none of its own by that name.
    pub stock: bool,
}

/// The files that an office drafts with, by key: its own, and the `stock` ones that it lacks.
pub fn in_use(office: &StoredOffice, stock: Vec<OfficeFile>) -> BTreeMap<String, Template> {
    let stock = stock.into_iter().map(|file| Template { file, stock: true });
    let own = office.files.iter().map(|file| Template { file: file.clone(), stock: false });
    stock.chain(own).map(|template| (template.file.key(), template)).collect()
}

/// A template or settings file with a name that a user typed. An export writes the file under that
/// name, so the name must have no folder in it.
pub fn named(name: &str, text: String) -> Result<OfficeFile, Error> {
    let is_plain = name.len() <= LONGEST_NAME
        && !name.starts_with('.')
        && !name.contains(|c: char| c.is_control() || "/\\".contains(c));
    let file = OfficeFile::new(name, text);
    if is_plain && file.is_wording() {
        return Ok(file);
    }
    let problem = format!("{name:?} is not a name such as roundup.tpl or flw_def.pcc");
    Err(Error::BadField { field: "name", problem })
}

/// Reads files that are to be tried in a draft without being stored.
pub fn read_trial_files(files: &[File]) -> Result<Vec<OfficeFile>, Error> {
    let invalid = |problem| Error::BadField { field: "trial_files", problem };
    let read = files.iter().map(File::to_wording).collect::<Result<Vec<_>, _>>();
    let read = read.map_err(|finding| invalid(finding.to_string()))?;
    match read.iter().find(|file| !file.is_wording()) {
        None => Ok(read),
        Some(stray) => Err(invalid(format!(
            "{} is not named as a template or settings file is, such as roundup.tpl.XYZ",
            stray.name
        ))),
    }
}

/// The update that saves an edited file in place of the `current` text.
/// Fails if the editor started from `previous` text that someone else has changed since.
pub fn plan_save(
    office: &StoredOffice,
    file: &OfficeFile,
    previous: Option<&str>,
    current: &str,
) -> Result<OfficeUpdate, Error> {
    // Line ends are not compared, since a browser changes them. A retry finds its own text.
    let is_current = |text: &str| text.lines().eq(current.lines());
    if previous.is_some_and(|seen| !is_current(seen)) && !is_current(&file.text) {
        return Err(Error::Changed(file.name.clone()));
    }
    let summary = format!("Edited {}.", file.name);
    Ok(OfficeUpdate {
        files: vec![file.clone()],
        ..OfficeUpdate::new(office.revision, office.office.clone(), summary)
    })
}

/// The warning for a file that no plugin reads. `is_stored` says whether it is being imported anyway.
pub fn unread_file(name: &str, is_stored: bool) -> Finding {
    let stored = if is_stored { "it is stored, but " } else { "" };
    let message = format!("{stored}no plugin reads a file of this name; check the spelling");
    rules::UNREAD_FILE.finding(message).in_file(name)
}
