//! Checks that a release's stores open with all of their data, and can carry on with the flood.

use std::{collections::BTreeMap, fs, path::Path};

use serde_json::{Value, json};
use sqlx::{
    AssertSqlSafe, Connection, SqliteConnection, migrate::Migrator, sqlite::SqliteConnectOptions,
};
use tokio::runtime::Runtime;

use super::{
    copy_folder,
    populate::{self, DRAFT_EDIT, TOKEN},
    read, releases, write,
};
use crate::{
    harness::{Freshet, Sandbox, files_in, hex, in_repository, sample::NOW},
    operations::cluster::Cluster,
};

/// JSON fields that may differ: they are worded for people, or change with time and with each
/// attempt.
const UNPROMISED: [&str; 7] =
    ["findings", "reason", "trouble", "address", "failures", "late", "seconds_behind"];

/// Runs a statement on a SQLite file, and returns the first column of its rows as text.
fn sql(file: &Path, statement: &str) -> Vec<String> {
    Runtime::new().unwrap().block_on(async {
        let options = SqliteConnectOptions::new().filename(file);
        let mut conn = SqliteConnection::connect_with(&options).await.unwrap();
        let rows = sqlx::query_scalar(AssertSqlSafe(statement)).fetch_all(&mut conn).await.unwrap();
        conn.close().await.unwrap();
        rows
    })
}

/// Each migration in the tree: its database, number and checksum.
fn migrations() -> Vec<(&'static str, i64, String)> {
    let of = |database| {
        let folder = in_repository("server/store/migrations").join(database);
        let all = Runtime::new().unwrap().block_on(Migrator::new(folder)).unwrap();
        all.iter().map(|one| (database, one.version, hex(&one.checksum))).collect::<Vec<_>>()
    };
    ["postgres", "sqlite"].map(of).concat()
}

/// An answer without its [`UNPROMISED`] fields.
fn promised(mut answer: Value) -> Value {
    match &mut answer {
        Value::Object(fields) => {
            fields.retain(|key, _| !UNPROMISED.contains(&key.as_str()));
            fields.values_mut().for_each(|value| *value = promised(value.take()));
        }
        Value::Array(items) => items.iter_mut().for_each(|value| *value = promised(value.take())),
        _ => {}
    }
    answer
}

/// Makes a release's stores, and records what the commands say of them.
pub(super) fn record(sandbox: &Sandbox, release: &Path) {
    let replay = (format!("--data-dir replay --now {NOW}"), "replay", populate::flood(sandbox));
    let backup = ("--data-dir backup".into(), "backup", populate::cover(sandbox));
    let hash = hex(ring::digest::digest(&ring::digest::SHA256, TOKEN.as_bytes()).as_ref());
    let swap = format!("UPDATE users SET token_hash = '{hash}' WHERE name = 'sam'");
    sql(&sandbox.path("replay/freshet.db"), &swap);

    for (flags, store, lists) in [replay, backup] {
        let freshet = populate::as_released(sandbox.freshet(&flags));
        let answer =
            |words: String| json!([words, promised(freshet.json(&words))]).to_string() + "\n";
        write(
            release,
            &format!("{store}/answers.jsonl"),
            lists.into_iter().map(answer).collect::<String>(),
        );
        freshet.ok(&format!("store save {}", release.join(store).join("freshet.db").display()));
    }
    for file in ["replay/freshet.toml", "replay/blocked", "backup/served.json"] {
        fs::copy(sandbox.path(file), release.join(file)).unwrap();
    }
    populate::as_released(sandbox.freshet(&format!("--data-dir replay --now {NOW}")))
        .ok(&format!("office export {}", release.join("office").display()));

    let applied =
        sql(&sandbox.path("replay/freshet.db"), "SELECT '' || version FROM _sqlx_migrations");
    let kept =
        migrations().into_iter().filter(|(_, number, _)| applied.contains(&number.to_string()));
    let line = |(database, number, sum)| format!("{database} {number} {sum}\n");
    write(release, "migrations.txt", kept.map(line).collect::<String>());
}

pub(super) fn expect_every_table_used(release: &Path) {
    let mut used = BTreeMap::<String, bool>::new();
    for store in ["replay", "backup"] {
        let file = release.join(store).join("freshet.db");
        for table in sql(&file, "SELECT name FROM sqlite_schema WHERE type = 'table'") {
            let has_rows = !sql(&file, &format!("SELECT '' FROM {table} LIMIT 1")).is_empty();
            *used.entry(table).or_default() |= has_rows;
        }
    }
    used.retain(|_, used| !*used);
    assert!(
        used.is_empty(),
        "have populate.rs put something in {:?}, and read it back",
        used.keys()
    );
}

pub(super) fn record_postgres(sandbox: &Sandbox, release: &Path) {
    let (cluster, flags) = (Cluster::new(), format!("--data-dir replay --now {NOW}"));
    populate::as_released(sandbox.freshet(&flags))
        .ok(&format!("store copy-to-postgres --database-url {}", cluster.url()));
    write(release, "replay/postgres.sql", cluster.dump());
}

