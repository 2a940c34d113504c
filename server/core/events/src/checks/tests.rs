//! One case for each message of appendix I. All are judged at 10/13:00, when the warning of
//! `Desk::warned` is live with a begin of 10/15:00 and an end of 11/16:00.

use freshet_codes::Significance;

use super::*;
use crate::testing::{Desk, at, codes};

const ZEROS: &str = "000000T0000Z";

struct Case {
    judged: Judged<'static>,
    event: Option<Event>,
}

/// A segment that continues the warning exactly, and breaks no rule.
fn con() -> Case {
    let desk = Desk::warned();
    let event = desk.ledger.latest(desk.point.lid, Significance::Warning).unwrap().clone();
    let judged = Judged {
        p: PVtec { action: Con, ..event.vtec },
        h: event.h_vtec(),
        category: Category::FLS,
        category_rose: false,
        previous: None,
        reported: Reported { observed: Some(12.5), forecast: Some(15.5) },
        flood_level: Some(12.0),
        now: at("10/13:00"),
    };
    Case { judged, event: Some(event) }
}

fn new() -> Case {
    Case { event: None, ..con().with(|j| (j.p.action, j.category) = (New, Category::FLW)) }
}

fn can() -> Case {
    con().with(|j| (j.p.action, j.p.begin, j.reported) = (Can, None, Reported::default()))
}

fn untimed(significance: Significance, category: Category) -> Case {
    new().with(|j| {
        (j.p.significance, j.category) = (significance, category);
        (j.h.rise, j.h.crest, j.h.fall) = (None, None, None);
    })
}

fn rou() -> Case {
    new().with(|j| {
        j.p = format!("/O.ROU.KXXX.HY.S.0000.{ZEROS}-{ZEROS}/").parse().unwrap();
        j.h = format!("/ABCD1.N.UU.{ZEROS}.{ZEROS}.{ZEROS}.OO/").parse().unwrap();
    })
}

