//! Saving, restoring and moving a SQLite store. These work on its file, so the API has no call for them.

use std::{collections::BTreeMap, path::Path};

use freshet_codes::Time;
use freshet_proto::v1::Mode;
use freshet_store::{Clock, Store};
use freshet_textdb::Shelf;

use crate::{Options, ServeError, Server, config::Config};

type Result<T> = std::result::Result<T, ServeError>;

fn database_url(options: &Options) -> Result<Option<String>> {
    Config::load(options.config.as_deref(), &options.data_dir)?.database_url(options)
}

fn expect_sqlite(options: &Options) -> Result<()> {
    match database_url(options)? {
        Some(_) => {
            Err(ServeError::Setup("this store is in PostgreSQL; use pg_dump and pg_restore".into()))
        }
        None => Ok(()),
    }
}

/// A mistyped folder must not become a new store, and then an empty backup.
async fn existing(folder: &Path) -> Result<Store> {
    if !Store::exists(folder) {
        return Err(ServeError::Setup(format!("there is no store in {}", folder.display())));
    }
    Ok(Store::open(folder, Clock::real()).await?)
}

/// Writes the store, as it stands at one moment, to a new file. Servers carry on meanwhile.
pub async fn save(options: &Options, file: &Path) -> Result<()> {
    expect_sqlite(options)?;
    let store = existing(&options.data_dir).await?;
    let saved = store.back_up(file).await;
    store.close().await;
    Ok(saved?)
}

/// Makes a saved file the store of a folder that has none. Gives the time of its last audit entry.
pub async fn restore(options: &Options, file: &Path) -> Result<Option<Time>> {
    expect_sqlite(options)?;
    Ok(Store::restore(file, &options.data_dir).await?)
}

/// Copies the data folder's store into the empty PostgreSQL database that the options lead to.
///
/// Gives each table's count of rows, or `None` for an adapter's table that was left behind.
pub async fn copy_to_postgres(options: Options) -> Result<BTreeMap<String, Option<u64>>> {
    let url = database_url(&options)?.ok_or_else(|| {
        ServeError::Setup(
            "name the database with `url_file` under [database] in freshet.toml, or with --database-url"
                .into(),
        )
    })?;
    let store = existing(&options.data_dir).await?;
    let copy = async {
        let now = store.now();
        let clock = if store.is_replay() { Clock::replay(move || now) } else { Clock::real() };
        make_tables(Options { clock, ..options }).await?;
        Ok(store.copy_to_postgres(&url).await?)
    };
    let copied = copy.await;
    store.close().await;
    copied
}

/// A text database makes its table at first use, and only tables that both sides have are copied.
async fn make_tables(options: Options) -> Result<()> {
    let server = Server::open(options).await?;
    for (name, textdb) in server.engine.outbox.targets.textdbs() {
        let listed = textdb.list(Shelf { mode: Mode::Operational, work: false }, "").await;
        listed.map_err(|error| ServeError::Setup(format!("target {name} failed: {error}")))?;
    }
    server.close().await;
    Ok(())
}
