//! Moving from RiverPro: IHFS tables and Apps_defaults.

use freshet_codes::{Category, Finding, product};
use freshet_feeds::{Applied, apply, read_reference, write_office};
use freshet_river::{Limits, Measure};

use crate::{DEFAULTS, NONE, OFFICE, finding_codes, import};

/// The name and text of each sample table, and of an office file.
#[cfg(test)]
pub(crate) fn files() -> Vec<(String, String)> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/feeds/samples/ihfs");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let file = |path: std::path::PathBuf| {
        (path.file_name().unwrap().to_str().unwrap().into(), std::fs::read_to_string(path).unwrap())
    };
    let mut files: Vec<(String, String)> = paths.map(file).collect();
    files.sort();
    files.push(("office.toml".into(), "[office]\nname = 'Exampleton IA'\nwmo_region = 3".into()));
    files
}

#[cfg(test)]
pub(crate) fn load<T: AsRef<[u8]>>(files: &[(String, T)]) -> Result<Applied, Vec<Finding>> {
    let files = files.iter().map(|(name, text)| read_reference(name, text.as_ref()));
    apply("XYZ".parse().unwrap(), None, &files.collect::<Result<Vec<_>, _>>()?)
}

/// Imports the samples with `old` replaced by `new` in one table.
fn changed(table: &str, old: &str, new: &str) -> Result<Applied, Vec<Finding>> {
    let mut files = files();
    for (_, text) in files.iter_mut().filter(|(name, _)| name.starts_with(table)) {
        assert!(text.contains(old), "{old}");
        *text = text.replace(old, new);
    }
    load(&files)
}

#[test]
fn the_office_has_its_active_points_in_order_and_its_settings() {
    let Applied { office, findings, .. } = load(&files()).unwrap();
    assert_eq!(
        finding_codes(&findings),
        ["4 file-part-skipped"],
        "only the inactive point: {findings:?}"
    );
    let names: Vec<_> = office.points.iter().map(|point| point.full_name()).collect();
    assert_eq!(names, ["Alder River near Dale", "Alder River at Millbrook"]);
    let [group] = &office.groups[..] else { panic!("{:?}", office.groups) };
    assert_eq!((group.name.as_str(), group.rec_all_included), ("Alder River", true));
    assert_eq!(office.time_zone, chrono_tz::America::Chicago);
    assert_eq!((office.look_back_hours, office.look_forward_hours), (36.0, Some(120.0)));
    let products = [Category::RVS, Category::FLS, Category::FLW, Category::FFA];
    assert_eq!(products.map(|it| office.expiry_hours_for(it)), [24.0, 12.0, 18.0, 24.0]);
    assert_eq!(
        (office.missing.category.as_str(), format!("{:?}", office.backup)),
        ("N/A", "[ABC, DEF]".into())
    );
    assert_eq!(
        crate::radio::transmitters(&office),
        ["KZZ10 MLB XYZ [IAC011, IAC171] true", "KZZ30 FS1 ABC [IAC119] false"]
    );
    assert_eq!(import(None, &[&write_office(&office, &[])]).unwrap().office, office);
}

