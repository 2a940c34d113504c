//! The `[database]` table.

use std::{
    io,
    path::{Path, PathBuf},
};

use serde::Deserialize;

use crate::read_file;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Database {
    /// A file that holds the URL. It keeps the password out of `freshet.toml` and the process list.
    url_file: PathBuf,
}

impl Database {
    /// Reads the URL from `url_file`. A relative path starts at `data_dir`.
    pub(crate) fn read_url(&self, data_dir: &Path) -> io::Result<String> {
        Ok(read_file(&data_dir.join(&self.url_file))?.trim().into())
    }
}
