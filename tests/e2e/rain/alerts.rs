//! Each kind of rule in the rainfall watch raises its alert once, and the alert is delivered.

use std::{
    fs,
    io::{BufRead, BufReader},
    process::Stdio,
    thread,
};

use serde_json::{Value, json};

use super::{GRID_FLAGS, GUIDANCE, NOW, grid, keys, rain, set_up};
use crate::{
    harness::{Freshet, Sandbox, ServerProcess, eventually},
    operations::cluster::Cluster,
};

const ACCUMULATION: &str = "[[accumulation]]\nname = \"2 hours\"\nareas = [\"IAZ002\"]\n\
    past_minutes = 60\nforecast_minutes = 60\nthresholds_mm = [25, 38, 60]\n";
/// A radar whose central MDR box, MM, holds the whole of the zone East.
const RADAR: &str = "[[radar]]\nid = \"XYZ\"\nlatitude = 42.05\nlongitude = -92.7\n";
const MAIL: &str =
    "[targets.mail]\nkind = \"oup\"\nroutes = [{ categories = [\"RAL\", \"FAB\"] }]\n";

#[test]
fn rain_over_guidance_alerts_once_and_again_only_when_it_worsens() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    set_up(&sandbox, &freshet, "");
    assert_eq!(rain(&sandbox, &freshet, 11, "0.5 0.5 0 0"), [""; 0]);
    assert_eq!(
        rain(&sandbox, &freshet, 12, "1.0 1.4 0.5 -9"),
        ["IAZ001|guidance|1|20310506T1200Z|1"]
    );
    assert_eq!(rain(&sandbox, &freshet, 12, "1.0 1.4 0.5 -9"), [""; 0]);
    assert_eq!(keys(&freshet.json("rain run")), [""; 0]);

    let areas = &freshet.json("rain")["areas"];
    assert_eq!([&areas[0]["id"], &areas[1]["id"]], ["IAZ001", "IAZ002"]);
    assert_eq!(areas[1]["ratio"], 0.25);
    let ranking = freshet.run("rain");
    ranking.expect(0, "IAZ001 West 120% 1 1-hour rainfall: 1.20 in against 1.00 in");
    ranking.expect(0, "1 of its 2 cells are missing");
    ranking.expect(0, "no rainfall for 60 of the 180 minutes");

    // A revised grid takes the hour past 150% of guidance, and the three hours past 100%.
    assert_eq!(
        rain(&sandbox, &freshet, 12, "1.6 1.6 0.5 0.5"),
        ["IAZ001|guidance|1|20310506T1200Z|2", "IAZ001|guidance|3|20310506T1200Z|1"]
    );
    assert_eq!(keys(&freshet.json("rain alerts")).len(), 3);
    sandbox.at("2031-05-06T12:30:00Z").run("rain").expect(0, "watch-overdue");
}

#[test]
fn stale_guidance_is_said_to_be_on_arrival_and_in_the_alert() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at("2031-05-07T04:05:00Z");
    set_up(&sandbox, &freshet, "");
    for command in ["ingest", "decode"] {
        freshet
            .run(&format!("{command} ffg.shef"))
            .expect(0, "stale: issued 2031-05-06 06:00Z, over 22 hours ago");
    }
    sandbox.write("qpe.asc", grid("1 1 0 0"));
    let ingested =
        freshet.ok(&format!("ingest qpe.asc --kind observed --end 2031-05-07T04:00Z {GRID_FLAGS}"));
    let alert = ingested.lines().find(|line| line.starts_with("ALERT West")).unwrap();
    assert!(alert.contains("the guidance is stale"), "{alert}");
}

#[test]
fn an_alert_goes_only_where_a_route_asks_for_it() {
    let sandbox = Sandbox::new();
    sandbox.write("store/freshet.toml", MAIL);
    let freshet = sandbox.at(NOW);
    set_up(&sandbox, &freshet, ACCUMULATION);
    rain(&sandbox, &freshet, 12, "0 0 0.5 0.5");
    freshet.run("rain show fab").expect(1, "no accumulation has raised an alert");
    sandbox.write("qpf.asc", grid("0 0 1.0 1.5"));
    let raised = freshet
        .json(&format!("ingest qpf.asc --kind forecast --end 2031-05-06T13:00Z {GRID_FLAGS}"));
    assert_eq!(keys(&raised), ["IAZ002|accumulation|2 hours|20310506T1200Z|2"]);

    let [words, fab] = &sandbox.files_in("store/out/mail")[..] else { panic!() };
    assert!(
        words.starts_with("NOUS70 KXYZ 061205\r\r\nRALXYZ\r\r\n") && words.contains("is 44.5"),
        "{words}"
    );
    assert!(fab.contains("FABXYZ\r\r\n<?xml"), "{fab}");
    assert_eq!(sandbox.files_in("store/out/oup"), [""; 0]);
    for list in ["products", "products --work"] {
        assert_eq!(freshet.json(list)["products"], json!([]));
    }

    // The FAB document is kept through a cycle that makes no new one, and both documents decode.
    freshet.ok("rain run");
    for name in ["TAB", "FAB"] {
        let path = format!("store/out/rain/XYZ/{name}.xml");
        assert_eq!(
            freshet.ok(&format!("rain show {name}")),
            fs::read_to_string(sandbox.path(&path)).unwrap()
        );
        let record: Value = serde_json::from_str(&freshet.ok(&format!("decode {path}"))).unwrap();
        let data = &record["data"];
        assert_eq!(
            json!([record["region"], data["alert_level"], data["max_rain"]]),
            json!(["IAZ002", 2, 50.8])
        );
    }
}