#[test]
fn a_point_has_all_that_the_tables_say() {
    let office = load(&files()).unwrap().office;
    let (dale, point) = (&office.points[0], &office.points[1]);
    let levels = |it: &freshet_river::Thresholds| {
        [it.action, it.flood, it.moderate, it.major].map(Option::unwrap)
    };
    assert_eq!(levels(dale.thresholds()), [7000.0, 9000.0, 15000.0, 25000.0]);
    assert_eq!((dale.look_back_hours, dale.look_forward_hours), (None, Some(96.0)));
    assert_eq!(dale.impacts[0].measure, Measure::Flow);

    assert_eq!(levels(point.thresholds()), [13.0, 15.0, 18.0, 21.0]);
    assert_eq!(
        (point.stages.record, point.flows.record, point.flows.flood),
        (Some(24.6), Some(38000.0), None)
    );
    assert_eq!((point.longitude, point.usgs_id.as_deref()), (Some(-92.1), Some("05999999")));
    assert_eq!(
        (point.reach.as_str(), point.use_latest_forecast),
        ("From Dale to the mouth", false)
    );
    assert_eq!((point.compare_by, point.end_shift_hours), (Some(Measure::Flow), Some(1.5)));
    let codes = format!("{:?} {:?} {:?}", point.counties, point.zones, point.source_ranks);
    assert_eq!(codes, "[IAC011, IAC171] [IAZ051] {RG: 2, RP: 1}");
    let impacts =
        point.impacts.iter().map(|it| (it.statement.as_str(), it.season.map(|it| it.from)));
    assert_eq!(
        impacts.collect::<Vec<_>>(),
        [
            ("Water reaches the \"Old Mill\" campground, east of town.", Some((5, 1))),
            ("Mill Road floods.", None)
        ]
    );
    assert_eq!(
        Vec::from_iter(point.crests.iter().map(|crest| crest.suppressed)),
        [true, false, false]
    );
    assert_eq!(point.rating.as_ref().unwrap().flow(20.0), Some(24500.0));
    assert_eq!(
        point.limits,
        Limits { lowest: Some(-1.0), highest: Some(30.0), change_per_hour: Some(3.0) }
    );
}

#[test]
fn numbering_and_open_events_are_the_offices_operational_ones() {
    let applied = load(&files()).unwrap();
    let numbering = applied.numbering.iter().map(|it| (it.year, it.significance.code(), it.last));
    assert_eq!(numbering.collect::<Vec<_>>(), [(2030, "W", 41), (2031, "W", 7)]);
    // The correction of Dale's cancellation does not open its event again.
    let [event] = &applied.events[..] else { panic!("{:?}", applied.events) };
    let codes = event.records.iter().map(|text| {
        let read = product::read(text);
        assert_eq!(finding_codes(&read.findings), NONE, "{text}");
        format!("{} {}", read.issued.unwrap(), read.segments[0].vtec[0].0)
    });
    assert_eq!(
        codes.collect::<Vec<_>>(),
        [
            "2031-05-03 15:02:00 UTC /O.NEW.KXYZ.FL.W.0006.310503T2100Z-310506T0000Z/",
            "2031-05-04 03:10:00 UTC /O.EXT.KXYZ.FL.W.0006.000000T0000Z-310506T1200Z/"
        ]
    );
}

#[test]
fn what_would_mislead_a_warning_refuses_the_import() {
    for (table, old, new, summary) in [
        ("counties", ",IA,", ",,", "3 office-value"),
        ("crest", "1993-07-09", "07/09/1993", "2 file-ambiguous"),
        ("vtecevent", "EXT", "EXE", "5 file-row"),
        ("vtecevent", ",FL,", ",FL.,", "2 file-row"),
        ("vtecevent", "endtime", "ends", "1 file-row"),
        ("office", "wmo_region = 3", "", "4 office-value"),
        ("location", "XYZ", "ABC", "0 office-other"),
    ] {
        assert_eq!(finding_codes(&changed(table, old, new).unwrap_err())[0], summary, "{new}");
    }
}

#[test]
fn lesser_problems_are_warnings() {
    for (table, old, new, summary) in [
        ("floodcat", "|15|", "|16|", "1 office-doubtful"),
        ("floodstmt", "01/01,12/31,HG", "02/30,12/31,HG", "5 file-part-skipped"),
        ("riverstat", "FARI4", "FAR I4", "5 file-part-skipped"),
        ("riverstat", "5999999", "none yet", "2 file-part-skipped"),
    ] {
        let applied = changed(table, old, new).unwrap();
        assert!(
            finding_codes(&applied.findings).contains(&summary.into()),
            "{:?}",
            applied.findings
        );
        assert_eq!(applied.office.points[1].stages.flood, Some(15.0));
    }
}

