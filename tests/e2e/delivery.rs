//! Getting every product to every target.

mod cap;
mod config;
mod crashes;
pub(crate) mod feed;
mod integrators;
mod kills;
mod one_story;
mod outages;
mod outdated;
mod postgres;
mod resending;
mod restores;
mod scripts;
mod textdb;

use std::{fs, os::unix::fs::PermissionsExt};

use serde_json::Value;

use crate::harness::{Freshet, Sandbox, ServerProcess, sample};

/// A site's issue script, for the target `script`. Files in the data folder control what the script
/// does for an office: it waits while `XYZ.hang` exists, and exits with the status in `XYZ.exit`.
const SCRIPT: &str = r#"#!/bin/sh
echo "$FRESHET_PRODUCT_ID" >> started
# It also stops when the test has removed its folder.
while [ -e "$6.hang" ]; do sleep 0.05; done
if [ -e "$6.exit" ]; then echo "the line is dead"; exit "$(cat "$6.exit")"; fi
cp "$1" last.txt
echo "$FRESHET_PRODUCT_ID" >> sent
"#;
const SCRIPT_TARGET: &str =
    "[targets.script]\nkind = 'command'\nprogram = 'rpf_issue'\nrefused_statuses = [9]\n";

/// A store with rivers about to flood. It is on the real clock, because a replay store may not
/// deliver to a script.
struct Site {
    sandbox: Sandbox,
    /// The command on the store, for office XYZ.
    freshet: Freshet,
}

impl Site {
    fn new(points: usize, config: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("store/freshet.toml", config);
        sandbox.write("store/rpf_issue", SCRIPT);
        fs::set_permissions(sandbox.path("store/rpf_issue"), fs::Permissions::from_mode(0o755))
            .unwrap();
        sandbox.write("river.shef", sample::readings_from_now(points));
        let site = Self { freshet: sandbox.freshet("--data-dir store --office XYZ"), sandbox };
        site.add_office("XYZ", points);
        site.freshet.ok("ingest river.shef");
        site
    }

    fn add_office(&self, id: &str, points: usize) {
        self.sandbox.write("office.toml", sample::office(id, points));
        self.sandbox.freshet("--data-dir store").ok("office import office.toml");
    }

    fn serve(&self) -> ServerProcess {
        ServerProcess::start(&self.sandbox, "serve --data-dir store --home XYZ")
    }

    /// The lines of a file in the data folder; none if it is not there.
    fn lines(&self, name: &str) -> Vec<String> {
        let text = fs::read_to_string(self.sandbox.path(&format!("store/{name}")));
        text.unwrap_or_default().lines().map(String::from).collect()
    }

    /// Writes a file in the data folder.
    fn put(&self, name: &str, content: &str) {
        // The file is renamed into place, because a script or a server may read it at any moment.
        self.sandbox.write("next", content);
        fs::rename(self.sandbox.path("next"), self.sandbox.path(&format!("store/{name}"))).unwrap();
    }

    fn remove(&self, name: &str) {
        fs::remove_file(self.sandbox.path(&format!("store/{name}"))).unwrap();
    }

    /// The contents of the files that a target has been sent.
    fn files(&self, target: &str) -> Vec<String> {
        self.sandbox.files_in(&format!("store/out/{target}"))
    }
}

/// The arguments that issue a draft on the real clock, where midnight may pass after the drafting.
fn issue_args(draft: &str) -> String {
    format!("issue {draft} --override 'midnight may have passed'")
}

/// Issues the product that a point needs, and gives its id.
#[track_caller]
fn issue_for_point(freshet: &Freshet, point: usize) -> String {
    let draft = freshet.draft(&format!("--points {}", sample::lid(point)));
    text(&freshet.json(&issue_args(&draft))["id"])
}

#[track_caller]
fn text(value: &Value) -> String {
    value.as_str().unwrap().into()
}

/// Each delivery that `freshet deliveries WORDS` lists, as `TARGET STATE`.
#[track_caller]
fn delivery_states(freshet: &Freshet, words: &str) -> Vec<String> {
    let listed = freshet.json(&format!("deliveries {words}"));
    let brief =
        |delivery: &Value| format!("{} {}", text(&delivery["target"]), text(&delivery["state"]));
    listed["deliveries"].as_array().unwrap().iter().map(brief).collect()
}
