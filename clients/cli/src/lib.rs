//! The `freshet` command, which runs the server and is also its client.
//!
//! Commands reach stored state through the gRPC API, whether the server is in another process or,
//! with `--data-dir`, in this one. The exception is `freshet store`, which asks the server's crate
//! to copy the store's file.
#![warn(missing_docs)]

mod args;
mod client;
mod commands;
mod connect;
mod editor;
mod environment;
mod error;
mod files;
mod progress;
mod show;
mod telemetry;

use std::{env, process::ExitCode};

use clap::Parser;
use freshet_service::Kind;

use crate::{args::Args, error::Error, telemetry::Telemetry};

/// Runs the command line that the process was started with.
pub fn main() -> ExitCode {
    main_with([])
}

/// Like [`main`], with more kinds of target for `freshet.toml` to name:
/// `main_with([my_adapter::KIND])`.
///
/// A kind with the same name as a stock kind replaces it.
pub fn main_with(kinds: impl IntoIterator<Item = Kind>) -> ExitCode {
    if env::args_os().nth(1).is_some_and(|first| first == freshet_service::PLUGIN_CHILD_COMMAND) {
        return freshet_plugin_host::run_child(env::args_os().skip(2));
    }
    let Args { mut global, command } = Args::parse();
    global.kinds.extend(kinds);
    global.check_usage(&command).unwrap_or_else(|usage| usage.exit());

    let result = tokio::runtime::Runtime::new().map_err(Error::from).and_then(|runtime| {
        let telemetry = runtime.block_on(async { Telemetry::start(&global, command.serves()) });
        global.exports_metrics = telemetry.exports_metrics();
        let result = runtime.block_on(commands::run(&global, command));
        telemetry.finish();
        // Work still blocked, such as a read of standard input, must not hold up the exit.
        runtime.shutdown_background();
        result
    });
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            show::error(&error, global.json);
            error.exit_code()
        }
    }
}
