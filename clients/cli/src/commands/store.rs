//! `store`: saves a SQLite store to a file, restores it, or copies it to PostgreSQL.

use std::path::Path;

use freshet_proto::time::stamp;
use freshet_service::{Options, maintenance};
use serde_json::json;

use super::serve;
use crate::{
    args::{Global, store::Command},
    error::Result,
    show::{self, note},
};

const RESTORE_WARNING: &str = "\
warning: it knows nothing later, so it would give out again any ETN used since. Before anyone issues:
  1. Ingest every product issued since, such as the files in the old out/oup folder: freshet ingest FILE...
  2. Check `freshet events` against the warnings that are really in effect.
  3. Revoke again any user who was revoked since.
Products that were then undelivered are sent again by the next command or server on this store.";

pub(super) async fn run(global: &Global, command: Command) -> Result {
    let data_dir = global.data_dir.as_deref().unwrap_or(Path::new("."));
    let options = serve::persistent_options(global, data_dir);
    match command {
        Command::Save { file } => {
            maintenance::save(&options, &file).await?;
            if global.json {
                show::json_document(&json!({ "file": file.display().to_string() }))
            } else {
                show::line(format_args!("Saved the store to {}.", file.display()))
            }
        }
        Command::Restore { file } => {
            let last_change =
                show::time_json(maintenance::restore(&options, &file).await?.map(stamp));
            let shown = if global.json {
                show::json_document(&json!({ "last_change": last_change }))
            } else {
                let last_change = last_change.as_deref().unwrap_or("its creation");
                show::line(format_args!("Restored the store as of {last_change}."))
            };
            note(RESTORE_WARNING);
            shown
        }
        Command::CopyToPostgres => copy(options, global.json).await,
    }
}

async fn copy(options: Options, as_json: bool) -> Result {
    let tables = maintenance::copy_to_postgres(options).await?;
    for (table, _) in tables.iter().filter(|(_, rows)| rows.is_none()) {
        note(format_args!(
            "warning: table {table} was left behind, as PostgreSQL has no such table"
        ));
    }
    note(
        "Move freshet.db out of the data folder, and never serve it again: two stores would give out the same ETNs.",
    );
    if as_json {
        show::json_document(&json!({ "tables": tables }))
    } else {
        let rows = show::count(tables.values().flatten().sum::<u64>(), "row");
        show::line(format_args!("Copied {rows} to PostgreSQL."))
    }
}
