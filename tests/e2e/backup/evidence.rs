//! The evidence rules for events that are taken over from a neighbour.

use chrono::{TimeDelta, Utc};
use freshet_proto::v1::{FetchOfficeRequest, backup_service_client::BackupServiceClient};

use super::{Region, send};

/// A SHEF observation made some minutes ago.
fn reading(lid: &str, minutes_ago: i64, feet: f64) -> String {
    let time = (Utc::now() - TimeDelta::minutes(minutes_ago)).format("%Y%m%d Z DH%H%M");
    format!(".A {lid} {time}/HGIRG {feet}\n")
}

/// A SHEF forecast, made a minute ago, that stays below the flood stage of 12 feet.
fn low_forecast(lid: &str) -> String {
    let made = (Utc::now() - TimeDelta::minutes(1)).format("%Y%m%d%H%M");
    let first = (Utc::now() + TimeDelta::hours(6)).format("%Y%m%d Z DH%H");
    format!(".E {lid} {first}/DC{made}/HGIFF/DIH6/10/9/8\n")
}

#[test]
fn a_backup_keeps_the_offices_criteria_and_what_its_forecasters_set_by_hand() {
    let region = Region::new();
    let (xyz, abc, sandbox) = (region.at("XYZ"), region.at("ABC"), &region.sandbox);
    let home = region.start("XYZ");
    sandbox.write("wide.toml", "[[point]]\nlid = \"PT002\"\n[point.evidence]\nmargin_feet = 1.5\n");
    xyz.ok("office import wide.toml");
    let draft = xyz.draft("--points PT001");
    xyz.ok(&format!("amend {draft} --crest-value 14.7"));
    xyz.ok(&format!("issue {draft}"));
    send(&xyz, 2, "/O.NEW.KXYZ.FL.W.0002.");
    send(&xyz, 3, "/O.NEW.KXYZ.FL.W.0003.");
    let _backup = region.start("ABC");
    region.wait_for("ABC", 3);
    drop(home);
    abc.run("backup take-over XYZ").expect(0, "XYZ has not been told");

    abc.run("draft --points PT001").expect(0, "the crest set by hand stands");
    send(&abc, 1, "14.7 feet");

    // Both rivers are a foot under flood stage, which is within PT002's own margin.
    sandbox.write("low.shef", low_forecast("PT002") + &low_forecast("PT003"));
    abc.ok("ingest low.shef");
    let action = |point: usize| abc.json("status")["points"][point - 1]["action"].clone();
    assert_eq!([action(2), action(3)], ["CON", "CAN"]);

    let cancellation = abc.draft("--points PT003");
    sandbox.write("rise.shef", reading("PT003", 2, 13.5));
    abc.ok("ingest rise.shef");
    abc.run(&format!("issue {cancellation} --override hurry")).expect(3, "conflict[contradicted]");
}

#[tokio::test]
async fn a_peer_of_release_0_2_0_is_sent_no_key_that_it_would_refuse() {
    let region = Region::new();
    let server = region.start("XYZ");
    let settings = "[office.evidence]\nhold_hours = 3\n\
                    [[point]]\nlid = \"PT002\"\n[point.evidence]\nmargin_feet = 1.5\n";
    region.sandbox.write("criteria.toml", settings);
    region.at("XYZ").ok("office import criteria.toml");

    let mut client = BackupServiceClient::connect(server.url.clone()).await.unwrap();
    for (office_format, tables) in [(0, 0), (1, 2)] {
        let senders = vec!["ABC".into()];
        let request = FetchOfficeRequest { office: "XYZ".into(), senders, office_format };
        let files = client.fetch_office(request).await.unwrap().into_inner().files;
        let text = String::from_utf8_lossy(&files[0].content);
        assert_eq!(text.matches(".evidence]").count(), tables, "{text}");
    }
}
