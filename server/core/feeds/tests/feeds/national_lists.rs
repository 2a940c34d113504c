//! Setting an office up from the national lists.

use crate::{GAUGES, ZONES, finding_codes, import};

const OWN: &str = "[office]\nid = 'XYZ'\nname = 'Exampleton IA'\nwmo_region = 3";

#[test]
fn the_lists_give_the_offices_gauges_and_their_counties_in_any_order() {
    let applied = import(None, &[OWN, GAUGES, ZONES]).unwrap();
    assert_eq!(import(None, &[ZONES, GAUGES, OWN]).unwrap().office, applied.office);
    assert_eq!(finding_codes(&applied.findings), ["0 file-part-skipped"]);
    assert!(applied.findings[0].message.contains("DRYI4"));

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

#[test]
fn only_the_offices_own_rows_can_refuse_the_list() {
    let findings = import(None, &[OWN, &GAUGES.replace("13,15,18", "13,19,18")]).unwrap_err();
    assert_eq!(finding_codes(&findings), ["2 office-thresholds"]);
    assert!(import(None, &[OWN, &GAUGES.replace("9,11,12", "9,high,12")]).is_ok());
}
