//! The text database from the command line, and text that could be taken for code.

use super::{SCRIPT_TARGET, Site, delivery_states, issue_args, issue_for_point, text};
use crate::harness::warning_etn;

#[test]
fn versions_are_kept_read_and_purged_without_touching_events() {
    let site = Site::new(4, "[targets.textdb]\nversions = 2\n");
    let freshet = &site.freshet;
    let ids = [1, 2, 3].map(|point| issue_for_point(freshet, point));
    assert_eq!(freshet.ok("textdb read FLWXYZ"), freshet.ok(&format!("show {}", ids[2])));
    assert_eq!(warning_etn(&freshet.ok("textdb read kxyzflwxyz --back 1")), 2);
    freshet.run("textdb read FLWXYZ --back 2").expect(1, "has no FLWXYZ from 2 before");
    freshet.run("textdb read \"x' OR 1\"").expect(1, "not an AWIPS id");
    freshet.run("textdb list").expect(0, "FLWXYZ 1 V");

    let events = freshet.json("events");
    freshet.run("textdb purge").expect(2, "--all");
    freshet.run("textdb purge FLWXYZ --keep 1").expect(0, "Purged 1 version.");
    freshet.run("textdb purge --all").expect(0, "Purged 1 version.");
    freshet.run("textdb read FLWXYZ").expect(1, "has no FLWXYZ");
    assert_eq!(freshet.json("events"), events);
    assert_eq!(freshet.json("products")["products"].as_array().unwrap().len(), 3);
    issue_for_point(freshet, 4);
    assert_eq!(warning_etn(&freshet.ok("textdb read FLWXYZ")), 4);
}

#[test]
fn a_work_product_goes_only_to_its_own_shelf() {
    let site = Site::new(1, SCRIPT_TARGET);
    let saved = site.freshet.json(&format!("save {}", site.freshet.draft("")));
    assert_eq!(
        delivery_states(&site.freshet, &text(&saved["id"])),
        ["script unwanted", "textdb delivered"]
    );
    assert_eq!(site.freshet.ok("textdb read FLWXYZ --work"), saved["text"]);
    site.freshet.run("textdb read FLWXYZ").expect(1, "has no FLWXYZ");
    assert!(site.lines("started").is_empty() && !site.sandbox.path("store/out").exists());
}

#[test]
fn shell_xml_and_path_characters_stay_text_in_every_target() {
    const WORDS: &str = r#"$(touch a) `touch b`; </info> &amp; ]]> ../ '); -- "%s""#;
    let site = Site::new(1, SCRIPT_TARGET);
    let draft = site.freshet.draft("");
    let edited =
        site.freshet.ok(&format!("show {draft}")).replace("* WHAT", &format!("{WORDS}\n\n* WHAT"));
    site.sandbox.write("edited.txt", edited);
    site.freshet.ok(&format!("{} --text edited.txt --user '$(touch c)'", issue_args(&draft)));

    assert!(site.files("oup")[0].contains(WORDS));
    assert!(site.lines("last.txt").contains(&WORDS.to_owned()));
    assert!(site.freshet.ok("textdb read FLWXYZ").contains(WORDS));
    assert!(super::cap::field(&site.files("cap")[0], "description").contains(WORDS));
    assert!(["a", "b", "c"].iter().all(|name| !site.sandbox.path("store").join(name).exists()));
}
