//! USGS values and ratings.

use freshet_feeds::Sites;

use crate::{FEATURES, NONE, OFFICE, RATING, RDB, ReadOutput, VALUES, finding_codes, import};

#[test]
fn rdb_is_read_site_by_site_in_each_rows_zone() {
    let read = ReadOutput::of(RDB);
    assert_eq!(
        read.rows(),
        [
            "05999999 HG0RZZ 2031-11-02 06:30 4.25",
            "05999999 HG0RZZ 2031-11-02 07:30 4.5",
            "05999999 QR0RZZ 2031-11-02 06:30 1.25",
            "0599999950 HG0RZZ 2031-11-02 11:00 -0.4"
        ]
    );
    assert_eq!(read.finding_codes(), NONE);
    assert_eq!(read.values.iter().map(|value| value.qualifier).collect::<String>(), "ZEZZ");
    let damaged = ReadOutput::of(RDB.replace("06:00\tEST", "06:00\tXST").replace("4.25", "4..25"));
    assert_eq!(damaged.finding_codes(), ["4 file-row", "10 file-row"]);
    assert_eq!(damaged.values.len(), 2);
}

#[test]
fn daily_means_are_not_taken_for_readings() {
    let read = ReadOutput::of(
        "agency_cd\tsite_no\tdatetime\t7_00060_00003\nUSGS\t05999999\t2031-05-04\t9",
    );
    assert_eq!(read.finding_codes(), ["0 file-part-skipped", "0 file-no-data"]);
}

#[test]
fn json_gives_flows_in_kcfs_and_no_markers() {
    assert_eq!(ReadOutput::of(VALUES).rows(), ["05999999 QR0RZZ 2031-05-04 12:00 1.25"]);
}

