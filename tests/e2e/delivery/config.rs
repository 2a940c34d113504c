//! Targets and routes in `freshet.toml`, and the messages for mistakes in them.

use super::{Site, delivery_states, issue_args, issue_for_point, text};
use crate::harness::{
    Sandbox,
    sample::{self, NOW},
};

#[test]
fn a_fault_stops_start_up_with_its_line_and_the_likely_fix() {
    let sandbox = Sandbox::new();
    for (config, expected) in [
        ("\n[target.wire]", "2: unknown key `target`; did you mean `targets`?"),
        (
            "[delivery]\nlate_after = 5",
            "2: unknown key `late_after`; did you mean `late_after_seconds`?",
        ),
        (
            "[targets.oup]\n\nframeing = true",
            "3: target oup: unknown key `frameing`; did you mean `framing`?",
        ),
        ("[targets.oup]\nrouts = []", "2: target oup: unknown key `routs`; did you mean `route"),
        (
            "[targets.cap]\nenable = false",
            "2: target cap: unknown key `enable`; did you mean `enabled`?",
        ),
        (
            "[targets.wire]\nknid = 'oup'",
            "2: target wire: unknown key `knid`; did you mean `kind`?",
        ),
        (
            "[targets.wire]\nkind = 'comand'",
            "2: target wire: unknown kind `comand`; did you mean `command`?",
        ),
        (
            "[targets.txtdb]\nenabled = false",
            "1: target txtdb: it needs a `kind`; did you mean `textdb`?",
        ),
        ("[targets.command]", "1: target command: missing field `program`"),
        ("[targets.oup]\nframing = 'yes'", "2: target oup: invalid type"),
        ("[targets.'a/b']\nkind = 'oup'", "1: a target's name has"),
        ("[targets.oup]\ntime_limit_seconds = nan", "2: give a number of seconds"),
        (
            "[[targets.oup.routes]]\nofices = ['XYZ']",
            "2: unknown key `ofices`; did you mean `offices`?",
        ),
        ("[[targets.oup.routes]]\noffices = []", "2: this list is empty"),
        (
            "[[targets.oup.routes]]\ncategories = ['FLOOD']",
            "2: \"FLOOD\" is not a product category",
        ),
        ("[[targets.oup.routes]]\nmodes = ['practice']", "2: practice is never delivered"),
        ("[targets.oup", "1: "),
    ] {
        sandbox.write("site.toml", config);
        let run = sandbox.freshet("--data-dir store --config site.toml").run("office list");
        run.expect(1, &format!("site.toml:{expected}"));
    }
    sandbox
        .freshet("--config site.toml")
        .run("serve --listen 127.0.0.1:0")
        .expect(1, "site.toml:1");
    sandbox
        .freshet("--data-dir store --config gone.toml")
        .run("events")
        .expect(1, "cannot read it");
}

#[test]
fn products_are_routed_by_office_category_and_mode() {
    let config = "
        [targets.cap]
        enabled = false
        [targets.oup]
        routes = [{ modes = ['operational'] }]
        [targets.pager]
        kind = 'oup'
        routes = [{ offices = ['XYZ'], categories = ['FLW'] }, { offices = ['ABC'], categories = ['FLS'] }]";
    let site = Site::new(1, config);
    site.add_office("ABC", 1);
    let targets = |flags: &str| {
        let freshet = site.sandbox.freshet(&format!("--data-dir store {flags}"));
        delivery_states(&freshet, &issue_for_point(&freshet, 1))
            .join(", ")
            .replace(" delivered", "")
    };
    assert_eq!(targets("--office XYZ"), "oup, pager, textdb");
    assert_eq!(targets("--office XYZ"), "oup, textdb");
    assert_eq!(targets("--office ABC"), "oup, textdb");
    assert_eq!(targets("--office ABC"), "oup, pager, textdb");
    assert_eq!(targets("--office XYZ --mode test"), "pager, textdb");
    assert_eq!(targets("--office XYZ --mode practice"), "");
    assert_eq!(["oup", "pager", "cap"].map(|target| site.files(target).len()), [4, 3, 0]);
}

