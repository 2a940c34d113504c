//! Runs every `.steps` file under `scenarios/`. The README there describes them.

use std::{
    env, fs,
    panic::{self, AssertUnwindSafe},
    path::{Path, PathBuf},
    process::Command,
    sync::Mutex,
    thread,
};

use crate::harness::{Run, Sandbox, files_in, in_repository};

/// A scenario under way.
struct Player {
    sandbox: Sandbox,
    now: String,
    last: Run,
    /// Whether the last command failed, and no `?` line has yet said that it should.
    unexpected_failure: bool,
    /// How far into the last output the `>` lines have matched.
    matched: usize,
    drafts: Vec<String>,
    products: Vec<String>,
}

impl Player {
    fn play(script: &Path) -> Self {
        let sandbox = Sandbox::new();
        for file in files_in(script.parent().unwrap()) {
            fs::copy(&file, sandbox.path(&file.file_name().unwrap().to_string_lossy())).unwrap();
        }
        let (now, last, drafts, products) = Default::default();
        let mut player =
            Self { sandbox, now, last, unexpected_failure: false, matched: 0, drafts, products };
        player.include(script);
        player.expect_success();
        player
    }

    fn include(&mut self, script: &Path) {
        let text = fs::read_to_string(script).unwrap();
        let mut lines = (1..).zip(text.lines()).peekable();
        while let Some((number, line)) = lines.next() {
            let mut block = String::new();
            while let Some((_, more)) = lines.next_if(|(_, next)| next.starts_with('|')) {
                block += &format!("{}\n", more.get(2..).unwrap_or_default());
            }
            let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
            let step = AssertUnwindSafe(|| self.step(script, word, rest, &block));
            if panic::catch_unwind(step).is_err() {
                let Run { stdout, stderr, .. } = &self.last;
                panic!(
                    "{}:{number}: {line}\nafter this output:\n{stdout}\n{stderr}",
                    script.display()
                );
            }
        }
    }

    fn step(&mut self, script: &Path, word: &str, rest: &str, block: &str) {
        match word {
            "" | "#" => {}
            "include" => self.include(&script.with_file_name(rest)),
            "at" => self.now = rest.into(),
            "file" => self.sandbox.write(rest, block),
            "shef" | "office" => {
                let (name, command) = if word == "shef" {
                    ("more.shef", "ingest")
                } else {
                    ("more.toml", "office import")
                };
                self.sandbox.write(name, block);
                self.run(&format!("{command} {name}"));
            }
            "$" => self.run(rest),
            "send" => {
                self.run(&format!("draft {rest}"));
                self.run("issue $DRAFT");
            }
            "keep" => self.sandbox.write(rest, &self.last.stdout),
            "edit" => {
                let (name, change) = rest.split_once(' ').unwrap();
                let change = change.replace("\\n", "\n");
                let (old, new) = change.split_once(" =>").unwrap();
                let text = fs::read_to_string(self.sandbox.path(name)).unwrap();
                assert!(text.contains(old), "{name} has no {old:?}");
                self.sandbox
                    .write(name, text.replacen(old, new.strip_prefix(' ').unwrap_or(new), 1));
            }
            "?" => {
                assert_eq!(self.last.status.to_string(), rest);
                self.unexpected_failure = false;
            }
            ">" => {
                let found =
                    self.last.stdout.lines().skip(self.matched).position(|line| line == rest);
                self.matched += found.expect("no such line") + 1;
            }
            "=" => assert_eq!(self.last.stdout, block),
            "~" => assert!(self.last.says(&self.with_ids(rest)), "no such phrase"),
            "!" => assert!(!self.last.says(&self.with_ids(rest)), "the phrase is there"),
            "delivered" => {
                let (count, target) = rest.split_once(' ').unwrap_or((rest, "oup"));
                assert_eq!(
                    self.sandbox.files_in(&format!("store/out/{target}")).len().to_string(),
                    count
                );
            }
            _ => panic!("unknown step"),
        }
    }

    /// Runs a command, and remembers the id of any draft or product that it reports.
    fn run(&mut self, words: &str) {
        self.expect_success();
        self.last = self.sandbox.at(&self.now).run(&self.with_ids(words));
        (self.unexpected_failure, self.matched) = (self.last.status != 0, 0);

        let closing = self.last.stderr.lines().last().unwrap_or_default();
        let (ids, id) = match closing.split(' ').collect::<Vec<_>>()[..] {
            ["Draft", id, ..] => (&mut self.drafts, id),
            ["Issued", .., id] | ["Issued", "in", "practice", "as", id, ..] if id.contains('-') => {
                (&mut self.products, id)
            }
            ["Saved", "as", "work", "product", id, ..] => (&mut self.products, id),
            _ => return,
        };
        let id = id.trim_end_matches('.').to_owned();
        if !ids.contains(&id) {
            ids.push(id);
        }
    }

