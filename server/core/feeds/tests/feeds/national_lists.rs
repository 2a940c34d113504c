//! Setting an office up from the national lists.

use freshet_feeds::Applied;
use freshet_river::{Point, VerticalDatum};

use crate::{COVERAGE, GAUGES, OFFICE, ZONES, finding_codes, import};

pub(crate) const OWN: &str = "[office]\nid = 'XYZ'\nname = 'Exampleton IA'\nwmo_region = 3";

#[test]
fn the_lists_give_the_offices_gauges_and_their_counties_in_any_order() {
    let applied = import(None, &[OWN, GAUGES, ZONES]).unwrap();
    assert_eq!(import(None, &[ZONES, GAUGES, OWN]).unwrap().office, applied.office);
    assert_eq!(finding_codes(&applied.findings), ["3 office-doubtful", "0 file-part-skipped"]);
    assert!(says(&applied, "DALI4: it is judged by QR") && says(&applied, "flood level: DRYI4"));

    let office = applied.office;
    assert_eq!(office.time_zone, chrono_tz::America::Chicago);
    let [millbrook, dale] = &office.points[..] else { panic!("{:?}", office.points) };
    assert_eq!((millbrook.stages.flood, millbrook.stages.major), (Some(15.0), None));
    assert_eq!(millbrook.usgs_id.as_deref(), Some("05999999"));
    assert_eq!(format!("{:?} {:?}", millbrook.counties, millbrook.zones), "[IAC011] [IAZ051]");
    assert_eq!(dale.full_name(), "Alder River near Dale");
    assert_eq!((dale.element.as_str(), dale.thresholds().flood), ("QR", Some(9500.0)));
    // Dale's county has two zones, and the file does not say which one the gauge is in.
    assert_eq!(format!("{:?} {:?}", dale.counties, dale.zones), "[IAC201] []");
    assert_eq!(office.areas[&dale.counties[0]], "St. Clair");
}

#[test]
fn an_office_file_can_take_a_neighbours_gauge_and_choose_counties() {
    let own =
        format!("{OWN}\n[[point]]\nlid = 'FARI4'\n[[point]]\nlid = 'MLBI4'\ncounties = ['IAC201']");
    let office = import(None, &[GAUGES, &own, ZONES]).unwrap().office;
    let points = office
        .points
        .iter()
        .map(|it| format!("{} {:?} {:?}", it.lid, it.stages.flood, it.counties));
    assert_eq!(
        points.collect::<Vec<_>>(),
        ["FARI4 Some(11.0) [IAC119]", "DALI4 None [IAC201]", "MLBI4 Some(15.0) [IAC201]"]
    );
}

/// Whether any finding has these words.
pub(crate) fn says(applied: &Applied, words: &str) -> bool {
    applied.findings.iter().any(|finding| finding.to_string().contains(words))
}

/// Imports the lists with one change to Millbrook's row, and gives what is left of that point.
#[cfg(test)]
fn millbrook_with(old: &str, new: &str, words: &str) -> Option<Point> {
    let applied = import(None, &[OWN, &GAUGES.replacen(old, new, 1), ZONES]).unwrap();
    assert!(says(&applied, words), "{new}: {:#?}", applied.findings);
    assert!(applied.office.point("DALI4".parse().unwrap()).is_some(), "{new}");
    applied.office.point("MLBI4".parse().unwrap()).cloned()
}

