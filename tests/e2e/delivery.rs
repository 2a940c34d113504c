//! Getting every product to every target.

mod cap;
mod config;
mod crashes;
mod decisions;
mod integrators;
mod outages;
mod postgres;
mod textdb;

use std::{fs, os::unix::fs::PermissionsExt};

use chrono::{TimeDelta, Utc};
use serde_json::Value;

use crate::harness::{Freshet, Sandbox, Served, sample};

/// A site's issue script, as the target `script`. What it does for an office depends on files in
/// the data folder: it waits while there is `XYZ.hang`, and exits with the status in `XYZ.exit`.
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

/// A store on the real clock, which alone may use a script, with rivers about to flood.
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
        let hour = |ahead| (Utc::now() + TimeDelta::hours(ahead)).format("%Y%m%d Z DH%H");
        let made = (Utc::now() - TimeDelta::hours(1)).format("%Y%m%d%H%M");
        let series = |lid| {
            let (now, next) = (hour(0), hour(6));
            format!(
                ".A {lid} {now}/HGIRG 11.0\n.E {lid} {next}/DC{made}/HGIFF/DIH6/13/14/13/11.5\n"
            )
        };
        sandbox.write("river.shef", (1..=points).map(sample::lid).map(series).collect::<String>());
        let site = Self { freshet: sandbox.freshet("--data-dir store --office XYZ"), sandbox };
        site.add_office("XYZ", points);
        site.freshet.ok("ingest river.shef");
        site
    }

    fn add_office(&self, id: &str, points: usize) {
        self.sandbox.write("office.toml", sample::office(id, points));
        self.sandbox.freshet("--data-dir store").ok("office import office.toml");
    }

    fn serve(&self) -> Served {
        Served::start(&self.sandbox, "serve --data-dir store --home XYZ")
    }

    /// The lines of a file in the data folder; none if it is not there.
    fn lines(&self, name: &str) -> Vec<String> {
        let text = fs::read_to_string(self.sandbox.path(&format!("store/{name}")));
        text.unwrap_or_default().lines().map(String::from).collect()
    }

    fn put(&self, name: &str, content: &str) {
        // In one step, as a script or a server may read it at any moment.
        self.sandbox.write("next", content);
        fs::rename(self.sandbox.path("next"), self.sandbox.path(&format!("store/{name}"))).unwrap();
    }

    fn remove(&self, name: &str) {
        fs::remove_file(self.sandbox.path(&format!("store/{name}"))).unwrap();
    }

    fn files(&self, target: &str) -> Vec<String> {
        self.sandbox.files_in(&format!("store/out/{target}"))
    }
}

/// The words that issue a draft on the real clock.
fn issue(draft: &str) -> String {
    format!("issue {draft} --override 'midnight may have passed'")
}

/// Issues the product that a point needs, and gives its id.
#[track_caller]
fn warn(freshet: &Freshet, point: usize) -> String {
    let draft = freshet.draft(&format!("--points {}", sample::lid(point)));
    text(&freshet.json(&issue(&draft))["id"])
}

#[track_caller]
fn text(value: &Value) -> String {
    value.as_str().unwrap().into()
}

/// Each delivery listed, as `TARGET STATE`.
#[track_caller]
fn standing(freshet: &Freshet, words: &str) -> Vec<String> {
    let listed = freshet.json(&format!("deliveries {words}"));
    let brief =
        |delivery: &Value| format!("{} {}", text(&delivery["target"]), text(&delivery["state"]));
    listed["deliveries"].as_array().unwrap().iter().map(brief).collect()
}

/// The first warning's number in a text.
#[track_caller]
fn etn(text: &str) -> usize {
    text.split(".FL.W.").nth(1).unwrap()[..4].parse().unwrap()
}
