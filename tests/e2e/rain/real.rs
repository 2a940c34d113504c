//! Real guidance and rainfall through the command.

use std::fs;

use serde_json::{Value, json};

use super::keys;
use crate::harness::{Sandbox, ServerProcess, in_repository, sample};

fn real(name: &str) -> String {
    format!("'{}'", in_repository("../shared/data/guidance").join(name).display())
}

#[test]
#[ignore = "needs ../shared"]
fn the_national_grid_alerts_for_its_wettest_region_and_not_for_a_dry_one() {
    let sandbox = Sandbox::new();
    let square = |id: &str, west: f64, south: f64| {
        let (east, north) = (west + 0.05, south + 0.05);
        let ring = [[west, south], [east, south], [east, north], [west, north]];
        json!({ "type": "Feature", "id": id, "geometry": { "type": "Polygon", "coordinates": [ring] } })
    };
    let features = [square("TXZ901", -99.44, 24.65), square("KSZ902", -100.05, 39.95)];
    sandbox.write(
        "zones.geojson",
        json!({ "type": "FeatureCollection", "features": features }).to_string(),
    );
    sandbox.write("office.toml", sample::office("XYZ", 1));
    sandbox.write(
        "ffg.shef",
        ".B XYZ 20210705 Z DH18/DC202107051800/PPHCF\nTXZ901 2.0\nKSZ902 0.1\n.END\n",
    );
    let server =
        ServerProcess::start(&sandbox, "serve --data-dir store --now 2021-07-06T00:03:00Z");
    let freshet = server.client(&sandbox);
    freshet.ok("office import office.toml zones.geojson");

    let grid = real("RadarOnly_QPE_01H_00.00_20210706-000000.grib2");
    let ingested = freshet.json(&format!("ingest ffg.shef {grid} {grid}"));
    assert_eq!(keys(&ingested), ["TXZ901|guidance|1|20210706T0000Z|1"]);
    assert_eq!(freshet.json("rain")["areas"][1]["ratio"], 0.0);

    // Only Linux has this file, so peak memory is checked only there.
    let status =
        fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap_or_default();
    if let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
        assert!(
            peak.trim_end_matches("kB").trim().parse::<u64>().unwrap() * 1024 < 300_000_000,
            "{peak}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_files_decode() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.freshet("--now 2017-04-17T16:16:00Z");
    assert_eq!(freshet.ok(&format!("decode {}", real("FFGJAN.txt"))).lines().count(), 53 * 3);
    let grid = |words: String| -> Value { serde_json::from_str(&freshet.ok(&words)).unwrap() };
    let xmrg = grid(format!("decode {}", real("xmrg0506199516z.gz")));
    assert_eq!(
        json!([xmrg["wet_cells"], xmrg["missing_cells"], xmrg["max_mm"]]),
        json!([13_477, 343, 19.13])
    );
    let flags = "--kind forecast --end 2019-12-19T01:00Z --period 60 --units in";
    let ascii = grid(format!("decode {} {flags}", real("QPF_1HR_AZ_19121900.asc")));
    assert_eq!(json!([ascii["columns"], ascii["rows"], ascii["wet_cells"]]), json!([427, 397, 0]));
}
