//! Gridded guidance, from its files to the alerts.

use sqlx::{Connection, SqliteConnection, sqlite::SqliteConnectOptions};

use super::{GRID_FLAGS, NOW, WATCH, grid, rain, set_up};
use crate::harness::{Freshet, Sandbox, ServerProcess, in_repository, sample};
use crate::operations::cluster::Cluster;

const AS_GUIDANCE: &str = "--kind guidance --period 60 --units in --projection latlon";

/// Sets up an office with [`WATCH`] and no guidance.
fn set_up_office(sandbox: &Sandbox, freshet: &Freshet, id: &str) {
    sandbox.write(&format!("{id}/office.toml"), sample::office(id, 0));
    sandbox.write(&format!("{id}/watch.toml"), WATCH);
    freshet.ok(&format!("office import {id}"));
}

/// Writes `centre.grib2`: 1.5, 2, 2.5, 3 and 4 inches for 1 to 24 hours, issued at 06Z.
fn write_grib(sandbox: &Sandbox) {
    let sample = in_repository("server/core/grids/tests/grids/samples/guidance.grib2");
    sandbox.write("centre.grib2", std::fs::read(sample).unwrap());
}

fn alerts_on_grib_guidance(sandbox: &Sandbox, freshet: &Freshet) {
    set_up_office(sandbox, freshet, "XYZ");
    write_grib(sandbox);
    freshet.run("ingest centre.grib2").expect(0, "5 grids, 5 new");
    freshet.run("ingest centre.grib2").expect(0, "5 grids, 0 new");
    freshet.run("rain").expect(0, "no rainfall for 60 of the 60 minutes");
    assert_eq!(
        rain(sandbox, freshet, 12, "1.5 1.5 1.4 1.4"),
        ["IAZ001|guidance|1|20310506T1200Z|1"]
    );
    let source = "gridded guidance from NCRFC, issued 2031-05-06 06:00Z";
    freshet.run("rain alerts").expect(0, &format!("guidance of 1.50 in (level 1). Used {source}."));
    freshet.run("rain").expect(0, &format!("1.40 in against 1.50 in ({source})"));
    assert_eq!(freshet.json("rain")["areas"][0]["checks"][0]["guidance_source"], source);
}

#[test]
fn rain_is_held_against_guidance_in_grib() {
    let sandbox = Sandbox::new();
    alerts_on_grib_guidance(&sandbox, &sandbox.at(NOW));
    sandbox.at(NOW).run("decode centre.grib2").expect(0, "\"mean_mm\":101.6");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn postgres_keeps_gridded_guidance() {
    let (sandbox, cluster) = (Sandbox::new(), Cluster::new());
    let serve = format!("serve --data-dir store --now {NOW} --database-url {}", cluster.url());
    let server = ServerProcess::start(&sandbox, &serve);
    alerts_on_grib_guidance(&sandbox, &server.client(&sandbox));
}

#[test]
fn lower_guidance_alerts_as_it_arrives_and_a_revision_replaces_it() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    set_up(&sandbox, &freshet, "");
    assert!(rain(&sandbox, &freshet, 12, "0 0 1.2 1.2").is_empty());
    let ingest = |cells| {
        sandbox.write("east.asc", grid(cells));
        freshet.run(&format!("ingest east.asc {AS_GUIDANCE} --issued 2031-05-06T09:00Z"))
    };
    ingest("-9 -9 1.1 1.1").expect(0, "ALERT East");
    ingest("-9 -9 2.5 2.5").expect(0, "1 grid, 1 new");
    freshet.run("rain").expect(0, "1.20 in against 2.50 in (gridded guidance from east");
    freshet.run("rain").expect(0, "0.00 in against 1.00 in");
}

#[test]
fn a_feed_sets_only_its_own_offices_guidance() {
    let sandbox = Sandbox::new();
    let owner = sandbox.at(NOW);
    set_up_office(&sandbox, &owner, "XYZ");
    set_up_office(&sandbox, &owner, "ABC");
    sandbox.write("feed.token", owner.ok("user add feed feed:ABC"));
    write_grib(&sandbox);
    let server = sandbox.serve_at(NOW);
    server.client(&sandbox).ok("ingest centre.grib2 --token-file feed.token");
    drop(server);
    let threshold = |office: &str| {
        owner.json(&format!("rain run --office {office}"))["areas"][0]["checks"][0]["threshold"]
            .is_number()
    };
    assert_eq!(["ABC", "XYZ"].map(threshold), [true, false]);
}

#[tokio::test]
async fn old_guidance_is_stale_then_unused_and_at_last_deleted() {
    let sandbox = Sandbox::new();
    set_up_office(&sandbox, &sandbox.at(NOW), "XYZ");
    write_grib(&sandbox);
    sandbox.at(NOW).ok("ingest centre.grib2");
    sandbox.at("2031-05-07T04:00:00Z").run("rain run").expect(0, "the guidance is stale");
    sandbox.at("2031-05-09T07:00:00Z").run("rain run").expect(0, "no 1-hour guidance for IAZ001");

    // Only the real clock deletes, so the grids are dated against it.
    let freshet = sandbox.freshet("--data-dir live");
    set_up_office(&sandbox, &freshet, "XYZ");
    sandbox.write("a.asc", grid("1 1 1 1"));
    // Nothing is deleted until some data bear the clock out.
    let end = chrono::Utc::now().format("%FT%H:00Z");
    freshet.ok(&format!("ingest a.asc --kind observed --end {end} {GRID_FLAGS}"));
    for days in [8, 6] {
        let issued = (chrono::Utc::now() - chrono::TimeDelta::days(days)).format("%FT%RZ");
        freshet.run(&format!("ingest a.asc {AS_GUIDANCE} --issued {issued}")).expect(0, "1 new");
    }
    let options = SqliteConnectOptions::new().filename(sandbox.path("live/freshet.db"));
    let mut conn = SqliteConnection::connect_with(&options).await.unwrap();
    let count = sqlx::query_scalar::<_, i64>("SELECT COUNT(*) FROM guidance_grids");
    assert_eq!(count.fetch_one(&mut conn).await.unwrap(), 1);
}
