//! The file as a whole, and where it is found.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use serde::Deserialize;

use crate::{Delivery, Error, Feed, Limits, Peer, Readings, Source, Target, database::Database};

/// The contents of `freshet.toml`. Every table is optional.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    database: Option<Database>,
    /// The `[delivery]` table.
    pub delivery: Delivery,
    /// The `[feed]` table, if the server is to have a public feed.
    pub feed: Option<Feed>,
    /// The `[limits]` table.
    pub limits: Limits,
    /// The `[targets.NAME]` tables, by name.
    pub targets: BTreeMap<String, Target>,
    /// The `[peers.ID]` tables, by office id as written.
    pub peers: BTreeMap<String, Peer>,
    /// The `[readings]` table.
    pub readings: Readings,
    /// The file's path and text, for errors that are found after parsing.
    #[serde(skip)]
    pub source: Source,
    /// The data folder, where the file's relative paths start.
    #[serde(skip)]
    pub data_dir: PathBuf,
}

impl Config {
    /// Reads the file `named`, or else `freshet.toml` in the data folder. With neither, gives the
    /// defaults.
    pub fn load(named: Option<&Path>, data_dir: &Path) -> Result<Self, Error> {
        let default_path = data_dir.join("freshet.toml");
        // A dangling link means that the configuration has gone missing, so it is an error.
        let source = if named.is_some() || default_path.symlink_metadata().is_ok() {
            Source::read(named.unwrap_or(&default_path))?
        } else {
            Source::empty(default_path)
        };
        let config: Self = source.parse()?;
        Ok(Self { source, data_dir: data_dir.into(), ..config })
    }

    /// The URL of the store's PostgreSQL database: the one `given`, or else the configured one.
    /// `None` means that the store is SQLite.
    pub fn database_url(&self, given: Option<&str>) -> Result<Option<String>, Error> {
        let (None, Some(database)) = (given, &self.database) else {
            return Ok(given.map(String::from));
        };
        database.read_url(&self.data_dir).map(Some).map_err(|cause| {
            // The path is not quoted, since the URL itself may have been pasted in its place.
            let problem = format!("cannot read the file that `url_file` names: {cause}");
            self.source.error(&["database", "url_file"], problem)
        })
    }
}
