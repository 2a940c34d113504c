//! The `freshet` command: it runs the server, and reaches stored state only through the gRPC API.

mod args;
mod client;
mod commands;
mod editor;
mod failure;
mod files;
mod show;

use std::{
    env,
    io::{self, IsTerminal},
    process::ExitCode,
};

use clap::Parser;
use freshet_service::Kind;
use tracing_subscriber::EnvFilter;

use crate::{args::Args, failure::Failure};

/// Runs the command line that the process was started with.
pub fn main() -> ExitCode {
    main_with([])
}

/// As [`main`], with more kinds of target for `freshet.toml` to name: `main_with([my_adapter::KIND])`.
///
/// One that has the name of a stock kind takes its place.
pub fn main_with(kinds: impl IntoIterator<Item = Kind>) -> ExitCode {
    if env::args_os().nth(1).is_some_and(|first| first == freshet_service::PLUGIN_CHILD_COMMAND) {
        return freshet_plugin_host::run_child(env::args_os().skip(2));
    }
    let Args { mut global, command } = Args::parse();
    global.kinds.extend(kinds);
    global.check_usage(&command).unwrap_or_else(|usage| usage.exit());

    let usual = if command.serves() { "warn,freshet=info" } else { "warn,sqlx=error" };
    tracing_subscriber::fmt()
        .with_env_filter(EnvFilter::try_from_env("FRESHET_LOG").unwrap_or_else(|_| usual.into()))
        .with_ansi(io::stderr().is_terminal())
        .with_target(false)
        .with_writer(io::stderr)
        .log_internal_errors(false)
        .init();

    let done = tokio::runtime::Runtime::new().map_err(Failure::from).and_then(|runtime| {
        let done = runtime.block_on(commands::run(&global, command));
        // Work still blocked, such as a read of standard input, must not hold up the exit.
        runtime.shutdown_background();
        done
    });
    done.map_or_else(|failure| failure.report(global.json), |()| ExitCode::SUCCESS)
}
