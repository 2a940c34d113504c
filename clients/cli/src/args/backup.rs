//! The arguments of `backup`.

use std::path::PathBuf;

use clap::Subcommand;
use freshet_codes::OfficeId;

use crate::error::{Error, Result};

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
        /// The neighbour's office id
        #[arg(value_name = "ID")]
        covered: OfficeId,
    },
    /// Stop issuing for a neighbour. Run at the covered office itself, this takes its work back
    HandBack {
        /// The id of the office that is covered
        #[arg(value_name = "ID")]
        covered: OfficeId,
    },
    /// Copy a neighbour's reference data, templates and settings from its server
    Pull {
        /// The neighbour's office id
        #[arg(value_name = "ID")]
        neighbour: OfficeId,
    },
    /// Store backup messages from a neighbour that runs RiverPro
    Read {
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
}

/// Parses a value of `--peer`, `ID=URL`.
pub(crate) fn peer(text: &str) -> Result<(OfficeId, String)> {
    let (id, url) =
        text.split_once('=').ok_or_else(|| Error::invalid_argument("write it as ID=URL"))?;
    Ok((id.parse().map_err(Error::invalid_argument)?, url.into()))
}
