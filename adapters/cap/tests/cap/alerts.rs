use std::any::Any;

use freshet_adapter_sdk::{
    ConfigError, Outcome, Product, Progress,
    conformance::{
        Target, deliver,
        samples::{self, after, earlier, product, segment},
    },
    time,
    v1::{Action, Area, Mode, ProductClass, Segment, Significance, Vtec},
};
use freshet_cap::{Cap, KIND};

use crate::{Alert, Feed};

/// Delivers the products, and returns the alerts that were written.
fn alerts(products: &[Product]) -> Vec<Alert> {
    let feed = Feed::start();
    for product in products {
        assert_eq!(deliver(&*feed.0.build(KIND, "").unwrap(), product), Outcome::Delivered);
    }
    feed.alerts()
}

fn single_alert(segment: Segment) -> Alert {
    alerts(&[product("p", 0, vec![segment])]).remove(0)
}

fn with_vtec(mut segment: Segment, change: impl FnOnce(&mut Vtec)) -> Segment {
    change(segment.vtec.as_mut().unwrap());
    segment
}

fn following_the_warning(segment: Segment) -> Segment {
    Segment { earlier: vec![earlier(&samples::warning(), 0)], ..segment }
}

fn reference(alert: &Alert) -> String {
    alert.get("sender identifier sent").replace(' ', ",")
}

#[test]
fn a_new_warning_in_full() {
    let alert = &alerts(&[samples::warning()])[0];
    for (names, expected) in [
        ("identifier sender", "sample-1.1 alerts@freshet.invalid"),
        ("status msgType scope code references", "Actual Alert Public IPAWSv1.0"),
        ("category event", "Met Flood Warning"),
        ("sent effective", "2031-04-10T15:05:00-00:00 2031-04-10T15:05:00-00:00"),
        ("onset expires", "2031-04-10T18:05:00-00:00 2031-04-11T03:05:00-00:00"),
        (
            "headline",
            "Flood Warning issued April 10 at 10:05AM CDT until April 12 at 10:05AM CDT by NWS Exampleton IA",
        ),
        (
            "description",
            "Heavy rain has raised the Alder River.\n\n* WHAT...Minor flooding is forecast.\n\n* WHERE...Alder River at Millbrook.",
        ),
        ("instruction", "Stay off flooded roads."),
        ("areaDesc", "Benton, IA"),
        ("polygon", "42.10,-92.05 42.10,-91.90 42.02,-91.90 42.10,-92.05"),
    ] {
        assert_eq!(alert.get(names), expected);
    }
    for (name, expected) in [
        ("SAME", "FLW 019011"),
        ("UGC", "IAC011"),
        ("AWIPSidentifier", "FLWXYZ"),
        ("WMOidentifier", "WGUS43 KXYZ 101505"),
        ("NWSheadline", "FLOOD WARNING IN EFFECT"),
        ("BLOCKCHANNEL", "EAS NWEM CMAS"),
        ("EAS-ORG", "WXR"),
        ("VTEC", "/O.NEW.KXYZ.FL.W.0007.310410T1805Z-310412T1505Z/"),
        ("HVTEC", "/MLBI4.1.ER.310410T1805Z.310411T1105Z.310412T0905Z.NO/"),
        ("eventEndingTime", "2031-04-12T15:05:00-00:00"),
        ("NWSLI", "MLBI4"),
        ("locationName", "Alder River at Millbrook"),
    ] {
        assert_eq!(alert.values(name).join(" "), expected);
    }
}

#[test]
fn each_action_and_significance_has_its_codes() {
    use Action::{Can, Con, Exp, Ext, New};
    use Significance::{A, W, Y};
    for (action, significance, expected, same, nws) in [
        (New, W, "Alert Flood Warning Expected Severe Likely Avoid", "FLW", "FLW"),
        (Con, W, "Update Flood Warning Immediate Severe Observed Avoid", "FLS", "FLW"),
        (Ext, W, "Update Flood Warning Immediate Severe Observed Avoid", "FLS", "FLW"),
        (Can, W, "Cancel Flood Warning Past Minor Observed AllClear", "FLS", "FLW"),
        (Exp, W, "Update Flood Warning Past Minor Observed AllClear", "FLS", "FLW"),
        (Con, A, "Update Flood Watch Future Severe Possible Prepare", "FLA", "FLA"),
        (New, Y, "Alert Flood Advisory Expected Minor Observed Avoid", "FLS", "FLY"),
    ] {
        let own = with_vtec(segment(action, 0), |vtec| vtec.set_significance(significance));
        let alert = single_alert(if action == New { own } else { following_the_warning(own) });
        assert_eq!(alert.get("msgType event urgency severity certainty responseType"), expected);
        assert_eq!(alert.values("SAME")[0], same);
        assert_eq!(alert.values("NationalWeatherService"), [nws]);
        assert_eq!(alert.values("EAS-ORG").is_empty(), significance == Y);
    }
}

