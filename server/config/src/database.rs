//! The `[database]` table.

use std::{
    io,
    path::{Path, PathBuf},
};

use serde::Deserialize;

use crate::{exposure, read_file};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Database {
    /// A file that holds the URL. It keeps the password out of `freshet.toml` and the process list.
    url_file: PathBuf,
}

impl Database {
    /// Reads the URL from `url_file`. A relative path starts at `data_dir`.
    pub(crate) fn read_url(&self, data_dir: &Path) -> io::Result<String> {
        let file = data_dir.join(&self.url_file);
        let text = read_file(&file)?;
        if let Some(warning) = exposure(&file, "a password").filter(|_| has_password(&text)) {
            tracing::warn!("{warning}");
        }
        Ok(text.trim().into())
    }
}

fn has_password(url: &str) -> bool {
    let before_host = url.split_once("://").and_then(|(_, rest)| rest.rsplit_once('@'));
    before_host.is_some_and(|(user, _)| user.contains(':')) || url.contains("password=")
}
