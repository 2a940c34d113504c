//! `plot`.

#[derive(clap::Subcommand)]
pub(crate) enum Command {}
