//! Runs the `freshet` command and checks what it prints.

use std::{
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use serde_json::Value;

/// The `freshet` command, with some flags that go before every call's own arguments. Arguments are
/// given as one string, and split as a shell would split it.
#[derive(Clone)]
pub(crate) struct Freshet {
    program: PathBuf,
    folder: PathBuf,
    flags: String,
}

/// A finished process's exit status and output.
#[derive(Debug, Default)]
pub(crate) struct Run {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Freshet {
    pub(super) fn new(folder: &Path, flags: &str) -> Self {
        let program = env!("CARGO_BIN_EXE_freshet-under-test").into();
        Self { program, folder: folder.into(), flags: flags.into() }
    }

    /// Runs `program`, another build of the command, in place of the one under test.
    pub(crate) fn with_program(self, program: impl Into<PathBuf>) -> Self {
        Self { program: program.into(), ..self }
    }

    /// Prepares a call without starting it. The user's environment is not passed on, but for
    /// `PATH`.
    pub(crate) fn command(&self, words: &str) -> Command {
        let mut command = Command::new(&self.program);
        command.args(shlex::split(&format!("{} {words}", self.flags)).unwrap());
        command.current_dir(&self.folder).stdin(Stdio::null());
        command.env_clear().env("PATH", std::env::var_os("PATH").unwrap_or_default());
        command.env("USER", "tester").env("TMPDIR", &self.folder);
        command
    }

    pub(crate) fn run(&self, words: &str) -> Run {
        Run::of(&mut self.command(words))
    }

    /// The output of a call that must succeed.
    #[track_caller]
    pub(crate) fn ok(&self, words: &str) -> String {
        let run = self.run(words);
        assert_eq!(run.status, 0, "freshet {words}\n{}", run.stderr);
        run.stdout
    }

    /// Runs a call that must succeed with `--json`, and parses its output.
    #[track_caller]
    pub(crate) fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{words} --json"))).unwrap()
    }

    /// Makes a draft, and returns its id.
    #[track_caller]
    pub(crate) fn draft(&self, flags: &str) -> String {
        self.json(&format!("draft {flags}"))["id"].as_str().unwrap().into()
    }

    /// Drafts and issues, and gives the product's text.
    #[track_caller]
    pub(crate) fn send(&self, flags: &str) -> String {
        self.ok(&format!("issue {}", self.draft(flags)))
    }
}

impl Run {
    pub(crate) fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    /// Whether standard output or standard error contains `phrase`, however it is wrapped or
    /// spaced.
    pub(crate) fn says(&self, phrase: &str) -> bool {
        let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        [&self.stdout, &self.stderr].iter().any(|stream| words(stream).contains(&words(phrase)))
    }

    /// Fails the test unless the process exited with `status` and printed `phrase`.
    #[track_caller]
    pub(crate) fn expect(&self, status: i32, phrase: &str) {
        let Self { stdout, stderr, .. } = self;
        assert!(
            self.status == status && self.says(phrase),
            "wanted status {status} and {phrase:?}, but got status {}\n{stdout}\n{stderr}",
            self.status
        );
    }
}
