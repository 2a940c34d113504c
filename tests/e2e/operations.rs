//! Running a server: watching it, keeping its store, and sharing that among several.

mod authority;
pub(crate) mod cluster;
mod collector;
mod failover;
pub(crate) mod health;
mod load;
mod permissions;
mod postgres;
mod sslmode;
mod stores;
mod telemetry;

use std::fs::File;

use crate::harness::{Sandbox, ServerProcess};

/// Starts a server with some environment variables. Its log goes to the file `log`.
pub(crate) fn serve_with(
    sandbox: &Sandbox,
    words: &str,
    variables: &[(&str, &str)],
) -> ServerProcess {
    let mut command = sandbox.freshet("--json").command(&format!("{words} --listen 127.0.0.1:0"));
    command.envs(variables.iter().copied()).stderr(File::create(sandbox.path("log")).unwrap());
    ServerProcess::spawn(&mut command)
}
