//! What an outage leaves behind: undelivered products, rebuilt stores, copies and old backups.

use std::fs;

use sqlx::{Connection, SqliteConnection, sqlite::SqliteConnectOptions};

use super::{ISSUED_BY, Region, events, send};
use crate::harness::{eventually, files_in};

#[test]
fn a_backup_can_send_what_the_office_could_not_and_the_office_holds_back_what_is_stale() {
    let region = Region::new();
    let (xyz, abc, sandbox) = (region.at("XYZ"), region.at("ABC"), &region.sandbox);
    sandbox.write("XYZ/out/oup", "a file, where the folder should be");
    let (home, _backup) = (region.start("XYZ"), region.start("ABC"));
    let (stale, text) = send(&xyz, 1, "/O.NEW.KXYZ.FL.W.0001.");
    send(&xyz, 2, "/O.NEW.KXYZ.FL.W.0002.");
    region.wait_for("ABC", 2);
    drop(home);

    let resend = format!("deliveries resend {stale} --target oup");
    abc.run(&resend).expect(1, "backup take-over XYZ");
    abc.ok("backup take-over XYZ");
    abc.ok(&resend);
    let draft = abc.draft("--points PT001");
    abc.ok(&format!("amend {draft} --action CAN"));
    abc.ok(&format!("issue {draft} --override mistaken"));
    eventually("ABC has sent both", || sandbox.files_in("ABC/out/oup").len() == 2);
    assert_eq!(sandbox.files_in("ABC/out/oup")[0].replace('\r', "").trim(), text.trim());

    fs::remove_file(sandbox.path("XYZ/out/oup")).unwrap();
    let _home = region.start("XYZ");
    eventually("XYZ has sent something", || !sandbox.files_in("XYZ/out/oup").is_empty());
    assert!(sandbox.files_in("XYZ/out/oup")[0].contains("/O.NEW.KXYZ.FL.W.0002."));
    assert!(xyz.run("deliveries").says("held back") && xyz.run("status").says("NOT DELIVERED"));
    xyz.ok(&resend);
    eventually("a person has had it sent", || sandbox.files_in("XYZ/out/oup").len() == 2);
}

#[test]
fn a_command_on_the_store_keeps_to_the_home_and_peers_that_it_was_served_with() {
    let region = Region::new();
    let local = |id: &str| region.sandbox.freshet(&format!("--data-dir {id} --office XYZ"));
    let (xyz, abc) = (local("XYZ"), local("ABC"));
    // ABC imports XYZ's file and does not pull it, so only `--home` says which office is ABC's own.
    abc.ok("office import XYZ.toml");
    let _backup = region.start("ABC");
    region.at("ABC").ok("events");
    abc.run(&format!("issue {}", abc.draft("--points PT001"))).expect(3, "not-covering");

    let home = region.start("XYZ");
    region.at("XYZ").ok("events");
    drop(home);
    region.at("ABC").ok("backup take-over XYZ");
    send(&abc, 1, ISSUED_BY);
    let draft = xyz.draft("--points PT002");
    xyz.run(&format!("issue {draft}")).expect(3, "ABC took over from XYZ");
    assert!(xyz.ok(&format!("issue {draft} --override agreed")).contains(".FL.W.0002."));
}

#[test]
fn a_dropped_backup_can_hand_back_but_not_take_over() {
    let region = Region::new();
    let (xyz, abc, sandbox) = (region.at("XYZ"), region.at("ABC"), &region.sandbox);
    let (home, _backup) = (region.start("XYZ"), region.start("ABC"));
    abc.ok("backup pull XYZ");
    abc.ok("backup take-over XYZ");
    let office = fs::read_to_string(sandbox.path("XYZ.toml")).unwrap();
    sandbox.write("without.toml", office.replace("\"ABC\", ", "").replace("ABC", "DEF"));
    xyz.ok("office import without.toml");
    send(&abc, 1, "/O.NEW.KXYZ.FL.W.0001.");
    region.wait_for("XYZ", 1);
    assert!(!abc.run("backup hand-back XYZ").says("XYZ has not been told"));
    send(&xyz, 2, "/O.NEW.KXYZ.FL.W.0002.");

    abc.run("backup take-over XYZ").expect(1, "not its backup");
    drop(home);
    abc.run("backup take-over XYZ").expect(1, "not its backup");
    let _home = region.start("XYZ");
    xyz.ok("office import XYZ.toml");
    eventually("ABC is a backup again", || abc.run("backup take-over XYZ").says("now issues"));
    assert_eq!(events(&abc), ["PT001 1", "PT002 2"]);
}