#[test]
fn a_bad_field_costs_only_itself() {
    for (old, new, words) in [
        (",IA,", ",I A,", "2:2: warning[file-part-skipped]: MLBI4: \"I A\" is not a state"),
        ("CST6CDT", "Central", "not a known time zone"),
        ("5999999", "n0ne", "not a USGS site number"),
        ("42.05", "north", "\"north\" under latitude"),
        ("42.05", "420.5", "not a position"),
        ("HGIRG", "PPIRG", "not the SHEF code of a stage or flow"),
        ("HGIRG", "QRIRG", "judged by HG"),
        ("13,15", "0,15", "undefined, for action"),
        ("13,15", "high,15", "\"high\" under actionstage"),
        ("18,-9999", "18,70000", "major cannot be"),
        ("18,-9999", "18,821", "check their datum"),
        ("15,18", "15,14", "moderate (14.0 ft) is below flood (15.0 ft)"),
        ("Benton", "", "no counties"),
        ("Alder River at", "near", "has no river"),
        ("Alder River at Millbrook", "", "has no river"),
        ("Alder River at Millbrook", "Millbrook", "has no river"),
        (" Millbrook", "", "has no place"),
    ] {
        let point = millbrook_with(old, new, words).unwrap();
        assert_eq!(point.thresholds().flood, Some(15.0), "{new}");
        assert_eq!(point.stages.moderate.is_none(), new == "15,14", "{new}");
    }
}

#[test]
fn a_bad_row_costs_only_its_gauge() {
    for (old, new, words) in [
        ("MLBI4", "MLBI", "five letters or digits: \"MLBI\""),
        ("at Millbrook", "at Millbrook, IA", "2:2: warning[file-part-skipped]: this row is left"),
        (",ft,", ",fathoms,", "\"fathoms\", is not known"),
        (",XYZ,", ",,", "names no office: \"MLBI4\""),
        ("TRUE", "FALSE", "out of service or without a flood level: MLBI4"),
    ] {
        assert_eq!(millbrook_with(old, new, words), None, "{new}");
    }
}

#[test]
fn a_list_cut_inside_a_number_loses_that_row() {
    let cut = &GAUGES[..GAUGES.find(".5,15,25").unwrap()];
    let applied = import(None, &[OWN, cut]).unwrap();
    assert_eq!(applied.office.points.len(), 1);
    assert!(says(&applied, "ends part way"));
}

#[test]
fn flows_under_a_unit_of_feet_are_read_as_flows_at_a_flow_gauge() {
    let levels = "9000,12000,18000,70000,ft,QRIRR";
    let point = millbrook_with("13,15,18,-9999,ft,HGIRG", levels, "taken as cfs").unwrap();
    assert_eq!((point.element.as_str(), point.thresholds().flood), ("QR", Some(12000.0)));
}

#[test]
fn of_two_rows_for_a_gauge_the_first_in_service_counts() {
    let again =
        "Alder River at Millbrook,MLBI4,,42,-92,XYZ,IA,Benton,CST6CDT,,16,,,ft,HGIRG,TRUE,\n";
    let own = format!("{OWN}\n[[point]]\nlid = 'MLBI4'");
    for (list, flood) in [(GAUGES.to_owned(), 15.0), (GAUGES.replacen("TRUE", "FALSE", 1), 16.0)] {
        let applied = import(None, &[&own, &(list + again)]).unwrap();
        assert_eq!(applied.office.points[0].stages.flood, Some(flood));
        assert!(says(&applied, "also on line"));
    }
}

#[test]
fn a_later_list_cannot_put_thresholds_out_of_order() {
    let office = import(None, &[OWN, GAUGES]).unwrap().office;
    let later = |levels| import(Some(&office), &[&GAUGES.replace("13,15,18", levels)]).unwrap();
    let muddled = later("13,150,18");
    assert_eq!(muddled.office, office);
    assert!(says(&muddled, "keeps those that it has"));
    let raised = later("68,70,-9999");
    let stages = raised.office.points[0].stages;
    assert_eq!((stages.flood, stages.moderate), (Some(70.0), None));
    assert!(says(&raised, "moves from 15.0 ft to 70.0 ft"));
}

#[test]
fn a_river_that_the_office_gave_outlasts_a_name_without_one() {
    let list = GAUGES.replace("Alder River at", "near");
    let own = format!("{OWN}\n[[point]]\nlid = 'MLBI4'\nriver = 'Alder River'");
    for files in [[&*own, &list], [&list, &own]] {
        let applied = import(None, &files).unwrap();
        assert_eq!(applied.office.points[0].full_name(), "Alder River near Millbrook");
        assert!(!says(&applied, "has no river"));
    }
}

