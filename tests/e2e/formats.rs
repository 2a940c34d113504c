//! Setting an office up from the data that it has, and feeding it.

use std::{env, fs, process::Command};

use crate::harness::{Run, Sandbox, files_in, in_repository};

const NOW: &str = "2031-05-04T12:30:00Z";
const OWN: &str = "[office]\nid = 'XYZ'\nname = 'Exampleton IA'\nwmo_region = 3\n";

/// A folder with the office's own few settings, and the readers' invented samples.
fn sandbox() -> Sandbox {
    let (sandbox, samples) =
        (Sandbox::new(), in_repository("server/core/feeds/tests/feeds/samples"));
    for path in [files_in(&samples), files_in(&samples.join("ihfs"))].concat() {
        if let Ok(content) = fs::read(&path) {
            sandbox.write(path.strip_prefix(&samples).unwrap().to_str().unwrap(), content);
        }
    }
    sandbox.write("own.toml", OWN);
    sandbox
}

/// Runs the commands of `docs/setup.md`, with the office file that the page gives.
#[test]
#[ignore = "needs ../shared"]
fn public_data_alone_gives_the_turkey_river_its_warnings() {
    let sandbox = Sandbox::new();
    for (name, source) in [
        ("nwps_all_gauges_report.csv", "reference/nwps-all-gauges-sample.csv"),
        ("zone-county.dbx", "reference/zone-county-sample.dbx"),
        ("HMLARX.txt", "ahps/HMLARX-20160826.txt"),
    ] {
        sandbox.write(name, fs::read(in_repository("../shared/data").join(source)).unwrap());
    }
    let page = fs::read_to_string(in_repository("docs/setup.md")).unwrap();
    let block = |kind: &str| page.split(kind).nth(1).unwrap().split("```").next().unwrap();
    sandbox.write("office.toml", block("```toml"));
    for command in block("```sh").lines().filter_map(|line| line.strip_prefix("freshet ")) {
        sandbox.freshet("").ok(command);
    }

    let warning = sandbox.at("2016-08-26T08:00:00Z").send("");
    assert!(warning.starts_with("WGUS43 KARX 260800\nFLWARX\n"), "{warning}");
    for (lid, crest, stage) in
        [("EKDI4", "160826T1800Z", "26.5"), ("GRBI4", "160827T0000Z", "27.5")]
    {
        let segment = warning.split("$$").find(|it| it.contains(&format!("/{lid}.3.ER."))).unwrap();
        for part in ["IAC043-", "/O.NEW.KARX.FL.W.", crest, stage, "Major flooding"] {
            assert!(segment.contains(part), "{part}\n{segment}");
        }
    }
}

#[test]
fn usgs_readings_find_their_point_and_a_correction_replaces_one() {
    let sandbox = sandbox();
    let freshet = sandbox.at(NOW);
    freshet.ok("office import own.toml gauges.csv zones.dbx rating.rdb");
    freshet.run("ingest features.json").expect(0, "3 readings, 3 new");
    assert!(freshet.json("status")["points"][0]["action"].is_null());

    let features = fs::read_to_string(sandbox.path("features.json")).unwrap();
    sandbox.write("features.json", features.replace("\"4.5\"", "\"15.5\""));
    freshet.run("ingest features.json").expect(0, "3 readings, 1 new");
    assert_eq!(freshet.json("status")["points"][0]["action"], "NEW");

    freshet.run("ingest values.rdb").expect(0, "no point has the USGS number 0599999950");
    sandbox.write("other.json", features.replace("0599", "0588"));
    freshet.run("ingest other.json").expect(1, "no point has the USGS number 05889999");
    freshet.run("ingest other.json --lid DALI4").expect(0, "3 new");
}

#[test]
fn both_commands_name_and_take_the_flags_that_settle_a_sheet() {
    let sandbox = sandbox();
    let freshet = sandbox.at(NOW);
    sandbox.write("sheet.csv", "Millbrook gauge\nDate;Time;Flow\n04/05/2031;07:00;1.250\n");
    for (command, result) in [("decode", "\"time\":\"2031-05-04T12:00:00Z\""), ("ingest", "1 new")]
    {
        let mut words = format!("{command} sheet.csv --lid MLBI4");
        for flag in
            ["--date-order dmy", "--time-zone America/Chicago", "--decimal comma", "--units cfs"]
        {
            freshet.run(&words).expect(1, flag.split(' ').next().unwrap());
            words += &format!(" {flag}");
        }
        freshet.run(&words).expect(0, result);
    }
}

