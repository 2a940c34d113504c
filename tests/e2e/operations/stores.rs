//! Saving and restoring a store, and running it on a wrong clock.

mod clocks;
mod restoring;

use crate::harness::{
    Run, Sandbox,
    sample::{self, NOW},
};

#[test]
fn a_store_saved_while_serving_is_restored_and_told_what_it_missed() {
    let sandbox = Sandbox::new();
    let server = sandbox.serve_at(NOW);
    let freshet = server.client(&sandbox);
    sample::set_up(&sandbox, &freshet, 3);
    freshet.send("--points PT001");
    sandbox.freshet("--data-dir store").ok("store save copy.db");
    sandbox.write("missed.txt", freshet.send("--points PT002"));

    let restored = sandbox.freshet("--data-dir new").run("store restore copy.db");
    restored.expect(0, &format!("Restored the store as of {NOW}."));
    restored.expect(0, "would give out again any ETN used since");
    let new = sandbox.freshet(&format!("--data-dir new --now {NOW}"));
    new.ok("ingest missed.txt");
    let issue = format!("issue {}", new.draft("--points PT003"));
    new.run(&issue).expect(3, "last numbers for 2031 are warning 0002, advisory 0000, watch 0000");
    new.run(&format!("{issue} --override checked")).expect(0, "/O.NEW.KXYZ.FL.W.0003.");
}

#[test]
fn nothing_is_overwritten_and_no_empty_store_is_saved() {
    let sandbox = Sandbox::new();
    sample::set_up(&sandbox, &sandbox.at(NOW), 1);
    sandbox.at(NOW).ok("store save copy.db");
    sandbox.write("shared/freshet.toml", "[database]\nurl_file = 'url'\n");
    sandbox.write("shared/url", "postgres://freshet:sesame@127.0.0.1/freshet\n");
    for (words, status, says) in [
        ("--data-dir store store save copy.db", 1, "name a new file"),
        ("--data-dir stroe store save other.db", 1, "there is no store in stroe"),
        ("--data-dir store store restore copy.db", 1, "never overwritten"),
        ("--data-dir new store restore office.toml", 1, "not a sound backup"),
        ("--data-dir shared store save other.db", 1, "use pg_dump"),
        ("--data-dir store store copy-to-postgres", 1, "name the database"),
        ("--data-dir stroe store mark-restored", 1, "there is no store in stroe"),
        ("store save other.db", 2, "needs --data-dir"),
    ] {
        sandbox.freshet("").run(words).expect(status, says);
    }
}

#[test]
fn a_databases_password_is_in_no_error() {
    let sandbox = Sandbox::new();
    let url = "postgres://freshet:sesame@127.0.0.1/freshet?pasword=sesame";
    sandbox.write("store/freshet.toml", format!("[database]\nurl_file = '{url}'\n"));
    let freshet = sandbox.freshet("--data-dir store");
    let misplaced = freshet.run("user list");
    misplaced.expect(1, "freshet.toml:2: cannot read the file that `url_file` names");
    let misspelt = Run::of(freshet.command("user list").env("FRESHET_DATABASE_URL", url));
    misspelt.expect(1, "the database URL cannot be used");
    assert!(!misplaced.says("sesame") && !misspelt.says("sesame"));
}

#[test]
fn nothing_is_issued_into_a_store_that_has_lost_its_file() {
    let sandbox = Sandbox::new();
    let server = sandbox.serve_at(NOW);
    let freshet = server.client(&sandbox);
    sample::set_up(&sandbox, &freshet, 1);
    let issue = format!("issue {}", freshet.draft(""));
    let [home, away] = ["store/freshet.db", "away.db"].map(|name| sandbox.path(name));
    std::fs::rename(&home, &away).unwrap();
    freshet.run(&issue).expect(1, "freshet.db was deleted, moved or replaced");
    std::fs::rename(away, home).unwrap();
    freshet.run(&issue).expect(0, "/O.NEW.KXYZ.FL.W.0001.");
}
