//! Checks that the README and the pages under `docs/` agree with the code.

use std::{env, fs, process::Command};

use freshet_codes::Rule;

use crate::harness::{Run, Sandbox, files_in, in_repository};

const LISTS_BEGIN: &str = "<!-- The tables below are written from the code: UPDATE_DOCS=1 cargo test -p freshet-tests manual -->\n";

fn table(title: &str, lists: &[&[Rule]]) -> String {
    let row = |rule: &Rule| {
        format!("| `{}` | {} | {} |\n", rule.code, rule.level, rule.summary.replace('|', "\\|"))
    };
    let rows: String = lists.iter().copied().flatten().map(row).collect();
    format!("\n## {title}\n\n| Code | Level | Finds |\n|---|---|---|\n{rows}")
}

#[test]
fn the_list_of_findings_is_that_of_the_code() {
    let path = in_repository("docs/findings.md");
    let page = fs::read_to_string(&path).unwrap();
    let tables = [
        table("Drafts, edits and corrections", &[freshet_compose::rules::ALL]),
        table("Events", &[freshet_events::rules::ALL]),
        table("Product text", &[freshet_codes::rules::ALL]),
        table("Settings files", &[freshet_settings::rules::ALL]),
        table(
            "Imported and ingested files",
            &[freshet_feeds::rules::ALL, freshet_imports::rules::ALL],
        ),
        table("Sources of readings", &[freshet_polling::rules::ALL]),
        table("Rainfall and guidance", &[freshet_grids::rules::ALL, freshet_guidance::rules::ALL]),
        table("The server's health", &[freshet_service::health_rules::ALL]),
    ];
    let wanted =
        format!("{}{LISTS_BEGIN}{}", page.split_once(LISTS_BEGIN).unwrap().0, tables.concat());
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::write(path, wanted).unwrap();
    } else {
        assert!(
            page == wanted,
            "docs/findings.md is out of date; run this test with UPDATE_DOCS=1"
        );
    }
}

#[test]
fn the_readme_lists_every_page_and_every_link_leads_somewhere() {
    let (readme, pages) = (in_repository("README.md"), files_in(&in_repository("docs")));
    let contents = fs::read_to_string(&readme).unwrap();
    for page in pages.iter().filter(|page| page.is_file()) {
        let link = format!("(docs/{})", page.file_name().unwrap().display());
        assert!(contents.contains(&link), "the README lacks {link}");
    }
    for page in pages.iter().filter(|page| page.is_file()).chain([&readme]) {
        for after in fs::read_to_string(page).unwrap().split("](").skip(1) {
            let target = after.split([')', '#']).next().unwrap();
            let leads =
                target.is_empty() || target.contains("://") || page.with_file_name(target).exists();
            assert!(leads, "{} links to {target}", page.display());
        }
    }
}

#[test]
fn the_tutorial_runs_and_prints_what_it_says() {
    let page = fs::read_to_string(in_repository("docs/tutorial.md")).unwrap();
    let blocks = |kind: &str| {
        let opening = format!("```{kind}\n");
        page.split(&opening)
            .skip(1)
            .map(|rest| rest.split("```").next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    let sandbox = Sandbox::new();
    let script = format!("freshet() {{ \"$FRESHET\" \"$@\"; }}\n{}", blocks("sh").concat());
    let mut shell = Command::new("sh");
    shell.args(["-ec", &script]).env("FRESHET", sandbox.freshet("").command("").get_program());
    let run = Run::of(shell.current_dir(sandbox.path("")));
    blocks("text").iter().for_each(|printed| run.expect(0, printed));
    assert!(sandbox.files_in("tutorial/out/oup")[0].contains("Sandbags are at the fire hall."));
}
