//! Delivery when a server is killed or stopped, and when several servers share a store.

use std::{
    collections::BTreeSet,
    fs,
    sync::{
        Mutex,
        atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
    },
    thread,
    time::Duration,
};

use serde_json::Value;

use super::{SCRIPT_TARGET, Site, delivery_states, issue_args, issue_for_point, text};
use crate::harness::{ServerProcess, eventually, files_in, sample, warning_etn};

const KILLS: usize = 50;
const POINTS: usize = 200;
const CLIENTS: usize = 3;
const FILE_TARGETS: [&str; 3] = ["oup", "wire", "cap"];

/// Expires every lease now, as waiting would. A dead server's leases would otherwise stall delivery
/// for most of the test, and leave the kills nothing to interrupt. Another test does wait.
fn end_leases(site: &Site) {
    let file =
        sqlx::sqlite::SqliteConnectOptions::new().filename(site.sandbox.path("store/freshet.db"));
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        let mut database =
            sqlx::ConnectOptions::connect(&file.busy_timeout(Duration::from_secs(60)))
                .await
                .unwrap();
        let end = "UPDATE deliveries SET leased_until_ms = 0 WHERE state = 'pending'";
        sqlx::query(end).execute(&mut database).await.unwrap();
        sqlx::Connection::close(database).await.unwrap();
    });
}

/// Moves the delivered files' names and contents into `taken`. Removing each file, as a consumer
/// does, means that one written twice is seen twice.
fn consume(site: &Site, taken: &mut [Vec<(String, String)>; 3]) {
    for (target, taken) in FILE_TARGETS.iter().zip(taken) {
        for file in files_in(&site.sandbox.path(&format!("store/out/{target}"))) {
            taken.push((file.display().to_string(), fs::read_to_string(&file).unwrap()));
            fs::remove_file(file).unwrap();
        }
    }
}

#[test]
fn fifty_kills_lose_nothing_and_repeat_nothing() {
    let site = Site::new(POINTS, "[targets.wire]\nkind = 'oup'\nframing = true\n");
    let mut server = site.serve();
    let client = Mutex::new(server.client(&site.sandbox));
    let (next_point, retries, done) =
        (AtomicUsize::new(1), AtomicUsize::new(0), AtomicBool::new(false));
    let acknowledged = Mutex::new(Vec::new());
    let mut taken = Default::default();

    let retry_until_ok = |words: &str| {
        let mut answer = String::new();
        eventually(words, || {
            let freshet = client.lock().unwrap().clone();
            let run = freshet.run(&format!("{words} --json"));
            assert!(run.status <= 1, "{words}: {run:?}");
            retries.fetch_add(run.status.unsigned_abs() as usize, SeqCst);
            answer = run.stdout;
            run.status == 0
        });
        serde_json::from_str::<Value>(&answer).unwrap()
    };
    let forecaster = || {
        while !done.load(SeqCst) {
            // Once every point is warned for, follow-ups keep the products coming.
            let point = (next_point.fetch_add(1, SeqCst) - 1) % POINTS + 1;
            let draft = retry_until_ok(&format!("draft --points {}", sample::lid(point)));
            let product = retry_until_ok(&issue_args(&text(&draft["id"])));
            acknowledged.lock().unwrap().push((text(&product["id"]), text(&product["text"])));
        }
    };
    let _last = thread::scope(|scope| {
        let clients = [(); CLIENTS].map(|()| scope.spawn(forecaster));
        let mut random = fastrand::Rng::with_seed(5);
        for kill in 0..KILLS {
            // Half of the kills come at any moment, and half just after an issue, during its
            // delivery.
            if kill % 2 == 0 {
                thread::sleep(Duration::from_millis(random.u64(0..150)));
            } else {
                let count = || acknowledged.lock().unwrap().len();
                let before = count();
                while count() == before && !clients.iter().all(|client| client.is_finished()) {
                    thread::sleep(Duration::from_micros(200));
                }
                thread::sleep(Duration::from_micros(random.u64(0..10_000)));
            }
            // Dropping the server sends it SIGKILL.
            drop(server);
            consume(&site, &mut taken);
            end_leases(&site);
            server = site.serve();
            *client.lock().unwrap() = server.client(&site.sandbox);
        }
        done.store(true, SeqCst);
        server
    });

    let freshet = client.into_inner().unwrap();
    eventually("all are delivered", || delivery_states(&freshet, "").is_empty());
    consume(&site, &mut taken);
    let mut acknowledged = acknowledged.into_inner().unwrap();
    acknowledged.sort();
    assert!(acknowledged.len() >= KILLS / 2 && retries.into_inner() > 0, "the kills met no work");

    let listed = freshet.json("products --all");
    let stored = listed["products"].as_array().unwrap().iter().rev();
    let stored: Vec<_> =
        stored.map(|product| (text(&product["id"]), text(&product["text"]))).collect();
    assert_eq!(stored, acknowledged);
    let opened = stored.iter().filter(|(_, text)| text.contains("/O.NEW."));
    let numbers: Vec<usize> = opened.map(|(_, text)| warning_etn(text)).collect();
    assert_eq!(numbers, Vec::from_iter(1..=stored.len().min(POINTS)));

    let [oup, wire, cap] = &taken;
    for files in &taken {
        assert_eq!(files.len(), stored.len());
        for ((name, _), (id, _)) in files.iter().zip(&stored) {
            assert!(name.contains(id), "{name} came in the place of {id}");
        }
    }
    for (index, (id, text)) in stored.iter().enumerate() {
        let text = text.replace('\n', "\r\r\n");
        assert_eq!(oup[index].1, text);
        assert_eq!(wire[index].1, format!("\x01\r\r\n{:03}\r\r\n{text}\x03", (index + 1) % 1000));
        assert!(cap[index].1.contains(id) && cap[index].1.trim_end().ends_with("</alert>"));
    }
}

