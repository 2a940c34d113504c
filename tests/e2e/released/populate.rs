//! The commands that fill a release's stores, so that every table has something in it.
//!
//! The checks of every release rely on these steps, so add to them and change none.

use std::{env, fs};

use chrono::{TimeDelta, Utc};
use serde_json::Value;

use crate::{
    harness::{
        Freshet, Sandbox, ServerProcess, eventually,
        sample::{self, NOW},
    },
    rain,
};

/// Stands in for sam's token, so that no real one is kept.
pub(super) const TOKEN: &str = "only-for-this-fixture";
pub(super) const DRAFT_EDIT: &str = "Sandbags are at the fire hall.";
/// A `freshet.toml` whose target `wire` fails for as long as the file `blocked` exists.
const CONFIG: &str = "[targets.wire]\nkind = 'oup'\nfolder = 'blocked/wire'\n";

const MORE_OF_THE_OFFICE: &str = r#"
[office]
id = "XYZ"
website = "floods.example"

[[group]]
id = "ALDER"
name = "Alder River"

[[point]]
lid = "PT001"
group = "ALDER"
rating = [[5.0, 100.0], [20.0, 9000.0]]
limits = { highest = 40.0 }
impact = [{ stage = 14.0, statement = "Water reaches the campground." }]
crest = [{ date = 1993-07-09, stage = 14.2 }]

[[transmitter]]
call_sign = "KZZ01"
product_code = "ALD"
counties = ["IAC011"]

[[etn]]
year = 2031
significance = "W"
last = 6
"#;
const TEMPLATE: &str =
    "name: local\ncondition: TRUE\nphrasestr:The gauge at <IdName> reads <ObsStg> feet.\n";
const SETTINGS: &str = "#[1]Local levels\nSECTION: PRODUCT\nPRODUCT_TYPE: RVS\nTEXT_CASE: MIXED\n\
    INCLUDE_SECTIONS: POINT_SPECIFIC\nINCLUDE_SUBSECTIONS: DATA_ROUNDUP\nENDSECTION:\n\n\
    SUBSECTION: DATA_ROUNDUP\nTEMPLATE: local\nENDSUBSECTION:\n";

/// The command of the release being kept: `$RELEASED_FRESHET`, else this tree's.
pub(super) fn as_released(freshet: Freshet) -> Freshet {
    env::var_os("RELEASED_FRESHET").into_iter().fold(freshet, Freshet::with_program)
}

fn text(value: &Value, key: &str) -> String {
    value[key].as_str().unwrap().into()
}

fn issue(freshet: &Freshet, flags: &str) -> Value {
    freshet.json(&format!("issue {}", freshet.draft(flags)))
}

/// Plays a day of floods at XYZ in the replay store `replay`. Returns the commands that read it
/// back.
pub(super) fn flood(sandbox: &Sandbox) -> Vec<String> {
    let on =
        |folder: &str| as_released(sandbox.freshet(&format!("--data-dir {folder} --now {NOW}")));
    let freshet = on("replay");
    sandbox.write("replay/freshet.toml", CONFIG);
    sandbox.write("replay/blocked", "");
    sample::set_up(sandbox, &freshet, 5);
    sandbox.write("more.toml", MORE_OF_THE_OFFICE);
    sandbox.write("roundup.tpl.XYZ", TEMPLATE);
    sandbox.write("local.pcc.XYZ", SETTINGS);
    freshet.ok("office import more.toml roundup.tpl.XYZ local.pcc.XYZ");
    sandbox.write("spike.shef", ".A PT001 20310310 Z DH10/HGIRG 3.3\n");
    freshet.ok("ingest spike.shef");
    freshet.ok("readings reject PT001 2031-03-10T10:00Z --reason 'ice on the sensor'");

    let warning = issue(&freshet, "--points PT001,PT002");
    sandbox.write("mended.txt", text(&warning, "text").replacen("Birch", "Birch County", 1));
    let correction = freshet.json(&format!("correct {} --text mended.txt", text(&warning, "id")));
    let radio = issue(&freshet, "--settings radio_flw --points PT001");
    issue(&freshet, "--points PT001 --mode test");
    issue(&freshet, "--points PT001 --mode practice");
    freshet
        .ok(&format!("deliveries give-up {} --target wire --reason faxed", text(&warning, "id")));

    let draft = freshet.json("draft --points PT003");
    let edited = text(&draft, "text").replacen("* WHEN", &format!("{DRAFT_EDIT}\n\n* WHEN"), 1);
    sandbox.write("edited.txt", edited);
    let draft = text(&draft, "id");
    freshet.ok(&format!("edit {draft} --text edited.txt"));
    freshet.ok(&format!("amend {draft} --cause SM"));
    freshet.ok(&format!("save {draft}"));

    // Another store gives one of the same numbers to another point.
    let other = on("other");
    other.ok("office import office.toml more.toml");
    other.ok("ingest river.shef");
    sandbox.write("clashing.txt", other.send("--points PT005"));
    freshet.ok("ingest clashing.txt");

    storm(sandbox, &freshet);

    freshet.ok("user add sam forecaster:XYZ viewer:all");
    freshet.ok("user add lee administrator:all");
    freshet.ok("user revoke lee");

    let lists = "office list; readings PT001; drafts; events --all; events --mode test; \
        events --mode practice; history PT001; products --all; products --work; audit --all; clashes; \
        deliveries --all; textdb list; textdb read FLWXYZ; textdb list --work; user list; \
        rain; rain alerts; rain show GUIDAN; rain show FAB; guidance; guidance preview ZONES";
    let shown = [draft, text(&correction, "id"), text(&radio, "id")].map(|id| format!("show {id}"));
    lists.split("; ").map(String::from).chain(shown).collect()
}

