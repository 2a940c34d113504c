//! Nothing that one office's users or feeds can write changes what another office is told.

use serde_json::Value;

use super::{Site, every_call::writing_calls};
use crate::harness::{Freshet, sample};

/// ABC's administrator lists XYZ's first point, and gives it a USGS site and a datum of its own.
const SHARED: &str =
    "[[point]]\nlid = 'PT001'\nflood = 1.0\nusgs_id = '04999001'\nusgs_offset = -5.0\n";

/// Readings, a forecast and guidance that would each end or change XYZ's flood.
const FILES: [(&str, &str); 3] = [
    (
        "low.shef",
        ".AR PT001 20310310 Z DH12/HGIRG 0.5\n.ER PT001 20310310 Z DH18/DC03101159/HGIFF/DIH6/1/1/1/1/1/1\n",
    ),
    (
        "low.rdb",
        "agency_cd\tsite_no\tdatetime\ttz_cd\t1_00065\nUSGS\t04999001\t2031-03-10 12:00\tUTC\t39.5\n",
    ),
    ("guidance.shef", ".A IAC011 20310310 Z DH12/DC03101200/PPTCF 9.9\n"),
];

/// A product that prints the guidance which XYZ sees.
const DEFINITIONS: &str = "TEXT HEAD\nDOTB SIL\nENDTEXT\nAFFG IAC011 BIRCH\n\
    PROD ZONES SHEF AFFG NEWFFGXYZ CES FOUS64 KXYZ C 6 1 0\nHEAD TEXT IAC011 AFFG\nENDID\n";

/// The calls by which an office writes only what is filed under its own id. `every_call` shows that
/// each is refused for any other office.
const KEPT_BY_OFFICE: [&str; 22] = [
    "AmendDraft",
    "CorrectProduct",
    "CreateDraft",
    "DiscardDraft",
    "EditWording",
    "GiveUpDeliveries",
    "HandBack",
    "IssueDraft",
    "IssueGuidance",
    "PreviewDraft",
    "PullOffice",
    "ReadRiverProMessage",
    "RefreshDraft",
    "ResendDeliveries",
    "RunRainWatch",
    "SaveTemplate",
    "SaveWorkProduct",
    "SendProduct",
    "SendRecords",
    "SetActionValues",
    "SettleClash",
    "TakeOver",
];

/// All that XYZ is shown of its rivers and its guidance.
fn told(xyz: &Freshet) -> [Value; 3] {
    ["status", "readings PT001", "guidance preview ZONES"].map(|words| xyz.json(words))
}

#[test]
fn no_write_of_one_office_changes_what_another_is_told() {
    let site = Site::new();
    let xyz = site.sandbox.freshet(&format!("--data-dir store --now {} --office XYZ", sample::NOW));
    for (name, text) in
        FILES.into_iter().chain([("shared.toml", SHARED), ("zones.txt", DEFINITIONS)])
    {
        site.sandbox.write(name, text);
    }
    site.sandbox.write("own.shef", ".A IAC011 20310310 Z DH06/DC03100600/PPTCF 1.2\n");
    xyz.ok("office import zones.txt");
    xyz.ok("ingest own.shef");
    site.add_user("pat", "administrator:ABC");
    let server = site.serve("");
    let (abc, before) = (site.user(&server, "pat"), told(&xyz));
    let seen = before[0]["points"][0]["observed"]["time"].as_str().unwrap();

    let writes = [
        ("ImportOffice", "office import shared.toml".to_owned()),
        ("RejectReadings", format!("readings reject PT001 {seen} --reason odd")),
        ("RestoreReadings", format!("readings restore PT001 {seen} --reason fine")),
        ("Ingest", "ingest low.shef low.rdb guidance.shef".to_owned()),
    ];
    for (call, words) in &writes {
        let own = abc.run("readings PT001").stdout;
        abc.ok(words);
        assert_ne!(abc.ok("readings PT001"), own, "{call} did nothing for the office that made it");
        assert_eq!(told(&xyz), before, "{call}");
    }
    // A poll has every right, but it is ABC that gave the point this site.
    site.owner.ok("ingest low.rdb");
    assert_eq!(told(&xyz), before);

    let mut unexamined = writing_calls();
    unexamined
        .retain(|call| !KEPT_BY_OFFICE.contains(&&**call) && writes.iter().all(|it| it.0 != call));
    assert_eq!(unexamined, [""; 0], "show here that these calls reach no other office");
}

#[test]
fn an_office_may_choose_to_take_anothers_readings() {
    let site = Site::new();
    let xyz = site.sandbox.freshet(&format!("--data-dir store --now {} --office XYZ", sample::NOW));
    site.sandbox.write("takes.toml", "[office]\nid = 'XYZ'\ntakes_readings_from = ['ABC']\n");
    site.sandbox.write("rise.shef", ".AR PT001 20310310 Z DH12/HGIRG 13.7\n");
    site.add_user("ldm", "feed:ABC");
    let server = site.serve("");
    site.user(&server, "ldm").run("ingest rise.shef").expect(1, "not-yours");

    xyz.ok("office import takes.toml");
    site.user(&server, "ldm").ok("ingest rise.shef");
    assert_eq!(xyz.json("status")["points"][0]["observed"]["value"], 13.7);
}
