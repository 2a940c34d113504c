//! An office's templates and settings, with the stock ones behind them.

use std::collections::BTreeMap;

use freshet_codes::{Finding, Level, OfficeId, text::ascii};
use freshet_plugin_sdk::{
    Plugin,
    messages::{CheckRequest, Diagnostic, File},
};
use freshet_settings::{Settings, split_office};

use crate::{DraftError, suggestion};

/// A template, settings or phrase file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OfficeFile {
    /// Without its folder, such as `roundup.tpl.OAX`.
    pub name: String,
    /// As imported.
    pub text: String,
}

impl OfficeFile {
    /// From a file's path and text.
    pub fn new(path: &str, text: String) -> Self {
        Self { name: path.rsplit(['/', '\\']).next().unwrap_or(path).into(), text }
    }

    /// What a later import replaces it by, such as `roundup.tpl`.
    pub fn key(&self) -> String {
        // The manual and the program spell two of the names differently.
        match split_office(&self.name).0.to_lowercase().as_str() {
            "comparison.tpl" => "compare.tpl".into(),
            "cta" => "cta.tpl".into(),
            stem => stem.into(),
        }
    }

    /// The office that its name ends in.
    pub fn office(&self) -> Option<OfficeId> {
        split_office(&self.name).1
    }

    /// Whether its name is that of a template, settings or phrase file.
    pub fn is_wording(&self) -> bool {
        let key = self.key();
        key.ends_with(".tpl")
            || key.ends_with(".pcc")
            || ["timephra.dat", "fcst_trend_phrase"].contains(&key.as_str())
    }

    /// Whether its name says that it is another office's.
    pub fn is_foreign_to(&self, office: OfficeId) -> bool {
        self.office().is_some_and(|own| own != office)
    }

    /// One file of each kind: the last, but never a neighbour's in place of the office's own.
    pub fn choose<'a>(
        office: OfficeId,
        files: impl IntoIterator<Item = &'a Self>,
    ) -> Vec<&'a Self> {
        let mut chosen: BTreeMap<String, &Self> = BTreeMap::new();
        for file in files {
            let kept = chosen.entry(file.key()).or_insert(file);
            if kept.is_foreign_to(office) || !file.is_foreign_to(office) {
                *kept = file;
            }
        }
        chosen.into_values().collect()
    }

    fn for_plugin(&self) -> File {
        File { name: self.name.clone(), text: ascii(&self.text) }
    }
}

/// Before a name, it asks for the stock settings even if the office has its own of that name.
pub(crate) const STOCK: &str = "stock:";

/// What an office can draft with.
#[derive(Debug, Clone, Default)]
pub struct Library {
    pub(crate) files: Vec<File>,
    /// By name, with whether each is stock.
    settings: BTreeMap<String, (File, bool)>,
    stock: BTreeMap<String, File>,
}

impl Library {
    /// Of two own files with one key, the later is used.
    pub fn new<'a>(own: impl Iterator<Item = &'a OfficeFile>, stock: &[File]) -> Self {
        let own: BTreeMap<String, File> = own.map(|file| (file.key(), file.for_plugin())).collect();
        let mut library = Self::default();
        let stock = stock.iter().map(|file| (file, true));
        for (file, is_stock) in stock.chain(own.values().map(|file| (file, false))) {
            match freshet_settings::name_of(&file.name) {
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

    /// The settings of this name, and the faults in their file.
    pub fn settings(&self, name: &str) -> Result<(Settings, Vec<Finding>), DraftError> {
        let name = freshet_settings::name_of(name).unwrap_or_else(|| name.to_lowercase());
        let file = match name.strip_prefix(STOCK) {
            Some(name) => self.stock.get(name),
            None => self.settings.get(&name).map(|(file, _)| file),
        };
        let file = file.ok_or_else(|| {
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

    if others.is_empty() {
        return Ok((findings, Vec::new()));
    }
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
