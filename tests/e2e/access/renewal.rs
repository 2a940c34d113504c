//! Certificates and tokens that expire, and their replacement.

use std::fs;

use chrono::{Datelike, TimeDelta, Utc};
use rustix::process::{Pid, Signal, kill_process};

use super::{
    Site,
    tls::{TLS, healthz},
};
use crate::{
    harness::{ServerProcess, eventually},
    operations::health::status_codes,
};

/// Writes `NAME.crt`, which expires in so many days, and `NAME.key`.
fn write_certificate(site: &Site, name: &str, days: i64) {
    let mut params = rcgen::CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
    let end = Utc::now() + TimeDelta::days(days);
    params.not_after = rcgen::date_time_ymd(end.year(), end.month() as u8, end.day() as u8);
    let key = rcgen::KeyPair::generate().unwrap();
    site.sandbox.write(&format!("{name}.crt"), params.self_signed(&key).unwrap().pem());
    site.sandbox.write(&format!("{name}.key"), key.serialize_pem());
}

fn install(site: &Site, name: &str, endings: &[&str]) {
    for ending in endings {
        let [from, to] = [name, "server"].map(|it| site.sandbox.path(&format!("{it}.{ending}")));
        fs::copy(from, to).unwrap();
    }
}

#[test]
fn a_certificate_near_its_end_is_a_warning_and_only_a_sound_one_replaces_it() {
    let site = Site::new();
    for (name, days) in [("old", 9), ("new", 300), ("expired", -2)] {
        write_certificate(&site, name, days);
    }
    install(&site, "old", &["crt", "key"]);
    let server = site.serve(TLS);
    let trusting = |name: &str| {
        site.sandbox.freshet(&format!("--server {} --office XYZ --ca-file {name}.crt", server.url))
    };
    assert_eq!(status_codes(&trusting("old")), ["certificate-expiring"]);
    assert_eq!(healthz(&site, server.url.trim_start_matches("https://")), "HTTP/1.1 200 OK");

    install(&site, "new", &["crt"]);
    let says = |phrase| trusting("old").ok("status --json").contains(phrase);
    eventually("the wrong key is reported", || says("cannot be used with server.crt"));
    install(&site, "expired", &["crt", "key"]);
    eventually("the expired one is refused", || says("server.crt expired on"));
    assert_eq!(status_codes(&trusting("old"))[1], "certificate-not-reloaded");

    install(&site, "new", &["crt", "key"]);
    kill_process(Pid::from_child(&server.process), Signal::HUP).unwrap();
    eventually("the new one serves", || trusting("new").run("status").status == 0);
    assert_eq!(status_codes(&trusting("new")), [""; 0]);
}

#[test]
fn a_server_that_starts_on_an_expired_certificate_says_so_and_takes_a_new_one() {
    let site = Site::new();
    write_certificate(&site, "server", -2);
    let server =
        crate::operations::serve_with(&site.sandbox, &format!("serve --data-dir store {TLS}"), &[]);
    eventually("it is logged as an error", || {
        let log = fs::read_to_string(site.sandbox.path("log")).unwrap();
        log.lines().any(|line| line.contains("ERROR") && line.contains("certificate-expired"))
    });
    let list = || server.client(&site.sandbox).run("office list --ca-file server.crt");
    list().expect(1, "must renew its certificate");
    write_certificate(&site, "server", 300);
    eventually("the new one serves", || list().status == 0);
}

#[test]
fn a_token_is_warned_of_before_it_expires_and_refused_after() {
    let site = Site::new();
    site.add_user("root", "administrator:all");
    site.add_user("sam", "forecaster:XYZ --expires 30d");
    site.add_user("kim", "viewer:XYZ --expires 2031-12-01T00:00Z");
    let users = site.owner.json("user list");
    let ends =
        Vec::from_iter(users["users"].as_array().unwrap().iter().map(|it| it["expires"].as_str()));
    assert_eq!(ends, [Some("2031-12-01T00:00:00Z"), None, Some("2031-04-09T12:00:00Z")]);

    let serve_at = |now| {
        ServerProcess::start(
            &site.sandbox,
            &format!("serve --data-dir store --home XYZ --now {now}"),
        )
    };
    let server = serve_at("2031-04-09T11:59:59Z");
    let warned = ["sam", "root", "kim"].map(|name| status_codes(&site.user(&server, name)));
    assert_eq!(warned, [vec!["token-expiring"], vec!["token-expiring"], vec![]]);

    let server = serve_at("2031-04-09T12:00:00Z");
    site.user(&server, "sam").run("status").expect(1, "the token expired on 2031-04-09 12:00 UTC");
    let root = site.user(&server, "root");
    root.run("user new-token sam --expires 2031-04-01T00:00Z").expect(1, "in the future");
    root.run("user new-token sam --expires soon").expect(2, "such as 90d");
    site.sandbox.write("sam.token", root.ok("user new-token sam"));
    assert_eq!(status_codes(&site.user(&server, "sam")), [""; 0]);
}

#[test]
fn a_stream_ends_when_its_token_expires() {
    let site = Site::new();
    let owner = site.sandbox.freshet("--data-dir real");
    owner.ok("office import office.toml");
    owner.ok("user add root administrator:all");
    let server = ServerProcess::start(&site.sandbox, "serve --data-dir real");
    site.sandbox.write("sam.token", owner.ok("user add sam viewer:XYZ --expires 3s"));
    site.user(&server, "sam").run("watch").expect(1, "the token expired");
}
