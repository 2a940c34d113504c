//! `backup`.

use crate::{args::backup::Command, client::Client, failure::Result};

pub(super) async fn run(_client: &Client, command: Command) -> Result {
    match command {}
}

/// What `status` says of covering and of peers that are behind.
pub(super) async fn summary(_client: &Client) -> Result {
    Ok(())
}
