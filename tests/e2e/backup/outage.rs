//! Outages among three servers.

use std::fs;

use super::{ISSUED_BY, Region, events, send};
use crate::harness::{eventually, files_in};

#[test]
fn a_neighbour_carries_the_events_through_an_outage_and_a_split_is_shown_to_both() {
    let region = Region::new();
    let (xyz, abc, sandbox) = (region.at("XYZ"), region.at("ABC"), &region.sandbox);
    let (home, _second) = (region.start("XYZ"), region.start("DEF"));

    // The backup is down, and has never heard of XYZ. It catches up when it starts.
    send(&xyz, 1, "/O.NEW.KXYZ.FL.W.0001.");
    let (second_id, second) = send(&xyz, 2, "/O.NEW.KXYZ.FL.W.0002.");
    assert_eq!(region.peer("XYZ", "ABC")["products_behind"], 2);
    xyz.run("status").expect(0, "ABC is out of touch");
    let backup = region.start("ABC");
    region.wait_for("ABC", 2);
    eventually("XYZ knows that ABC has caught up", || {
        let peer = region.peer("XYZ", "ABC");
        peer["products_behind"] == 0 && peer["trouble"].is_null()
    });
    assert_eq!(events(&abc), ["PT001 1", "PT002 2"]);

    // The home office dies. The backup continues one event, corrects a product and opens the next.
    drop(home);
    let early = abc.draft("--points PT001");
    abc.run(&format!("issue {early} --override urgent")).expect(3, "backup take-over XYZ");
    abc.run("backup take-over XYZ").expect(0, "XYZ has not been told");
    let continued = abc.ok(&format!("issue {early}"));
    assert!(continued.contains("/O.CON.KXYZ.FL.W.0001.") && continued.contains(ISSUED_BY));
    assert!(continued.starts_with("WGUS83 KXYZ "), "{continued}");
    send(&abc, 3, "/O.NEW.KXYZ.FL.W.0003.");
    sandbox.write("mended.txt", second.replacen("Alder River", "lower Alder River", 1));
    assert!(abc.ok(&format!("correct {second_id} --text mended.txt")).contains(ISSUED_BY));
    assert_eq!(region.peer("ABC", "XYZ")["products_behind"], 3);
    region.wait_for("DEF", 5);
    region.at("DEF").run("status").expect(0, "ABC has been covering XYZ");

    // The home office returns and learns what the backup did. After the hand-back it takes the next
    // ETN.
    let home = region.start("XYZ");
    let held = xyz.draft("--points PT004");
    assert_eq!(events(&xyz), ["PT001 1", "PT002 2", "PT003 3"]);
    xyz.run(&format!("issue {held}")).expect(3, "ABC took over from XYZ");
    abc.run("backup hand-back XYZ").expect(0, "Handed back to XYZ");
    let resumed = xyz.ok(&format!("issue {held}"));
    assert!(resumed.contains("/O.NEW.KXYZ.FL.W.0004.") && !resumed.contains("Issued by"));
    abc.run(&format!("issue {}", abc.draft("--points PT008"))).expect(3, "not-covering");
    region.wait_for("ABC", 6);
    region.wait_for("DEF", 6);

    // Each office delivered the products that it issued, and none that it received from a peer.
    let sent = |id: &str| sandbox.files_in(&format!("{id}/out/oup")).len();
    eventually("all is delivered", || [sent("XYZ"), sent("ABC"), sent("DEF")] == [3, 3, 0]);

    // XYZ and ABC each work while cut off from the others, so both use ETN 5 and both follow up ETN
    // 1.
    drop((backup, _second));
    send(&xyz, 5, "/O.NEW.KXYZ.FL.W.0005.");
    send(&xyz, 1, "/O.CON.KXYZ.FL.W.0001.");
    drop(home);
    let _backup = region.start("ABC");
    abc.ok("backup take-over XYZ");
    send(&abc, 6, "/O.NEW.KXYZ.FL.W.0005.");
    send(&abc, 7, "/O.NEW.KXYZ.FL.W.0006.");
    send(&abc, 1, "/O.CON.KXYZ.FL.W.0001.");
    let _home = region.start("XYZ");
    for (id, kept) in [("XYZ", "PT005"), ("ABC", "PT006")] {
        region.wait_for(id, 11);
        let clashes = region.at(id).run("clashes");
        clashes.expect(0, &format!("belongs to {kept}"));
        clashes.expect(0, "neither issuer knew of the other");
        region.at(id).run("status").expect(0, "XYZ has 2 clashes to settle");
    }
    abc.ok("backup hand-back XYZ");
    send(&xyz, 6, "/O.NEW.KXYZ.FL.W.0007.");
    region.wait_for("ABC", 12);
    assert!(events(&abc).contains(&"PT006 7".into()));
}