#[test]
fn a_backup_follows_a_rebuilt_store_whose_revision_is_the_same() {
    let region = Region::new();
    let (abc, sandbox) = (region.at("ABC"), &region.sandbox);
    let (home, _backup) = (region.start("XYZ"), region.start("ABC"));
    abc.ok("backup pull XYZ");
    drop(home);
    fs::remove_dir_all(sandbox.path("XYZ")).unwrap();
    let office = fs::read_to_string(sandbox.path("XYZ.toml")).unwrap();
    sandbox.write("XYZ.toml", office.replace("Alder River", "Rowan River"));
    sandbox.freshet("--data-dir XYZ").ok("office import XYZ.toml");
    let _home = region.start("XYZ");
    eventually("ABC has the new name", || {
        abc.ok("office export copy");
        let copied = sandbox.files_in("copy").concat().contains("Rowan River");
        fs::remove_dir_all(sandbox.path("copy")).unwrap();
        copied
    });
}

#[test]
fn a_product_that_was_ingested_and_then_comes_from_its_issuer_is_one_product() {
    let region = Region::new();
    let (xyz, abc, sandbox) = (region.at("XYZ"), region.at("ABC"), &region.sandbox);
    let home = region.start("XYZ");
    let (first, _) = send(&xyz, 1, "/O.NEW.KXYZ.FL.W.0001.");
    eventually("it has gone out", || sandbox.files_in("XYZ/out/oup").len() == 1);
    drop(home);
    let _backup = region.start("ABC");
    abc.ok("office import XYZ.toml");
    abc.ok(&format!("ingest {}", files_in(&sandbox.path("XYZ/out/oup"))[0].display()));
    abc.ok("backup take-over XYZ");
    let (second, _) = send(&abc, 1, "/O.CON.KXYZ.FL.W.0001.");

    let _home = region.start("XYZ");
    for office in [xyz, abc] {
        eventually("each product is listed once, under its issuer's id", || {
            let listed = office.json("products")["products"].clone();
            let ids: Vec<_> = listed.as_array().unwrap().iter().map(|own| &own["id"]).collect();
            ids.len() == 2 && [&first, &second].iter().all(|id| ids.iter().any(|own| *own == *id))
        });
        office.run("clashes").expect(0, "no clashes");
        assert_eq!(office.json("events")["events"][0]["action"], "CON");
    }
}

/// The servers of a test share a clock, so the difference is put in the store.
#[tokio::test(flavor = "multi_thread")]
async fn a_difference_of_clocks_is_shown_until_the_peer_answers_with_the_right_time() {
    let region = Region::new();
    let file = SqliteConnectOptions::new().filename(region.sandbox.path("XYZ/freshet.db"));
    let mut store = SqliteConnection::connect_with(&file).await.unwrap();
    let behind = "INSERT INTO contacts (office, peer, clock_ahead) VALUES ('XYZ', 'ABC', -10800)";
    sqlx::query(behind).execute(&mut store).await.unwrap();
    store.close().await.unwrap();

    let _home = region.start("XYZ");
    for command in ["status", "backup"] {
        region.at("XYZ").run(command).expect(0, "ABC's clock is 3 hours behind this server's");
    }
    let _backup = region.start("ABC");
    eventually("the clocks agree", || region.peer("XYZ", "ABC")["clock_trouble"].is_null());
}
