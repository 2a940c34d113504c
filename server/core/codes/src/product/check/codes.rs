//! Checks the values in well-formed UGC and VTEC: R20 to R44, and R55.

use std::collections::BTreeSet;

use chrono::{Datelike, TimeDelta};

use super::checker::{Checker, VtecEntry};
use crate::{
    Action, AreaKind, EXP_WINDOW, HVtec, Level, PVtec, Phenomenon, Record, Severity, Significance,
    Time, Ugc, format_utc, rules::*,
};

/// A purge time further ahead than this is reported (R23).
const LONGEST_PURGE: TimeDelta = TimeDelta::hours(24);
/// A purge time may be this far ahead however soon the event ends.
const SHORTEST_PURGE: TimeDelta = TimeDelta::minutes(60);

impl Checker<'_> {
    pub(super) fn check_codes(&mut self) {
        let product = self.product;
        if let Some(line) = product.ugc_line {
            self.check_areas(&product.areas, line);
            self.check_purge_time(product.expires, product.issued, line);
        }
        for segment in &product.segments {
            self.check_areas(&segment.areas, segment.line);
            self.check_purge_time(segment.expires, self.issue_time(segment), segment.line);
        }
        for event in self.vtec_entries() {
            self.check_times(event);
            self.check_action(event);
            if let Some(issued) = self.issue_time(event.segment) {
                self.check_against_issue_time(event, issued);
            }
            if event.vtec.phenomenon == Phenomenon::Flood && event.vtec.action != Action::Rou {
                self.check_point_event(event);
            }
        }
        self.check_classes();
        self.check_duplicates();
        self.check_segment_order();
    }

    fn check_areas(&mut self, areas: &[Ugc], line: usize) {
        if areas.windows(2).any(|pair| pair[0].kind() != pair[1].kind()) {
            self.add(R20, line, "the UGC string mixes counties and zones; use one kind");
        }
        let mut seen = BTreeSet::new();
        if let Some(area) = areas.iter().find(|&area| !seen.insert(area)) {
            self.add_as(Level::Error, R21, line, format!("{area} is listed twice; remove one"));
        }
    }

    fn check_purge_time(&mut self, purge: Option<Time>, issued: Option<Time>, line: usize) {
        let Some((purge, issued)) = purge.zip(issued) else { return };
        if purge <= issued {
            // A correction keeps the codes of what it corrects.
            let level = if self.product.is_correction() { Level::Warning } else { R22.level };
            let message = format!("the purge time {} has passed; make it later", format_utc(purge));
            self.add_as(level, R22, line, message);
        } else if purge - issued > LONGEST_PURGE {
            let message = format!("the purge time {} is over 24 hours ahead", format_utc(purge));
            self.add(R23, line, message + "; bring it forward");
        }
    }

    /// Reports times given as 1970, an end that is not after the begin, and H-VTEC times out of
    /// order.
    fn check_times(&mut self, VtecEntry { vtec, flood, line, .. }: VtecEntry) {
        let flood_times = flood.map(|flood| [flood.rise, flood.crest, flood.fall]);
        let flood_times = flood_times.unwrap_or_default();
        let is_epoch = |time: &Option<Time>| time.is_some_and(|time| time.year() <= 1970);
        for (times, line) in [(&[vtec.begin, vtec.end][..], line), (&flood_times, line + 1)] {
            if times.iter().any(is_epoch) {
                let message = "a time is given as 1970 (700101T0000Z); \
                    write a missing time as 000000T0000Z";
                return self.add(R26, line, message);
            }
        }
        if let Some((begin, end)) = vtec.begin.zip(vtec.end).filter(|(begin, end)| end <= begin) {
            // RiverPro ends an open-ended event at the time of its CAN, even before it begins.
            let level = if vtec.action == Action::Can { Level::Warning } else { R39.level };
            let (begin, end) = (format_utc(begin), format_utc(end));
            let message = format!("the end {end} is not after the begin {begin}; correct one");
            self.add_as(level, R39, line, message);
        }
        if !flood_times.iter().flatten().is_sorted() {
            self.add(R41, line + 1, "rise, crest and fall are out of order; check the three times");
        }
    }

    /// Checks that the other codes suit the action, such as a ROU's zeros and a NEW's begin.
    fn check_action(&mut self, VtecEntry { vtec, flood, line, .. }: VtecEntry) {
        if is_routine(&vtec) {
            let is_right = matches!(vtec.action, Action::Rou | Action::Cor)
                && (vtec.phenomenon, vtec.significance)
                    == (Phenomenon::Hydrologic, Significance::Statement)
                && (vtec.etn, vtec.begin, vtec.end) == (None, None, None);
            if !is_right || !flood.is_none_or(|flood| has_fixed_codes(flood, Severity::None)) {
                let message = "a point with no event is coded ROU, HY.S.0000, severity N, \
                    record OO and zero times; correct the codes";
                self.add(R35, line, message);
            }
        } else if vtec.etn.is_none() {
            self.add(R26, line, "only ROU has the number 0000; give the event its number");
        }
        match vtec.action {
            Action::New if vtec.begin.is_none() => {
                self.add(
                    R29,
                    line,
                    "a NEW needs a begin time; give it the time of issue, if it has begun",
                );
            }
            Action::Exp if vtec.end.is_none() => {
                self.add(R33, line, "an event with no end time cannot expire; cancel it");
            }
            Action::Cor if !self.product.is_correction() => {
                self.add(R34, line, "COR needs CCx in the heading; issue this as a correction");
            }
            _ => {}
        }
    }

    /// Checks the begin, end and purge time against the time of issue.
    fn check_against_issue_time(
        &mut self,
        VtecEntry { segment, vtec, line, .. }: VtecEntry,
        issued: Time,
    ) {
        let past = |time: Option<Time>| time.filter(|&time| time < issued && time.year() > 1970);
        let is_live = vtec.action.is_live();
        match (vtec.action, past(vtec.begin).map(format_utc)) {
            (Action::New, Some(begin)) => {
                self.add(R29, line, format!("the begin {begin} has passed; use the time of issue"));
            }
            (_, Some(begin)) if is_live => {
                self.add(R38, line, format!("the begin {begin} has passed; write it as zeros"));
            }
            _ => {}
        }
        let Some(end) = vtec.end else { return };
        if vtec.action == Action::Exp && (end - issued).abs() > EXP_WINDOW {
            let fix = if end > issued {
                "cancel it, or wait"
            } else {
                "it has already lapsed, so leave it out"
            };
            let message =
                format!("EXP must be within 30 minutes of the end, {}; {fix}", format_utc(end));
            self.add(R33, line, message);
        } else if is_live && past(vtec.end).is_some() {
            let message = format!(
                "the event ended at {}; it can return only as a NEW, so draft one",
                format_utc(end)
            );
            self.add(R37, line, message);
        } else if is_live && segment.expires > Some(end.max(issued + SHORTEST_PURGE)) {
            let message =
                format!("the purge time is after the end, {}; bring it forward", format_utc(end));
            self.add(R24, segment.line, message);
        }
    }

    /// Checks the action, areas, polygon and H-VTEC of an event at a forecast point.
    fn check_point_event(&mut self, VtecEntry { segment, vtec, flood, line }: VtecEntry) {
        if matches!(vtec.action, Action::Exa | Action::Exb | Action::Upg) {
            let message = format!("a point has no use for {}; use CAN, EXT or NEW", vtec.action);
            self.add(R36, line, message);
        }
        let has_zones = segment.areas.iter().all(|area| area.kind() == AreaKind::Zone);
        if has_zones && !segment.areas.is_empty() && vtec.significance != Significance::Watch {
            self.warn_once(
                R20,
                segment.line,
                "warnings and advisories go by county; list counties",
            );
        }
        match (&segment.polygon, segment.polygon_line) {
            (_, None) => {
                let message = "the segment has no LAT...LON polygon; give the point a `polygon`";
                self.add(R55, segment.line, message);
            }
            (Some(polygon), Some(line)) if !polygon.is_clockwise() => {
                self.add(R55, line, "the polygon runs anticlockwise; reverse its corners");
            }
            _ => {}
        }

        let Some(flood) = flood else { return };
        if segment.lid().is_none() {
            self.add(R28, line + 1, "00000 is for areal products; give the point's location id");
        }
        let may_be_over = vtec.action.ends_event() || vtec.action == Action::Cor;
        let message = match vtec.significance {
            Significance::Warning => match (flood.severity, flood.record) {
                (Severity::None, _) if !may_be_over => {
                    "a warning in effect has severity 1, 2, 3 or U; check the crest, or cancel it"
                }
                (Severity::NotGiven, _) => "a warning has severity 1, 2, 3 or U; correct it",
                (_, Record::NotApplicable) => "a warning has record NO, NR or UU; correct it",
                _ => return,
            },
            Significance::Watch if has_fixed_codes(flood, Severity::NotGiven) => return,
            Significance::Watch => "a watch has severity 0, zero times and record OO; correct them",
            Significance::Advisory if has_fixed_codes(flood, Severity::None) => return,
            Significance::Advisory => {
                "an advisory has severity N, zero times and record OO; correct them"
            }
            _ => "a point's event is a warning, a watch or an advisory; use W, A or Y",
        };
        self.add(R40, line + 1, message);
    }

    /// Reports a product that mixes operational and test VTEC.
    fn check_classes(&mut self) {
        let is_real = |event: &VtecEntry| event.vtec.class.is_operational();
        let mut events = self.vtec_entries();
        if let Some(first) = events.next()
            && let Some(odd) = events.find(|event| is_real(event) != is_real(&first))
        {
            let (first, other) = (first.vtec.class, odd.vtec.class);
            let message = format!("class {other} cannot share a product with {first}; part them");
            self.add(R27, odd.line, message);
        }
    }

    /// Reports two new events with one ETN, and two segments of one kind for one point.
    fn check_duplicates(&mut self) {
        let (mut numbers, mut points) = (BTreeSet::new(), BTreeSet::new());
        for VtecEntry { segment, vtec, line, .. } in self.vtec_entries() {
            // An areal event may span segments, and a number from last year may still be live.
            let Some(lid) = segment.lid() else { continue };
            let kind = vtec.significance;
            if let (Action::New, Some(etn)) = (vtec.action, vtec.etn)
                && !numbers.insert((kind, etn))
            {
                self.add(
                    R43,
                    line,
                    format!("two new events are numbered {etn}; renumber this one"),
                );
            }
            // A point may end one event and open the next.
            if !points.insert((lid, kind, vtec.action.ends_event(), vtec.action == Action::Cor)) {
                let message = format!("the point has another {} segment; remove one", kind.name());
                self.add(R44, line, message);
            }
        }
    }

    /// Checks that segments are in the order of their actions or, in a correction, that one is COR.
    fn check_segment_order(&mut self) {
        let events: Vec<VtecEntry> = self.vtec_entries().collect();
        let Some(first) = events.first() else { return };
        if self.product.is_correction() {
            if events.iter().all(|event| event.vtec.action != Action::Cor) {
                let message = "no segment is COR, so decoders take each as sent twice; \
                    code any that was corrected as COR";
                self.warn(R34, first.line, message);
            }
        } else if let Some(pair) = events.windows(2).find(|p| p[1].vtec.action < p[0].vtec.action) {
            let (above, below) = (pair[0].vtec.action, pair[1].vtec.action);
            let message = format!("{below} usually comes before {above}; order segments by action");
            self.add(R42, pair[1].line, message);
        }
    }
}

/// Whether a P-VTEC line is for a point with no event: a ROU, or the correction of one.
pub(super) fn is_routine(vtec: &PVtec) -> bool {
    vtec.action == Action::Rou || vtec.phenomenon == Phenomenon::Hydrologic
}

/// Whether an H-VTEC line has this severity, record OO and no times, as all but a warning's should.
fn has_fixed_codes(flood: HVtec, severity: Severity) -> bool {
    (flood.severity, flood.record) == (severity, Record::NotApplicable)
        && flood.rise.or(flood.crest).or(flood.fall).is_none()
}
