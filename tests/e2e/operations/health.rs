//! What a server says of itself when its store is in trouble.

use std::{
    fs::{self, File},
    io::{Read, Write},
    net::TcpStream,
    os::unix::fs::FileExt,
    thread,
};

use sqlx::{AssertSqlSafe, Connection, SqliteConnection, sqlite::SqliteConnectOptions};
use tokio::runtime::Runtime;
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};

use crate::harness::{
    Freshet, Sandbox, ServerProcess, eventually,
    sample::{self, NOW},
};

/// The whole reply to `GET /healthz`.
fn healthz(server: &ServerProcess) -> String {
    let mut socket = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    write!(socket, "GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
        .unwrap();
    let mut reply = String::new();
    socket.read_to_string(&mut reply).unwrap();
    reply
}

/// Waits until `/healthz` has this status and says `says`, and the gRPC health service agrees.
#[track_caller]
pub(crate) fn expect_health(server: &ServerProcess, status: u16, says: &str) {
    eventually(&format!("/healthz is {status} and says {says:?}"), || {
        let reply = healthz(server);
        reply.starts_with(&format!("HTTP/1.1 {status}")) && reply.contains(says)
    });
    let runtime = Runtime::new().unwrap();
    let mut client = HealthClient::new(runtime.block_on(server.channel()));
    eventually("the gRPC health service agrees", || {
        let checked = runtime.block_on(client.check(HealthCheckRequest::default())).unwrap();
        (checked.get_ref().status() == ServingStatus::Serving) == (status == 200)
    });
}

/// The codes of the findings that `status` gives.
#[track_caller]
pub(crate) fn status_codes(freshet: &Freshet) -> Vec<String> {
    let status = freshet.json("status");
    let findings = status["findings"].as_array().unwrap().iter();
    findings.map(|finding| finding["code"].as_str().unwrap().into()).collect()
}

/// Runs SQL on the store's file, and gives the numbers that it selects.
fn query(sandbox: &Sandbox, sql: &str) -> Vec<i64> {
    Runtime::new().unwrap().block_on(async {
        let options = SqliteConnectOptions::new().filename(sandbox.path("store/freshet.db"));
        let mut conn = SqliteConnection::connect_with(&options).await.unwrap();
        let found = sqlx::query_scalar(AssertSqlSafe(sql)).fetch_all(&mut conn).await.unwrap();
        conn.close().await.unwrap();
        found
    })
}

/// A store with one warning issued and another due.
fn flooded() -> Sandbox {
    let sandbox = Sandbox::new();
    sample::set_up(&sandbox, &sandbox.at(NOW), 2);
    sandbox.at(NOW).send("--points PT001");
    sandbox
}

/// Overwrites the first page of a table and of each of its indexes.
fn damage(sandbox: &Sandbox, table: &str) {
    query(sandbox, "PRAGMA wal_checkpoint(TRUNCATE)");
    let size = query(sandbox, "PRAGMA page_size")[0] as u64;
    let roots =
        format!("SELECT rootpage FROM sqlite_schema WHERE tbl_name = '{table}' AND rootpage > 0");
    let pages = query(sandbox, &roots);
    let file = File::options().write(true).open(sandbox.path("store/freshet.db")).unwrap();
    for page in pages {
        file.write_all_at(&vec![0xA5; size as usize], (page as u64 - 1) * size).unwrap();
    }
}

#[test]
fn damage_is_found_before_any_call_meets_it() {
    let sandbox = flooded();
    damage(&sandbox, "drafts");
    let server = sandbox.serve_at(NOW);
    expect_health(&server, 503, "error[store-damaged]");
    assert!(!healthz(&server).contains("freshet.db"));

    let freshet = server.client(&sandbox);
    assert_eq!(status_codes(&freshet), ["store-damaged"]);
    let run = freshet.run("draft --points PT002");
    run.expect(1, "restore a saved copy");
    assert!(!run.says("try again"), "{run:?}");
}

#[test]
fn a_record_that_cannot_be_read_makes_the_server_unhealthy() {
    let sandbox = flooded();
    query(&sandbox, "UPDATE events SET data = '{x'");
    let server = sandbox.serve_at(NOW);
    server.client(&sandbox).run("events").expect(1, "a stored record is damaged");
    expect_health(&server, 503, "error[store-damaged]");
}

#[test]
fn a_store_whose_file_is_moved_away_is_unhealthy_until_it_is_back() {
    let sandbox = flooded();
    let server = sandbox.serve_at(NOW);
    expect_health(&server, 200, "ok\n");
    let (file, elsewhere) = (sandbox.path("store/freshet.db"), sandbox.path("moved.db"));
    fs::rename(&file, &elsewhere).unwrap();
    expect_health(&server, 503, "error[store-unreachable]");
    // Calls side by side make the server open more connections.
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| server.client(&sandbox).run("status"));
        }
    });
    assert!(!file.exists(), "an empty store has taken its place");
    fs::rename(&elsewhere, &file).unwrap();
    expect_health(&server, 200, "ok\n");
    server.client(&sandbox).send("--points PT002");
}

#[test]
fn a_broken_constraint_is_not_worth_trying_again_and_leaves_the_server_healthy() {
    let sandbox = flooded();
    query(&sandbox, "CREATE UNIQUE INDEX one_draft_only ON drafts (office)");
    let server = sandbox.serve_at(NOW);
    let run = server.client(&sandbox).run("draft --points PT002");
    run.expect(1, "UNIQUE constraint failed");
    assert!(!run.says("try again"), "{run:?}");
    expect_health(&server, 200, "ok\n");
}

#[test]
fn a_command_on_a_mistyped_folder_says_that_the_store_is_new() {
    let sandbox = flooded();
    assert!(!sandbox.at(NOW).run("office list").says("is new"));
    let mistyped = sandbox.freshet("--data-dir stoer");
    for words in ["office list --json", "events"] {
        let run = mistyped.run(words);
        assert!(run.stderr.contains("the store is new") && run.stderr.contains("stoer"), "{run:?}");
        assert!(!run.stdout.contains("is new"));
    }
    assert!(!mistyped.run("office import office.toml").says("is new"));
}
