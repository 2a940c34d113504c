//! One case for each message of appendix I. Unless a case sets the time, it is checked at 10/13:00,
//! when the warning of `Fixture::warned` is live with a begin of 10/15:00 and an end of 11/16:00.

use freshet_codes::Significance;

use super::*;
use crate::testing::{Fixture, at, codes};

const ZEROS: &str = "000000T0000Z";

struct Case {
    check: SegmentCheck<'static>,
    event: Option<Event>,
}

/// A segment that continues the warning exactly, and breaks no rule.
fn con() -> Case {
    let fixture = Fixture::warned();
    let event = fixture.ledger.latest(fixture.point.lid, Significance::Warning).unwrap().clone();
    let check = SegmentCheck {
        p_vtec: PVtec { action: Con, ..event.vtec },
        h_vtec: event.h_vtec(),
        category: Category::FLS,
        category_rose: false,
        previous: None,
        reported: ReportedLevels { observed: Some(12.5), forecast: Some(15.5) },
        flood_level: Some(12.0),
        threat: None,
        now: at("10/13:00"),
    };
    Case { check, event: Some(event) }
}

fn new() -> Case {
    Case { event: None, ..con().with(|c| (c.p_vtec.action, c.category) = (New, Category::FLW)) }
}

fn can() -> Case {
    con().with(|c| {
        (c.p_vtec.action, c.p_vtec.begin, c.reported) = (Can, None, ReportedLevels::default())
    })
}

fn untimed(significance: Significance, category: Category) -> Case {
    new().with(|c| {
        (c.p_vtec.significance, c.category) = (significance, category);
        (c.h_vtec.rise, c.h_vtec.crest, c.h_vtec.fall) = (None, None, None);
    })
}

fn rou() -> Case {
    new().with(|c| {
        c.p_vtec = format!("/O.ROU.KXXX.HY.S.0000.{ZEROS}-{ZEROS}/").parse().unwrap();
        c.h_vtec = format!("/ABCD1.N.UU.{ZEROS}.{ZEROS}.{ZEROS}.OO/").parse().unwrap();
    })
}

