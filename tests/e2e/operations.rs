//! Running a server: watching it, keeping its store, and sharing that among several.

mod cluster;
mod collector;
mod postgres;
mod stores;
mod telemetry;

use std::{
    fs::File,
    io::{BufRead, BufReader},
    process::Stdio,
};

use serde_json::Value;

use crate::harness::{Sandbox, Served};

/// Starts a server with some environment variables. Its log goes to the file `log`.
pub(crate) fn serve_with(sandbox: &Sandbox, words: &str, variables: &[(&str, &str)]) -> Served {
    let mut command = sandbox.freshet("--json").command(&format!("{words} --listen 127.0.0.1:0"));
    command.envs(variables.iter().copied()).stderr(File::create(sandbox.path("log")).unwrap());
    let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut line = String::new();
    BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
    let greeting: Value = serde_json::from_str(&line).unwrap_or_default();
    let url = greeting["url"].as_str().unwrap_or_default().to_owned();
    let served = Served { url, greeting, process };
    assert!(!served.url.is_empty(), "the server did not start: {line}");
    served
}
