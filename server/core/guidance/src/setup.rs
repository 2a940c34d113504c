//! An office's files for the watch and for guidance products, and what they come to.

use freshet_codes::Finding;

use crate::{
    Config,
    config::is_config_file,
    generator::{Definitions, is_definitions_file},
};

/// The watch's settings, GeoJSON outlines, or product definitions.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SetupFile {
    /// Without its folder.
    pub name: String,
    pub text: String,
}

impl SetupFile {
    /// Whether a text is such a file.
    pub fn holds(text: &str) -> bool {
        is_config_file(text) || is_definitions_file(text)
    }

    /// Whether a text has the `[watch]` table.
    pub fn holds_settings(text: &str) -> bool {
        !text.trim_start().starts_with('{') && is_config_file(text)
    }

    /// From a file's path and text.
    pub fn new(path: &str, text: String) -> Self {
        Self { name: path.rsplit(['/', '\\']).next().unwrap_or(path).into(), text }
    }

    /// What a later import replaces it by. An office has one file of settings, whatever its name.
    pub fn key(&self) -> String {
        if Self::holds_settings(&self.text) { "[watch]".into() } else { self.name.to_lowercase() }
    }
}

/// What an office watches, and the guidance products that it can issue.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Setup {
    pub config: Config,
    pub definitions: Definitions,
}

impl Setup {
    /// Reads the files in the order of their keys, so that the order of import never matters.
    pub fn from_files<'a>(files: impl IntoIterator<Item = &'a SetupFile>) -> (Self, Vec<Finding>) {
        let mut files = Vec::from_iter(files);
        files.sort_by_cached_key(|file| file.key());
        let (config, definitions): (Vec<_>, Vec<_>) = (files.iter())
            .map(|file| (file.name.as_str(), file.text.as_str()))
            .partition(|(_, text)| is_config_file(text));
        let (config, mut findings) = Config::from_files(&config);
        let (definitions, more) = Definitions::from_files(&definitions);
        findings.extend(more);
        (Self { config, definitions }, findings)
    }
}