#[test]
fn an_action_value_holds_until_new_guidance_comes() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    set_up(&sandbox, &freshet, RADAR);
    sandbox.write(
        "radar.txt",
        "XYZ 0935 AREA ^MM3=\nXYZ 1035 AREA ^MM3=\nXYZ 1135 AREA ^MM4=\nABC 1135 PPINE=\n",
    );
    let ingested = freshet.run("ingest radar.txt");
    ingested.expect(0, "3 radar reports, 3 new");
    ingested.expect(0, "no watch has a [[radar]] with the id ABC");
    assert!(!ingested.says("ALERT"), "a sum of 10 is under the 11 of a 50% chance");

    freshet.run("rain action IAZ009 10").expect(1, "no watched area has this id");
    let guidan = freshet.ok("rain show guidan");
    let (others, east) = guidan.rsplit_once("[11]").unwrap();
    sandbox.write("guidan.txt", format!("{others}[10]{east}"));
    freshet.run("rain action --guidan guidan.txt").expect(0, "ALERT East (IAZ002): 3-hour MDR sum");
    freshet.run("rain show ffazon").expect(0, "IA ZONE 2....THRESHOLD IS 10....MAX VALUE IS 10");
    freshet.run("audit").expect(0, "IAZ002 10");

    sandbox.write("ffg.shef", GUIDANCE.replace("DH06/DC203105060600", "DH12/DC203105061200"));
    freshet.ok("ingest ffg.shef");
    assert!(!freshet.ok("rain show guidan").contains("[10]"));
}

/// Ingests one storm by four calls at once, and checks that its alert is raised once.
fn race(sandbox: &Sandbox, clients: &[Freshet]) {
    sandbox.write("qpe.asc", grid("1 1 0 0"));
    let ingest = &format!("ingest qpe.asc --kind observed --end 2031-05-06T12:00Z {GRID_FLAGS}");
    let raised: Vec<String> = thread::scope(|scope| {
        let calls = clients.iter().cycle().take(4).map(|it| scope.spawn(|| keys(&it.json(ingest))));
        Vec::from_iter(calls).into_iter().flat_map(|call| call.join().unwrap()).collect()
    });
    assert_eq!(raised, ["IAZ001|guidance|1|20310506T1200Z|1"]);
    assert_eq!(keys(&clients[0].json("rain alerts")), raised);
}

