//! One store for both offices, TLS and tokens, replay, and faults in the configuration.

use super::{ISSUED_BY, send, write_files};
use crate::harness::{Sandbox, ServerProcess, eventually, sample};

#[test]
fn one_installation_hosts_an_office_and_its_backup() {
    let sandbox = Sandbox::new();
    write_files(&sandbox);
    let freshet = sandbox.freshet("--data-dir store");
    for words in ["office import XYZ.toml", "office import ABC.toml", "ingest river.shef"] {
        freshet.ok(words);
    }
    let xyz = sandbox.freshet("--data-dir store --office XYZ");
    send(&xyz, 1, "/O.NEW.KXYZ.FL.W.0001.");
    freshet.run("backup take-over ABC").expect(1, "add it to `backup`");
    freshet.run("backup take-over XYZ").expect(0, "ABC now issues for XYZ");
    let draft = xyz.run("draft --points PT002");
    draft.expect(0, ISSUED_BY);
    draft.expect(0, "this goes out as issued by ABC");
    send(&xyz, 2, ISSUED_BY);
    freshet.run("--office ABC status").expect(0, "ABC has been covering XYZ");

    let home = ServerProcess::start(&sandbox, "serve --data-dir store --home XYZ");
    let home = home.client(&sandbox);
    home.run(&format!("issue {}", home.draft("--points PT003"))).expect(3, "ABC took over");
    freshet.ok("backup hand-back XYZ");
    let backup = ServerProcess::start(&sandbox, "serve --data-dir store --home ABC");
    let backup = backup.client(&sandbox);
    backup.run(&format!("issue {}", xyz.draft("--points PT003"))).expect(3, "not-covering");
    assert!(!send(&home, 3, "/O.NEW.KXYZ.FL.W.0003.").1.contains("Issued by"));
}

#[test]
fn a_peer_is_reached_over_tls_and_only_with_a_token_for_the_office() {
    let sandbox = Sandbox::new();
    write_files(&sandbox);
    sandbox.write_certificate("abc");
    let [xyz, abc] = ["XYZ", "ABC"].map(|id| sandbox.freshet(&format!("--data-dir {id}")));
    xyz.ok("office import XYZ.toml");
    xyz.ok("ingest river.shef");
    abc.ok("office import XYZ.toml");
    abc.ok("office import ABC.toml");
    let [wrong, right] =
        ["DEF", "XYZ"].map(|id| abc.ok(&format!("user add {} peer:{id}", id.to_lowercase())));
    let words = "serve --data-dir ABC --home ABC --tls-cert abc.crt --tls-key abc.key";
    let backup = ServerProcess::start(&sandbox, words);
    let (url, token, ca) = (&backup.url, sandbox.path("token"), sandbox.path("abc.crt"));
    let config = format!("[peers.ABC]\nurl = {url:?}\ntoken_file = {token:?}\nca_file = {ca:?}\n");
    sandbox.write("XYZ/freshet.toml", config);

    sandbox.write("token", &wrong);
    send(&xyz, 1, "/O.NEW.KXYZ.FL.W.0001.");
    let status = xyz.run("backup");
    status.expect(0, "it answers:");
    assert!(status.says("1 product") && !status.says(wrong.trim()));
    assert_eq!(abc.json("--office XYZ events")["events"], serde_json::json!([]));

    sandbox.write("token", right);
    eventually("the product that waited has gone", || {
        xyz.json("backup")["offices"][0]["peers"][0]["products_behind"] == 0
    });
    assert_eq!(abc.json("--office XYZ events")["events"][0]["etn"], 1);
}

#[test]
fn a_replay_store_has_no_peers() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "office.toml",
        sample::office("XYZ", 1).replace("[areas]", "backup = [\"ABC\"]\n[areas]"),
    );
    sandbox.at(sample::NOW).ok("office import office.toml");
    let replay = sandbox.serve_at(sample::NOW);
    let backup = ServerProcess::start(
        &sandbox,
        &format!("serve --data-dir real --home ABC --peer XYZ={}", replay.url),
    );
    backup.client(&sandbox).run("backup pull XYZ").expect(1, "this is a replay store");

    sandbox.write("store/freshet.toml", format!("[peers.ABC]\nurl = \"{}\"\n", backup.url));
    sandbox.at(sample::NOW).run("status").expect(1, "a replay store sends nothing to a peer");
}

#[test]
fn a_fault_in_a_peer_is_reported_with_its_line() {
    let sandbox = Sandbox::new();
    let faults = [
        (
            "[peers.ABC]\nurl = \"http://abc.invalid:4770\"",
            "freshet.toml:1: peer ABC: http:// is only for this machine",
        ),
        ("[peers.ABC]\nulr = \"https://abc.invalid\"", "freshet.toml:2: unknown key `ulr`"),
        ("\n[peers.ABC]", "freshet.toml:2: peer ABC: give it either a `url`"),
        (
            "[peers.ABC]\nurl = \"https://abc.invalid\"\ntoken_file = \"s3cret\"",
            "cannot read its `token_file`",
        ),
    ];
    for (config, message) in faults {
        sandbox.write("store/freshet.toml", config);
        let run = sandbox.freshet("--data-dir store").run("status");
        run.expect(1, message);
        assert!(!run.says("s3cret"));
    }
}
