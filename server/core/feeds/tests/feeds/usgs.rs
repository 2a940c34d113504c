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
fn features_are_sorted_and_sensors_are_not_mixed() {
    let read = ReadOutput::of(FEATURES);
    assert_eq!(read.brief(), ["05-04 12:00 4.25", "05-04 12:15 4.5"]);
    assert_eq!(read.finding_codes(), ["0 file-part-skipped"]);
}

#[test]
fn a_site_finds_its_one_point() {
    let more = "[[point]]\nlid = 'DALI4'\nusgs_id = '599999950'\n[[point]]\nlid = 'DRYI4'\n\
                [[point]]\nlid = 'TW1I4'\nusgs_id = '05000001'\n[[point]]\nlid = 'TW2I4'\nusgs_id = '05000001'";
    let mut sites = Sites::default();
    sites.add(&import(None, &[OFFICE, more]).unwrap().office);
    for (site, given, alone, point) in [
        ("05999999", "", true, "MLBI4"),
        ("0599999950", "DRYI4", true, "DALI4"),
        ("05000001", "", true, ""),
        ("05000001", "TW2I4", false, "TW2I4"),
        ("05000002", "", true, ""),
        ("05000002", "DRYI4", true, "DRYI4"),
        ("05000002", "DRYI4", false, ""),
        ("05000002", "MLBI4", true, ""),
    ] {
        assert_eq!(
            sites.point(site, given.parse().ok(), alone).ok(),
            point.parse().ok(),
            "{site} {given}"
        );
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
