//! Which libraries are used, and which are skipped.

use std::{fs, time::Duration};

use freshet_plugin_host::{Host, Plugins};
use freshet_plugin_sdk::{Plugin, messages::*};
use freshet_sections::Sections;
use freshet_trend::Trend;

use crate::folder::{Folder, options, passage, render, texts, trend_request};

fn names(plugins: &Plugins) -> Vec<&str> {
    plugins.loaded().map(|loaded| loaded.description.name.as_str()).collect()
}

#[test]
fn the_trend_library_replaces_the_linked_one_and_writes_the_same() {
    // The library is installed under its own name, and then under another.
    for name in ["libfreshet_trend.so", "our wording (2).so"] {
        let folder = Folder::new();
        let plugins = folder.install("freshet_trend", name).host().plugins();
        let paths: Vec<_> = plugins.loaded().map(|loaded| loaded.path.clone()).collect();
        assert_eq!(paths, [Some(folder.path(name))], "{:?}", plugins.skipped());
        for variant in Trend.describe().trend_variants {
            let linked = Trend.trend(&trend_request(&variant)).unwrap();
            assert!(linked.phrases["MLBI4"].contains("15.5"));
            assert_eq!(plugins.trend(&trend_request(&variant)).unwrap(), linked);
        }
    }
}

#[test]
fn the_sections_library_writes_the_same_as_when_linked() {
    let folder = Folder::new();
    let plugins = folder.install("freshet_sections", "libfreshet_sections.so").host().plugins();
    assert_eq!(plugins.describe().stock_files, Sections.describe().stock_files);

    let mut facts = trend_request("").facts.unwrap();
    facts.product = Some(ProductFacts { width: 69, ..Default::default() });
    let mut roundup = Passage { lids: vec!["MLBI4".into()], ..passage(&[("roundup", "OURS")]) };
    roundup.entries[0].subject = Some(entry::Subject::Lid("MLBI4".into()));
    let text = "name: OURS\ncondition: TRUE\nphrasestr:The <River> is at <ObsStg> feet.\n".into();
    let files = vec![File { name: "roundup.tpl.XYZ".into(), text }];
    facts.points[0].river =
        Some(RiverState { current: Some(facts.points[0].observed[0]), ..Default::default() });
    let request = RenderRequest { facts: Some(facts), files, passages: vec![roundup] };

    let linked = Sections.render(&request).unwrap();
    assert_eq!(texts(&linked), [["The Alder is at 11.0 feet."]], "{linked:?}");
    assert_eq!(plugins.render(&request).unwrap(), linked);
}

#[test]
fn a_library_that_cannot_load_is_reported_and_skipped() {
    let folder = Folder::new();
    fs::write(folder.path("a.so"), "not a library").unwrap();
    folder.faulty("b.so", &["-DABI=2"]).faulty("c.so", &["-DNO_ENTRY"]);
    folder.faulty("d.so", &["-DTWO_ENTRIES"]).faulty("e.so", &["-DON_LOAD=raise(SIGKILL)"]);
    folder.faulty("f.so", &["-DNAME=\"Faulty\""]).faulty("g.so", &[]).faulty("h.so", &[]);
    folder.faulty("i.so", &["-DNAME=\"second\""]);
    fs::create_dir(folder.path("j.so")).unwrap();
    fs::write(folder.path("notes.txt"), "passed over").unwrap();
    fs::write(folder.path(".half-copied.so"), "passed over").unwrap();

    let plugins = folder.host().plugins();
    assert_eq!(names(&plugins), ["faulty", "trend"]);
    let expected = [
        ("a.so", "it cannot be opened as a library"),
        ("b.so", "it has plugin ABI version 2 and this Freshet has 1"),
        ("c.so", "it is not a Freshet plugin"),
        ("d.so", "naming the file libone.so or libtwo.so"),
        ("e.so", "it crashed"),
        ("f.so", "the name \"Faulty\""),
        ("h.so", "g.so) has the name \"faulty\" too"),
        ("i.so", "g.so) has the section \"faulty\" too"),
        ("j.so", "not a file"),
    ];
    assert_eq!(plugins.skipped().len(), expected.len());
    for (skipped, (name, reason)) in plugins.skipped().iter().zip(expected) {
        assert_eq!(skipped.path, folder.path(name));
        assert!(skipped.reason.contains(reason), "{skipped:?}");
    }
    assert!(render(&*plugins, "FINE").is_ok());
}

#[test]
fn the_file_name_chooses_among_several_entries() {
    let folder = Folder::new();
    let plugins = folder.faulty("libtwo-1.4.so", &["-DTWO_ENTRIES"]).host().plugins();
    assert_eq!(names(&plugins), ["faulty", "trend"]);
}

#[test]
fn loading_has_a_time_limit() {
    let folder = Folder::new();
    folder.faulty("libfaulty.so", &["-DON_LOAD=for (;;) pause()"]);
    let plugins = folder.host_with_limit(Duration::from_millis(300)).plugins();
    assert_eq!(plugins.skipped()[0].reason, "it gave no answer within 300ms and was stopped");
}

#[test]
fn a_missing_folder_is_reported() {
    let missing = Folder::new().path("missing");
    let plugins = Host::start(Vec::new(), options(Some(&missing))).plugins();
    assert_eq!(plugins.skipped()[0].path, missing);
}

#[test]
fn a_replaced_file_takes_effect_at_a_reload_and_not_before() {
    let folder = Folder::new();
    let host = folder.faulty("libfaulty.so", &[]).host();
    let before = host.plugins();

    // Overwrite the library in place, as `cp` does.
    folder.faulty("new", &["-DNAME=\"second\""]);
    fs::write(folder.path("libfaulty.so"), fs::read(folder.path("new")).unwrap()).unwrap();
    assert!(render(&*before, "FINE").unwrap().starts_with("faulty"));

    host.reload();
    assert!(render(&*host.plugins(), "FINE").unwrap().starts_with("second"));
    render(&*before, "CRASH").unwrap_err();
    assert!(render(&*before, "FINE").unwrap().starts_with("faulty"), "even in a new child");

    fs::remove_file(folder.path("libfaulty.so")).unwrap();
    assert_eq!(names(&host.reload()), ["trend"]);
}
