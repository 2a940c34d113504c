//! The `riverpro` variant's wording, its files and its special cases.

use freshet_plugin_sdk::{Plugin, messages::*};
use freshet_trend::Trend;

use crate::case::{Case, LID, diagnostics, file, hour};

fn rising() -> Case {
    Case::with_step(12.0, &[11.0, 13.0])
}

#[test]
fn an_office_with_no_files_has_default_wording() {
    assert_eq!(
        rising().phrase("riverpro"),
        "expected to rise past the flood stage of 12.0 ft this afternoon then expected to rise to \
         about 13.0 ft this evening"
    );
    assert_eq!(
        Case::with_step(12.0, &[9000.0, 7000.0]).by_flow(8000.0).phrase("riverpro"),
        "expected to drop below the flood flow of 8000 cfs this afternoon then expected to fall to \
         about 7000 cfs this evening"
    );
}

#[test]
fn the_last_phrase_that_is_not_blank_wins_and_faults_are_found_by_line() {
    let text = "\u{feff}# Ours\r\nRISE_STEADY:old\r\n rise_steady :  climbing to \r\nRISE_STEADY: \r\n\r\n\
        RISE_ABOVFS:topping\r\nFALL_STEADY dropping\r\nRISE_CREST:<River> tops out\r\nWEIR_STOP_OVERFLOW:x";
    let own = file("fcst_trend_phrase.XYZ", text);
    let expected = [
        "3 repeated-trend-index",
        "4 empty-trend-phrase",
        "6 unknown-trend-index",
        "7 bad-trend-phrase",
        "8 variable-in-trend-phrase",
    ];
    assert_eq!(diagnostics(&own), expected);
    let files = vec![own, file("roundup.tpl.XYZ", "not ours")];
    let checked = Trend.check(&CheckRequest { files: files.clone() }).unwrap();
    assert_eq!(checked.diagnostics[2].help, "did you mean RISE_ABOVEFS?");
    assert_eq!(checked.recognised.len(), 1);

    let trends = Case { files, ..rising() }.trends("riverpro");
    assert_eq!(
        trends.phrases[LID],
        "expected to rise past the flood stage of 12.0 ft this afternoon then climbing to 13.0 ft \
         this evening"
    );
    let warnings: Vec<_> =
        trends.diagnostics.iter().map(|diagnostic| (diagnostic.line, diagnostic.error)).collect();
    assert_eq!(warnings, [(7, false)]);
}

#[test]
fn time_phrases_are_checked() {
    let text = "00-24:<Weekday>\n".repeat(31) + "noon";
    assert_eq!(diagnostics(&file("timephra.dat", &text)), ["32 bad-time-phrase"]);
}

#[test]
fn the_newest_trend_indicator_can_add_a_continued_rise() {
    let request = RenderRequest { facts: Some(rising().facts()), ..Default::default() };
    let (lid, element) = (LID.to_owned(), "HI".to_owned());
    let range = ReadingRange { lid, element, from: hour(12.0), to: hour(12.0) };
    assert_eq!(Trend.needs(&request).unwrap().readings, std::slice::from_ref(&range));

    let indicator = |value, issued| Reading {
        lid: range.lid.clone(),
        element: range.element.clone(),
        type_source: "FE".into(),
        time: range.to,
        issued: hour(issued),
        value,
        ..Default::default()
    };
    for (newest, ending) in [(5.0, "evening with continued rise expected"), (4.0, "evening")] {
        let readings = vec![indicator(newest, -1.0), indicator(1.0, -9.0)];
        assert!(Case { readings, ..rising() }.phrase("riverpro").ends_with(ending));
    }
}

#[test]
fn a_tidal_point_has_a_table_up_to_seven_feet() {
    let tides = |values: &[f64]| {
        Case::with_step(6.5, values)
            .with(|point| point.set_kind(GaugeKind::Tidal))
            .phrase("riverpro")
    };
    let expected = "\
Millbrook 7 AM stage 7.4 ft
       Tide forecast
             Mon 04/07
             1 30 PM  6.7
             8 00 PM  7.0
             Tue 04/08
             9 00 AM -0.5";
    assert_eq!(tides(&[7.4, 6.7, 7.0, 3.0, -0.5]), expected);
    assert_eq!(tides(&[6.0, 7.1]), "expected to rise to about 7.1 ft this afternoon");
}

#[test]
fn a_weir_with_no_action_level_reads_as_a_river() {
    let weir = rising().with(|point| point.set_kind(GaugeKind::Weir));
    let trends = weir.with(|point| point.thresholds = None).trends("riverpro");
    assert_eq!(trends.phrases[LID], "expected to rise to about 13.0 ft this evening");
    assert_eq!(trends.diagnostics[0].code, "weir-without-action-level");
}

#[test]
fn a_forecasters_codes_replace_the_series() {
    let event = EventFacts {
        rise: hour(-3.0),
        crest: hour(24.0),
        crest_value: Some(18.0),
        fall: hour(48.0),
        hydrograph_overridden: true,
        ..Default::default()
    };
    assert_eq!(
        rising().event("W", event).phrase("riverpro"),
        "expected to crest at about 18.0 ft tomorrow morning then expected to drop below the flood \
         stage of 12.0 ft Wednesday morning"
    );
}
