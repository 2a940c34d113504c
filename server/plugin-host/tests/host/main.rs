//! Tests the host with real libraries and child processes. This test program is also the child.
#![cfg(test)]

mod examples;
mod faults;
mod folder;
mod loading;
mod routing;

use std::{env, process::ExitCode};

use freshet_plugin_host::run_child;

/// The arguments that make this program run only the next test, which then serves a library.
const CHILD: [&str; 4] = ["the_child_needs_a_library", "--exact", "--quiet", "--"];

#[test]
fn the_child_needs_a_library() {
    let is_child = env::args().skip(1).take(CHILD.len()).eq(CHILD);
    let libraries = env::args_os().skip(1 + CHILD.len()).filter(|_| is_child);
    assert_eq!(run_child(libraries), ExitCode::from(2));
}
