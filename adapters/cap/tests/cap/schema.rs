use std::{path::Path, process::Command};

use freshet_adapter_sdk::{
    Outcome,
    conformance::{Target, deliver, samples},
};

use crate::Feed;

#[test]
#[ignore = "needs ../shared and xmllint"]
fn every_alert_fits_the_oasis_schema() {
    let feed = Feed::start();
    for product in samples::event().into_iter().chain(samples::awkward()) {
        assert_eq!(deliver(&*feed.adapter(), &product), Outcome::Delivered);
    }
    // Any alert that is written for a malformed product must be valid too.
    for (_, product) in samples::malformed() {
        let _ = deliver(&*feed.adapter(), &product);
    }
    let schema =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data/cap/CAP-v1.2.xsd");
    let lint = Command::new("xmllint")
        .args(["--noout", "--nonet", "--schema"])
        .arg(schema)
        .args(feed.0.files("out/cap").into_iter().map(|(name, _)| name))
        .current_dir(feed.0.path("out/cap"))
        .output()
        .expect("xmllint, from libxml2-utils");
    assert!(lint.status.success(), "{}", String::from_utf8_lossy(&lint.stderr));
}