    fn expect_success(&self) {
        assert!(
            !self.unexpected_failure,
            "the command before ended with status {}\n{}",
            self.last.status, self.last.stderr
        );
    }

    /// Replaces `$DRAFT`, `$PRODUCT` and their numbered forms with ids.
    fn with_ids(&self, text: &str) -> String {
        let mut text = text.to_owned();
        for (name, ids) in [("$DRAFT", &self.drafts), ("$PRODUCT", &self.products)] {
            for (index, id) in ids.iter().enumerate().rev() {
                text = text.replace(&format!("{name}{}", index + 1), id);
            }
            text = text.replace(name, ids.last().map_or(name, String::as_str));
        }
        text
    }

    fn delivered(&self, target: &str) -> Vec<PathBuf> {
        files_in(&self.sandbox.path(&format!("store/out/{target}")))
    }
}

/// Plays the scenarios whose paths contain `filter`, two at a time.
fn play_all(filter: &str) -> Vec<Player> {
    let folders = files_in(&in_repository("tests/scenarios"));
    let scripts = (folders.iter().flat_map(|folder| files_in(folder)))
        .filter(|file| file.extension().is_some_and(|kind| kind == "steps"))
        .filter(|file| file.to_string_lossy().contains(filter));
    let (waiting, played) = (Mutex::new(Vec::from_iter(scripts)), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap().pop();
    thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                while let Some(script) = next() {
                    let outcome = panic::catch_unwind(|| Player::play(&script)).map_err(|_| script);
                    played.lock().unwrap().push(outcome);
                }
            });
        }
    });
    let played = played.into_inner().unwrap();
    let failed: Vec<_> = played.iter().filter_map(|outcome| outcome.as_ref().err()).collect();
    assert!(
        failed.is_empty() && !played.is_empty(),
        "of {} scenarios, these failed: {failed:#?}",
        played.len()
    );
    played.into_iter().flatten().collect()
}

#[test]
fn every_scenario_goes_as_written() {
    play_all(&env::var("SCENARIO").unwrap_or_default());
}

/// Prints the values that pyIEM finds in the SHEF reports named, and fails if it warns of any.
const READ_SHEF: &str = r#"
import sys
from datetime import datetime, timezone
from pyiem.nws.products.shef import parser
for name in sys.argv[1:]:
    now = datetime(2031, 3, 10, 18, tzinfo=timezone.utc)
    report = parser(open(name).read().strip("\x01\x03"), now, ugc_provider={}, nwsli_provider={})
    assert not report.warnings, report.warnings
    for value in report.data:
        print(value.station, value.num_value)
"#;

#[test]
#[ignore = "needs ../shared, xmllint, and pyIEM in the Python named by $PYTHON"]
fn pyiem_and_the_cap_schema_accept_all_that_the_scenarios_deliver() {
    let players = play_all("");
    let files: Vec<PathBuf> = players.iter().flat_map(|player| player.delivered("oup")).collect();
    let all: String = files.iter().map(|file| fs::read_to_string(file).unwrap()).collect();
    for action in ["NEW", "CON", "EXT", "CAN", "EXP"] {
        assert!(all.contains(&format!("/O.{action}.")), "no scenario sends {action}");
    }
    // Python would read the wire's CR CR LF as two line ends, so the files are given plain ones.
    for file in &files {
        fs::write(file, fs::read_to_string(file).unwrap().replace('\r', "")).unwrap();
    }
    let python = env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
    // That tool needs a date line, which a SHEF report lacks, so pyIEM's SHEF decoder reads those.
    let is_report = |file: &PathBuf| fs::read_to_string(file).unwrap().contains("\nRR2");
    let (reports, files): (Vec<_>, Vec<_>) = files.into_iter().partition(is_report);
    let decoder = in_repository("../shared/tools/outside_decoder.py");
    let decoded = Run::of(Command::new(&python).arg("-B").arg(decoder).args(&files));
    decoded.expect(0, &format!("{} passed, 0 failed", files.len()));
    let decoded = Run::of(Command::new(python).args(["-B", "-c", READ_SHEF]).args(&reports));
    decoded.expect(0, "PONDZ 651.25");

    let alerts = Vec::from_iter(players.iter().flat_map(|player| player.delivered("cap")));
    assert!(alerts.len() >= all.matches("/O.NEW.").count());
    let mut lint = Command::new("xmllint");
    lint.args(["--noout", "--nonet", "--schema"])
        .arg(in_repository("../shared/data/cap/CAP-v1.2.xsd"));
    Run::of(lint.args(&alerts)).expect(0, "validates");
    for alert in alerts.iter().map(|file| fs::read_to_string(file).unwrap()) {
        // The schema allows what the IPAWS profile does not: no references, and no county.
        assert_eq!(alert.contains("<msgType>Alert<"), !alert.contains("<references>"), "{alert}");
        assert!(alert.matches("<valueName>SAME<").count() > 1, "{alert}");
    }
}
