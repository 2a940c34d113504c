//! An office's templates and settings, with the stock ones behind them.

use std::collections::BTreeMap;

use freshet_codes::{Finding, Level, OfficeId, text::ascii};
use freshet_plugin_sdk::{
    Plugin,
    messages::{CheckRequest, Diagnostic, File},
};
use freshet_settings::Settings;

use crate::{DraftError, suggestion};

/// A template, settings or phrase file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OfficeFile {
    /// Without its folder, such as `roundup.tpl.OAX`.
    pub name: String,
    pub text: String,
}

impl OfficeFile {
    /// From a file's path and text.
    pub fn new(path: &str, text: String) -> Self {
        Self { name: path.rsplit(['/', '\\']).next().unwrap_or(path).into(), text }
    }

    /// The name's parts before and after an office suffix, if it has one.
    fn split(&self) -> (&str, Option<&str>) {
        let is_office = |suffix: &str| {
            suffix.len() == 3
                && !["tpl", "pcc", "dat"].iter().any(|kind| suffix.eq_ignore_ascii_case(kind))
        };
        match self.name.rsplit_once('.') {
            Some((stem, suffix)) if is_office(suffix) => (stem, Some(suffix)),
            _ => (&self.name, None),
        }
    }

    /// What a later import replaces it by, such as `roundup.tpl`.
    pub fn key(&self) -> String {
        self.split().0.to_lowercase()
    }

    /// The office that its name ends in.
    pub fn office(&self) -> Option<OfficeId> {
        self.split().1?.parse().ok()
    }

    /// Whether its name is that of a template, settings or phrase file.
    pub fn is_wording(&self) -> bool {
        let key = self.key();
        key.ends_with(".tpl")
            || key.ends_with(".pcc")
            || ["timephra.dat", "fcst_trend_phrase", "cta"].contains(&key.as_str())
    }

    fn for_plugin(&self) -> File {
        File { name: self.name.clone(), text: ascii(&self.text) }
    }
}

/// What an office can draft with.
#[derive(Debug, Clone, Default)]
pub struct Library {
    pub(crate) files: Vec<File>,
    /// By name, with whether each is stock.
    settings: BTreeMap<String, (File, bool)>,
}

impl Library {
    /// Of two own files with one key, the later is used.
    pub fn new<'a>(own: impl Iterator<Item = &'a OfficeFile>, stock: &[File]) -> Self {
        let own: BTreeMap<String, File> = own.map(|file| (file.key(), file.for_plugin())).collect();
        let mut library = Self::default();
        let stock = stock.iter().map(|file| (file, true));
        for (file, is_stock) in stock.chain(own.values().map(|file| (file, false))) {
            match freshet_settings::name_of(&file.name) {
                Some(name) => drop(library.settings.insert(name, (file.clone(), is_stock))),
                None if is_stock => {}
                None => library.files.push(file.clone()),
            }
        }
        library
    }

    /// The settings of this name, and the faults in their file.
    pub fn settings(&self, name: &str) -> Result<(Settings, Vec<Finding>), DraftError> {
        let name = freshet_settings::name_of(name).unwrap_or_else(|| name.to_lowercase());
        let (file, _) = self.settings.get(&name).ok_or_else(|| {
            let names = || self.settings.keys().map(String::as_str);
            DraftError::BadOrder(format!(
                "there are no settings called {name:?}; the office has {}{}",
                names().collect::<Vec<_>>().join(", "),
                suggestion(&name, names())
            ))
        })?;
        Ok(freshet_settings::read(&file.name, &file.text))
    }

    /// Each settings name, its settings, and whether they are stock.
    pub fn all_settings(&self) -> impl Iterator<Item = (&str, Settings, bool)> {
        self.settings.iter().map(|(name, (file, stock))| {
            (name.as_str(), freshet_settings::read(&file.name, &file.text).0, *stock)
        })
    }
}

/// The faults in templates, settings and phrase files, and the names of any that nothing reads.
pub fn check_files(
    files: &[OfficeFile],
    plugins: &dyn Plugin,
) -> Result<(Vec<Finding>, Vec<String>), DraftError> {
    let (settings, others): (Vec<File>, Vec<File>) = (files.iter().map(OfficeFile::for_plugin))
        .partition(|file| freshet_settings::name_of(&file.name).is_some());
    let mut findings: Vec<Finding> =
        settings.iter().flat_map(|file| freshet_settings::read(&file.name, &file.text).1).collect();

    let request = CheckRequest { files: others };
    let checked = plugins.check(&request).map_err(DraftError::Wording)?;
    findings.extend(checked.diagnostics.iter().map(finding));
    let names = request.files.into_iter().map(|file| file.name);
    Ok((findings, names.filter(|name| !checked.recognised.contains(name)).collect()))
}

/// A plugin's diagnostic as a finding. It can be an error, but never a conflict.
pub(crate) fn finding(diagnostic: &Diagnostic) -> Finding {
    let Diagnostic { code, message, help, file, .. } = diagnostic;
    let level = if diagnostic.error { Level::Error } else { Level::Warning };
    let message = if help.is_empty() { message.clone() } else { format!("{message}; {help}") };
    let place = |number: u32| (number > 0 && !file.is_empty()).then_some(number as usize);
    Finding {
        lid: diagnostic.lid.parse().ok(),
        file: (!file.is_empty()).then(|| file.clone()),
        line: place(diagnostic.line),
        column: place(diagnostic.column),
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
        assert!(!OfficeFile::new("office.toml", String::new()).is_wording());
    }
}
