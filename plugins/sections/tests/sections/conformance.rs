//! Tests against real offices' template files and the samples in the RiverPro manual.

use std::{fs, path::Path};

use freshet_plugin_sdk::{
    Plugin,
    messages::{CheckRequest, File},
};
use freshet_sections::Sections;

use crate::fixture::{Fixture, file, text};

const FLOOD: &str = "obs -1h 16.2\nfcst 06T07:00 18.4\ncrossings rose=-9h falls=+50h\n\
    event NEW begin=+0h end=+56h\nimpact 18 Roads flood.\ntrend The river will crest Saturday.";

fn shared(path: &str) -> String {
    let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    fs::read_to_string(shared.join(path)).unwrap()
}

/// The line and code of each error, or of each warning.
fn diagnostics(file: &File, errors: bool) -> Vec<String> {
    let checked = Sections.check(&CheckRequest { files: vec![file.clone()] }).unwrap();
    let diagnostics = checked.diagnostics.iter().filter(|diagnostic| diagnostic.error == errors);
    diagnostics.map(|diagnostic| format!("{} {}", diagnostic.line, diagnostic.code)).collect()
}

fn render(file: &File, name: &str) -> (String, Vec<u32>) {
    render_for(FLOOD, file, name)
}

/// A template's wording on one line, and the lines of the errors that it reached.
fn render_for(river: &str, file: &File, name: &str) -> (String, Vec<u32>) {
    let section = file.name.split('.').next().unwrap();
    let fixture = Fixture::new(&format!("{river}\nwrite {section} {name}"));
    let rendered = Sections.render(&fixture.request(vec![file.clone()])).unwrap();
    let text = text(&rendered);
    let mut lines = text.lines().map(|line| line.trim_matches(['[', ']']));
    assert!(lines.all(|line| line.len() <= 69), "{name}");
    if text.contains("NATIONAL WEATHER") && section == "header" {
        let titles = text.lines().filter(|line| line.starts_with('[') && !line.contains("CODE_"));
        assert_eq!(titles.count(), 1, "{name}: {text}");
    }
    let prose = text.split_whitespace().collect::<Vec<_>>().join(" ");
    (prose, rendered.diagnostics.iter().map(|diagnostic| diagnostic.line).collect())
}

/// Renders every template in a file for three rivers, and counts the templates that print anything.
fn render_all(file: &File) -> usize {
    let rivers = [FLOOD, "obs -1h 9.0\nevent CAN", ""];
    let names = file.text.lines().filter_map(|line| line.strip_prefix("name:"));
    let prints =
        |name: &&str| !rivers.map(|river| render_for(river, file, name).0).concat().is_empty();
    names.map(str::trim).filter(prints).count()
}

fn real_file(name: &str) -> File {
    file(name, &shared(&format!("data/riverpro/{name}")))
}

#[test]
#[ignore = "needs ../shared"]
fn real_files_render_and_their_faults_are_found_by_line() {
    let unknown = |lines: &[u32]| lines.iter().map(|n| format!("{n} unknown-variable")).collect();
    let stage = [101, 152, 172, 190, 210, 228, 256, 276, 292, 312, 330, 357, 377, 393, 413, 431];
    let spare = ["135 format-mismatch", "239 format-mismatch", "340 format-mismatch"];
    let files: [(_, _, Vec<String>, Vec<&str>); 5] = [
        (
            "header.tpl.OAX",
            40,
            vec!["136 unknown-variable".into(), "247 unknown-keyword".into()],
            vec!["248 format-mismatch"],
        ),
        ("impact.tpl.EAX", 3, unknown(&[7, 10, 10]), vec![]),
        (
            "roundup.tpl.OAX",
            8,
            unknown(&stage),
            [&["7 unused-record", "8 unused-record"][..], &spare].concat(),
        ),
        ("summary.tpl.OAX", 5, vec![], vec![]),
        ("tabular.tpl.OAX", 3, vec![], vec![]),
    ];
    for (name, templates, errors, warnings) in files {
        let file = real_file(name);
        assert_eq!(diagnostics(&file, true), errors, "{name}");
        assert_eq!(diagnostics(&file, false), warnings, "{name}");
        assert_eq!(render_all(&file), templates, "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_templates_print_the_expected_values() {
    let roundup = real_file("roundup.tpl.OAX");
    let (prose, errors) = render(&roundup, "default");
    for words in ["16.2 feet measured at 01 PM Friday", "is 3.4 feet above", "crest Saturday."] {
        assert!(prose.contains(words), "{words}: {prose}");
    }
    assert!(errors.is_empty() && !prose.contains(".."));
    assert!(render(&roundup, "rvs_default").0.contains("is 19.200,"));
    // The misspelt stage, and a rise that is no longer in the forecast.
    assert_eq!(render(&roundup, "flw_fls_vtec").1, [152, 158]);

    let (table, _) = render(&real_file("tabular.tpl.OAX"), "fls_and_flw");
    assert!(table.ends_with("Sat Sun Mon Alder River Millbrook 15 16.2 Fri 01 PM 18.4 MSG MSG"));
}

/// Extracts a sample file from the manual, without the blank line that follows each of its lines.
fn sample(name: &str, from: &str, to: &str) -> File {
    let manual = shared("reference/riverpro-appendices.txt");
    let lines = manual.lines().skip_while(|line| !line.starts_with(from)).skip(1);
    let lines =
        lines.take_while(|line| !line.starts_with(to)).filter(|line| !line.trim().is_empty());
    file(name, &lines.collect::<Vec<_>>().join("\n"))
}

#[test]
#[ignore = "needs ../shared"]
fn the_manuals_samples_render_or_are_diagnosed() {
    let header = sample("header.tpl", "C.15", "C.16");
    assert_eq!((diagnostics(&header, true), render_all(&header)), (vec![], 2));

    // The manual's text joins some continued lines, leaving `&` inside them.
    let table = sample("tabular.tpl", "C.16", "C.17");
    assert_eq!(
        (diagnostics(&table, true), render_all(&table)),
        (vec!["13 unknown-variable".into()], 1)
    );
    let mended = file("tabular.tpl", &table.text.replace("& ", "&\n"));
    assert!(render(&mended, "default").0.ends_with("Millbrook 15 16.2 Fri 01 PM 18.4 MSG MSG MSG"));

    let roundup = sample("roundup.tpl", "C.17", "C.18");
    assert_eq!((diagnostics(&roundup, true), render_all(&roundup)), (vec![], 1));
    assert!(
        diagnostics(&roundup, false)
            .iter()
            .any(|diagnostic| diagnostic.ends_with("suspect-continuation"))
    );
    assert!(render(&roundup, "default").0.contains("18.4 FEET AT 02 AM Saturday"));

    let headline = sample("headline.tpl", "C.18", "Appendix D");
    assert_eq!(diagnostics(&headline, true), ["27 unclosed-variable"]);
    assert_eq!(render_all(&headline), 3);
    let (prose, _) = render(&headline, "flw_e922");
    assert!(prose.contains("Birch County from & this afternoon until Sunday evening"), "{prose}");
}
