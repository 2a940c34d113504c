//! An integrator's program, written against Freshet 0.2.0 and frozen.
//!
//! It is three programs in one, so that it is linked once. `RELEASED_PROGRAM` chooses among them.
#![allow(warnings, clippy::all, reason = "a later lint or deprecation must not call for an edit")]

mod client;
mod webhook;

use std::{env, process::ExitCode};

fn main() -> ExitCode {
    match env::var("RELEASED_PROGRAM").as_deref() {
        Ok("client") => client::main(),
        Ok("stock") => freshet_cli::main(),
        // The example adapter's command.
        _ => freshet_cli::main_with([webhook::KIND]),
    }
}
