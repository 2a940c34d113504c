//! The arguments of `store`, which works on a SQLite store's file.

use std::path::PathBuf;

use clap::Subcommand;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Write a copy of the store to a new file. Servers can keep running meanwhile
    Save { file: PathBuf },
    /// Restore a saved copy into a data folder that has no store
    Restore { file: PathBuf },
    /// Copy the store into the empty PostgreSQL database that the configuration or --database-url
    /// names. Stop the store's servers first
    CopyToPostgres,
}