#[test]
fn each_sensor_is_a_series_of_its_own_in_time_order() {
    let read = ReadOutput::of(FEATURES);
    assert_eq!(read.brief(), ["01-01 00:00 30", "05-04 12:00 4.25", "05-04 12:15 4.5"]);
    assert_eq!((sensors(&read), read.finding_codes()), ("A B B".into(), vec![]));
    assert_eq!(sensors(&ReadOutput::of(RDB)), "9 9 7 1");
    let with_method =
        VALUES.replace(r#""values": [{"#, r#""values": [{"method": [{"methodID": 417}], "#);
    assert_eq!(sensors(&ReadOutput::of(with_method)), "417");
}

#[cfg(test)]
fn sensors(read: &ReadOutput) -> String {
    Vec::from_iter(read.values.iter().map(|value| value.sensor.unwrap().to_string())).join(" ")
}

const TABLE: &str = "\
x,y,time_series_id,monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure,qualifier
-92,42,k,USGS-05999999,00065,00011,2031-05-04 12:00:00+00:00,4.25,ft,
-92,42,k,USGS-05999999,00065,00011,2031-05-04 12:30:00+00:00,,ft,EQUIP
-92,42,t,USGS-05999999,00010,00011,2031-05-04 12:00:00+00:00,8.5,degC,
-92,42,q,USGS-05999999,00060,00011,2031-05-04 12:00:00+00:00,1250,ft^3/s,\"['ICE', 'ESTIMATED']\"
";

#[test]
fn the_csv_of_the_ogc_api_is_read_by_parameter_code_even_from_a_spreadsheet() {
    let saved = TABLE.replace(",000", ",").replace(":00+00:00", "");
    for read in [TABLE, &saved].map(ReadOutput::of) {
        assert_eq!(
            read.rows(),
            ["05999999 HG0RZZ 2031-05-04 12:00 4.25", "05999999 QR0RZZ 2031-05-04 12:00 1.25"]
        );
        assert_eq!((read.values[1].qualifier, read.finding_codes()), ('F', vec![]));
    }
}

#[test]
fn a_gap_withdraws_its_value_in_every_format() {
    for (text, gap) in [
        (FEATURES, "05999999 HG0RZZ 2031-05-04 12:30 M"),
        (TABLE, "05999999 HG0RZZ 2031-05-04 12:30 M"),
        (VALUES, "05999999 QR0RZZ 2031-05-04 12:15 M"),
        (RDB, "05999999 QR0RZZ 2031-11-02 07:30 M"),
    ] {
        assert_eq!(Vec::from_iter(ReadOutput::of(text).withdrawn.iter().map(crate::row)), [gap]);
    }
}

#[test]
fn a_value_that_usgs_doubts_is_flagged() {
    for (usgs, shef) in [("P:Ice", 'F'), ("P Eqp", 'F'), ("A:>", 'F'), ("P:e", 'E'), ("A:R", 'Z')] {
        let read = ReadOutput::of(RDB.replace("4.25\tP", &format!("4.25\t{usgs}")));
        assert_eq!(read.values[0].qualifier, shef, "{usgs}");
    }
}

#[test]
fn a_bad_series_or_value_loses_only_itself() {
    for (good, bad, code) in [
        (r#""30", "unit_of_measure": "ft""#, r#""30", "unit_of_measure": "hands""#, "0 file-units"),
        (r#""30""#, r#""3..0""#, "0 file-row"),
        ("2019-01-01T00:00:00+00:00", "noon on Sunday", "0 file-row"),
        (r#""time_series_id": "a""#, r#""time_series_id": [1]"#, "0 file-row"),
        (r#""value": "30", "#, "", "0 file-row"),
    ] {
        let read = ReadOutput::of(FEATURES.replace(good, bad));
        assert_eq!((read.values.len(), read.finding_codes()), (2, vec![code.into()]), "{bad}");
    }
}

#[test]
fn a_reply_may_be_trimmed_to_site_parameter_time_and_value() {
    let read = ReadOutput::of(
        r#"{"features": [{"properties": {"monitoring_location_id": "USGS-05999999",
        "parameter_code": "00060", "time": "2031-05-04T12:00:00Z", "value": 700}}]}"#,
    );
    assert_eq!(read.rows(), ["05999999 QR0RZZ 2031-05-04 12:00 0.7"]);
}

#[test]
fn the_zones_of_the_territories_are_known() {
    for (zone, utc) in [("AST", "02 10:00"), ("GST", "01 20:00"), ("ZP-11", "02 17:00")] {
        let read = ReadOutput::of(RDB.replace("06:00\tEST", &format!("06:00\t{zone}")));
        assert_eq!(read.brief()[3], format!("11-{utc} -0.4"));
    }
}

#[test]
fn a_site_finds_its_points() {
    let more = "[[point]]\nlid = 'DALI4'\nusgs_id = '599999950'\n[[point]]\nlid = 'DRYI4'\n\
                [[point]]\nlid = 'TW1I4'\nusgs_id = '05000001'\n[[point]]\nlid = 'TW2I4'\nusgs_id = '05000001'";
    let (office, mut sites) = (import(None, &[OFFICE, more]).unwrap().office, Sites::default());
    sites.add(&office);
    for (site, given, alone, point) in [
        ("05999999", "", true, "MLBI4"),
        ("0599999950", "DRYI4", true, "DALI4"),
        ("05000001", "", true, "TW1I4 TW2I4"),
        ("05000001", "TW2I4", false, "TW2I4"),
        ("05000002", "", true, ""),
        ("05000002", "DRYI4", true, "DRYI4"),
        ("05000002", "DRYI4", false, ""),
        ("05000002", "MLBI4", true, ""),
    ] {
        let found = sites.recipients(site, given.parse().ok(), alone).unwrap_or_default();
        let found = Vec::from_iter(found.iter().map(|found| found.point.lid.as_str()));
        assert_eq!(found.join(" "), point, "{site} {given}");
    }
}

/// The sample's rows lie on flow = 100 (stage - 1)², where a straight line would give 600 at 3 ft.
#[test]
fn a_base_rating_is_logarithmic_between_its_rows() {
    let office = import(None, &[OFFICE, RATING]).unwrap().office;
    let rating = office.points[0].rating.as_ref().unwrap();
    assert_eq!(
        [2.0, 3.0, 4.5].map(|stage| rating.flow(stage).unwrap().round()),
        [100.0, 400.0, 1225.0]
    );
    let stray = import(None, &[OFFICE, &RATING.replace("0599", "0588")]).unwrap_err();
    assert_eq!(finding_codes(&stray), ["0 usgs-site"]);
}
