//! `backup`.

use std::path::PathBuf;

use clap::Subcommand;
use freshet_codes::OfficeId;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Show who covers whom and how far behind each peer is, or take over from a neighbour
    Backup {
        #[command(subcommand)]
        action: Option<Action>,
    },
}

#[derive(Subcommand)]
pub(crate) enum Action {
    /// Show who covers whom, and how far behind each peer is
    Status,
    /// Start issuing for a neighbour, whether or not it can be reached
    TakeOver {
        /// The neighbour
        #[arg(value_name = "ID")]
        covered: OfficeId,
    },
    /// Stop issuing for a neighbour. At the neighbour itself, take its work back
    HandBack {
        /// The office that is covered
        #[arg(value_name = "ID")]
        covered: OfficeId,
    },
    /// Copy a neighbour's reference data, templates and settings from its server
    Pull {
        /// The neighbour
        #[arg(value_name = "ID")]
        neighbour: OfficeId,
    },
    /// Store backup messages from a neighbour that runs RiverPro
    Read {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
}

pub(crate) fn peer(text: &str) -> Result<(OfficeId, String), String> {
    let (id, url) = text.split_once('=').ok_or("write it as ID=URL")?;
    Ok((id.parse().map_err(|error| format!("{error}"))?, url.into()))
}
