//! The arguments of `store`, which works on a store's files.

use std::path::PathBuf;

use clap::Subcommand;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Write a copy of the store to a new file. Servers can keep running meanwhile
    Save { file: PathBuf },
    /// Restore a saved copy into a data folder that has no store
    Restore { file: PathBuf },
    /// Say that the database was put back to an earlier state by other means, as by pg_restore or by
    /// promoting a standby that was behind. Run it before anyone issues
    MarkRestored,
    /// Copy the store into the empty PostgreSQL database that the configuration or --database-url
    /// names. Stop the store's servers first
    CopyToPostgres,
}