/// Fails unless `now` has all that `then` had. It may have more fields.
#[track_caller]
fn expect_kept(then: &Value, now: &Value, place: &str) {
    match (then, now) {
        (Value::Object(then), Value::Object(now)) => {
            for (key, value) in then {
                assert!(now.contains_key(key), "{place} has lost {key}");
                expect_kept(value, &now[key], &format!("{place}.{key}"));
            }
        }
        (Value::Array(then), Value::Array(now)) if then.len() == now.len() => {
            for (index, (then, now)) in then.iter().zip(now).enumerate() {
                expect_kept(then, now, &format!("{place}[{index}]"));
            }
        }
        _ => assert_eq!(then, now, "{place}"),
    }
}

/// A copy of one of a release's data folders, as `store`.
fn copy_of(folder: &Path) -> Sandbox {
    let sandbox = Sandbox::new();
    copy_folder(folder, &sandbox.path("store"));
    sandbox
}

fn expect_the_same_answers(folder: &Path, freshet: &Freshet) {
    for line in read(folder, "answers.jsonl").lines() {
        let (words, then): (String, Value) = serde_json::from_str(line).unwrap();
        expect_kept(&then, &freshet.json(&words), &format!("{}: `{words}`", folder.display()));
    }
}

/// Checks a copy of a release's replay store, and then issues and delivers from it.
fn carry_on_the_flood(release: &Path, sandbox: &Sandbox) {
    let freshet = sandbox.at(NOW);
    expect_the_same_answers(&release.join("replay"), &freshet);
    freshet.ok("office export exported");
    for then in files_in(&release.join("office")) {
        let now = sandbox.path("exported").join(then.file_name().unwrap());
        let [then, now] = [then, now].map(|file| fs::read_to_string(file).unwrap());
        let lost = then.lines().find(|line| !now.lines().any(|kept| kept == *line));
        assert_eq!(lost, None, "the office of {} has lost a line", release.display());
    }

    fs::remove_file(sandbox.path("store/blocked")).unwrap();
    let later = "2031-03-10T12:10:00Z";
    let server = sandbox.serve_at(later);
    sandbox.write("token", TOKEN);
    server.client(sandbox).run("events").expect(1, "needs a token");
    let sam = sandbox.freshet(&format!("--server {} --token-file token", server.url));

    let draft = sam.json("drafts")["drafts"][0]["id"].as_str().unwrap().to_owned();
    let issued = sam.run(&format!("issue {draft}"));
    for kept in ["/O.NEW.KXYZ.FL.W.0009.", "/PT003.1.SM.", DRAFT_EDIT] {
        issued.expect(0, kept);
    }
    assert!(sam.send("--points PT004").contains("/O.NEW.KXYZ.FL.W.0010."));
    assert!(sam.send("--points PT002").contains("/O.CON.KXYZ.FL.W.0008."));
    assert!(sam.send("--points PT002 --mode test").contains("/T.NEW.KXYZ.FL.W.0002."));
    sam.run("draft --settings local --points PT001").expect(0, "The gauge at Gauge 1 reads 11.0");

    // The correction and the test were waiting, and the warning had been given up.
    crate::harness::eventually("all have gone", || {
        sam.json("deliveries")["deliveries"] == json!([])
    });
    let sent = sandbox.files_in("store/blocked/wire");
    assert_eq!(sent.len(), 2 + 4);
    assert!(sent.iter().any(|product| product.contains(" CCA")));
}

pub(super) fn check(release: &Path) {
    carry_on_the_flood(release, &copy_of(&release.join("replay")));

    let sandbox = copy_of(&release.join("backup"));
    // Another program may have the peer's old port by now.
    let mut served: Value = serde_json::from_str(&read(release, "backup/served.json")).unwrap();
    served["peers"][0][1] = format!("http://{}", crate::backup::free_address()).into();
    sandbox.write("store/served.json", served.to_string());
    let abc = sandbox.freshet("--data-dir store");
    expect_the_same_answers(&release.join("backup"), &abc);
    abc.ok("backup hand-back XYZ");
}

#[test]
fn a_released_store_opens_whole_and_goes_on() {
    releases().iter().for_each(|release| check(release));
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn a_released_store_in_postgresql_opens_whole_and_goes_on() {
    for release in releases() {
        let (sandbox, cluster) = (copy_of(&release.join("replay")), Cluster::new());
        fs::remove_file(sandbox.path("store/freshet.db")).unwrap();
        cluster.restore(&read(&release, "replay/postgres.sql"));
        let config = read(&release, "replay/freshet.toml") + "[database]\nurl_file = 'url'\n";
        sandbox.write("store/freshet.toml", config);
        sandbox.write("store/url", cluster.url());
        carry_on_the_flood(&release, &sandbox);
    }
}

#[test]
fn no_released_migration_has_been_edited() {
    let now = migrations();
    for release in releases() {
        for line in read(&release, "migrations.txt").lines() {
            let is_kept = now
                .iter()
                .any(|(database, number, sum)| line == format!("{database} {number} {sum}"));
            assert!(is_kept, "this migration has changed; put it back and add a new one: {line}");
        }
    }
}
