//! The commands and their flags, as `--help` gives them.

use std::{collections::BTreeSet, path::Path};

use super::{populate, read, releases, write};
use crate::harness::{Freshet, Sandbox};

/// Adds to `lines` a line for `command`, each of its subcommands, and each flag of theirs that is
/// not `inherited` from the top level.
fn walk(freshet: &Freshet, command: &str, inherited: &[String], lines: &mut BTreeSet<String>) {
    let help = freshet.ok(&format!("{command} -h"));
    let (mut heading, mut flags, mut below) = ("", Vec::new(), Vec::new());
    for line in help.lines() {
        let indent = line.len() - line.trim_start().len();
        let name = line.trim_start().split("  ").next().unwrap();
        match (indent, heading) {
            (0, _) => heading = line,
            (2, "Commands:") if name != "help" => below.push(format!("{command} {name}")),
            (2 | 6, _) if name.starts_with('-') => {
                // A value's placeholder is only for people to read, so it may change.
                let (names, value) = name.split_once(" <").unzip();
                let value = value.map_or("", |_| " VALUE");
                flags
                    .extend(names.unwrap_or(name).split(", ").map(|flag| format!("{flag}{value}")));
            }
            _ => {}
        }
    }
    let own = flags.iter().filter(|flag| !inherited.contains(flag));
    lines.extend(own.map(|flag| format!("freshet{command} {flag}")));
    lines.insert(format!("freshet{command}"));
    for command in below {
        walk(freshet, &command, if inherited.is_empty() { &flags } else { inherited }, lines);
    }
}

fn usage(freshet: &Freshet) -> BTreeSet<String> {
    let mut lines = BTreeSet::new();
    walk(freshet, "", &[], &mut lines);
    lines
}

pub(super) fn record(sandbox: &Sandbox, release: &Path) {
    let lines = usage(&populate::as_released(sandbox.freshet("")));
    write(release, "commands.txt", lines.into_iter().map(|line| line + "\n").collect::<String>());
}

#[test]
fn every_command_and_flag_is_still_there() {
    let sandbox = Sandbox::new();
    let now = usage(&sandbox.freshet(""));
    assert!(now.contains("freshet backup take-over") && now.contains("freshet issue --text VALUE"));
    for release in releases() {
        let then = read(&release, "commands.txt");
        let gone: Vec<&str> = then.lines().filter(|line| !now.contains(*line)).collect();
        assert!(gone.is_empty(), "{} had {gone:#?}", release.display());
    }
}
