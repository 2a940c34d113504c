//! The `freshet` command: it runs the server, and reaches stored state only through the gRPC API.
#![warn(missing_docs)]

mod args;
mod client;
mod commands;
mod connect;
mod editor;
mod failure;
mod files;
mod show;
mod telemetry;

use std::{env, process::ExitCode};

use clap::Parser;
use freshet_service::Kind;

use crate::{args::Args, failure::Failure, telemetry::Telemetry};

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

    let done = tokio::runtime::Runtime::new().map_err(Failure::from).and_then(|runtime| {
        let telemetry = runtime.block_on(async { Telemetry::start(&global, command.serves()) });
        global.exports_metrics = telemetry.exports_metrics();
        let done = runtime.block_on(commands::run(&global, command));
        telemetry.finish();
        // Work still blocked, such as a read of standard input, must not hold up the exit.
        runtime.shutdown_background();
        done
    });
    done.map_or_else(|failure| failure.report(global.json), |()| ExitCode::SUCCESS)
}
