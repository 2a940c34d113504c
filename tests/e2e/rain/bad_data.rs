//! Faulty files get a clear message, and the rest of the watch goes on.

use super::{GRID_FLAGS, NOW, WATCH, grid, rain, set_up};
use crate::harness::{Sandbox, sample};

const HOUR: &str = "--kind observed --end 2031-05-06T12:00Z";

#[test]
fn a_bad_grid_or_a_far_area_stops_nothing_else() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    set_up(
        &sandbox,
        &freshet,
        "[[area]]\nid = \"Far\"\nguidance = \"IAZ001\"\nhrap = [[100, 100]]\n",
    );
    sandbox.write("in/a_short.asc", grid("9 9"));
    sandbox.write("in/b_metres.asc", grid("9 9 9 9").replace("-93", "250000"));
    sandbox.write("in/c_elsewhere.asc", grid("9 9 9 9").replace("-93", "10"));
    sandbox.write("in/d_good.asc", grid("1 1 0 0"));
    let ingested = freshet.run(&format!("ingest in {HOUR} {GRID_FLAGS}"));
    for said in [
        "a_short.asc",
        "none of the grid was read",
        "check --projection",
        "covers none of the watched areas",
        "d_good.asc: 1 grid, 1 new",
        "ALERT West",
    ] {
        ingested.expect(1, said);
    }
    freshet
        .run("rain")
        .expect(0, "Far - - nothing to compare the area lies outside every rainfall grid");
    sandbox.write("mm.asc", grid("30 30 0 0"));
    freshet.run(&format!("ingest mm.asc {HOUR} {GRID_FLAGS}")).expect(0, "check --units");
    freshet.run("ingest in/d_good.asc").expect(1, "give --kind");
}

#[test]
fn a_projection_file_beside_a_grid_is_used() {
    let sandbox = Sandbox::new();
    let (freshet, decode) =
        (sandbox.at(NOW), format!("decode qpe.asc {HOUR} --period 60 --units in"));
    sandbox.write("qpe.asc", grid("1 2 0 -9"));
    sandbox.write("qpe.prj", "GEOGCS[\"GCS_WGS_1984\"]");
    freshet.run(&decode).expect(0, "\"max_mm\":50.8");
    sandbox.write("qpe.prj", "PROJCS[\"x\",PROJECTION[\"Mercator\"]]");
    freshet.run(&decode).expect(1, "the projection \"mercator\" is not known");
}

#[test]
fn a_faulty_watch_file_leaves_the_old_watch_in_force() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    set_up(&sandbox, &freshet, "");
    sandbox.write("new.toml", WATCH.replace("name = \"East\"", "nmae = \"East\""));
    freshet.run("check new.toml").expect(3, "new.toml:8");
    freshet.run("office import new.toml").expect(1, "new.toml:8");
    assert_eq!(rain(&sandbox, &freshet, 12, "0 0 2 2").len(), 1);
    freshet.ok("office export saved");
    assert!(sandbox.files_in("saved").contains(&WATCH.to_owned()));
}

#[test]
fn with_no_watch_a_grid_is_refused_and_gauge_data_among_radar_reports_is_kept() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(sample::NOW);
    sample::set_up(&sandbox, &freshet, 1);
    sandbox.write("qpe.asc", grid("1 1 1 1"));
    freshet
        .run(&format!("ingest qpe.asc {HOUR} {GRID_FLAGS}"))
        .expect(1, "no office watches rainfall");
    freshet.run("rain").expect(1, "XYZ watches no rainfall");
    let reports = "XYZ 1135 AREA ^MM4=\n".repeat(500);
    sandbox.write("mixed.txt", reports + ".A PT001 20310310 Z DH11/HGIRG 10.5\n");
    freshet.run("ingest mixed.txt").expect(0, "1 reading, 1 new");
}

#[test]
fn a_folders_outlines_are_taken_only_beside_a_watch() {
    let sandbox = Sandbox::new();
    let ring = "[[-93, 43], [-92, 43], [-92, 44]]";
    let basin = format!(
        r#"{{"type": "Feature", "id": "Basin", "geometry": {{"type": "Polygon", "coordinates": [{ring}]}}}}"#
    );
    sandbox.write("in/basin.geojson", basin);
    sandbox.write("in/notes.txt", "Text to come.\n");
    sandbox.write("in/office.toml", sample::office("XYZ", 1));
    sandbox.at(NOW).run("office import in").expect(0, "Passed over in/basin.geojson");
    sandbox.write("in/watch.toml", WATCH);
    sandbox.at(NOW).run("office import in").expect(0, "Areas watched for rainfall: 3");
}
