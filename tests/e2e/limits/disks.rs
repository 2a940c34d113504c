//! A disk that fills, and then has room again.

use std::{
    fs::{self, File},
    io,
    path::PathBuf,
    process::Command,
};

use rustix::process::Resource;

use super::{Site, rlimit::LoweredLimit};
use crate::{
    harness::{Run, Sandbox, eventually},
    operations::health::{expect_health, status_codes},
};

/// A small disk in memory, which is unmounted when this is dropped.
struct Disk(PathBuf);

impl Disk {
    fn mount(folder: PathBuf) -> Self {
        fs::create_dir_all(&folder).unwrap();
        let options = ["-t", "tmpfs", "-o", "size=16m", "tmpfs"];
        Run::of(Command::new("mount").args(options).arg(&folder)).expect(0, "");
        Self(folder)
    }

    fn fill(&self) {
        let mut filler = File::create(self.0.join("ballast")).unwrap();
        let full = io::copy(&mut io::repeat(1), &mut filler).unwrap_err();
        assert_eq!(full.kind(), io::ErrorKind::StorageFull);
    }

    fn leave(&self, bytes: u64) {
        let filler = File::options().write(true).open(self.0.join("ballast")).unwrap();
        filler.set_len(filler.metadata().unwrap().len() - bytes).unwrap();
    }

    fn make_room(&self) {
        fs::remove_file(self.0.join("ballast")).unwrap();
    }
}

impl Drop for Disk {
    fn drop(&mut self) {
        drop(Command::new("umount").arg("--lazy").arg(&self.0).status());
    }
}

/// Tries to issue before, during and after a time when the store cannot be written. The failures in
/// that time must say `says`, and health must have the finding `code`.
fn expect_recovery<T>(
    site: &Site,
    (says, code): (&str, &str),
    fill: impl FnOnce() -> T,
    make_room: impl FnOnce(T),
) {
    site.issue(1);
    let issue = format!("issue {}", site.freshet.draft("--points PT002"));
    site.sandbox.write("more.shef", ".A PT003 20310310 Z DH11/HGIRG 10.9\n");

    let full = fill();
    expect_health(&site.server, 503, "Nothing can be stored");
    assert_eq!(status_codes(&site.freshet), [code]);
    for words in [&issue, "draft --points PT003", "ingest more.shef"] {
        let run = site.freshet.run(words);
        run.expect(1, says);
        run.expect(1, "it is safe to try again");
    }
    site.freshet.run("products --all --json").expect(0, ".FL.W.0001.");
    assert!(!site.freshet.ok("events").contains("PT002"));

    make_room(full);
    expect_health(&site.server, 200, "ok\n");
    site.freshet.run(&issue).expect(0, "/O.NEW.KXYZ.FL.W.0002.");
    assert_eq!(site.freshet.json("ingest more.shef")["files"][0]["readings_stored"], 1);
    site.issue(3);
    site.expect_delivered("store/out/oup", 3);
    site.freshet.run("textdb read FLWXYZ").expect(0, ".FL.W.0003.");
}

#[test]
fn a_server_that_can_write_no_file_not_even_its_log_says_what_to_do_and_recovers() {
    let site = Site::new("");
    let fill = || LoweredLimit::impose(&site.server, Resource::Fsize, 0);
    expect_recovery(
        &site,
        ("check that the store's disk has room", "store-unwritable"),
        fill,
        drop,
    );
}

#[test]
#[ignore = "needs root, to mount a disk"]
fn a_full_disk_under_the_store_refuses_changes_until_there_is_room() {
    let sandbox = Sandbox::new();
    let disk = Disk::mount(sandbox.path("store"));
    let site = Site::with(sandbox, "", "true", "");
    let says = "free some space on the store's disk";
    expect_recovery(&site, (says, "disk-full"), || disk.fill(), |()| disk.make_room());
    assert!(site.log().contains(says));

    disk.fill();
    disk.leave(750 << 10);
    expect_health(&site.server, 200, "warning[disk-low]");
    drop(disk);
}

#[test]
#[ignore = "needs root, to mount a disk"]
fn a_full_disk_under_a_target_holds_only_its_deliveries_and_shows_no_half_file() {
    let sandbox = Sandbox::new();
    let disk = Disk::mount(sandbox.path("store/wire"));
    let site =
        Site::with(sandbox, "[targets.oup]\nfolder = 'wire/out'\nframing = true\n", "true", "");
    site.issue(1);
    site.expect_delivered("store/wire/out", 1);

    disk.fill();
    site.issue(2);
    site.issue(3);
    eventually("the forecaster is told", || site.freshet.run("deliveries").says("free some space"));
    eventually("the other targets have all", || site.sandbox.files_in("store/out/cap").len() == 3);
    assert_eq!(site.sandbox.files_in("store/wire/out").len(), 1);

    disk.make_room();
    site.expect_delivered("store/wire/out", 3);
    assert!(site.sandbox.files_in("store/wire/out").iter().all(|file| file.ends_with('\x03')));
    drop(disk);
}
