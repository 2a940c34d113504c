//! An office's templates and settings, with the stock settings to fall back on.

use std::collections::BTreeMap;

use freshet_codes::{Finding, Level, OfficeId, text::ascii};
use freshet_plugin_sdk::{
    Plugin,
    messages::{CheckRequest, Diagnostic, File},
};
use freshet_settings::{Settings, split_office};

use crate::{Error, error::did_you_mean};

/// The prefix of every stock template's name.
pub(crate) const STOCK_TEMPLATE_PREFIX: &str = "FRESHET_";

/// A template, settings or phrase file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OfficeFile {
    /// The file's name without its folder, such as `roundup.tpl.OAX`.
    pub name: String,
    /// The file's text, as imported.
    pub text: String,
}

impl OfficeFile {
    /// Makes a file from its path and text, dropping the folder.
    pub fn new(path: &str, text: String) -> Self {
        Self { name: freshet_codes::file_name(path).into(), text }
    }

    /// The name without case or office suffix, such as `roundup.tpl`. An imported file replaces the
    /// one with the same key.
    pub fn key(&self) -> String {
        // The manual and the program spell two of the names differently.
        match split_office(&self.name).0.to_lowercase().as_str() {
            "comparison.tpl" => "compare.tpl".into(),
            "cta" => "cta.tpl".into(),
            stem => stem.into(),
        }
    }

    /// The office that the file's name ends in, if any.
    pub fn office(&self) -> Option<OfficeId> {
        split_office(&self.name).1
    }

    /// Whether the file is named as a template, settings or phrase file is.
    pub fn is_wording(&self) -> bool {
        let key = self.key();
        key.ends_with(".tpl")
            || key.ends_with(".pcc")
            || ["timephra.dat", "fcst_trend_phrase"].contains(&key.as_str())
    }

    /// Whether the file's name ends in the id of an office other than `office`.
    pub fn is_foreign_to(&self, office: OfficeId) -> bool {
        self.office().is_some_and(|own| own != office)
    }

    /// Keeps one file for each key: the last, except that a neighbour's never replaces the office's
    /// own.
    pub fn choose<'a>(
        office: OfficeId,
        files: impl IntoIterator<Item = &'a Self>,
    ) -> Vec<&'a Self> {
        let mut chosen: BTreeMap<String, &Self> = BTreeMap::new();
        for file in files {
            let current = chosen.entry(file.key()).or_insert(file);
            if current.is_foreign_to(office) || !file.is_foreign_to(office) {
                *current = file;
            }
        }
        chosen.into_values().collect()
    }

    fn for_plugin(&self) -> File {
        File { name: self.name.clone(), text: ascii(&self.text) }
    }
}

/// The prefix of a settings name that asks for the stock settings, even if the office has its own
/// of that name.
pub(crate) const STOCK_PREFIX: &str = "stock:";

/// The names of the settings used when a request names none: for a watch, an advisory, a warning, a
/// follow-up and a statement.
pub(crate) const DEFAULT_SETTINGS: [&str; 5] =
    ["watch", "advisory", "flw_def", "fls_def", "rvs_def"];

/// One of the settings files that an office can draft with.
#[derive(Debug, Clone)]
pub struct NamedSettings<'a> {
    /// The name to draft with, such as `flw_def`.
    pub name: &'a str,
    /// The file's contents.
    pub settings: Settings,
    /// Whether the file comes with Freshet or a plugin, and is not the office's own.
    pub is_stock: bool,
}

/// The templates and settings that an office can draft with.
#[derive(Debug, Clone, Default)]
pub struct TemplateLibrary {
    pub(crate) files: Vec<File>,
    /// The settings files in use, by name, each with whether it is stock.
    settings: BTreeMap<String, (File, bool)>,
    stock: BTreeMap<String, File>,
}

