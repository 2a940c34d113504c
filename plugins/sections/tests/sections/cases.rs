//! Runs every case in `tests/cases`. `BLESS=1` rewrites what they expect; read the change.
//!
//! A case is `=== title`, the directives of a [`Fixture`], any files under `--- name`, and the
//! outcome under `--- gives`. In a file, `·` is a blank. With no `write` directive, template `T`
//! of the first file is written.

use std::{env, fmt::Write, fs, path::Path};

use freshet_plugin_sdk::{
    Plugin,
    messages::{CheckRequest, Diagnostic, RenderRequest},
};
use freshet_sections::Sections;

use crate::fixture::{self, Fixture};

/// Removes the readings, locations and trend phrases that the plugin does not ask for, since the
/// server would not supply them.
fn keep_only_needs(request: &mut RenderRequest) {
    let needs = Sections.needs(request).unwrap();
    let facts = request.facts.as_mut().unwrap();
    facts.locations.retain(|place| needs.locations.contains(&place.lid));
    facts.readings.retain(|reading| {
        needs.readings.iter().any(|range| {
            let times = range.from.unwrap().seconds..=range.to.unwrap().seconds;
            (&range.lid, &range.element) == (&reading.lid, &reading.element)
                && times.contains(&reading.time.unwrap().seconds)
        })
    });
    for point in &mut facts.points {
        if !needs.trends.iter().any(|need| need.lid == point.location.as_ref().unwrap().lid) {
            point.trend_phrase.clear();
        }
    }
}

/// Runs one case, and returns its wording followed by its diagnostics.
fn outcome(input: &str) -> String {
    let mut parts = input.split("\n--- ");
    let mut directives = parts.next().unwrap().split_once('\n').unwrap_or_default().1.to_owned();
    let files: Vec<_> = parts
        .map(|part| part.split_once('\n').unwrap())
        .map(|(name, text)| fixture::file(name, &text.replace('·', " ")))
        .collect();
    if !directives.contains("write ") {
        write!(directives, "\nwrite {} T", files[0].name.split('.').next().unwrap()).unwrap();
    }
    let checked = Sections.check(&CheckRequest { files: files.clone() }).unwrap();
    let mut request = Fixture::new(&directives).request(files);
    keep_only_needs(&mut request);
    let rendered = Sections.render(&request).unwrap();

    let mut out = fixture::text(&rendered);
    let mut describe = |when: &str, diagnostic: &Diagnostic, in_full: bool| {
        let Diagnostic { line, column, code, message, help, lid, .. } = diagnostic;
        let level = if diagnostic.error { "error" } else { "warning" };
        let detail = if in_full { format!(": {message}; {help}") } else { String::new() };
        let lid = if lid.is_empty() { String::new() } else { format!(" at {lid}") };
        writeln!(out, "! {when} {line}:{column} {level}[{code}]{lid}{detail}").unwrap();
    };
    checked.diagnostics.iter().for_each(|diagnostic| describe("check", diagnostic, true));
    for diagnostic in &rendered.diagnostics {
        describe("draft", diagnostic, !checked.diagnostics.contains(diagnostic));
    }
    out
}

#[test]
fn each_case_gives_what_it_expects() {
    let (mut count, mut failures) = (0, String::new());
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")).unwrap() {
        let path = entry.unwrap().path();
        let text = format!("\n{}", fs::read_to_string(&path).unwrap());
        let mut blessed = Vec::new();
        for case in text.split("\n=== ").skip(1) {
            let (input, expected) = case.split_once("\n--- gives").expect("a case has an outcome");
            let (expected, actual) = (expected.trim_matches('\n'), outcome(input));
            if actual.trim_end() != expected {
                let title = input.lines().next().unwrap();
                let name = path.file_name().unwrap().display();
                write!(failures, "\n{name}: {title}\n-- expected\n{expected}\n-- got\n{actual}")
                    .unwrap();
            }
            blessed.push(format!("=== {input}\n--- gives\n{actual}"));
            count += 1;
        }
        if env::var_os("BLESS").is_some() {
            fs::write(path, blessed.join("\n")).unwrap();
        }
    }
    assert!(count > 0 && failures.is_empty(), "{failures}");
}
