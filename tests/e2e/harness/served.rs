//! A real server process on a free loopback port.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
};

use serde_json::Value;
use tonic::transport::Channel;

use super::{Freshet, Sandbox};

/// It is killed when dropped.
pub(crate) struct Served {
    pub(crate) url: String,
    /// The first line that it printed.
    pub(crate) greeting: Value,
    pub(crate) process: Child,
}

impl Served {
    /// Starts `words`, such as `serve --data-dir store`, and waits until it listens.
    pub(crate) fn start(sandbox: &Sandbox, words: &str) -> Self {
        let listen = if words.contains("--listen") { "" } else { "--listen 127.0.0.1:0" };
        let mut command = sandbox.freshet("--json").command(&format!("{words} {listen}"));
        Self::spawn(command.env("FRESHET_LOG", "error"))
    }

    /// The same for a whole command, which has `--json` and `--listen`.
    pub(crate) fn spawn(command: &mut Command) -> Self {
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let greeting: Value = serde_json::from_str(&line).unwrap_or_default();
        let url = greeting["url"].as_str().unwrap_or_default().to_owned();
        let served = Self { url, greeting, process };
        assert!(!served.url.is_empty(), "the server did not start: {line}");
        served
    }

    /// The command, talking to this server.
    pub(crate) fn client(&self, sandbox: &Sandbox) -> Freshet {
        sandbox.freshet(&format!("--server {}", self.url))
    }

    /// A connection for calling its API.
    pub(crate) async fn channel(&self) -> Channel {
        Channel::from_shared(self.url.clone()).unwrap().connect().await.unwrap()
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
