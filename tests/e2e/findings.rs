//! Findings are few, and are read once.

use chrono::{DateTime, TimeDelta, Utc};

use crate::harness::{
    Run, Sandbox,
    sample::{self, NOW},
};

#[track_caller]
fn assert_no_finding(run: &Run) {
    assert!(run.status == 0 && !run.stderr.contains("]: "), "{}\n{}", run.stdout, run.stderr);
}

/// The river is forecast to flood, floods worse than was forecast, and falls. Flood stage is 12 feet.
#[test]
fn an_ordinary_flood_has_no_finding_from_first_to_last() {
    let steps = [
        (0, 9.0, "10/11/13/14/13/11", "NEW"),
        (6, 10.0, "11/13/14/13/11", "CON"),
        (18, 13.0, "16/17/15/13/11", "EXT"),
        (30, 17.0, "15/13/11/10", "CON"),
        (42, 13.0, "11/10/9", "CON"),
        (46, 11.5, "10/9/9", "CAN"),
    ];
    let sandbox = Sandbox::new();
    sandbox.write("office.toml", sample::office("XYZ", 1));
    assert_no_finding(&sandbox.at(NOW).run("office import office.toml"));
    for (hour, stage, forecast, action) in steps {
        let now = NOW.parse::<DateTime<Utc>>().unwrap() + TimeDelta::hours(hour);
        let [observed, first] =
            [now, now + TimeDelta::hours(6)].map(|it| it.format("%Y%m%d Z DH%H"));
        let made = now.format("%Y%m%d%H%M");
        let shef = format!(
            ".A PT001 {observed}/HGIRG {stage}\n.E PT001 {first}/DC{made}/HGIFF/DIH6/{forecast}\n"
        );
        sandbox.write("river.shef", shef);
        let freshet = sandbox.at(&now.format("%FT%RZ").to_string());
        freshet.ok("ingest river.shef");
        let issued = freshet.run(&format!("issue {}", freshet.draft("--points PT001")));
        issued.expect(0, &format!("/O.{action}.KXYZ.FL.W.0001."));
        assert_no_finding(&issued);
    }
}

#[test]
fn a_headline_that_names_its_cause_over_two_lines_has_no_finding() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    sample::set_up(&sandbox, &freshet, 1);
    let draft = freshet.draft("");
    for cause in ["DM", "DR", "GO", "IC", "ET"] {
        assert_no_finding(&freshet.run(&format!("amend {draft} --cause {cause}")));
    }
}

#[test]
fn another_systems_irregular_codes_raise_no_finding_on_our_follow_up() {
    for h_vtec in ["1.ER.000000T0000Z.310310T0600Z", "0.ER.000000T0000Z.310310T0600Z"] {
        let sandbox = Sandbox::new();
        sandbox.write("office.toml", sample::office("XYZ", 1));
        sandbox.write(
            "theirs.txt",
            format!(
                "WGUS43 KXYZ 100900\nFLWXYZ\n\nFlood Warning\nNational Weather Service Exampleton IA\n\
                 400 AM CDT Mon Mar 10 2031\n\nIAC011-102100-\n\
                 /O.NEW.KXYZ.FL.W.0031.310310T0900Z-310312T0000Z/\n/PT001.{h_vtec}.310311T1800Z.OO/\n\
                 400 AM CDT Mon Mar 10 2031\n\nThe Alder River is in flood.\n\n$$\n"
            ),
        );
        let freshet = sandbox.at(NOW);
        freshet.ok("office import office.toml");
        freshet.ok("ingest theirs.txt");
        let issued = freshet.run(&format!("issue {}", freshet.draft("--points PT001")));
        issued.expect(0, "Z.UU/");
        // The gauge is silent, which is worth saying. The event's missing polygon is not.
        assert!(issued.says("[missing-data]") && !issued.says("[R"), "{}", issued.stderr);
    }
}

#[test]
fn fifty_alike_are_one_line_and_fifty_in_json() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    sandbox.write("office.toml", sample::office("XYZ", 50).replace("polygon", "#"));
    sandbox.write("river.shef", sample::readings(50));
    freshet.ok("office import office.toml");
    freshet.ok("ingest river.shef");
    let draft = freshet.json("draft");
    assert_eq!(draft["findings"].as_array().unwrap().len(), 50);

    let issued = freshet.run(&format!("issue {}", draft["id"].as_str().unwrap()));
    sandbox.write("sent.txt", &issued.stdout);
    for said in [issued.stderr, freshet.ok("check sent.txt")] {
        let lines = Vec::from_iter(said.lines().filter(|line| line.contains("warning[R55]")));
        assert!(
            lines.len() == 1 && (1..=50).all(|it| lines[0].contains(&sample::lid(it))),
            "{said}"
        );
    }
}

#[test]
fn an_import_reports_a_template_that_settings_name_and_the_office_lacks() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    sample::set_up(&sandbox, &freshet, 1);
    sandbox.write(
        "rivers.pcc",
        "SECTION: PRODUCT\nPRODUCT_TYPE: RVS\nINCLUDE_SECTIONS: BASIS\nENDSECTION:\n\
         SECTION: HEADER\nTEMPLATE: FRESHET_RVS\nENDSECTION:\nSECTION: BASIS\nTEMPLATE: thaw\nENDSECTION:\n\
         SECTION: SUMMARY\nTEMPLATE: UNUSED\nENDSECTION:\n",
    );
    let missing = "rivers.pcc:9: warning[unknown-template]: no basis template is called THAW";
    let imported = freshet.run("office import rivers.pcc");
    imported.expect(0, missing);
    assert_eq!(imported.stderr.matches("unknown-template").count(), 1);

    sandbox.write("basis.tpl", "name: thaw\nphrasestr:Snow is melting.\n");
    assert_no_finding(&freshet.run("office import basis.tpl"));
    sandbox.write("basis.tpl", "name: rain\nphrasestr:Rain is falling.\n");
    freshet.run("office import basis.tpl").expect(0, missing);
}