#[test]
fn an_office_moves_from_ihfs_in_mid_flood() {
    let sandbox = sandbox();
    let freshet = sandbox.at(NOW);
    sandbox.write("ihfs/observer.csv", "lid,lastname,hphone\nMLBI4,Private,555-0100\n");
    sandbox.write("ihfs/.Apps_defaults", "rpf_endtime_shifthrs : 9\n");
    freshet
        .run("office import ihfs own.toml --dry-run")
        .expect(0, "Carried over warning 0006 at MLBI4");
    sandbox.write("bad.toml", "[[point]]\nlid = 'MLBI4'\nmajor = 1");
    freshet.run("office import ihfs own.toml bad.toml").expect(1, "office-thresholds");
    assert_eq!(freshet.json("office list")["offices"], serde_json::json!([]));

    for _ in 0..2 {
        freshet.run("office import ihfs own.toml").expect(0, "Passed over ihfs/observer.csv");
    }
    assert_eq!(freshet.json("products --all")["products"].as_array().unwrap().len(), 2);
    assert!(sandbox.files_in("store/out/oup").is_empty());

    freshet.ok("office export first");
    let elsewhere = sandbox.freshet(&format!("--data-dir other --now {NOW}"));
    elsewhere.ok("office import first");
    elsewhere.ok("office export second");
    assert_eq!(sandbox.files_in("first"), sandbox.files_in("second"));
    assert!(sandbox.files_in("first")[0].contains("end_shift_hours = 9.0"));

    sandbox.write(
        "now.shef",
        ".A MLBI4 20310504 Z DH12/HGIRG 16.1\n.A DALI4 20310504 Z DH12/QRIRG 9.6\n",
    );
    freshet.ok("ingest now.shef");
    let (old, new) = (freshet.send("--points MLBI4"), freshet.send("--points DALI4"));
    assert!(old.contains(".KXYZ.FL.W.0006.000000T0000Z-") && old.contains("IAC011-171-"), "{old}");
    assert!(new.contains("/O.NEW.KXYZ.FL.W.0008."), "{new}");
}

#[test]
#[ignore = "needs PostgreSQL and psql"]
fn the_database_itself_gives_what_its_exports_do() {
    let sandbox = sandbox();
    let cluster = env::var("FRESHET_TEST_POSTGRES").unwrap();
    let (address, query) = cluster.split_once('?').unwrap_or((&cluster, ""));
    let name = format!("hd_test_{}", fastrand::u64(..));
    let url = format!("{}/{name}?{query}", address.rsplit_once('/').unwrap().0);
    let psql = |url: &str, sql: &str| {
        let mut command = Command::new("psql");
        command.current_dir(sandbox.path("ihfs")).args([url.trim_end_matches('?'), "-c", sql]);
        Run::of(&mut command).expect(0, "");
    };
    psql(
        &cluster,
        &format!("CREATE DATABASE {name} TEMPLATE template0 ENCODING SQL_ASCII LOCALE 'C'"),
    );
    psql(&cluster, &format!("ALTER DATABASE {name} SET DateStyle = 'SQL, DMY'"));
    let freshet = sandbox.at(NOW);
    freshet.run(&format!("office import '{url}' own.toml")).expect(1, "it is not IHFS");

    let mut files = String::new();
    for table in ["location", "riverstat", "rpffcstpoint", "crest", "vtecevent", "counties"] {
        let text = fs::read_to_string(sandbox.path(&format!("ihfs/{table}.csv"))).unwrap();
        let typed = text.lines().next().unwrap().split(',').map(|column| match column {
            "datcrst" => format!("{column} date"),
            "lat" | "lon" | "fs" | "fq" | "stage" => format!("{column} float8"),
            _ if column.ends_with("time") => format!("{column} timestamp"),
            _ => format!("{column} varchar"),
        });
        psql(&url, &format!("CREATE TABLE {table} ({})", typed.collect::<Vec<_>>().join(",")));
        psql(&url, &format!("\\copy {table} FROM {table}.csv CSV HEADER"));
        files += &format!("ihfs/{table}.csv ");
    }
    psql(&url, "CREATE TABLE countynum (lid text, state text, county text)");
    psql(&url, "\\copy countynum FROM countynum.unl DELIMITER '|'");
    psql(&url, r"CREATE TABLE locarea AS SELECT 'MLBI4' AS lid, E'Ca\361on Flats' AS area");
    sandbox.write("locarea.unl", "MLBI4|Cañon Flats");

    freshet.run(&format!("office import '{url}' own.toml")).expect(0, "Carried over warning 0006");
    freshet.ok("office export direct");
    let exported = sandbox.freshet(&format!("--data-dir other --now {NOW}"));
    exported.ok(&format!("office import {files} ihfs/countynum.unl locarea.unl own.toml"));
    exported.ok("office export files");
    assert_eq!(sandbox.files_in("direct"), sandbox.files_in("files"));
    psql(&cluster, &format!("DROP DATABASE {name} WITH (FORCE)"));
}

#[test]
fn workbooks_are_decoded_and_ingested_like_their_csv() {
    let sandbox = sandbox();
    let freshet = sandbox.at(NOW);
    for name in ["readings.xlsx", "readings.ods"] {
        fs::copy(sandbox.path(name), sandbox.path("log")).unwrap();
        assert_eq!(freshet.ok("decode log"), freshet.ok("decode readings.csv"));
        freshet.run("ingest log").expect(0, "6 readings");
        freshet.run(&format!("office import {name}")).expect(1, "save each sheet as CSV");
    }
}

#[test]
fn a_later_copy_of_a_table_withdraws_a_value_and_a_cut_one_changes_none() {
    let sandbox = sandbox();
    let freshet = sandbox.at(NOW);
    freshet.ok("office import own.toml gauges.csv zones.dbx");
    let due_after = |last: &str| {
        let rows = "lid,time,stage\nMLBI4,2031-05-04 11:00Z,4.25\nMLBI4,2031-05-04 12:00Z,";
        sandbox.write("log.csv", format!("{rows}{last}"));
        freshet.ok("ingest log.csv");
        freshet.json("status")["points"][0]["action"] == "NEW"
    };
    assert_eq!(["15.50\n", "1", "", "\n"].map(due_after), [true, true, true, false]);
}
