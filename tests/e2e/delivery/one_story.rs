//! What radio messages and CAP alerts take from the record of the product that they repeat.

use sqlx::Connection;

use crate::harness::{
    Sandbox,
    sample::{self, NOW},
};

const TOWER: &str =
    "[[transmitter]]\ncall_sign = 'WXZ99'\nproduct_code = 'MLB'\ncounties = ['IAC011']\n";

#[tokio::test]
async fn products_of_an_earlier_release_are_repeated_and_their_tones_are_counted() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    sample::set_up(&sandbox, &freshet, 1);
    sandbox.write("office.toml", sample::office("XYZ", 1) + TOWER);
    freshet.ok("office import office.toml");
    freshet.send("");
    freshet.send("--settings radio_flw");

    let url = format!("sqlite://{}", sandbox.path("store/freshet.db").display());
    let mut store = sqlx::SqliteConnection::connect(&url).await.unwrap();
    let forget = "UPDATE products SET data = json_remove(data, '$.segments[0].record', '$.segments[0].tower.subjects')
                  WHERE data LIKE '%\"facts\":%' OR data LIKE '%\"subjects\":%'";
    assert_eq!(sqlx::query(forget).execute(&mut store).await.unwrap().rows_affected(), 2);
    store.close().await.unwrap();

    sandbox.write("river.shef", ".A PT001 20310310 Z DH1230/HGIRG 11.6\n");
    let later = sandbox.at("2031-03-10T12:30:00Z");
    later.ok("ingest river.shef");
    let again = later.run("draft --settings radio_flw");
    again.expect(0, "warning[needless-tones]");
    again.expect(0, "was 11.0 feet");
    assert!(!again.stdout.contains("11.6"), "{}", again.stdout);
}

#[test]
fn an_alert_by_zone_has_the_same_codes_of_its_points_counties() {
    let settings = "SECTION: PRODUCT\nPRODUCT_TYPE: FLW\nSEGMENT: POINT\nVTEC_FLAG: YES\nUGC_MODE: ZONE\n\
        INCLUDE_SECTIONS: POINT_SPECIFIC\nINCLUDE_SUBSECTIONS: DATA_ROUNDUP\nENDSECTION:\n\
        SECTION: HEADER\nTEMPLATE: FRESHET_FLW\nENDSECTION:\n\
        SUBSECTION: DATA_ROUNDUP\nTEMPLATE: FRESHET_SEGMENT\nENDSUBSECTION:\n";
    // A point without counties has the county that is named as its zone is.
    for (counties, same) in [("'IAC113', 'IAC011'", &["019011", "019113"][..]), ("", &["019011"])] {
        let sandbox = Sandbox::new();
        let office = sample::office("XYZ", 1)
            .replace("[areas]", "[areas]\nIAZ051 = 'Birch'")
            .replace("[\"IAC011\"]", &format!("[{counties}]\nzones = ['IAZ051']"));
        sandbox.write("office.toml", office);
        sandbox.write("zones.pcc", settings);
        sandbox.write("river.shef", sample::readings(1));
        let freshet = sandbox.at(NOW);
        freshet.ok("office import office.toml zones.pcc");
        freshet.ok("ingest river.shef");
        freshet.send("--settings zones --points PT001");

        let alerts = sandbox.files_in("store/out/cap");
        let alert = roxmltree::Document::parse(&alerts[0]).unwrap();
        let codes = alert.descendants().filter(|node| node.has_tag_name("geocode"));
        let codes = Vec::from_iter(codes.filter_map(|node| node.last_element_child()?.text()));
        assert_eq!(codes, [same, &["IAZ051"]].concat());
    }
}