#[test]
fn a_correction_goes_where_its_product_went() {
    let site = Site::new(1, "[targets.pager]\nkind = 'oup'\nroutes = [{ categories = ['FLW'] }]");
    let product = site.freshet.json(&issue_args(&site.freshet.draft("")));
    site.sandbox
        .write("mended.txt", text(&product["text"]).replace("* WHAT", "Stay alert.\n\n* WHAT"));
    site.freshet.ok(&format!("correct {} --text mended.txt --override late", text(&product["id"])));
    assert!(site.files("pager")[1].contains(" CCA\r\r\n"));
}

#[test]
fn operational_products_with_no_target_are_warned_of() {
    let site = Site::new(1, "");
    assert_eq!(site.freshet.run("events").stderr, "");
    site.put(
        "freshet.toml",
        "[targets]\ncap.enabled = false\noup.routes = [{ categories = ['FLS', 'RVS'] }]",
    );
    site.freshet
        .run("events")
        .expect(0, "no target sends out operational FLW, FFA products of XYZ");
}

#[test]
fn a_misspelt_route_or_a_shared_folder_is_reported() {
    let site = Site::new(
        1,
        "[targets.oup]\nroutes = [{ categories = ['FWL', 'FLS'] }, { offices = ['XZY'] }]",
    );
    let run = site.freshet.run("events");
    for warning in
        ["operational FLW, FFA, RVS products of XYZ", "a route for FWL", "a route for office XZY"]
    {
        run.expect(0, warning);
    }
    site.put("freshet.toml", "[targets.wire]\nkind = 'oup'\nfolder = 'out/oup/'");
    site.freshet
        .run("events")
        .expect(1, "freshet.toml:3: targets oup and wire would write the same files");
}

#[test]
fn a_misspelt_key_in_a_disabled_target_is_a_warning() {
    let sandbox = Sandbox::new();
    let off = "[targets.script]\nenabled = false\nkind = 'command'\n";
    let with = |rest: &str| {
        sandbox.write("store/freshet.toml", format!("{off}{rest}"));
        sandbox.at(NOW).run("office list")
    };
    with("programme = 'send'").expect(0, "freshet.toml:4: target script: unknown key `programme`");
    assert!(!with("").says("target script") && !with("program = 'send'").says("target script"));
}

#[test]
fn a_replay_store_takes_no_target_outside_its_folder() {
    let sandbox = Sandbox::new();
    sample::set_up(&sandbox, &sandbox.at(NOW), 1);
    for target in ["kind = 'oup'\nfolder = '../wire'", "kind = 'command'\nprogram = 'rpf_issue'"] {
        sandbox.write("store/freshet.toml", format!("[targets.wire]\n{target}"));
        // A replay store keeps this limit for good, and not only while --now is given.
        for freshet in [sandbox.at(NOW), sandbox.freshet("--data-dir store")] {
            freshet
                .run("events")
                .expect(1, "freshet.toml:1: target wire: a replay store delivers only");
        }
    }
}

#[test]
fn a_radio_product_goes_only_to_radio_and_the_text_database() {
    let site = Site::new(1, "");
    let tower = "[[transmitter]]\ncall_sign = 'KZZ41'\nname = 'Dale'\nproduct_code = 'DL1'\ncounties = ['IAC011']\n";
    site.sandbox.write("office.toml", sample::office("XYZ", 1) + tower);
    site.sandbox.write(
        "spoken.pcc.XYZ",
        "SECTION: PRODUCT\nPRODUCT_TYPE: FLW\nNWR_FLAG: YES\nINCLUDE_SECTIONS: BASIS\nENDSECTION:\n\
         SECTION: BASIS\nTEMPLATE: SPOKEN\nENDSECTION:\n",
    );
    site.sandbox.write("basis.tpl.XYZ", "name: SPOKEN\nphrasestr: The river is rising.\n");
    site.freshet.ok("office import office.toml spoken.pcc.XYZ basis.tpl.XYZ");
    issue_for_point(&site.freshet, 1);
    let radio =
        site.freshet.json(&issue_args(&site.freshet.draft("--settings spoken --points PT001")));
    assert_eq!(
        delivery_states(&site.freshet, &text(&radio["id"])),
        ["radio delivered", "textdb delivered"]
    );
    assert_eq!(["oup", "radio"].map(|target| site.files(target).len()), [1, 1]);
    assert!(
        site.freshet.ok("textdb read XYZFLWDL1").to_lowercase().contains("the river is rising.")
    );
}