#[test]
fn a_follow_up_in_a_warning_product_warns_again() {
    let extended = following_the_warning(segment(Action::Ext, 0));
    let both = alerts(&[product("p", 0, vec![segment(Action::New, 0), extended])]);
    assert_eq!(both[1].get("msgType urgency certainty"), "Update Expected Likely");
    assert_eq!(both[1].values("SAME")[0], "FLW");
}

#[test]
fn follow_ups_refer_to_unexpired_alerts_and_list_the_rest() {
    let [new, ext, can] = &alerts(&samples::event())[..] else { panic!("three alerts") };
    assert_eq!(
        ext.get("references"),
        "alerts@freshet.invalid,sample-1.1,2031-04-10T15:05:00-00:00"
    );
    assert!(ext.values("expiredReferences").is_empty());
    assert_eq!(can.get("references"), reference(ext));
    assert_eq!(can.values("expiredReferences"), [reference(new)]);
    assert_eq!(
        can.get("headline"),
        "Flood Warning cancelled April 11 at 12:05AM CDT by NWS Exampleton IA"
    );
}

#[test]
fn a_follow_up_with_no_unexpired_alert_to_refer_to_is_an_alert() {
    for (action, response) in [
        (Action::Con, "Avoid"),
        (Action::Ext, "Avoid"),
        (Action::Cor, "Avoid"),
        (Action::Can, "AllClear"),
        (Action::Exp, "AllClear"),
    ] {
        // The warning's alert expires at the very time of the follow-up.
        let late = product("p", 12, vec![following_the_warning(segment(action, 12))]);
        let first = product("q", 12, vec![segment(action, 12)]);
        for (alert, expired) in alerts(&[late, first]).iter().zip([1, 0]) {
            assert_eq!(alert.get("msgType references responseType"), format!("Alert {response}"));
            assert_eq!(alert.values("expiredReferences").len(), expired);
        }
    }
}

#[test]
fn a_cancellation_is_listed_until_the_alert_that_it_cancels_has_expired() {
    let adapter = Feed::start().adapter();
    let cap: &Cap = (&*adapter as &dyn Any).downcast_ref().unwrap();
    let cancelled = Segment { expires: after(2), ..following_the_warning(segment(Action::Can, 1)) };
    let [alert] = cap.public_alerts(&product("p", 1, vec![cancelled])).try_into().unwrap();
    let is_listed = |hours| alert.is_listed(time::read(after(hours)).unwrap());
    assert_eq!([1, 11, 12].map(is_listed), [true, true, false]);

    let experimental =
        with_vtec(segment(Action::New, 0), |it| it.set_product_class(ProductClass::E));
    assert_eq!(cap.public_alerts(&product("p", 0, vec![experimental])), []);
}

#[test]
fn a_zone_has_the_same_codes_of_its_counties() {
    let areas = |codes: &[&str]| {
        Vec::from_iter(codes.iter().map(|&ugc| Area { ugc: ugc.into(), name: String::new() }))
    };
    let (areas, counties) = (areas(&["TXZ239"]), areas(&["TXC479", "TXC127", "TXC479"]));
    let alert = single_alert(Segment { areas, counties, ..segment(Action::New, 0) });
    assert_eq!(alert.values("SAME"), ["FLW", "048127", "048479"]);
    assert_eq!(alert.values("UGC"), ["TXZ239"]);
}

#[test]
fn a_warning_until_further_notice_expires_but_has_no_end() {
    let alert = single_alert(with_vtec(segment(Action::New, 0), |vtec| {
        (vtec.end, vtec.fall) = (None, None)
    }));
    assert_eq!(alert.get("expires"), "2031-04-11T03:05:00-00:00");
    assert!(alert.values("eventEndingTime").is_empty());
    assert_eq!(
        alert.get("headline"),
        "Flood Warning issued April 10 at 10:05AM CDT by NWS Exampleton IA"
    );
}

#[test]
fn two_points_in_one_county_keep_their_own_alerts() {
    let fordham = |segment| with_vtec(segment, |vtec| (vtec.lid, vtec.etn) = ("FRDI4".into(), 8));
    let warning = product("w", 0, vec![segment(Action::New, 0), fordham(segment(Action::New, 0))]);
    let cancelled = Segment { earlier: vec![earlier(&warning, 0)], ..segment(Action::Can, 6) };
    let continued =
        Segment { earlier: vec![earlier(&warning, 1)], ..fordham(segment(Action::Con, 6)) };
    let all = alerts(&[warning, product("s", 6, vec![cancelled, continued])]);

    let summary =
        |alert: &Alert| format!("{} {}", alert.get("identifier msgType"), alert.values("NWSLI")[0]);
    assert_eq!(
        all.iter().map(summary).collect::<Vec<_>>(),
        ["w.1 Alert MLBI4", "w.2 Alert FRDI4", "s.1 Cancel MLBI4", "s.2 Update FRDI4"]
    );
    assert_eq!(all[2].get("references"), reference(&all[0]));
    assert_eq!(all[3].get("references"), reference(&all[1]));
}