impl Case {
    fn with(mut self, change: impl FnOnce(&mut SegmentCheck<'static>)) -> Self {
        change(&mut self.check);
        self
    }

    fn with_previous(self, change: impl FnOnce(&mut Event)) -> Self {
        let mut event = con().event.unwrap();
        change(&mut event);
        Self { event: Some(event), ..self }
    }

    #[track_caller]
    fn breaks(self, expected: &[&str]) {
        let findings = SegmentCheck { previous: self.event.as_ref(), ..self.check }.findings();
        assert_eq!(codes(&findings), expected);
        for Finding { message, .. } in findings {
            assert!(message.contains("; "), "{message:?} does not say what to do");
        }
    }
}

fn time(text: &str) -> Option<Time> {
    Some(at(text))
}

#[test]
fn valid_segments_break_no_rule() {
    for case in [
        con(),
        new(),
        can(),
        rou(),
        untimed(Watch, Category::FFA),
        untimed(Advisory, Category::FLS),
    ] {
        case.breaks(&[]);
    }
}

#[test]
fn i1_each_event_has_its_product() {
    new().with(|c| c.category = Category::FLS).breaks(&["I1a"]);
    con().with(|c| c.category_rose = true).breaks(&["I1b"]);
    con().with(|c| c.category = Category::FLW).breaks(&["I1c"]);
    untimed(Advisory, Category::FLW).breaks(&["I1d"]);
    untimed(Advisory, Category::FLS).with(|c| c.h_vtec.crest = time("11/00:00")).breaks(&["I1e"]);
    untimed(Watch, Category::FLS).breaks(&["I1f"]);
    untimed(Watch, Category::FFA).with(|c| c.h_vtec.rise = time("11/00:00")).breaks(&["I1g"]);
}

#[test]
fn i2_p_vtec_times() {
    new().with(|c| c.p_vtec.begin = None).breaks(&["I2a"]);
    new().with(|c| c.p_vtec.begin = c.p_vtec.end).breaks(&["I2b"]);
    can().with(|c| (c.p_vtec.action, c.now) = (Exp, at("11/15:29"))).breaks(&["I2c"]);
    con()
        .with(|c| {
            (c.p_vtec.action, c.p_vtec.begin, c.p_vtec.end, c.h_vtec.fall, c.flood_level) =
                (Ext, None, time("10/12:30"), None, None)
        })
        .breaks(&["I2d"]);
    new().with(|c| c.p_vtec.begin = time("10/12:59")).breaks(&["I2e"]);
    can().with(|c| c.p_vtec.end = time("10/13:00")).breaks(&["I2f"]);
    can()
        .with(|c| c.p_vtec.end = None)
        .with_previous(|event| event.vtec.end = None)
        .breaks(&["I2g"]);
    con().with(|c| c.p_vtec.end = time("11/17:00")).breaks(&["I2h"]);
    new().with_previous(|event| event.vtec.end = time("10/07:00")).breaks(&["I2i"]);
    new().with_previous(|event| event.vtec.end = time("10/06:59")).breaks(&[]);
    new().with(|c| c.p_vtec.end = time("11/09:59")).breaks(&["I2j"]);
    untimed(Watch, Category::FFA).with(|c| c.p_vtec.end = None).breaks(&["I2k"]);
}

#[test]
fn exp_is_accepted_half_an_hour_either_side_of_the_end() {
    for now in ["11/15:30", "11/16:30"] {
        can().with(|c| (c.p_vtec.action, c.now) = (Exp, at(now))).breaks(&[]);
    }
    can().with(|c| (c.p_vtec.action, c.now) = (Exp, at("11/16:31"))).breaks(&["I2c", "I5d"]);
}

#[test]
fn i3_h_vtec_times_run_in_order() {
    new().with(|c| c.h_vtec.crest = time("10/14:00")).breaks(&["I3a"]);
    new().with(|c| c.h_vtec.crest = time("11/11:00")).breaks(&["I3b"]);
    new().with(|c| (c.h_vtec.crest, c.h_vtec.fall) = (None, time("10/14:00"))).breaks(&["I3c"]);
}

#[test]
fn i4_the_river_is_compared_with_flood_level() {
    let low = |forecast, threat| {
        con().with(|c| {
            (c.reported, c.threat) =
                (ReportedLevels { observed: Some(11.0), forecast }, Some(threat))
        })
    };
    low(Some(11.5), Threat::Over).breaks(&["I4a"]);
    low(Some(15.5), Threat::Forecast).breaks(&[]);
    low(None, Threat::Unknown).breaks(&[]);
    low(Some(11.5), Threat::Over).with(|c| c.reported.observed = None).breaks(&["I4c"]);
    con()
        .with(|c| (c.now, c.p_vtec.begin, c.h_vtec.fall) = (at("11/10:00"), None, time("11/15:00")))
        .breaks(&[]);
    con().with(|c| (c.now, c.p_vtec.begin) = (at("11/10:00"), None)).breaks(&["I4b"]);
    new()
        .with(|c| c.reported = ReportedLevels { observed: Some(11.0), forecast: None })
        .breaks(&["I4c"]);
    can().with(|c| c.reported.forecast = Some(13.0)).breaks(&["cancel-in-flood"]);
}

#[test]
fn i5_events_are_opened_once_and_followed_only_while_live() {
    let lines = [new(), rou(), untimed(Watch, Category::FFA)].map(|case| case.check.p_vtec);
    assert_eq!(mixed_significance_finding(lines[..2].iter()), None);
    assert_eq!(mixed_significance_finding(lines.iter()).unwrap().code, "I5a");
    new().with(|c| c.p_vtec.phenomenon = Phenomenon::Hydrologic).breaks(&["I5b", "I7a"]);
    new().with_previous(|_| {}).breaks(&["I5c"]);
    rou().with_previous(|_| {}).breaks(&["I5c"]);
    Case { event: None, ..con() }.breaks(&["I5d"]);
    con().with_previous(|event| event.vtec.action = Can).breaks(&["I5d"]);
}

#[test]
fn i6_a_correction_keeps_its_product() {
    let cor = || con().with(|c| c.p_vtec.action = Cor);
    cor().breaks(&["I6a"]);
    cor()
        .with(|c| c.category = Category::FLW)
        .with_previous(|event| event.category = Category::FLS)
        .breaks(&["I6b"]);
    cor()
        .with_previous(|event| (event.category, event.vtec.action) = (Category::FLS, Can))
        .breaks(&[]);
}

#[test]
fn i7_rou_is_empty() {
    rou().with(|c| c.p_vtec.phenomenon = Phenomenon::Flood).breaks(&["I7a"]);
    rou().with(|c| c.p_vtec.end = time("11/00:00")).breaks(&["I7b"]);
    rou().with(|c| c.h_vtec.cause = Cause::Rain).breaks(&["I7c"]);
    rou().with(|c| c.h_vtec.fall = time("11/00:00")).breaks(&["I7d"]);
}

#[test]
fn i8_unsupported_codes() {
    for action in [Exa, Exb, Upg] {
        con().with(|c| c.p_vtec.action = action).breaks(&["I8a"]);
    }
    new().with(|c| c.p_vtec.phenomenon = Phenomenon::FlashFlood).breaks(&["I5b", "I8b"]);
    new().with(|c| c.p_vtec.significance = Significance::Outlook).breaks(&["I8c"]);
}

#[test]
fn only_ext_moves_a_time_and_only_one_not_yet_reached() {
    con().with(|c| c.p_vtec.begin = time("10/16:00")).breaks(&["R30"]);
    con().with(|c| c.p_vtec.action = Ext).breaks(&["R31"]);
    con()
        .with(|c| {
            (c.p_vtec.action, c.p_vtec.begin, c.now) = (Ext, time("10/18:00"), at("10/15:00"))
        })
        .breaks(&["R38"]);
}