#[test]
fn tokens_set_the_offices_settings() {
    let Applied { office, findings, .. } = import(None, &[OFFICE, DEFAULTS]).unwrap();
    assert_eq!(
        [office.forecast_age_hours, office.advisory_hours, office.end_shift_hours],
        [30.0, 24.0, 12.0]
    );
    assert_eq!((office.station.as_str(), office.time_zone), ("PXYZ", chrono_tz::America::Denver));
    assert_eq!((office.change_threshold, office.near_record_feet), (0.2, 1.5));
    assert_eq!(finding_codes(&findings), ["9 file-part-skipped"]);
}

#[test]
fn categories_imported_alone_leave_the_flood_stage() {
    let office = load(&files()).unwrap().office;
    let table = b"lid,minor_stage,moderate_stage,major_stage\nMLBI4,16,19,21\n";
    let later =
        apply(office.id, Some(&office), &[read_reference("floodcat.csv", table).unwrap()]).unwrap();
    let stages = &later.office.points[1].stages;
    assert_eq!((stages.flood, stages.moderate), (Some(15.0), Some(19.0)));
    assert_eq!(finding_codes(&later.findings), ["2 office-doubtful"]);
}

#[test]
fn the_record_is_the_crest_marked_r() {
    let record = |old, new| {
        let applied = changed("crest", old, new).unwrap();
        let point = &applied.office.points[1];
        (point.stages.record, point.flows.record, applied.findings.len())
    };
    assert_eq!(record(",0,22.1,", ",50000,29,"), (Some(24.6), Some(38000.0), 1));
    assert_eq!(record("1993-07-09", "9-Jul-93"), (Some(24.6), Some(38000.0), 2));
    assert_eq!(record("24.6,,R", "20,,O"), (Some(22.1), Some(38000.0), 2));

    let mut files = files();
    files.retain(|(name, _)| name != "crest.csv");
    let rows = "MLBI4|1993-07-09|||||38000|24.6||12:00|R\nMLBI4|1881-03-01|||X|||31||UNDEF|O\n";
    files.push(("crest.unl".into(), rows.into()));
    assert_eq!(load(&files).unwrap().office.points[1].stages.record, Some(24.6));
}

#[test]
fn tables_that_a_spreadsheet_saved_give_the_same_office() {
    let clean = load(&files()).unwrap();
    for (table, old, new) in [
        ("floodstmt", "05/1,09/30", "1-May,30-Sep"),
        ("floodstmt", "05/1,09/30", "May-01,9/30/2031"),
        ("floodstmt", "01/01,12/31", "2031-01-01 00:00:00,31-Dec-31"),
        ("floodstmt", "20000", "\"20,000\""),
        ("counties", "011", "11.0"),
        ("zonenum", "051", "51.0"),
        ("vtecevent", ",41,", ",41.0,"),
        ("vtecevent", ",1,ER", ",1.0,ER"),
        ("riverstat", "812.4,F", "812.4,FALSE"),
        ("crest", "1947-06-13", "6/13/1947"),
        ("location", "lid,", "Locations of XYZ,,\nlid,"),
    ] {
        let saved = changed(table, old, new).unwrap();
        assert_eq!((&saved.office, &saved.numbering), (&clean.office, &clean.numbering), "{new}");
        assert_eq!(saved.findings.len(), clean.findings.len(), "{new}");
    }
}

#[test]
fn riverstat_gives_the_datum_and_a_null_flag_is_false() {
    let office = load(&files()).unwrap().office;
    let dale = |columns: &str, cells: &str| {
        let table = format!("lid,primary_pe,{columns}\nDALI4,QR,{cells}\n");
        let file = read_reference("riverstat.csv", table.as_bytes()).unwrap();
        let point = apply(office.id, Some(&office), &[file]).unwrap().office.points.remove(0);
        (point.use_latest_forecast, point.vertical_datum.map(|datum| datum.name()))
    };
    assert_eq!(dale("vdatum,use_latest_fcst", "NAVD 1988,"), (false, Some("NAVD88")));
    assert_eq!(dale("vdatum", "ngvd29"), (true, Some("NGVD29")));
    assert_eq!(dale("vdatum", "MSL"), (true, None));
}

