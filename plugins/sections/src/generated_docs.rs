//! Checks that the generated lists in `docs/` match this crate's tables of variables and
//! diagnostics. `BLESS=1` rewrites the lists.

use std::{env, fmt::Write, fs, path::Path};

use crate::{
    diagnostic,
    variables::{MANUAL_SPELLINGS, Subject, Type, Variable, table::TOPICS},
};

/// Asserts that everything after the marker comment in `docs/{page}` equals `generated`.
fn assert_current(page: &str, generated: &str) {
    const MARK: &str = "<!-- The rest is generated: BLESS=1 cargo test -p freshet-sections -->\n";
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs").join(page);
    let text = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let (written, current) = text.split_once(MARK).expect("the page marks its generated part");
    if env::var_os("BLESS").is_some() {
        fs::write(path, format!("{written}{MARK}{generated}")).unwrap();
    } else {
        assert!(current == generated, "docs/{page} is stale; run the tests with BLESS=1");
    }
}

/// Formats a variable's row of the table in `docs/variables.md`.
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
    let mut generated = String::new();
    for topic in TOPICS {
        let head = "| Variable | Type | Sections | `condition:` | Value |\n|---|---|---|---|---|";
        writeln!(generated, "\n## {}\n\n{head}", topic.title).unwrap();
        generated.extend(topic.variables.iter().map(row));
    }
    generated += "\n## Other spellings\n\n| The RiverPro manual's | Means |\n|---|---|\n";
    for (old, new) in MANUAL_SPELLINGS {
        writeln!(generated, "| `<{old}>` | `<{new}>` |").unwrap();
    }
    assert_current("variables.md", &generated);
}

#[test]
fn the_list_of_diagnostics_is_current() {
    let mut generated = String::from("\n| Code | Level | Meaning |\n|---|---|---|\n");
    for (kind, summary) in diagnostic::ALL {
        let level = if kind.error { "error" } else { "warning" };
        writeln!(generated, "| `{}` | {level} | {summary} |", kind.code).unwrap();
    }
    assert_current("templates.md", &generated);
}
