//! The files that set up an office's rainfall watch and guidance products, and their parsed form.

use freshet_codes::Finding;

use crate::{
    Config,
    config::is_config_file,
    generator::{Definitions, is_definitions_file},
};

/// A file of the watch's settings, of GeoJSON outlines, or of product definitions.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SetupFile {
    /// The file's name, without its folder.
    pub name: String,
    pub text: String,
}

impl SetupFile {
    /// Whether a text is any of the three kinds of setup file.
    pub fn is_setup_text(text: &str) -> bool {
        is_config_file(text) || is_definitions_file(text)
    }

    /// Whether a text has the `[watch]` table.
    pub fn has_watch_table(text: &str) -> bool {
        !text.trim_start().starts_with('{') && is_config_file(text)
    }

    /// Makes a setup file from its path and text, keeping only the last part of the path.
    pub fn new(path: &str, text: String) -> Self {
        Self { name: freshet_codes::file_name(path).into(), text }
    }

    /// The key under which a later import replaces this file: its name in lower case, or `[watch]`
    /// for the settings, since an office has one file of settings whatever its name.
    pub fn key(&self) -> String {
        if Self::has_watch_table(&self.text) { "[watch]".into() } else { self.name.to_lowercase() }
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