#[test]
fn the_report_gives_the_zero_datum_and_points_may_share_a_site() {
    let list = "location name,nws shef id,usgs id,wfo,timezone,flood stage,nrldb vertical datum name,nrldb vertical datum\n\
                Alder River at Millbrook,MLBI4,5999999,XYZ,MST7MST,15,NAVD88,812.4\n\
                Alder River at Dale,DALI4,5999999,XYZ,GMT0GMT,9,NGVD29,0\n\
                Alder River at Ford,FRDI4,,XYZ,GMT0GMT,9,STND,20\n";
    let applied = import(None, &[OWN, list]).unwrap();
    let datums = applied.office.points.iter().map(|it| (it.zero_datum, it.vertical_datum));
    assert_eq!(
        Vec::from_iter(datums),
        [(Some(812.4), Some(VerticalDatum::Navd88)), (None, None), (Some(20.0), None)]
    );
    assert!(!says(&applied, "USGS"));
    assert_eq!(applied.office.time_zone, chrono_tz::America::Phoenix);

    let all_in_utc = import(None, &[OWN, &list.replace("MST7MST", "GMT0GMT")]).unwrap();
    assert!(says(&all_in_utc, "set `time_zone`"));
}

#[test]
fn counties_are_matched_whatever_their_accents_and_kind() {
    let list = GAUGES.replacen("IA,Benton", "PR,Añasco Municipio", 1);
    let zones = "PR|010|SJU|Mayaguez|PR010|Anasco|72011|V|ww|18.2|-67.1\n";
    let office = import(None, &[OWN, &list, zones]).unwrap().office;
    assert_eq!(format!("{:?}", office.points[0].counties), "[PRC011]");
}

#[test]
fn a_bad_row_of_zones_or_coverage_is_reported_and_left_out() {
    for (old, new) in
        [("IA|001", "Iowa|001"), ("IA|001", "XX|001"), ("|001|", "|x|"), ("19119", "")]
    {
        let applied = import(None, &[OWN, GAUGES, &ZONES.replace(old, new)]).unwrap();
        assert!(says(&applied, "3:4: warning[file-part-skipped]"), "{new}");
        assert_eq!(format!("{:?}", applied.office.points[0].counties), "[IAC011]");
    }
    for (old, new) in [("019119", "n/a"), ("IA,Iowa,Lyon", "I,Iowa,Lyon"), ("KZZ30", "KZZ30/31")] {
        let applied = import(None, &[OFFICE, &COVERAGE.replace(old, new)]).unwrap();
        assert_eq!(finding_codes(&applied.findings), ["5 file-part-skipped"], "{new}");
        assert_eq!(applied.office.transmitters.len(), 3);
    }
}

#[test]
fn codes_that_the_zone_file_has_dropped_or_given_away_are_reported() {
    let office = import(None, &[OWN, GAUGES, ZONES]).unwrap().office;
    let later = |old, new| import(Some(&office), &[&ZONES.replace(old, new)]).unwrap();
    assert_eq!(later("", "").findings, []);
    let renumbered = later("19011", "19102");
    assert!(says(&renumbered, "[office-retired-area]: MLBI4: IAC011 is not in"));
    assert!(says(&renumbered, "(Benton is IAC102)"));
    assert!(says(&later("051", "151"), "[office-retired-area]: MLBI4: IAZ051 is not in"));
    assert!(says(&later("|Benton|19011", "|Red Oak|19011"), "IAC011 is Red Oak"));
    let swapped = ZONES.replace("051", "151").replace("001", "051");
    assert!(says(
        &import(Some(&office), &[&swapped]).unwrap(),
        "IAZ051 is Lyon, which lies in none"
    ));
    // Another state's file says nothing of these codes.
    assert_eq!(later("IA", "MN").findings, []);

    let renamed = import(Some(&office), &[&GAUGES.replace("Benton", "Red Oak")]).unwrap();
    assert!(says(&renamed, "its county was Benton and is now Red Oak"));
}
