//! Saving, restoring and moving a store. These work on its files, so the API has no call for them.

use std::{collections::BTreeMap, path::Path};

use freshet_codes::Time;
use freshet_config::Config;
use freshet_proto::v1::Mode;
use freshet_store::{Clock, Store};
use freshet_textdb::{Partition, TextDb};

use crate::{Error, Options, Server, error::Result};

fn database_url(options: &Options) -> Result<Option<String>> {
    let config = Config::load(options.config.as_deref(), &options.data_dir)?;
    Ok(config.database_url(options.database_url.as_deref())?)
}

fn check_is_sqlite(options: &Options) -> Result<()> {
    match database_url(options)? {
        Some(_) => {
            Err(Error::Setup("this store is in PostgreSQL; use pg_dump and pg_restore".into()))
        }
        None => Ok(()),
    }
}

/// Opens a store only if there is one. A mistyped folder must not become a new store, and then an empty backup.
async fn open_existing(folder: &Path) -> Result<Store> {
    if !Store::exists(folder) {
        return Err(Error::Setup(format!("there is no store in {}", folder.display())));
    }
    Ok(Store::open(folder, Clock::real()).await?)
}

/// Writes the store, as it stands at one moment, to a new file. Servers carry on meanwhile.
pub async fn save(options: &Options, file: &Path) -> Result<()> {
    check_is_sqlite(options)?;
    let store = open_existing(&options.data_dir).await?;
    let saved = store.back_up(file).await;
    store.close().await;
    Ok(saved?)
}

/// Makes a saved file the store of a folder that has none. Gives the time of its last audit entry.
pub async fn restore(options: &Options, file: &Path) -> Result<Option<Time>> {
    check_is_sqlite(options)?;
    Ok(Store::restore(file, &options.data_dir).await?)
}

/// Records that the store has been put back to an earlier state by other means, such as `pg_restore`,
/// and learns what it can of the products issued since. Gives how many offices the store has.
pub async fn mark_restored(options: Options) -> Result<usize> {
    // A server that opened first would take what it finds for a restore of its own.
    let store = match database_url(&options)? {
        Some(url) => Store::connect(&url, options.clock.clone()).await?,
        None => open_existing(&options.data_dir).await?,
    };
    let marked = async { store.mark_restored().await.and(store.office_ids().await) }.await;
    store.close().await;
    let offices = marked?.len();
    Server::open(options).await?.close().await;
    Ok(offices)
}

/// Copies the data folder's store into the empty PostgreSQL database that the options lead to.
///
/// Gives each table's count of rows, or `None` for an adapter's table that was left behind.
pub async fn copy_to_postgres(options: Options) -> Result<BTreeMap<String, Option<u64>>> {
    let url = database_url(&options)?.ok_or_else(|| {
        Error::Setup(
            "name the database with `url_file` under [database] in freshet.toml, or with --database-url"
                .into(),
        )
    })?;
    let store = open_existing(&options.data_dir).await?;
    let copy = async {
        let now = store.now();
        let clock = if store.is_replay() { Clock::replay(move || now) } else { Clock::real() };
        TextDb::upgrade_in_store(&options.data_dir)
            .await
            .map_err(|error| Error::Setup(format!("the text database failed: {error}")))?;
        make_tables(Options { clock, ..options }).await?;
        Ok(store.copy_to_postgres(&url).await?)
    };
    let copied = copy.await;
    store.close().await;
    copied
}

/// Has each text database make its tables in PostgreSQL, since only tables that both sides have
/// are copied.
async fn make_tables(options: Options) -> Result<()> {
    let server = Server::open(options).await?;
    for (name, textdb) in server.state.engine.outbox.targets.textdbs() {
        let listed = textdb.list(Partition { mode: Mode::Operational, work: false }, "").await;
        listed.map_err(|error| Error::Setup(format!("target {name} failed: {error}")))?;
    }
    server.close().await;
    Ok(())
}
