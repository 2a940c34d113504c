//! A real server process on a free loopback port.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tonic::transport::Channel;

use super::{Freshet, Sandbox};

/// A running server, which is killed when this is dropped.
pub(crate) struct ServerProcess {
    pub(crate) url: String,
    /// The line of JSON that the server printed when it began to listen.
    pub(crate) startup: Value,
    pub(crate) process: Child,
}

impl ServerProcess {
    /// Starts `words`, such as `serve --data-dir store`, and waits until it listens.
    pub(crate) fn start(sandbox: &Sandbox, words: &str) -> Self {
        let listen = if words.contains("--listen") { "" } else { "--listen 127.0.0.1:0" };
        let mut command = sandbox.freshet("--json").command(&format!("{words} {listen}"));
        Self::spawn(command.env("FRESHET_LOG", "error"))
    }

    /// Starts a prepared command, which must have `--json` and `--listen`, and waits until it
    /// listens.
    pub(crate) fn spawn(command: &mut Command) -> Self {
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let startup: Value = serde_json::from_str(&line).unwrap_or_default();
        let url = startup["url"].as_str().unwrap_or_default().to_owned();
        let server = Self { url, startup, process };
        assert!(!server.url.is_empty(), "the server did not start: {line}");
        server
    }

    /// The command, talking to this server.
    pub(crate) fn client(&self, sandbox: &Sandbox) -> Freshet {
        sandbox.freshet(&format!("--server {}", self.url))
    }

    /// Asks the server to stop, with SIGTERM.
    pub(crate) fn terminate(&self) {
        kill_process(Pid::from_child(&self.process), Signal::TERM).unwrap();
    }

    /// Opens a gRPC connection to the server.
    pub(crate) async fn channel(&self) -> Channel {
        Channel::from_shared(self.url.clone()).unwrap().connect().await.unwrap()
    }
}

impl Drop for ServerProcess {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
