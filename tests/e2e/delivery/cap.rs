//! CAP alerts of products that the server itself has drafted.

use std::process::Command;

use crate::harness::{
    Sandbox, files_in, in_repository,
    sample::{self, NOW},
};

/// The text of the first element called `name` in an alert; empty if there is none.
pub(super) fn field(alert: &str, name: &str) -> String {
    let alert = roxmltree::Document::parse(alert).unwrap();
    let element = alert.descendants().find(|node| node.has_tag_name(name));
    element.and_then(|node| node.text()).unwrap_or_default().into()
}

/// The value of the CAP parameter called `name`.
fn parameter(alert: &str, name: &str) -> Option<String> {
    let alert = roxmltree::Document::parse(alert).unwrap();
    let name = alert
        .descendants()
        .find(|node| node.has_tag_name("valueName") && node.text() == Some(name))?;
    name.next_sibling_element()?.text().map(String::from)
}

/// An alert as a later alert's `references` element names it.
fn reference(alert: &str) -> String {
    ["sender", "identifier", "sent"].map(|name| field(alert, name)).join(",")
}

fn follow_up(sandbox: &Sandbox, now: &str, shef: &str, points: &str) {
    sandbox.write("river.shef", shef);
    sandbox.at(now).ok("ingest river.shef");
    sandbox.at(now).send(&format!("--points {points}"));
}

/// Two points of one county are warned for. The first is extended until further notice, and later
/// cancelled in the product that continues the second.
fn flood() -> Sandbox {
    let sandbox = Sandbox::new();
    sample::set_up(&sandbox, &sandbox.at(NOW), 2);
    sandbox.at(NOW).send("");
    let longer = ".E PT001 20310310 Z DH18/DC203103101330/HGIFF/DIH6/13/14/13.8/13.5\n";
    follow_up(&sandbox, "2031-03-10T14:00:00Z", longer, "PT001");
    let lower = ".A PT001 20310310 Z DH15/HGIRG 10.5\n.E PT001 20310310 Z DH18/DC203103101430/HGIFF/DIH6/10/9/8/7\n";
    follow_up(&sandbox, "2031-03-10T15:00:00Z", lower, "PT001,PT002");
    sandbox
}

#[test]
fn each_alert_names_its_point_and_refers_only_to_its_own_predecessors() {
    let alerts = flood().files_in("store/out/cap");
    let brief = |alert: &String| {
        let (lid, vtec) = (parameter(alert, "NWSLI").unwrap(), parameter(alert, "VTEC").unwrap());
        format!("{lid} {} {}", &vtec[3..6], field(alert, "msgType"))
    };
    assert_eq!(
        alerts.iter().map(brief).collect::<Vec<_>>(),
        [
            "PT001 NEW Alert",
            "PT002 NEW Alert",
            "PT001 EXT Update",
            "PT001 CAN Cancel",
            "PT002 CON Update"
        ]
    );
    let [new, other, extended] = [0, 1, 2].map(|index| reference(&alerts[index]));
    assert_eq!(
        alerts.iter().map(|alert| field(alert, "references")).collect::<Vec<_>>(),
        ["", "", &new, &format!("{new} {extended}"), &other]
    );

    // An alert until further notice still expires, but gives no ending time for the flood.
    assert!(parameter(&alerts[0], "eventEndingTime").is_some());
    assert_eq!(parameter(&alerts[2], "eventEndingTime"), None);
    assert_eq!(field(&alerts[2], "expires"), "2031-03-11T02:00:00-00:00");
}

#[test]
fn imported_history_is_neither_delivered_nor_referred_to() {
    let elsewhere = Sandbox::new();
    sample::set_up(&elsewhere, &elsewhere.at(NOW), 1);
    let sandbox = Sandbox::new();
    sample::set_up(&sandbox, &sandbox.at(NOW), 1);
    sandbox.write("warning.txt", elsewhere.at(NOW).send(""));
    let later = sandbox.at("2031-03-10T13:00:00Z");
    later.ok("ingest warning.txt");
    assert!(later.send("").contains("/O.CON."));
    let alerts = sandbox.files_in("store/out/cap");
    assert_eq!((alerts.len(), field(&alerts[0], "references")), (1, String::new()));
}

#[test]
#[ignore = "needs ../shared and xmllint"]
fn every_alert_of_a_flood_fits_the_oasis_schema() {
    let sandbox = flood();
    let alerts = files_in(&sandbox.path("store/out/cap"));
    assert_eq!(alerts.len(), 5);
    let lint = Command::new("xmllint")
        .args(["--noout", "--nonet", "--schema"])
        .arg(in_repository("../shared/data/cap/CAP-v1.2.xsd"))
        .args(alerts)
        .output()
        .expect("xmllint, from libxml2-utils");
    assert!(lint.status.success(), "{}", String::from_utf8_lossy(&lint.stderr));
}
