//! A server under strain: slow and greedy clients, too many of them, and a full disk.

mod connections;
mod databases;
#[cfg(target_os = "linux")]
mod disks;
#[cfg(target_os = "linux")]
mod rates;
#[cfg(target_os = "linux")]
mod rlimit;
mod sizes;
mod slow;
mod wire;

use std::{fs, process::Command};

use crate::harness::{
    Freshet, Sandbox, ServerProcess,
    sample::{self, NOW},
    warning_etn,
};

const POINTS: usize = 6;
/// A timeout that is short enough to wait out, and long enough for well-behaved clients on a busy
/// machine.
const SHORT_TIMEOUT: &str = "[limits]\npatience_seconds = 2\n";

/// A server with rivers about to flood. Its log is in the file `log`.
struct Site {
    server: ServerProcess,
    freshet: Freshet,
    sandbox: Sandbox,
}

impl Site {
    fn new(config: &str) -> Self {
        Self::with(Sandbox::new(), config, "true", "")
    }

    /// Starts the server with more `flags`, from a shell that has first run `prelude`.
    fn with(sandbox: Sandbox, config: &str, prelude: &str, flags: &str) -> Self {
        sandbox.write("store/freshet.toml", config);
        sample::set_up(&sandbox, &sandbox.at(NOW), POINTS);
        let serve = sandbox.at(NOW).command(&format!("serve --json --listen 127.0.0.1:0 {flags}"));
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{prelude} && exec \"$@\" 2>>log"), "sh"]);
        shell.arg(serve.get_program()).args(serve.get_args());
        let server = ServerProcess::spawn(shell.env_clear().current_dir(sandbox.path("")));
        Self { freshet: server.client(&sandbox), server, sandbox }
    }

    fn address(&self) -> &str {
        self.server.url.split_once("://").unwrap().1
    }

    fn log(&self) -> String {
        fs::read_to_string(self.sandbox.path("log")).unwrap()
    }

    /// Issues a warning for the point with this number, and checks that its ETN is the same number.
    #[track_caller]
    fn issue(&self, number: usize) {
        let text = self.freshet.send(&format!("--points {}", sample::lid(number)));
        assert!(text.contains(&format!("/O.NEW.KXYZ.FL.W.{number:04}.")), "{text}");
    }

    /// Waits until nothing is left to deliver, and checks that `folder` has just warnings 1 to
    /// `count`.
    #[track_caller]
    fn expect_delivered(&self, folder: &str, count: usize) {
        crate::harness::eventually("all are delivered", || {
            self.freshet.json("deliveries")["deliveries"] == serde_json::json!([])
        });
        let mut numbers: Vec<usize> =
            self.sandbox.files_in(folder).iter().map(|file| warning_etn(file)).collect();
        numbers.sort();
        assert_eq!(numbers, Vec::from_iter(1..=count));
    }
}

#[test]
fn a_limit_that_makes_no_sense_is_reported_with_its_line() {
    let sandbox = Sandbox::new();
    for (line, says) in [
        ("connections = 2", "freshet.toml:2: give a number from 8 to 100000"),
        ("patience_seconds = 0", "freshet.toml:2: give a number of seconds above 0"),
        ("calls_per_minute = 0", "freshet.toml:2: give a number from 1 to"),
        ("conections = 50", "did you mean `connections`?"),
    ] {
        sandbox.write("store/freshet.toml", format!("[limits]\n{line}\n"));
        sandbox.at(NOW).run("status").expect(1, says);
    }
}
