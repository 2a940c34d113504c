//! `gauges`.

use crate::{args::gauges::Command, client::Client, failure::Result};

pub(super) async fn run(_client: &Client, command: Command) -> Result {
    match command {}
}
