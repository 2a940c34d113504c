//! Radio and the public feed, when a product was issued by the other office.

use std::fs;

use super::{Region, send};
use crate::delivery::feed::{feed_table, links};

#[test]
fn the_backup_broadcasts_the_home_offices_story_and_the_home_feed_has_the_backups_alert() {
    let region = Region::new();
    let (xyz, abc, sandbox) = (region.at("XYZ"), region.at("ABC"), &region.sandbox);
    let tower =
        "[[transmitter]]\ncall_sign = 'WXZ99'\nproduct_code = 'MLB'\ncounties = ['IAC011']\n";
    sandbox.write("XYZ.toml", fs::read_to_string(sandbox.path("XYZ.toml")).unwrap() + tower);
    sandbox.freshet("--data-dir XYZ").ok("office import XYZ.toml");
    for id in ["XYZ", "ABC"] {
        sandbox.write(&format!("{id}/freshet.toml"), feed_table(""));
    }
    let (home, backup) = (region.start("XYZ"), region.start("ABC"));

    let draft = xyz.draft("--points PT001");
    xyz.ok(&format!("amend {draft} --crest-value 18.5"));
    xyz.ok(&format!("issue {draft}"));
    xyz.send("--settings radio_flw");
    region.wait_for("ABC", 2);
    assert_eq!([&home, &backup].map(|server| links(&server.url).len()), [1, 0]);

    abc.ok("backup take-over XYZ");
    let radio = abc.run("draft --settings radio_flw");
    radio.expect(0, "18.5 feet");
    radio.expect(0, "warning[needless-tones]");

    let (id, _) = send(&abc, 1, ".KXYZ.FL.W.0001.");
    region.wait_for("XYZ", 3);
    for server in [&home, &backup] {
        assert_eq!(links(&server.url), [format!("/cap/alerts/{id}.1.xml")]);
    }
}