#[test]
fn processes_that_share_a_store_raise_an_alert_once() {
    let sandbox = Sandbox::new();
    set_up(&sandbox, &sandbox.at(NOW), "");
    race(&sandbox, &[sandbox.at(NOW)]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn servers_on_postgres_raise_an_alert_once_and_issue_guidance() {
    let (sandbox, cluster) = (Sandbox::new(), Cluster::new());
    let serve = format!("serve --data-dir store --now {NOW} --database-url {}", cluster.url());
    let servers = [(); 2].map(|()| ServerProcess::start(&sandbox, &serve));
    let clients = servers.each_ref().map(|server| server.client(&sandbox));
    set_up(&sandbox, &clients[0], &format!("{RADAR}{ACCUMULATION}"));
    race(&sandbox, &clients);
    sandbox.write("radar.txt", "XYZ 1135 AREA ^MM4=\n");
    clients[1].ok("ingest radar.txt");
    clients[1].run("rain action IAZ002 4").expect(0, "ALERT East");
    clients[0].run("rain show tab").expect(0, "<METEOSWISS>");
    super::products::define(&sandbox, &clients[0]);
    assert_eq!(clients[0].ok("guidance issue zones"), clients[1].ok("guidance issue zones"));
}

/// An hour's XMRG grid round the two zones, with an inch in every cell.
fn xmrg() -> Vec<u8> {
    let record = |bytes: Vec<u8>| {
        let length = (bytes.len() as u32).to_le_bytes();
        [&length[..], &bytes, &length].concat()
    };
    let header = [625_i32, 500, 40, 40].iter().flat_map(|number| number.to_le_bytes()).collect();
    [record(header), record(2540_i16.to_le_bytes().repeat(40)).repeat(40)].concat()
}

#[test]
fn a_dropped_grid_alerts_a_forecaster_who_is_watching() {
    let sandbox = Sandbox::new();
    let folder = "[readings.drop_folder]\npath = \"in\"\nevery_seconds = 0.05\nfinished_after_seconds = 600\n";
    sandbox.write("store/freshet.toml", format!("{folder}{MAIL}"));
    let server = sandbox.serve_at(NOW);
    let freshet = server.client(&sandbox);
    set_up(&sandbox, &freshet, "");

    let mut watch =
        freshet.command("watch --cursor 0 --json").stdout(Stdio::piped()).spawn().unwrap();
    sandbox.write("store/in/xmrg0506203112z", xmrg());
    eventually("the alert is sent", || sandbox.files_in("store/out/mail").len() == 1);
    let line = BufReader::new(watch.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    watch.kill().unwrap();
    watch.wait().unwrap();
    let notice: Value = serde_json::from_str(&line).unwrap();
    assert_eq!(notice["rain_alert"]["key"], "IAZ001|guidance|1|20310506T1200Z|1");
}

#[test]
fn a_server_runs_the_watch_when_no_data_arrive() {
    let sandbox = Sandbox::new();
    set_up(&sandbox, &sandbox.at(NOW), "");
    let later = "2031-05-06T12:10:00Z";
    let server = sandbox.serve_at(later);
    eventually("it has run", || server.client(&sandbox).json("rain")["checked"] == later);
}

#[test]
fn an_hour_that_arrives_late_alerts_but_never_twice() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    set_up(&sandbox, &freshet, RADAR);
    rain(&sandbox, &freshet, 12, "0 0 0 0");
    assert_eq!(rain(&sandbox, &freshet, 11, "1.2 1.2 0 0"), ["IAZ001|guidance|1|20310506T1100Z|1"]);
    let reports =
        ["0835 AREA ^MM4", "0935 AREA ^MM4", "1035 AREA ^MM3", "1135 PPINE", "1035 AREA ^ZZ"];
    sandbox.write("radar.txt", reports.map(|report| ["XYZ ", report, "=\n"].concat()).concat());
    assert!(
        keys(&freshet.json("ingest radar.txt")).contains(&"IAZ002|mdr|3|20310506T1035Z|1".into())
    );
    assert_eq!(keys(&freshet.json("rain run")), [""; 0]);
}

#[test]
fn a_feed_that_stops_raises_no_more_alerts() {
    let sandbox = Sandbox::new();
    set_up(&sandbox, &sandbox.at(NOW), "");
    assert_eq!(rain(&sandbox, &sandbox.at(NOW), 12, "5 5 0 0").len(), 3);
    for time in ["14:15", "15:20", "16:25"] {
        assert_eq!(keys(&sandbox.at(&format!("2031-05-06T{time}Z")).json("rain run")), [""; 0]);
    }
}

#[test]
fn a_forecast_counts_from_the_present_and_the_wetter_of_two_sources_counts() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at("2031-05-06T12:58:00Z");
    set_up(&sandbox, &freshet, ACCUMULATION);
    rain(&sandbox, &freshet, 12, "0 0 0 0");
    sandbox.write("gauges.asc", grid("1.2 1.2 0 0"));
    let other = freshet
        .json(&format!("ingest gauges.asc --kind observed --end 2031-05-06T12:00Z {GRID_FLAGS}"));
    assert_eq!(keys(&other), ["IAZ001|guidance|1|20310506T1200Z|1"]);

    // Of the hour from 12:50, 50 minutes are in this forecast: 31.75 mm.
    sandbox.write("qpf.asc", grid("0 0 1.5 1.5"));
    let forecast = format!("ingest qpf.asc --kind forecast --end 2031-05-06T14:00Z {GRID_FLAGS}");
    freshet
        .run(&format!("{forecast} --mode practice"))
        .expect(1, "the rainfall watch is operational");
    assert_eq!(keys(&freshet.json(&forecast)), ["IAZ002|accumulation|2 hours|20310506T1250Z|1"]);
}

#[test]
fn a_second_storm_in_one_forecast_alerts_too() {
    let sandbox = Sandbox::new();
    set_up(&sandbox, &sandbox.at(NOW), ACCUMULATION);
    sandbox.write("qpf.asc", grid("0 0 1.2 1.2"));
    for end in ["13", "20"] {
        sandbox
            .at(NOW)
            .ok(&format!("ingest qpf.asc --kind forecast --end 2031-05-06T{end}:00Z {GRID_FLAGS}"));
    }
    let evening = sandbox.at("2031-05-06T19:00:00Z").json("rain run");
    assert_eq!(keys(&evening), ["IAZ002|accumulation|2 hours|20310506T1900Z|1"]);
}

#[test]
fn a_late_hour_alerts_after_an_earlier_alert_but_not_against_guidance_that_allows_for_it() {
    let sandbox = Sandbox::new();
    let (before, freshet) = (sandbox.at("2031-05-06T10:05:00Z"), sandbox.at(NOW));
    set_up(&sandbox, &before, "[guidance]\nhours = [1]\n");
    assert_eq!(rain(&sandbox, &before, 10, "1.1 1.1 0 0").len(), 1);
    rain(&sandbox, &freshet, 12, "0 0 0 0");
    assert_eq!(
        rain(&sandbox, &freshet, 11, "1.4 1.4 1.5 1.5"),
        ["IAZ001|guidance|1|20310506T1100Z|1"]
    );
    sandbox.write("ffg.shef", ".A IAZ002 20310506 Z DH12/DC203105061200/PPHCF 1.0\n");
    assert_eq!(keys(&freshet.json("ingest ffg.shef")), [""; 0]);
}
