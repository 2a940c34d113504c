//! Reference data from NWPS gauge JSON and AHPS XML.

use freshet_feeds::read_reference;
use freshet_river::{Measure, Office, Thresholds, VerticalDatum};

use crate::{
    GAUGE, GAUGES, OFFICE, REPORT, SERIES, SITE, finding_codes, import,
    national_lists::{OWN, says},
};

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
    ] {
        assert_eq!(finding_codes(&import(None, &[text]).unwrap_err()), [summary]);
    }
}

#[cfg(test)]
fn ranks(office: &Office) -> String {
    format!("{:?}", office.points[0].source_ranks)
}

#[test]
fn every_public_file_ranks_the_official_series_first() {
    let gauge = GAUGE.replace(r#""forecast": """#, r#""forecast": "HGIFE""#);
    assert_eq!(ranks(&import(None, &[&gauge]).unwrap().office), "{FE: 1, RG: 1}");
    assert_eq!(ranks(&import(None, &[OWN, GAUGES]).unwrap().office), "{RG: 1}");
    let site = "<site id='MLBI4' name='Alder River at Millbrook' timezone='CST6CDT'><sigstages/>\
                <observed><datum><pedts>HTIRP</pedts></datum></observed>\
                <forecast><datum><pedts>HTIFF</pedts></datum></forecast></site>";
    let office = import(None, &[site]).unwrap().office;
    assert_eq!((&*ranks(&office), office.points[0].element.as_str()), ("{FF: 1, RP: 1}", "HT"));
    let contingency = GAUGE.replace(r#""forecast": """#, r#""forecast": "HGICZ""#);
    assert_eq!(ranks(&import(None, &[&contingency]).unwrap().office), "{RG: 1}");
}

#[test]
fn a_new_official_source_replaces_the_old_but_not_the_offices_choice() {
    let moved = GAUGE.replace("HGIRG", "HGIR2");
    let own = |ranks| format!("[[point]]\nlid = 'MLBI4'\nsource_ranks = {{ {ranks} }}");
    for (given, first, later, is_overruled) in [
        ("", "{RG: 1}", "{R2: 1}", false),
        ("RP = 2", "{RG: 1, RP: 2}", "{R2: 1, RP: 2}", false),
        ("FF = 1", "{FF: 1, RG: 1}", "{FF: 1, R2: 1}", false),
        ("RP = 1", "{RP: 1}", "{RP: 1}", true),
        ("RG = 1", "{RG: 1}", "{RG: 1}", true),
        ("RG = 2, R2 = 3", "{R2: 3, RG: 2}", "{R2: 3, RG: 2}", true),
    ] {
        let own = own(given);
        for files in [[GAUGE, &own], [&own, GAUGE]] {
            let office = import(None, &files).unwrap().office;
            assert_eq!(ranks(&office), first, "{given}");
            let applied = import(Some(&office), &[&moved]).unwrap();
            assert_eq!(ranks(&applied.office), later, "{given}");
            assert_eq!(says(&applied, "official source is R2"), is_overruled, "{given}");
        }
    }
}

#[test]
fn a_point_is_judged_in_a_measure_that_has_a_flood_level() {
    let gauge = GAUGE.replace(r#""forecast": """#, r#""forecast": "QRIFF""#).replace("9000", "0");
    let applied = import(None, &[&gauge]).unwrap();
    assert_eq!(applied.office.points[0].thresholds().flood, Some(15.0));
    assert!(says(&applied, "judged by HG, but has an official series of QR"));
}

#[test]
fn stages_in_a_unit_of_flow_are_flows() {
    let gauge = GAUGE.replace("\"ft\"", "\"kcfs\"").replace("9000", "-9999").replace("HGI", "QRI");
    let point = &import(None, &[&gauge]).unwrap().office.points[0];
    assert_eq!((point.stages, point.thresholds().flood), (Thresholds::default(), Some(15000.0)));
    assert_eq!((point.impacts[0].measure, point.impacts[0].level), (Measure::Flow, 16000.0));
}

#[test]
fn a_threshold_of_zero_is_undefined() {
    let gauge = ["13,", "15,", "21.5,"].iter().fold(GAUGE.to_owned(), |text, stage| {
        text.replace(&format!("\"stage\": {stage}"), "\"stage\": 0,")
    });
    for text in [gauge, SITE.replace("15</flood>", "0.0</flood>")] {
        let applied = import(None, &[&text]).unwrap();
        assert_eq!(applied.office.points[0].stages.flood_level(), None);
        assert!(says(&applied, "zero is taken as undefined"));
    }
    let stored = import(None, &[OFFICE, "[[point]]\nlid = 'MLBI4'\nflood = 0"]).unwrap();
    assert!(says(&stored, "floods at a stage of zero"));
}

#[test]
fn a_bad_value_in_ahps_costs_only_itself() {
    let applied = import(None, &[&SITE.replace("-9999", "n/a")]).unwrap();
    assert_eq!(applied.office.points[0].stages.flood, Some(15.0));
    let skipped = finding_codes(&applied.findings).into_iter().filter(|it| it.ends_with("skipped"));
    assert_eq!(Vec::from_iter(skipped), ["7 file-part-skipped"]);
}

#[test]
fn a_zero_datum_has_a_vertical_datum_only_where_that_is_certain() {
    let with = |datums: &str| {
        let datums = format!(r#""datums": {{"vertical": {{"value": [{datums}]}}}}, "pedts""#);
        GAUGE.replace("\"pedts\"", &datums)
    };
    let datum = |files: &[&str]| {
        let point = &import(None, files).unwrap().office.points[0];
        (point.zero_datum, point.vertical_datum)
    };
    let known = with(r#"{"abbrev": "MSL", "value": 812}, {"abbrev": "NGVD29", "value": 812.4}"#);
    assert_eq!(datum(&[&known]), (Some(812.4), Some(VerticalDatum::Ngvd29)));
    assert_eq!(datum(&[&with(r#"{"abbrev": "NAVD88", "value": 0}"#)]), (None, None));
    // A flood stage of 15 ft could be an elevation here.
    assert_eq!(datum(&[&with(r#"{"abbrev": "NAVD88", "value": 4.5}"#)]), (Some(4.5), None));
    assert_eq!(datum(&[&known, SITE]), (Some(812.4), Some(VerticalDatum::Ngvd29)));
    assert_eq!(datum(&[&known, &SITE.replace("812.4", "811")]), (Some(811.0), None));
}
