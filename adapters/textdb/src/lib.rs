//! The text database: a delivery target that keeps the last few versions of each product, by its
//! AWIPS id (RiverPro manual, A.6).
//!
//! Its tables refer to no others, so purging it touches no event and no ETN. They are created or
//! migrated at first use, independently of the store's tables, even when both share a database.

mod adapter;
mod database;
mod error;
mod migrations;
mod pool;
mod texts;

use std::{collections::BTreeMap, num::NonZeroU32};

pub use adapter::normalize_awips_id;
pub use error::Error;
use freshet_adapter_sdk::{Adapter, Class, ConfigError, Context, Folder, Kind, Options};
use serde::Deserialize;
pub use texts::{Partition, TextDb};

use crate::database::{Database, STORE_FILE};

/// The `textdb` kind of target.
pub const KIND: Kind =
    Kind::new("textdb", build).taking(&[Class::Official, Class::Radio, Class::Work]);

/// How many versions are kept by default, which is what RiverPro keeps of a new AWIPS id.
const DEFAULT_VERSIONS: u32 = 5;

#[derive(Deserialize)]
struct Config {
    /// A SQLite file or a PostgreSQL URL. The default is the store's database.
    database: Option<String>,
    versions: Option<NonZeroU32>,
    #[serde(default)]
    versions_by_id: BTreeMap<String, NonZeroU32>,
}

fn build(options: Options, context: &Context) -> Result<Box<dyn Adapter>, ConfigError> {
    let config: Config = options.read()?;
    let (database, confined) = match (&config.database, &context.database_url) {
        (Some(url), _) if url.contains("://") => (Database::postgres(url)?, false),
        (Some(file), _) => {
            let file = context.path(file);
            (Database::sqlite(&file), Folder::new(file).is_inside(&context.data_dir))
        }
        (None, Some(url)) => (Database::postgres(url)?, true),
        (None, None) => (Database::sqlite(&context.path(STORE_FILE)), true),
    };
    let parse_entry = |(id, versions): (String, NonZeroU32)| match normalize_awips_id(&id) {
        Some(id) => Ok((id, versions.get())),
        None => Err(ConfigError::Invalid(format!(
            "`versions_by_id` has {id:?}, which is not an AWIPS id such as FLWXYZ"
        ))),
    };
    Ok(Box::new(TextDb {
        database,
        confined,
        in_store: config.database.is_none(),
        versions: config.versions.map_or(DEFAULT_VERSIONS, NonZeroU32::get),
        versions_by_id: config
            .versions_by_id
            .into_iter()
            .map(parse_entry)
            .collect::<Result<_, _>>()?,
    }))
}