/// Stores rain over guidance in one zone, a radar report, and a forecaster's action value.
fn storm(sandbox: &Sandbox, freshet: &Freshet) {
    let more = "[[radar]]\nid = 'XYZ'\nlatitude = 42.05\nlongitude = -92.7\n\
        [[accumulation]]\nname = 'hour'\npast_minutes = 60\nthresholds_mm = [20]\n";
    sandbox.write("watch.toml", format!("{}{more}", rain::WATCH));
    sandbox.write("ffg.def", rain::DEFINITIONS);
    sandbox.write("ffg.shef", rain::GUIDANCE.replace("20310506", "20310310"));
    sandbox.write("radar.txt", "XYZ 1135 AREA ^MM4=\n");
    sandbox.write("qpe.asc", rain::grid("1 1 0 0"));
    freshet.ok("office import watch.toml ffg.def");
    freshet.ok(&format!(
        "ingest ffg.shef radar.txt qpe.asc --kind observed --end {NOW} {}",
        rain::GRID_FLAGS
    ));
    sandbox.write("ffg.asc", rain::grid("5 5 5 5"));
    freshet
        .ok(&format!("ingest ffg.asc --issued {NOW} --period 1440 --units in --projection latlon"));
    freshet.ok("rain action IAZ002 4");
    freshet.ok("guidance issue ZONES --mode practice");
}

/// Has ABC, in the store `backup`, cover for XYZ, which has gone down. It runs on the real clock,
/// as peers must. Returns the commands that read the store back.
pub(super) fn cover(sandbox: &Sandbox) -> Vec<String> {
    let on = |folder: &str| as_released(sandbox.freshet(&format!("--data-dir {folder}")));
    let (xyz, abc) = (on("home"), on("backup"));
    let hour = |hours| (Utc::now() + TimeDelta::hours(hours)).format("%Y%m%d Z DH%H");
    let (observed, next) = (hour(-1), hour(6));
    let series =
        |lid| format!(".A {lid} {observed}/HGIRG 11\n.E {lid} {next}/HGIFF/DIH6/13/14/11\n");
    sandbox.write("now.shef", ["PT001", "PT002"].map(series).concat());
    sandbox.write(
        "XYZ.toml",
        sample::office("XYZ", 2).replace("[areas]", "backup = ['ABC']\n[areas]"),
    );
    sandbox.write("ABC.toml", sample::office("ABC", 0));
    xyz.ok("office import XYZ.toml");
    xyz.ok("ingest now.shef");
    issue(&xyz, "--points PT001");
    abc.ok("office import ABC.toml");
    let nwps = crate::intake::stand_in::StandIn::with_no_gauges();
    let readings =
        format!("[readings]\ndrop_folder.path = 'incoming'\nnwps.url = '{}'\n", nwps.url);
    sandbox.write("backup/freshet.toml", readings + "nwps.every_seconds = 1\n");
    sandbox.write("backup/incoming/now.shef", fs::read(sandbox.path("now.shef")).unwrap());

    let serve = |freshet: &Freshet, flags: &str| {
        let mut command = freshet.command(&format!("serve --json {flags}"));
        ServerProcess::spawn(command.env("FRESHET_LOG", "error"))
    };
    let [here, there] = [(); 2].map(|()| crate::backup::free_address());
    let home = serve(&xyz, &format!("--listen {there} --home XYZ --peer ABC=http://{here}"));
    let backup = serve(&abc, &format!("--listen {here} --home ABC --peer XYZ=http://{there}"));
    let abc = as_released(sandbox.freshet(&format!("--server {} --office XYZ", backup.url)));
    eventually("ABC has the warning", || abc.run("events").says("PT001"));
    eventually("ABC has the readings", || abc.run("readings PT002").says("14.0"));
    eventually("ABC finds NWPS down", || abc.json("status").to_string().contains("source-down"));
    drop(home);
    abc.ok("backup take-over XYZ");
    issue(&abc, "--points PT002");
    eventually("only XYZ lacks it", || {
        abc.json("deliveries")["deliveries"].as_array().unwrap().len() == 1
    });

    let lists =
        ["backup status", "products --all", "deliveries --all", "audit --all", "history PT001"];
    lists.map(|words| format!("{words} --office XYZ")).into()
}
