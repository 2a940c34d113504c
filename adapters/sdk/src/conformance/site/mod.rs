//! Test doubles for a site's data folder and scripts.

#[cfg(unix)]
pub(super) mod script;

use std::{fs, path::PathBuf};

use tempfile::TempDir;

use crate::{Adapter, ConfigError, Context, Kind};

/// A temporary data folder.
#[derive(Debug)]
pub struct Site(TempDir);

impl Default for Site {
    fn default() -> Self {
        // The folder's name has a space in it, to catch an adapter that splits paths.
        Self(TempDir::with_prefix("data folder ").unwrap())
    }
}

impl Site {
    /// A path in the data folder.
    pub fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    /// Builds a target, named for its kind, from options in TOML.
    pub fn build(&self, kind: Kind, options: &str) -> Result<Box<dyn Adapter>, ConfigError> {
        kind.build(options.parse().unwrap(), &Context::new(kind.name(), self.0.path()))
    }

    /// Like [`build`](Self::build), for a replay store.
    pub fn replay(&self, kind: Kind, options: &str) -> Result<Box<dyn Adapter>, ConfigError> {
        let context = Context::new(kind.name(), self.0.path()).with_replay(true);
        kind.build(options.parse().unwrap(), &context)
    }

    /// The name and text of each entry of a folder, sorted by name. Every entry must be a file.
    pub fn files(&self, folder: &str) -> Vec<(String, String)> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten().map(Result::unwrap);
        let mut files: Vec<_> = entries
            .map(|e| (e.file_name().into_string().unwrap(), fs::read_to_string(e.path()).unwrap()))
            .collect();
        files.sort();
        files
    }

    /// If `blocked`, makes a folder unwritable, even for root, by putting a file in its place.
    /// Otherwise restores the folder.
    pub fn block(&self, folder: &str, blocked: bool) {
        let (path, aside) = (self.path(folder), self.path(&format!("{folder}.aside")));
        if blocked {
            fs::create_dir_all(&path).unwrap();
            fs::rename(&path, aside).unwrap();
            fs::write(path, "").unwrap();
        } else {
            fs::remove_file(&path).unwrap();
            fs::rename(aside, path).unwrap();
        }
    }
}
