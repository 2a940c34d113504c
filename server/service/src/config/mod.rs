//! `freshet.toml`.
//!
//! To add a table, give [`Config`] a field whose type denies unknown fields. A misspelt key or bad
//! value in it is then reported with its line; [`Source`] does the same for faults found later.

mod database;
mod limits;
mod source;
pub(crate) mod targets;

use std::{
    collections::BTreeMap,
    fs::File,
    io::{self, Read},
    path::{Path, PathBuf},
};

pub(crate) use limits::Limits;
use serde::Deserialize;
pub(crate) use source::{Source, suggest};
pub(crate) use targets::{Delivery, Route, Target};

use crate::ServeError;

const LARGEST_FILE: u64 = 1 << 20;

/// Reads the configuration or a file that it names, which by mistake may be endless.
pub(crate) fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(io::Error::other("it is too large to be part of a configuration"));
    }
    Ok(bytes)
}

/// The whole file. Every table is optional.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Config {
    database: Option<database::Database>,
    pub(crate) delivery: Delivery,
    pub(crate) limits: Limits,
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
