//! `store`: saves a SQLite store to a file, restores it, marks a store as restored, or copies it to PostgreSQL.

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
warning: a restored store would give out again any ETN used since, so its first NEW carries an error.
It learns what it can from the old out folder, a separate text database and its peers. Before anyone issues:
  1. See that freshet.toml, served.json and the out folder are in the data folder.
  2. Check `freshet events` against the warnings that are really in effect, and `freshet ingest` any missing product.
  3. Look at `freshet deliveries`: what was then undelivered is sent again, unless it is known to be out of date.
  4. Revoke again any user who was revoked since.";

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
        Command::MarkRestored => {
            let offices = maintenance::mark_restored(options).await?;
            note(RESTORE_WARNING);
            if global.json {
                show::json_document(&json!({ "offices": offices }))
            } else {
                show::line(format_args!(
                    "Marked {} as restored.",
                    show::count(offices as u64, "office")
                ))
            }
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
