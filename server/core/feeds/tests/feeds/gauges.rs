//! Reference data from NWPS gauge JSON and AHPS XML.

use freshet_feeds::read_reference;
use freshet_river::{Measure, Thresholds};

use crate::{GAUGE, OFFICE, REPORT, SERIES, SITE, finding_codes, import};

#[test]
fn a_gauge_alone_starts_an_office_and_says_what_is_missing() {
    let applied = import(None, &[GAUGE]).unwrap();
    let (office, point) = (&applied.office, &applied.office.points[0]);
    assert_eq!((&*office.name, office.time_zone.name()), ("Exampleton", "America/Chicago"));
    assert_eq!(point.full_name(), "Alder River near Millbrook");
    let (action, flood, major, record) = (Some(13.0), Some(15.0), Some(21.5), Some(24.6));
    assert_eq!(point.stages, Thresholds { action, flood, moderate: None, major, record });
    assert_eq!((point.flows.flood, point.flows.record), (Some(9000.0), Some(38000.0)));
    assert_eq!(point.impacts[0].statement, "Water reaches the campground.");
    assert_eq!((&*point.county, &*point.state), ("Benton", "IA"));
    assert_eq!(applied.findings.len(), 3);
    for (finding, key) in applied.findings.iter().zip(["`name`", "`wmo_region`", "`counties`"]) {
        assert!(finding.message.contains(key), "{finding}");
    }
}

#[test]
fn each_flood_is_kept_once_under_its_local_date() {
    let office = import(None, &[GAUGE]).unwrap().office;
    let crests = office.points[0].crests.iter();
    let crests: Vec<_> =
        crests.map(|c| (c.date.to_string(), c.stage, c.flow, c.suppressed)).collect();
    assert_eq!(
        crests,
        [
            ("1993-07-09".into(), Some(24.6), Some(38000.0), false),
            ("2008-06-11".into(), Some(20.1), None, false),
            ("1947-06-13".into(), Some(26.0), None, true),
        ]
    );
}

#[test]
fn at_a_flow_gauge_impacts_are_flows() {
    let gauge = GAUGE.replace("HGIRG", "QRIRZ").replace("\"stage\": 16,", "\"stage\": 12000,");
    let point = &import(None, &[&gauge]).unwrap().office.points[0];
    assert_eq!(point.thresholds().flood, Some(9000.0));
    assert_eq!((point.impacts[0].measure, point.impacts[0].level), (Measure::Flow, 12000.0));
}

#[test]
fn an_undefined_threshold_erases_nothing() {
    let point = &import(None, &[OFFICE, GAUGE]).unwrap().office.points[0];
    assert_eq!((point.stages.moderate, point.stages.major), (Some(18.0), Some(21.5)));
    assert_eq!((point.counties.len(), point.rating.is_some()), (1, true));
}

#[test]
fn ahps_gives_thresholds_and_a_rating_in_cfs() {
    let point = &import(None, &[SITE]).unwrap().office.points[0];
    assert_eq!(point.full_name(), "Alder River at Millbrook");
    assert_eq!(point.stages, Thresholds { flood: Some(15.0), ..Default::default() });
    assert_eq!(point.flows, Thresholds { flood: Some(9005.0), ..Default::default() });
    assert_eq!((point.bankfull, point.zero_datum), (Some(14.0), Some(812.4)));
    assert_eq!(point.rating.as_ref().unwrap().rows(), [(2.0, 100.0), (15.0, 9000.0)]);
}

#[test]
fn only_an_office_file_declares_an_office() {
    let says = |text: &str| {
        let file = read_reference("in", text.as_bytes()).unwrap();
        (file.office().map(|id| id.to_string()), file.declares_office())
    };
    assert_eq!(says(OFFICE), (Some("XYZ".into()), true));
    assert_eq!(says(GAUGE), (Some("XYZ".into()), false));
    assert_eq!(says("[[point]]\nlid = \"MLBI4\""), (None, false));
}

#[test]
fn other_files_are_refused_with_a_reason() {
    for (text, summary) in [
        (SERIES, "0 file-misdirected"),
        (REPORT, "0 file-misdirected"),
        (&SITE.repeat(2), "0 file-misdirected"),
        ("", "0 file-unrecognised"),
        (&GAUGE.replace("21.5", "\"x\""), "19 file-damaged"),
        (&GAUGE.replace("MLBI4", "MLB"), "0 office-value"),
        (&GAUGE.replace("\"cfs\"", "\"ft\""), "0 file-units"),
        (&GAUGE.replace("21.5", "11.5"), "0 office-thresholds"),
    ] {
        assert_eq!(finding_codes(&import(None, &[text]).unwrap_err()), [summary]);
    }
}