/// Starts a server, and issues a product that its script is then stuck on.
fn stuck_server(site: &Site) -> (ServerProcess, String) {
    site.put("XYZ.hang", "");
    let server = site.serve();
    let id = issue_for_point(&server.client(&site.sandbox), 1);
    eventually("the script runs", || site.lines("started").len() == 1);
    (server, id)
}

#[test]
fn a_long_attempt_keeps_its_lease_until_its_server_dies() {
    let site = Site::new(1, &format!("{SCRIPT_TARGET}time_limit_seconds = 600\n"));
    let (first, id) = stuck_server(&site);
    let second = site.serve();
    // Wait for longer than a lease lasts unless it is renewed.
    thread::sleep(Duration::from_secs(8));
    assert_eq!(site.lines("started"), [id.as_str()]);

    drop(first);
    eventually("the other server takes over", || site.lines("started").len() == 2);
    site.remove("XYZ.hang");
    eventually("it is delivered", || delivery_states(&second.client(&site.sandbox), "").is_empty());
    assert!(site.lines("sent").contains(&id));
}

#[test]
fn a_command_delivers_its_product_after_one_that_a_dead_server_had_leased() {
    let site = Site::new(2, SCRIPT_TARGET);
    let (server, first) = stuck_server(&site);
    drop(server);
    site.remove("XYZ.hang");
    let second = issue_for_point(&site.freshet, 2);
    // The dead server's script may have finished too.
    assert!(site.lines("sent").ends_with(&[first, second]), "{:?}", site.lines("sent"));
}

#[test]
fn a_server_that_is_stopped_finishes_its_attempt() {
    let site = Site::new(1, SCRIPT_TARGET);
    let (mut server, id) = stuck_server(&site);
    server.terminate();
    eventually("it stops answering", || server.client(&site.sandbox).run("events").status != 0);
    site.remove("XYZ.hang");
    assert!(server.process.wait().unwrap().success());
    assert_eq!((delivery_states(&site.freshet, ""), site.lines("sent")), (vec![], vec![id]));
}

#[test]
fn a_server_that_is_stopped_abandons_a_hung_attempt_and_releases_its_lease() {
    let site = Site::new(1, &format!("{SCRIPT_TARGET}time_limit_seconds = 600\n"));
    let (mut server, id) = stuck_server(&site);
    server.terminate();
    assert!(server.process.wait().unwrap().success());
    site.remove("XYZ.hang");
    // A command that only reads does not wait for a lease, so its delivery shows that the stopped
    // server left none.
    site.freshet.ok("events");
    assert_eq!((site.lines("started").len(), site.lines("sent")), (2, vec![id]));
}

#[test]
fn several_servers_send_each_product_once_and_in_order() {
    let site = Site::new(12, SCRIPT_TARGET);
    let servers = [site.serve(), site.serve(), site.serve()];
    let ids: BTreeSet<String> = thread::scope(|scope| {
        let start = |point: usize| {
            let freshet = servers[point % 3].client(&site.sandbox);
            scope.spawn(move || issue_for_point(&freshet, point))
        };
        let calls: Vec<_> = (1..=12).map(start).collect();
        calls.into_iter().map(|call| call.join().unwrap()).collect()
    });
    eventually("all are delivered", || {
        delivery_states(&servers[0].client(&site.sandbox), "").is_empty()
    });
    assert_eq!(site.lines("sent"), Vec::from_iter(ids));
}
