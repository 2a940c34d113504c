//! `freshet.toml`.
//!
//! To add a table, give [`Config`] a field whose type denies unknown fields. A misspelt key or bad
//! value in it is then reported with its line; [`Source`] does the same for faults found later.

mod database;
mod source;
pub(crate) mod targets;

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use serde::Deserialize;
pub(crate) use source::{Source, suggest};
pub(crate) use targets::{Delivery, Route, Target};

use crate::ServeError;

/// The whole file. Every table is optional.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Config {
    database: Option<database::Database>,
    pub(crate) delivery: Delivery,
    pub(crate) targets: BTreeMap<String, Target>,
    pub(crate) peers: BTreeMap<String, crate::peers::Declared>,
    pub(crate) readings: crate::intake::Declared,
    #[serde(skip)]
    pub(crate) source: Source,
    /// Where relative paths start.
    #[serde(skip)]
    pub(crate) data_dir: PathBuf,
}

impl Config {
    /// Reads the file named, else `freshet.toml` in the data folder if there is one.
    pub(crate) fn load(named: Option<&Path>, data_dir: &Path) -> Result<Self, ServeError> {
        let usual = data_dir.join("freshet.toml");
        // A link to nowhere is a configuration that has gone missing, not the lack of one.
        let source = if named.is_some() || usual.symlink_metadata().is_ok() {
            Source::read(named.unwrap_or(&usual))?
        } else {
            Source::absent(usual)
        };
        let config: Self = source.parse()?;
        Ok(Self { source, data_dir: data_dir.into(), ..config })
    }
}
