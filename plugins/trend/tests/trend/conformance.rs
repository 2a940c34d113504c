//! A real office's file, and the manual's samples.

use std::{fs, path::Path};

use crate::case::{Case, diagnostics, file};

fn shared(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared").join(path))
        .unwrap()
}

/// The manual's text from the last `first` up to the next `end`.
fn sample(first: &str, end: &str) -> String {
    let manual = shared("reference/riverpro-appendices.txt");
    let rest = &manual[manual.rfind(first).unwrap()..];
    rest[..rest.find(end).unwrap()].into()
}

#[test]
#[ignore = "needs ../shared"]
fn a_real_offices_phrases_load_with_their_one_fault() {
    let name = "fcst_trend_phrase.EAX";
    let real = file(name, &shared(&format!("data/riverpro/{name}")));
    assert_eq!(diagnostics(&real), ["11 unknown-trend-index"]);
    assert_eq!(
        Case { files: vec![real], ..Case::with_step(12.0, &[11.0, 16.0, 12.5]) }.phrase("riverpro"),
        "expected to rise above flood stage of 12.0 ft late this morning then forecast to crest \
         near 16.0 ft this evening then forecast to recede to near 12.5 ft tomorrow morning"
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_manuals_samples_give_its_example() {
    let wording = sample("# fcst_trend_phrase.xxx", "Figure E-1");
    let times = sample("00-03: AFTER MIDNIGHT YESTERDAY", "#");
    let files = vec![file("fcst_trend_phrase.xxx", &wording), file("timephra.dat", &times)];
    assert!(files.iter().all(|file| diagnostics(file).is_empty()));

    // 4 PM on Thursday, then 7 AM on Friday.
    let case = Case { files, ..Case::with_step(81.0, &[10.0, 11.0, 5.0]) }.with(|point| {
        point.forecast[1].time = crate::case::hour(96.0);
        point.thresholds = None;
    });
    let example = sample("FORECAST TO RISE TO NEAR 11.0", "”");
    assert_eq!(case.phrase("riverpro").to_uppercase(), example);
}
