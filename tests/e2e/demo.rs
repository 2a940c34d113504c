//! `freshet demo`, the first command that a newcomer runs.

use std::path::Path;

use crate::harness::{Sandbox, ServerProcess, files_in};

#[test]
fn the_demo_issues_a_warning_keeps_serving_and_clears_up() {
    let sandbox = Sandbox::new();
    let mut demo = ServerProcess::start(&sandbox, "demo");
    let scratch = Path::new(demo.startup["data_dir"].as_str().unwrap()).to_owned();
    let warning = demo.startup["text"].as_str().unwrap().to_owned();
    assert!(
        warning.contains("/O.NEW.KXYZ.FL.W.0001.") && warning.contains("/O.NEW.KXYZ.FL.W.0002.")
    );
    assert_eq!(files_in(&scratch.join("out/oup")).len(), 1);

    let freshet = demo.client(&sandbox);
    assert_eq!(freshet.json("products")["products"][0]["text"], warning);
    assert_eq!(freshet.json("status")["points"].as_array().unwrap().len(), 10);
    let draft = freshet.draft("");
    assert!(
        freshet
            .ok(&format!("issue {draft} --override 'midnight may have passed'"))
            .contains(".FL.W.0007.")
    );

    demo.terminate();
    assert!(demo.process.wait().unwrap().success());
    assert!(!scratch.exists());
}

#[test]
fn the_demo_has_a_sound_warning_to_issue_at_any_time_of_day() {
    for now in ["2030-12-31T23:59:00Z", "2031-03-09T07:30:00Z", "2031-07-04T16:01:00Z"] {
        let sandbox = Sandbox::new();
        let demo = ServerProcess::start(&sandbox, &format!("demo --now {now}"));
        let freshet = demo.client(&sandbox);
        assert!(freshet.send("").contains("FLWXYZ"));
        assert!(!freshet.ok("audit").contains("OVERRODE"));
    }
}