impl Case {
    fn with(mut self, change: impl FnOnce(&mut Judged<'static>)) -> Self {
        change(&mut self.judged);
        self
    }

    fn after(self, change: impl FnOnce(&mut Event)) -> Self {
        let mut event = con().event.unwrap();
        change(&mut event);
        Self { event: Some(event), ..self }
    }

    #[track_caller]
    fn breaks(self, expected: &[&str]) {
        let findings = Judged { previous: self.event.as_ref(), ..self.judged }.findings();
        assert_eq!(codes(&findings), expected);
    }
}

fn time(text: &str) -> Option<Time> {
    Some(at(text))
}

#[test]
fn sound_segments_break_nothing() {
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
    new().with(|j| j.category = Category::FLS).breaks(&["I1a"]);
    con().with(|j| j.category_rose = true).breaks(&["I1b"]);
    con().with(|j| j.category = Category::FLW).breaks(&["I1c"]);
    untimed(Advisory, Category::FLW).breaks(&["I1d"]);
    untimed(Advisory, Category::FLS).with(|j| j.h.crest = time("11/00:00")).breaks(&["I1e"]);
    untimed(Watch, Category::FLS).breaks(&["I1f"]);
    untimed(Watch, Category::FFA).with(|j| j.h.rise = time("11/00:00")).breaks(&["I1g"]);
}

#[test]
fn i2_p_vtec_times() {
    new().with(|j| j.p.begin = None).breaks(&["I2a"]);
    new().with(|j| j.p.begin = j.p.end).breaks(&["I2b"]);
    can().with(|j| (j.p.action, j.now) = (Exp, at("11/15:29"))).breaks(&["I2c"]);
    con()
        .with(|j| {
            (j.p.action, j.p.begin, j.p.end, j.h.fall, j.flood_level) =
                (Ext, None, time("10/12:30"), None, None)
        })
        .breaks(&["I2d"]);
    new().with(|j| j.p.begin = time("10/12:59")).breaks(&["I2e"]);
    can().with(|j| j.p.end = time("10/13:00")).breaks(&["I2f"]);
    can().with(|j| j.p.end = None).after(|event| event.vtec.end = None).breaks(&["I2g"]);
    con().with(|j| j.p.end = time("11/17:00")).breaks(&["I2h"]);
    new().after(|event| event.vtec.end = time("10/07:00")).breaks(&["I2i"]);
    new().after(|event| event.vtec.end = time("10/06:59")).breaks(&[]);
    new().with(|j| j.p.end = time("11/09:59")).breaks(&["I2j"]);
    untimed(Watch, Category::FFA).with(|j| j.p.end = None).breaks(&["I2k"]);
}

#[test]
fn exp_is_accepted_half_an_hour_either_side_of_the_end() {
    for now in ["11/15:30", "11/16:30"] {
        can().with(|j| (j.p.action, j.now) = (Exp, at(now))).breaks(&[]);
    }
    can().with(|j| (j.p.action, j.now) = (Exp, at("11/16:31"))).breaks(&["I2c", "I5d"]);
}

#[test]
fn i3_h_vtec_times_run_in_order() {
    new().with(|j| j.h.crest = time("10/14:00")).breaks(&["I3a"]);
    new().with(|j| j.h.crest = time("11/11:00")).breaks(&["I3b"]);
    new().with(|j| (j.h.crest, j.h.fall) = (None, time("10/14:00"))).breaks(&["I3c"]);
}

#[test]
fn i4_the_river_is_held_against_flood_level() {
    con().with(|j| j.reported.observed = Some(11.0)).breaks(&["I4a"]);
    con().with(|j| (j.now, j.p.begin) = (at("11/10:00"), None)).breaks(&["I4b"]);
    new().with(|j| j.reported = Reported { observed: Some(11.0), forecast: None }).breaks(&["I4c"]);
    can().with(|j| j.reported.forecast = Some(13.0)).breaks(&["cancel-in-flood"]);
}

#[test]
fn i5_events_are_opened_once_and_followed_only_while_live() {
    let lines = [new(), rou(), untimed(Watch, Category::FFA)].map(|case| case.judged.p);
    assert_eq!(mixed_significance(lines[..2].iter()), None);
    assert_eq!(mixed_significance(lines.iter()).unwrap().code, "I5a");
    new().with(|j| j.p.phenomenon = Phenomenon::Hydrologic).breaks(&["I5b", "I7a"]);
    new().after(|_| {}).breaks(&["I5c"]);
    rou().after(|_| {}).breaks(&["I5c"]);
    Case { event: None, ..con() }.breaks(&["I5d"]);
    con().after(|event| event.vtec.action = Can).breaks(&["I5d"]);
}

#[test]
fn i6_a_correction_keeps_its_product() {
    let cor = || con().with(|j| j.p.action = Cor);
    cor().breaks(&["I6a"]);
    cor()
        .with(|j| j.category = Category::FLW)
        .after(|event| event.category = Category::FLS)
        .breaks(&["I6b"]);
    cor().after(|event| (event.category, event.vtec.action) = (Category::FLS, Can)).breaks(&[]);
}

#[test]
fn i7_rou_is_empty() {
    rou().with(|j| j.p.phenomenon = Phenomenon::Flood).breaks(&["I7a"]);
    rou().with(|j| j.p.end = time("11/00:00")).breaks(&["I7b"]);
    rou().with(|j| j.h.cause = Cause::Rain).breaks(&["I7c"]);
    rou().with(|j| j.h.fall = time("11/00:00")).breaks(&["I7d"]);
}

#[test]
fn i8_unsupported_codes() {
    for action in [Exa, Exb, Upg] {
        con().with(|j| j.p.action = action).breaks(&["I8a"]);
    }
    new().with(|j| j.p.phenomenon = Phenomenon::FlashFlood).breaks(&["I5b", "I8b"]);
    new().with(|j| j.p.significance = Significance::Outlook).breaks(&["I8c"]);
}

#[test]
fn only_ext_moves_a_time_and_only_one_not_yet_reached() {
    con().with(|j| j.p.begin = time("10/16:00")).breaks(&["R30"]);
    con().with(|j| j.p.action = Ext).breaks(&["R31"]);
    con()
        .with(|j| (j.p.action, j.p.begin, j.now) = (Ext, time("10/18:00"), at("10/15:00")))
        .breaks(&["R38"]);
}
