//! Whose certificate a PostgreSQL connection accepts, with `psql` as the judge.

use std::process::Command;

use super::{
    authority::Authority,
    cluster::{Cluster, program},
};
use crate::harness::{
    Run, Sandbox,
    sample::{self, NOW},
};

/// A cluster that takes only TLS, with this certificate and key.
fn cluster_with((certificate, key): (String, String)) -> Cluster {
    let cluster = Cluster::stopped();
    cluster.write("server.crt", &certificate);
    cluster.write("server.key", &key);
    cluster.write("postgresql.auto.conf", "ssl = on\n");
    cluster.write("pg_hba.conf", "hostssl all all 127.0.0.1/32 trust\n");
    cluster.start();
    cluster
}

/// Checks that the store and `psql` both connect, or that neither does. The system trusts `ours.crt`.
#[track_caller]
fn expect(sandbox: &Sandbox, url: &str, variables: &[(&str, &str)], connects: bool) {
    let mut psql = Command::new(program("psql"));
    psql.args([url, "-c", "SELECT 1"]).env_clear().current_dir(sandbox.path(""));
    let mut freshet = sandbox.at(NOW).command(&format!("office list --database-url '{url}'"));
    for command in [&mut psql, &mut freshet] {
        command.env("HOME", sandbox.path("")).env("SSL_CERT_FILE", "ours.crt");
        let run = Run::of(command.envs(variables.iter().copied()));
        assert_eq!(run.status == 0, connects, "{command:?}: {run:?}");
    }
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn the_store_accepts_the_certificates_that_psql_does() {
    let (sandbox, ours) = (Sandbox::new(), Authority::new("Ours"));
    sandbox.write("ours.crt", ours.own().0);
    sandbox.write("other.crt", Authority::new("Other").own().0);
    let cluster = cluster_with(ours.issue("db.example"));
    let url = |query: &str| format!("{}?{query}", cluster.url());
    for (query, connects) in [
        ("sslmode=disable", false),
        ("sslmode=allow", true),
        ("sslmode=prefer", true),
        ("sslmode=require", true),
        ("sslmode=require&sslrootcert=ours.crt", true),
        ("sslmode=require&sslrootcert=other.crt", false),
        ("sslmode=verify-ca&sslrootcert=ours.crt", true),
        ("sslmode=verify-ca&sslrootcert=other.crt", false),
        ("sslmode=verify-ca&sslrootcert=lost.crt", false),
        ("sslmode=verify-full&sslrootcert=ours.crt", false),
        ("sslmode=verify-full&sslrootcert=ours.crt&host=db.example&hostaddr=127.0.0.1", true),
        ("sslmode=verify-full&sslrootcert=other.crt&host=db.example&hostaddr=127.0.0.1", false),
    ] {
        expect(&sandbox, &url(query), &[], connects);
    }
    let variables = [("PGSSLMODE", "require"), ("PGSSLROOTCERT", "other.crt")];
    expect(&sandbox, &cluster.url(), &variables, false);
    expect(&sandbox, &cluster.url(), &[("PGSSLMODE", "requier")], false);
    sandbox.write(".postgresql/root.crt", Authority::new("Other").own().0);
    expect(&sandbox, &url("sslmode=require"), &[], false);
}

#[test]
#[ignore = "needs PostgreSQL's programs"]
fn the_store_the_text_database_and_ihfs_all_check_a_self_signed_certificate() {
    // As `openssl req -x509` makes it: an authority's certificate, with only a common name.
    let (sandbox, own) = (Sandbox::new(), Authority::new("127.0.0.1").own());
    sandbox.write("ours.crt", &own.0);
    sandbox.write("other.crt", Authority::new("127.0.0.1").own().0);
    let cluster = cluster_with(own);
    let url = |mode, file| format!("{}?sslmode={mode}&sslrootcert={file}", cluster.url());
    let (trusted, untrusted) = (url("verify-full", "ours.crt"), url("require", "other.crt"));
    expect(&sandbox, &trusted, &[], true);

    let freshet =
        sandbox.freshet(&format!("--data-dir store --now {NOW} --database-url '{trusted}'"));
    sample::set_up(&sandbox, &freshet, 1);
    freshet.send("");
    freshet.run("textdb read FLWXYZ").expect(0, "/O.NEW.KXYZ.FL.W.0001.");

    const REFUSAL: &str = "TLS failed, with the authorities in other.crt";
    let real = sandbox.freshet("--data-dir real");
    real.ok("office import office.toml");
    real.run(&format!("office import '{trusted}'")).expect(1, "so it is not IHFS");
    real.run(&format!("office import '{untrusted}'")).expect(1, REFUSAL);
    sandbox.write("real/freshet.toml", format!("[targets.textdb]\ndatabase = '{untrusted}'\n"));
    real.run("textdb read FLWXYZ").expect(1, REFUSAL);
}
