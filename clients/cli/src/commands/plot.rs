//! `plot`.

use crate::{args::plot::Command, client::Client, failure::Result};

pub(super) async fn run(_client: &Client, command: Command) -> Result {
    match command {}
}
