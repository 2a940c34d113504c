//! Who may read the files that Freshet makes.

use std::{fs, os::unix::fs::PermissionsExt, process::Command};

use super::serve_with;
use crate::harness::{
    Run, Sandbox, files_in,
    sample::{self, NOW},
};

fn mode(sandbox: &Sandbox, name: &str) -> u32 {
    fs::metadata(sandbox.path(name)).unwrap().permissions().mode() & 0o777
}

fn set_mode(sandbox: &Sandbox, name: &str, mode: u32) {
    fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(mode)).unwrap();
}

/// Runs a shell script under the usual umask, in which `freshet` is the command.
fn run_script(sandbox: &Sandbox, script: &str) {
    let script = format!("umask 022; freshet() {{ \"$FRESHET\" \"$@\"; }}\n{script}");
    let mut shell = Command::new("sh");
    shell.args(["-ec", &script]).env_clear().current_dir(sandbox.path(""));
    Run::of(shell.env("FRESHET", sandbox.freshet("").command("").get_program())).expect(0, "");
}

#[test]
fn the_store_its_copies_and_tokens_are_private_and_products_are_not() {
    let sandbox = Sandbox::new();
    sandbox.write("office.toml", sample::office("XYZ", 1));
    sandbox.write("river.shef", sample::readings(1));
    run_script(
        &sandbox,
        &format!(
            "here='--data-dir store --now {NOW}'
             freshet $here office import office.toml
             freshet $here user add sam forecaster:XYZ > sam.token
             freshet --data-dir store store save saved.db
             freshet --data-dir restored store restore saved.db
             freshet $here ingest river.shef"
        ),
    );
    run_script(
        &sandbox,
        &format!("freshet --data-dir store --now {NOW} issue {}", sandbox.at(NOW).draft("")),
    );
    let _server = sandbox.serve_at(NOW);

    for ending in ["db", "db-wal", "db-shm", "lock"] {
        assert_eq!(mode(&sandbox, &format!("store/freshet.{ending}")), 0o600, "{ending}");
    }
    assert_eq!(
        ["saved.db", "restored/freshet.db", "sam.token"].map(|it| mode(&sandbox, it)),
        [0o600; 3]
    );
    assert_eq!(["store", "restored"].map(|it| mode(&sandbox, it)), [0o711; 2]);
    assert_eq!(["store/out", "store/out/oup"].map(|it| mode(&sandbox, it)), [0o755; 2]);
    assert_eq!(
        mode(&sandbox, files_in(&sandbox.path("store/out/oup"))[0].to_str().unwrap()),
        0o644
    );
}

#[test]
fn a_store_or_a_token_that_everyone_can_read_is_pointed_out_and_left_as_it_is() {
    let sandbox = Sandbox::new();
    sandbox.write("sam.token", sandbox.at(NOW).ok("user add sam viewer:all"));
    for (name, mode) in [("store", 0o755), ("store/freshet.db", 0o644), ("sam.token", 0o644)] {
        set_mode(&sandbox, name, mode);
    }
    let server = serve_with(&sandbox, &format!("serve --data-dir store --now {NOW}"), &[]);
    let log = fs::read_to_string(sandbox.path("log")).unwrap();
    assert!(log.contains("freshet.db holds the store, and is open to every account"), "{log}");
    assert_eq!(mode(&sandbox, "store/freshet.db"), 0o644);

    let whoami = || server.client(&sandbox).run("user whoami --token-file sam.token");
    whoami().expect(0, "chmod o-rw sam.token");
    set_mode(&sandbox, "sam.token", 0o640);
    assert_eq!(whoami().stderr, "");
}
