//! Suspect, rejected and stale readings, and the calls that show them.

use freshet_proto::v1::{gauge_service_client::GaugeServiceClient, *};
use tonic::Code;

use super::values;
use crate::harness::{
    Freshet, Sandbox,
    sample::{self, NOW},
};

const SPIKE: &str = ".AR PT001 20310310 Z DH12/HGIRG 19.0\n";

/// PT001 stood at 5 ft, and then reported 19. PT002 last reported seven hours ago.
fn spiked() -> (Sandbox, Freshet) {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    sandbox.write("office.toml", sample::office("XYZ", 2));
    sandbox.write(
        "quiet.shef",
        ".E PT001 20310310 Z DH10/HGIRG/DIH1/5.0/5.0\n.A PT002 20310310 Z DH05/HGIRG 4\n",
    );
    sandbox.write("spike.shef", SPIKE);
    freshet.ok("office import office.toml");
    freshet.ok("ingest quiet.shef spike.shef");
    (sandbox, freshet)
}

#[test]
fn a_flash_rise_is_shown_and_warned_of_once_someone_vouches_for_it() {
    let (_sandbox, freshet) = spiked();
    let doubt =
        "the latest observation, 19.0 ft at 2031-03-10 12:00Z, is a jump from 5.0 ft in 60 min";
    let status = freshet.run("status");
    status.expect(0, doubt);
    status.expect(0, "FLW is due");
    freshet
        .run("readings PT001")
        .expect(0, "2031-03-10T12:00:00Z observed 19.0 ft SUSPECT: a jump");

    let draft = freshet.draft("");
    freshet.run(&format!("issue {draft}")).expect(3, doubt);
    freshet.ok(&format!("readings restore PT001 {NOW} --reason 'the sheriff sees it'"));
    freshet.run(&format!("issue {draft}")).expect(0, "/O.NEW.KXYZ.FL.W.0001.");
    assert!(!freshet.run("status").says("SUSPECT"));
}

#[test]
fn a_rejected_reading_leads_to_nothing_even_if_it_comes_again() {
    let (_sandbox, freshet) = spiked();
    let draft = freshet.draft("");
    freshet
        .run(&format!("readings reject PT001 {NOW} --reason 'ice on the float'"))
        .expect(0, "Rejected 1 reading");
    let refusal = freshet.run(&format!("issue {draft}"));
    refusal
        .expect(3, "the draft used 19.0 ft at 2031-03-10 12:00Z, which tester has since rejected");

    freshet.ok("ingest spike.shef");
    freshet.run("status").expect(0, "Nothing is due");
    let shown = &freshet.json("readings PT001")["observed"][2];
    assert_eq!(
        [&shown["quality"], &shown["note"]],
        ["rejected", "rejected by tester: ice on the float"]
    );
    freshet.run("audit").expect(0, "ice on the float");
}

#[test]
fn a_rejection_needs_a_reading_a_reason_and_the_points_own_office() {
    let (sandbox, freshet) = spiked();
    sandbox.write("abc.toml", sample::office("ABC", 0));
    freshet.ok("office import abc.toml");
    for (words, status, phrase) in [
        ("XYZ PT001 2031-03-10T11:30Z --reason x", 1, "there is no observation"),
        ("XYZ PT001 2031-03-10T12:00Z --forecast --reason x", 1, "there is no forecast value"),
        ("XYZ PT001 2031-03-10T12:00Z --until 2031-03-10T11:00Z --reason x", 1, "cannot be before"),
        ("XYZ PT001 2031-03-10T12:00Z", 2, "--reason"),
        ("ABC PT001 2031-03-10T12:00Z --reason x", 1, "ABC has no point PT001"),
        ("XYZ PT001 2031-03-10T10:30Z --until 2031-03-10T12:00Z --reason x", 0, "2 readings"),
    ] {
        freshet.run(&format!("readings reject --office {words}")).expect(status, phrase);
    }
}

#[test]
fn a_silent_gauge_is_marked_stale() {
    let (sandbox, freshet) = spiked();
    freshet.run("status").expect(0, "4.0 ft, 7 h ago STALE");
    let stale = || [0, 1].map(|point| freshet.json("status")["points"][point]["stale"] == true);
    assert_eq!(stale(), [false, true]);
    sandbox.write("daily.toml", "[[point]]\nlid = \"PT002\"\nstale_hours = 26\n");
    freshet.ok("office import daily.toml");
    assert_eq!(stale(), [false, false]);
    assert_eq!(values(&freshet, "PT002 --hours 6", "observed"), [0.0; 0]);
}

#[tokio::test]
async fn a_program_gets_the_series_and_hears_of_another_processs_readings() {
    let sandbox = Sandbox::new();
    let freshet = sandbox.at(NOW);
    sample::set_up(&sandbox, &freshet, 3);
    sandbox.write(
        "history.toml",
        "[[point]]\nlid = \"PT002\"\n\
         impact = [{ stage = 12.0, statement = \"Fields flood.\" }, { stage = 16.0, statement = \"Roads flood.\" }]\n\
         crest = [{ date = 1993-07-09, stage = 17.0 }, { date = 2008-06-13, stage = 21.0 }]\n",
    );
    freshet.ok("office import history.toml");
    let server = sandbox.serve_at(NOW);
    let mut gauges = GaugeServiceClient::connect(server.url.clone()).await.unwrap();

    let ask = |hours| GetGaugeRequest { lid: "PT002".into(), hours, ..Default::default() };
    let gauge = gauges.get_gauge(ask(0)).await.unwrap().into_inner();
    assert_eq!(
        (&*gauge.impacts[0].statement, &*gauge.crests[0].date),
        ("Roads flood.", "2008-06-13")
    );
    let series = gauge.series.unwrap();
    assert_eq!((&*series.time_zone, &*gauge.counties[0].name), ("America/Chicago", "Birch"));
    assert_eq!(Vec::from_iter(series.forecast.iter().map(|it| it.value)), [13.0, 14.0, 13.0, 11.5]);
    assert_eq!(gauges.get_gauge(ask(u32::MAX)).await.unwrap_err().code(), Code::InvalidArgument);

    let mut request = ListSeriesRequest { page_size: 2, ..Default::default() };
    let first = gauges.list_series(request.clone()).await.unwrap().into_inner();
    request.page_token = first.next_page_token;
    let second = gauges.list_series(request).await.unwrap().into_inner();
    assert_eq!(
        (&first.series[1], &*second.series[0].lid, &*second.next_page_token),
        (&series, "PT003", "")
    );

    let mut notices =
        gauges.watch_readings(WatchReadingsRequest::default()).await.unwrap().into_inner();
    assert!(notices.message().await.unwrap().unwrap().lids.is_empty());
    sandbox.write("more.shef", ".A PT003 20310310 Z DH11/HGIRG 10.5\n");
    freshet.ok("ingest more.shef");
    assert_eq!(notices.message().await.unwrap().unwrap().lids, ["PT003"]);
    freshet.ok(&format!("readings reject PT001 {NOW} --reason stuck"));
    assert_eq!(notices.message().await.unwrap().unwrap().lids, ["PT001"]);
}