impl TemplateLibrary {
    /// Combines an office's own files with the stock settings. Of two own files with the same key,
    /// the later is used.
    pub fn new<'a>(own: impl Iterator<Item = &'a OfficeFile>, stock: &[File]) -> Self {
        let own: BTreeMap<String, File> = own.map(|file| (file.key(), file.for_plugin())).collect();
        let mut library = Self::default();
        let stock = stock.iter().map(|file| (file, true));
        for (file, is_stock) in stock.chain(own.values().map(|file| (file, false))) {
            match freshet_settings::settings_name(&file.name) {
                Some(name) => {
                    library.stock.extend(is_stock.then(|| (name.clone(), file.clone())));
                    library.settings.insert(name, (file.clone(), is_stock));
                }
                None if is_stock => {}
                None => library.files.push(file.clone()),
            }
        }
        library
    }

    /// Reads the settings of this name, and returns them with the findings on their file.
    pub fn settings(&self, name: &str) -> Result<(Settings, Vec<Finding>), Error> {
        let name = freshet_settings::settings_name(name).unwrap_or_else(|| name.to_lowercase());
        let file = match name.strip_prefix(STOCK_PREFIX) {
            Some(name) => self.stock.get(name),
            None => self.settings.get(&name).map(|(file, _)| file),
        };
        let file = file.ok_or_else(|| {
            let names = || self.settings.keys().map(String::as_str);
            Error::InvalidRequest(format!(
                "there are no settings called {name:?}; the office has {}{}",
                names().collect::<Vec<_>>().join(", "),
                did_you_mean(&name, names())
            ))
        })?;
        Ok(freshet_settings::read(&file.name, &file.text))
    }

    /// Every settings file that the office can draft with, in order of name.
    pub fn all_settings(&self) -> impl Iterator<Item = NamedSettings<'_>> {
        self.settings.iter().map(|(name, (file, stock))| NamedSettings {
            name,
            settings: freshet_settings::read(&file.name, &file.text).0,
            is_stock: *stock,
        })
    }
}

/// Checks templates, settings and phrase files. Returns the findings, and the names of the files
/// that no plugin recognises.
pub fn check_files(
    files: &[OfficeFile],
    plugins: &dyn Plugin,
) -> Result<(Vec<Finding>, Vec<String>), Error> {
    let (settings, others): (Vec<File>, Vec<File>) = (files.iter().map(OfficeFile::for_plugin))
        .partition(|file| freshet_settings::settings_name(&file.name).is_some());
    let mut findings: Vec<Finding> =
        settings.iter().flat_map(|file| freshet_settings::read(&file.name, &file.text).1).collect();

    if others.is_empty() {
        return Ok((findings, Vec::new()));
    }
    let request = CheckRequest { files: others };
    let checked = plugins.check(&request).map_err(Error::Plugin)?;
    findings.extend(checked.diagnostics.iter().map(diagnostic_finding));
    let names = request.files.into_iter().map(|file| file.name);
    Ok((findings, names.filter(|name| !checked.recognised.contains(name)).collect()))
}

/// Converts a plugin's diagnostic to a finding, which can be an error but never a conflict.
pub(crate) fn diagnostic_finding(diagnostic: &Diagnostic) -> Finding {
    let Diagnostic { code, message, help, file, .. } = diagnostic;
    let level = if diagnostic.error { Level::Error } else { Level::Warning };
    let message = if help.is_empty() { message.clone() } else { format!("{message}; {help}") };
    let position = |number: u32| (number > 0 && !file.is_empty()).then_some(number as usize);
    Finding {
        lid: diagnostic.lid.parse().ok(),
        file: (!file.is_empty()).then(|| file.clone()),
        line: position(diagnostic.line),
        column: position(diagnostic.column),
        ..Finding::new(&ascii(code), level, ascii(&message))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_known_by_its_name_without_folder_or_office() {
        for (path, key, suffix) in [
            ("wording/Roundup.tpl.OAX", "roundup.tpl", Some("OAX")),
            ("C:\\rpf\\flw_def.pcc", "flw_def.pcc", None),
            ("fcst_trend_phrase.EAX", "fcst_trend_phrase", Some("EAX")),
            ("timephra.dat", "timephra.dat", None),
        ] {
            let file = OfficeFile::new(path, String::new());
            assert_eq!(
                (
                    file.key().as_str(),
                    file.office().as_ref().map(OfficeId::as_str),
                    file.is_wording()
                ),
                (key, suffix, true)
            );
        }
        for other in ["office.toml", "roundup.tpl.bak", "flw_def.pcc.old"] {
            assert!(!OfficeFile::new(other, String::new()).is_wording(), "{other}");
        }
    }

    #[test]
    fn the_last_file_of_a_kind_is_chosen_unless_it_is_a_neighbours() {
        let names =
            ["compare.tpl.XYZ", "cta.ABC", "roundup.tpl.XYZ", "comparison.tpl", "roundup.tpl.ZZZ"];
        let files = names.map(|name| OfficeFile::new(name, String::new()));
        let chosen = OfficeFile::choose("XYZ".parse().unwrap(), &files);
        let chosen: Vec<&str> = chosen.iter().map(|file| file.name.as_str()).collect();
        assert_eq!(chosen, ["comparison.tpl", "cta.ABC", "roundup.tpl.XYZ"]);
    }
}
