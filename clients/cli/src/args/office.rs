//! The arguments of `office`, `settings` and `plugins`.

use std::path::PathBuf;

use clap::Subcommand;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Set up an office, export it as files, or list the offices
    #[command(subcommand)]
    Office(OfficeCommand),
    /// List the settings files that a draft can use
    Settings,
    /// List the wording plugins, or reload them
    Plugins {
        #[command(subcommand)]
        action: Option<PluginsCommand>,
    },
}

#[derive(Subcommand)]
pub(crate) enum OfficeCommand {
    /// Add or update reference data, templates and settings, all or nothing
    Import {
        /// office.toml, public gauge and county files, IHFS tables, RiverPro's files, folders of
        /// any of them, or the postgres:// URL of an IHFS database
        #[arg(required = true)]
        paths: Vec<PathBuf>,
        /// Say what would change, and change nothing
        #[arg(long)]
        dry_run: bool,
    },
    /// Write office.toml and the office's own templates and settings into a folder
    Export {
        folder: PathBuf,
        /// Write the stock templates and settings instead, as a starting point
        #[arg(long)]
        stock: bool,
        /// Overwrite files that already exist
        #[arg(long)]
        force: bool,
    },
    /// List the offices
    List,
}

#[derive(Subcommand)]
pub(crate) enum PluginsCommand {
    /// Read the server's plugin folder again
    Reload,
}
