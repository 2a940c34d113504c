//! Running the command.

use std::{
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use serde_json::Value;

/// The command, with some flags before every call. Words are split as a shell would split them.
#[derive(Clone)]
pub(crate) struct Freshet {
    program: PathBuf,
    folder: PathBuf,
    flags: String,
}

/// How a call ended.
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

    /// The same with another build of the command.
    pub(crate) fn built_as(self, program: impl Into<PathBuf>) -> Self {
        Self { program: program.into(), ..self }
    }

    /// The call, not yet started, with none of the user's own settings.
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

    #[track_caller]
    pub(crate) fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{words} --json"))).unwrap()
    }

    /// The id of a new draft.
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

    /// Whether either stream has a phrase, however it is wrapped or spaced.
    pub(crate) fn says(&self, phrase: &str) -> bool {
        let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        [&self.stdout, &self.stderr].iter().any(|stream| words(stream).contains(&words(phrase)))
    }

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
