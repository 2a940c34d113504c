//! `[database]`.

use std::{
    io,
    path::{Path, PathBuf},
};

use freshet_feeds::decode_text;
use serde::Deserialize;

use super::{Config, read_file};
use crate::{Options, ServeError};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Database {
    /// Holds the URL, which keeps its password out of this file and the list of processes.
    url_file: PathBuf,
}

fn read(path: &Path) -> io::Result<String> {
    let text =
        decode_text("", &read_file(path)?).map_err(|fault| io::Error::other(fault.message))?;
    Ok(text.trim().into())
}

impl Config {
    /// The URL of the store's PostgreSQL database, if it has one: that given, else that configured.
    pub(crate) fn database_url(&self, options: &Options) -> Result<Option<String>, ServeError> {
        let (None, Some(database)) = (&options.database_url, &self.database) else {
            return Ok(options.database_url.clone());
        };
        read(&options.data_dir.join(&database.url_file)).map(Some).map_err(|cause| {
            // The value is not repeated, as it may be the URL itself.
            let problem = format!("cannot read the file that `url_file` names: {cause}");
            self.source.error(&["database", "url_file"], problem)
        })
    }
}
