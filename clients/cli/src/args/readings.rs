//! The commands that read gauge data.

use std::path::PathBuf;

use clap::Subcommand;
use freshet_codes::Lid;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Store readings or issued products: SHEF, NWPS JSON, AHPS XML, HML or product text
    Ingest {
        /// Files, or folders of them; - is standard input
        #[arg(required = true)]
        files: Vec<PathBuf>,
        /// The gauge, where a file does not name it
        #[arg(long)]
        lid: Option<Lid>,
    },
}

#[derive(clap::Args)]
pub(crate) struct Decode {
    /// - is standard input
    pub(crate) file: PathBuf,
    /// The gauge, where the file does not name it
    #[arg(long)]
    pub(crate) lid: Option<Lid>,
}