#[test]
fn one_observed_and_one_forecast_source_rank_first() {
    let rows = "MLBI4|HG|0|R2|Z||T\nMLBI4|HG|0|RR|Z|1|T\nMLBI4|HG|0|FZ|Z|1|T\nMLBI4|HG|0|FF|Z|1|T\n\
                MLBI4|HG|1001|RA|Z|1|T";
    let office = changed("ingestfilter", "MLBI4|PP|2001|RM|Z|1|T", rows).unwrap().office;
    let ranks = format!("{:?}", office.points[1].source_ranks);
    assert_eq!(ranks, "{FF: 1, FZ: 2, R2: 4, RG: 3, RP: 1, RR: 2}");
}

#[test]
fn one_bad_row_or_cell_costs_only_itself() {
    let point = |table, old, new, summary: &str| {
        let mut applied = changed(table, old, new).unwrap();
        assert!(
            finding_codes(&applied.findings).contains(&summary.into()),
            "{:?}",
            applied.findings
        );
        applied.office.points.remove(1)
    };
    for (new, summary) in [("|eighteen|", "1 file-row"), ("|12|", "1 office-doubtful")] {
        let stages = point("floodcat", "|18|", new, summary).stages;
        assert_eq!([stages.flood, stages.moderate, stages.major], [Some(15.0), None, Some(21.0)]);
    }
    assert_eq!(point("floodcat", "|15000|25000", "", "2 file-row").stages.major, Some(21.0));
    assert_eq!(point("riverstat", "HG,14,", "HG,full,", "2 file-row").stages.action, Some(13.0));
    assert_eq!(point("crest", "2008-06-12", "June", "4 file-part-skipped").crests.len(), 2);
    assert_eq!(
        point("countynum", "MLBI4|IA|Tama", "MLBI4|IA|Tamar", "2 office-value").counties.len(),
        1
    );
    assert_eq!(point("locdatalimits", ",30,", ",-5,", "2 file-part-skipped").limits.highest, None);
}

#[test]
fn a_number_that_may_be_cut_is_not_imported() {
    let applied = changed("floodcat", "|25000\n", "|2500").unwrap();
    let flows = applied.office.points[0].flows;
    assert_eq!((flows.moderate, flows.major), (Some(15000.0), None));
    assert!(finding_codes(&applied.findings).contains(&"2 file-cut-short".into()));

    let mut files = files();
    let events = files.iter_mut().find(|(name, _)| name == "vtecevent.csv").unwrap();
    events.1 = events.1.lines().take(3).collect::<Vec<_>>().join("\n");
    events.1.truncate(events.1.len() - ":00:00".len());
    assert_eq!(finding_codes(&load(&files).unwrap_err()), ["3 file-cut-short"]);
}

#[test]
fn every_other_active_location_is_kept_for_tables() {
    let office = load(&files()).unwrap().office;
    let [(lid, far)] = Vec::from_iter(&office.locations)[..] else {
        panic!("{:?}", office.locations)
    };
    assert_eq!(far.as_point(*lid).full_name(), "Far Creek at Farside");
    assert_eq!((far.county.as_str(), far.flood, far.longitude), ("Lyon", Some(11.0), Some(-96.2)));
    let words =
        Vec::from_iter(office.codes.iter().map(|(code, words)| format!("{code} {words:?}")));
    assert_eq!(words, [r#"GR {0: "no frost", 1: "light frost"}"#]);
}

#[test]
fn the_faults_of_other_locations_are_one_warning() {
    let rows = "RAIN1,One,XXXX,XX,XYZ,,,,\nRAIN2,Two,Tama,QQ,XYZ,,,,\nRAIN3,Three,Tama,IA,XYZ,,420,,\nFARI4,";
    let Applied { office, findings, .. } = changed("location", "FARI4,", rows).unwrap();
    assert_eq!(office.locations.len(), 4);
    assert_eq!(office.locations[&"RAIN1".parse().unwrap()].county, "");
    let [_inactive, faults] = &findings[..] else { panic!("{findings:?}") };
    assert!(faults.line == Some(6) && faults.message.contains("and 1 more"), "{faults:?}");
}
