//! The commands that work on a SQLite store's file.

use std::path::PathBuf;

use clap::Subcommand;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Write a copy of the store to a new file. Servers carry on meanwhile
    Save { file: PathBuf },
    /// Make a saved copy the store of a folder that has none
    Restore { file: PathBuf },
    /// Copy the store into the empty database of the configuration or --database-url. Stop its servers first
    CopyToPostgres,
}