#[test]
fn a_correction_replaces_only_the_alert_that_it_corrects() {
    for (action, expected) in [(Action::New, "Update Expected"), (Action::Can, "Cancel Past")] {
        let first = product("p", 0, vec![segment(action, 0), segment(action, 0)]);
        let repeated = Segment { repeated: true, ..segment(action, 0) };
        let mut correction =
            Segment { earlier: vec![earlier(&first, 1)], ..segment(Action::Cor, 0) };
        correction.set_corrected_action(action);
        let all = alerts(&[first, samples::corrected(product("p", 1, vec![repeated, correction]))]);

        assert_eq!(all.len(), 3);
        assert_eq!(all[2].get("identifier msgType urgency"), format!("p-cca.2 {expected}"));
        assert_eq!(all[2].get("references"), reference(&all[1]));
        assert!(all[2].values("WMOidentifier")[0].ends_with(" KXYZ 101605 CCA"));
    }
}

#[test]
fn routine_and_uncoded_segments_give_no_alert() {
    let mut corrected = segment(Action::Cor, 0);
    corrected.set_corrected_action(Action::Rou);
    let uncoded = Segment { vtec: None, ..segment(Action::Con, 0) };
    let routine = product("p", 0, vec![segment(Action::Rou, 0), corrected, uncoded]);
    assert!(!Feed::start().adapter().wants(&routine));
    assert!(alerts(&[routine]).is_empty());
}

#[test]
fn a_test_is_never_actual() {
    let by_mode = Product { mode: Mode::Test.into(), ..samples::warning() };
    assert_eq!(alerts(&[by_mode])[0].get("status"), "Test");
    for (class, status) in
        [(ProductClass::T, "Test"), (ProductClass::E, "Test"), (ProductClass::X, "Actual")]
    {
        let alert =
            single_alert(with_vtec(segment(Action::New, 0), |vtec| vtec.set_product_class(class)));
        assert_eq!(alert.get("status"), status);
    }
}

#[test]
fn only_counties_have_same_codes() {
    let areas = [("ALC001", "Autauga"), ("IAZ051", ""), ("ZZC011", "Elm")];
    let areas = areas.map(|(ugc, name)| Area { ugc: ugc.into(), name: name.into() }).into();
    let alert = single_alert(Segment { areas, polygon: Vec::new(), ..segment(Action::New, 0) });
    assert_eq!(alert.get("areaDesc polygon"), "Autauga, AL; IAZ051; Elm, ZZ");
    assert_eq!(alert.values("SAME"), ["FLW", "001001"]);
    assert_eq!(alert.values("UGC"), ["ALC001", "IAZ051", "ZZC011"]);
}

#[test]
fn a_faulty_segment_does_not_hold_back_the_others() {
    let (feed, no_areas) =
        (Feed::start(), Segment { areas: Vec::new(), ..segment(Action::New, 0) });
    let outcome =
        deliver(&*feed.adapter(), &product("p", 0, vec![no_areas, segment(Action::New, 0)]));
    assert_eq!(outcome, Outcome::Refused("segment 1: it has no county or zone".into()));
    assert_eq!(feed.0.files("out/cap")[0].0, "20310410T150500Z_p_002.xml");
}

#[tokio::test]
async fn a_resend_writes_only_the_alerts_that_are_missing() {
    let (feed, whole) = (Feed::start(), segment(Action::New, 0));
    let no_areas = Segment { areas: Vec::new(), ..whole.clone() };
    let (adapter, first) = (feed.adapter(), Progress::default());
    let faulty = product("p", 0, vec![no_areas, whole.clone()]);
    assert!(matches!(first.track(adapter.deliver(&faulty)).await, Outcome::Refused(_)));

    let mended = Product { resends: 1, ..product("p", 0, vec![whole.clone(), whole]) };
    let second = Progress::after(first.sent_parts());
    assert_eq!(second.track(adapter.deliver(&mended)).await, Outcome::Delivered);
    let names: Vec<String> = feed.0.files("out/cap").into_iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["20310410T150500Z_p_002.xml", "20310410T150500Z_p_again1_001.xml"]);
}

#[test]
fn a_site_names_its_own_sender() {
    let feed = Feed::start();
    let adapter =
        feed.0.replay(KIND, "sender = 'floods@example.org'\nagency = 'River Board'").unwrap();
    assert_eq!(deliver(&*adapter, &samples::event()[1]), Outcome::Delivered);
    assert_eq!(
        feed.alerts()[0].get("sender senderName"),
        "floods@example.org River Board Exampleton IA"
    );
    assert!(feed.alerts()[0].get("references").starts_with("floods@example.org,sample-1.1,"));
    assert!(matches!(feed.0.build(KIND, "sender = 'River Board'"), Err(ConfigError::Invalid(_))));
}
