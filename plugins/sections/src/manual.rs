//! Keeps the manual's lists in step with the tables here. `BLESS=1` rewrites them.

use std::{env, fmt::Write, fs, path::Path};

use crate::{
    fault,
    variables::{MANUAL_SPELLINGS, Subject, Type, Variable, table::TOPICS},
};

/// Checks that a page ends with `made`, from the comment that marks the place.
fn assert_current(page: &str, made: &str) {
    const MARK: &str = "<!-- The rest is generated: BLESS=1 cargo test -p freshet-sections -->\n";
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs").join(page);
    let text = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let (written, generated) = text.split_once(MARK).expect("the page marks its generated part");
    if env::var_os("BLESS").is_some() {
        fs::write(path, format!("{written}{MARK}{made}")).unwrap();
    } else {
        assert!(generated == made, "docs/{page} is stale; run the tests with BLESS=1");
    }
}

fn row(variable: &Variable) -> String {
    let Variable { name, sections, about, .. } = variable;
    let kind = match variable.kind {
        Type::Integer => "integer",
        Type::Float => "float",
        Type::Time => "time",
        Type::Date => "date",
        _ => "text",
    };
    let fixed = if variable.subject == Subject::Product { "BA" } else { "" };
    let testable = if variable.testable { "yes" } else { "no" };
    let values = match variable.kind {
        Type::OneOf(words) => format!(" (`{}`)", words.join("`, `")),
        _ => String::new(),
    };
    format!("| `<{name}>` | {kind} | {sections}{fixed} | {testable} | {about}{values} |\n")
}

#[test]
fn the_page_of_variables_is_current() {
    let mut made = String::new();
    for topic in TOPICS {
        let head = "| Variable | Type | Sections | `condition:` | Value |\n|---|---|---|---|---|";
        writeln!(made, "\n## {}\n\n{head}", topic.title).unwrap();
        made.extend(topic.variables.iter().map(row));
    }
    made += "\n## Other spellings\n\n| The RiverPro manual's | Means |\n|---|---|\n";
    for (old, new) in MANUAL_SPELLINGS {
        writeln!(made, "| `<{old}>` | `<{new}>` |").unwrap();
    }
    assert_current("variables.md", &made);
}

#[test]
fn the_list_of_diagnostics_is_current() {
    let mut made = String::from("\n| Code | Level | Meaning |\n|---|---|---|\n");
    for (kind, summary) in fault::ALL {
        let level = if kind.error { "error" } else { "warning" };
        writeln!(made, "| `{}` | {level} | {summary} |", kind.code).unwrap();
    }
    assert_current("templates.md", &made);
}