#[test]
fn an_office_restored_from_an_old_copy_learns_its_own_products_back() {
    let region = Region::new();
    let (xyz, sandbox) = (region.at("XYZ"), &region.sandbox);
    fs::create_dir(sandbox.path("old")).unwrap();
    for file in files_in(&sandbox.path("XYZ")).iter().filter(|path| path.is_file()) {
        fs::copy(file, sandbox.path("old").join(file.file_name().unwrap())).unwrap();
    }
    let (home, _backup) = (region.start("XYZ"), region.start("ABC"));
    send(&xyz, 1, "/O.NEW.KXYZ.FL.W.0001.");
    send(&xyz, 2, "/O.NEW.KXYZ.FL.W.0002.");
    xyz.send("--points PT003 --mode test");
    xyz.send("--points PT003 --mode practice");
    region.wait_for("ABC", 3);
    drop(home);
    fs::remove_dir_all(sandbox.path("XYZ")).unwrap();
    fs::rename(sandbox.path("old"), sandbox.path("XYZ")).unwrap();

    let _home = region.start("XYZ");
    send(&xyz, 3, "/O.NEW.KXYZ.FL.W.0003.");
    assert!(xyz.send("--points PT004 --mode test").contains("/T.NEW.KXYZ.FL.W.0002."));
    region.wait_for("ABC", 5);
    assert_eq!(events(&region.at("ABC")), ["PT001 1", "PT002 2", "PT003 3"]);
    region.at("ABC").run("clashes").expect(0, "no clashes");
    eventually("only the new products have gone out", || {
        sandbox.files_in("XYZ/out/oup").len() == 2
    });
}

#[test]
fn a_backup_follows_the_offices_files_and_the_office_can_take_its_work_back() {
    let region = Region::new();
    let (xyz, abc) = (region.at("XYZ"), region.at("ABC"));
    let (_home, backup) = (region.start("XYZ"), region.start("ABC"));
    abc.run("backup pull XYZ").expect(0, "XYZ: 8 points, 0 files");
    region
        .sandbox
        .write("cta.tpl.XYZ", "name: SANDBAGS\nphrasestr: Sandbags are at the fire hall.\n");
    xyz.ok("office import cta.tpl.XYZ");
    eventually("ABC has the new file", || {
        abc.ok("office export copy");
        let copied = region.sandbox.path("copy/cta.tpl.XYZ").exists();
        fs::remove_dir_all(region.sandbox.path("copy")).unwrap();
        copied
    });

    xyz.run("backup take-over XYZ").expect(1, "cannot take over from itself");
    assert_eq!(abc.json("backup take-over XYZ")["status"]["issuer"], "ABC");
    let draft = xyz.draft("--points PT001");
    xyz.run(&format!("issue {draft}")).expect(3, "ABC took over from XYZ");
    xyz.ok(&format!("issue {draft} --override 'ABC does not answer'"));
    drop(backup);
    xyz.run("backup hand-back XYZ").expect(0, "ABC has not been told");
    send(&xyz, 2, "/O.NEW.KXYZ.FL.W.0002.");
    let _backup = region.start("ABC");
    abc.run(&format!("issue {}", abc.draft("--points PT003"))).expect(3, "not-covering");
}
