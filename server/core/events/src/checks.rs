//! Checks a segment's final VTEC against its event's last product and against the river.
//!
//! Numbers such as I.2 are sections of appendix I of the RiverPro manual.

use chrono::TimeDelta;
use freshet_codes::{
    Action::{self, Can, Con, Cor, Exa, Exb, Exp, Ext, New, Rou, Upg},
    Category, Cause, EXP_WINDOW, Finding, HVtec, PVtec, Phenomenon, Rule,
    Significance::{Advisory, Statement, Warning, Watch},
    Time, format_utc,
};
use freshet_river::reaches;

use crate::{Event, ReportedLevels, Threat, rules::*};

/// An event's end counts as near, for the warnings I2i and I4b, within this time of now.
const NEAR_END: TimeDelta = TimeDelta::hours(6);

/// One segment's final codes, with everything that they are checked against.
#[derive(Clone, Copy)]
pub(crate) struct SegmentCheck<'a> {
    pub(crate) p_vtec: PVtec,
    pub(crate) h_vtec: HVtec,
    /// The category of the product that carries the segment.
    pub(crate) category: Category,
    /// Whether the flood is worse than the event's last product said.
    pub(crate) category_rose: bool,
    /// The point's latest event.
    pub(crate) previous: Option<&'a Event>,
    pub(crate) reported: ReportedLevels,
    pub(crate) flood_level: Option<f64>,
    /// What the present data show; `None` if all of `reported` is to be taken for the present.
    pub(crate) threat: Option<Threat>,
    pub(crate) now: Time,
}

/// Collects a finding for each rule that a segment breaks.
struct Findings(Vec<Finding>);

impl Findings {
    fn add_if(&mut self, broken: bool, rule: Rule, message: impl Into<String>) {
        if broken {
            self.0.push(rule.finding(message));
        }
    }
}

impl SegmentCheck<'_> {
    /// Runs every check, and returns the findings with the segment's point named in each.
    pub(crate) fn findings(&self) -> Vec<Finding> {
        let mut findings = Findings(Vec::new());
        self.check_product_category(&mut findings);
        self.check_begin_and_end(&mut findings);
        self.check_continuity(&mut findings);
        self.check_flood_time_order(&mut findings);
        self.check_river_levels(&mut findings);
        self.check_code_combination(&mut findings);
        findings.0.into_iter().map(|finding| finding.for_point(self.h_vtec.lid)).collect()
    }

    fn action_is(&self, actions: &[Action]) -> bool {
        actions.contains(&self.p_vtec.action)
    }

    fn has_flood_times(&self) -> bool {
        self.h_vtec.rise.or(self.h_vtec.crest).or(self.h_vtec.fall).is_some()
    }

    /// Checks that the segment is in the right kind of product, and that a watch or advisory has no
    /// H-VTEC times (I.1 and I.6).
    fn check_product_category(&self, findings: &mut Findings) {
        let category = self.category;
        let mut require_category = |applies: bool, right: Category, rule: Rule, what: &str| {
            let message = format!(
                "{what} belongs in an {right}, not an {category}; draft this point on its own"
            );
            findings.add_if(applies && category != right, rule, message);
        };
        let kind = self.p_vtec.significance;
        let follow_up = kind == Warning && !self.action_is(&[New, Cor, Rou]);
        require_category(
            kind == Warning && self.action_is(&[New]),
            Category::FLW,
            I1A,
            "a new warning",
        );
        require_category(follow_up && self.category_rose, Category::FLW, I1B, "a rise in category");
        require_category(
            follow_up && !self.category_rose,
            Category::FLS,
            I1C,
            "a follow-up with no rise in category",
        );
        require_category(kind == Advisory, Category::FLS, I1D, "an advisory");
        require_category(kind == Watch, Category::FFA, I1F, "a watch");
        let corrected =
            self.previous.filter(|_| self.action_is(&[Cor])).map(|event| event.category);
        require_category(
            corrected == Some(Category::FLW),
            Category::FLW,
            I6A,
            "the correction of an FLW",
        );
        require_category(
            corrected == Some(Category::FLS),
            Category::FLS,
            I6B,
            "the correction of an FLS",
        );

        let timed = self.has_flood_times();
        findings.add_if(
            kind == Advisory && timed,
            I1E,
            "an advisory's rise, crest and fall should be zeros; clear them",
        );
        findings.add_if(
            kind == Watch && timed,
            I1G,
            "a watch's rise, crest and fall should be zeros; clear them",
        );
    }

    /// Checks the P-VTEC begin and end (the parts of I.2 that need no history). A correction
    /// repeats its times, so they may be past.
    fn check_begin_and_end(&self, findings: &mut Findings) {
        let (PVtec { action, begin, end, .. }, now) = (self.p_vtec, self.now);
        findings.add_if(
            action == New && begin.is_none(),
            I2A,
            "a new event needs a begin time; set one",
        );
        if let Some(begin) = begin {
            let message = format!(
                "the begin, {}, is already past; refresh the draft or set a later begin",
                format_utc(begin)
            );
            findings.add_if(begin < now && action != Cor, I2E, message);
        }
        let Some(end) = end else {
            let message = format!("{action} needs an end time; set one, or end the event with CAN");
            findings.add_if(self.action_is(&[Can, Exp]), I2G, message);
            let open_ended = matches!(self.p_vtec.significance, Watch | Advisory)
                && self.action_is(&[New, Con, Ext]);
            findings.add_if(
                open_ended,
                I2K,
                "it runs until further notice; a watch or advisory usually has an end, so set one",
            );
            return;
        };
        let ends = format!("the end, {},", format_utc(end));
        findings.add_if(
            begin.is_some_and(|begin| end <= begin),
            I2B,
            format!("{ends} is not after the begin; move one of them"),
        );
        findings.add_if(
            action == Exp && (end - now).abs() > EXP_WINDOW,
            I2C,
            format!("{ends} is more than 30 minutes away; send CAN to end an event early"),
        );
        let past =
            if action == Can { end < now } else { end <= now && !self.action_is(&[Exp, Cor]) };
        findings.add_if(
            past,
            I2D,
            format!("{ends} is already past; refresh the draft or set a later end"),
        );
        if let Some(fall) = self.h_vtec.fall {
            let message = format!(
                "{ends} is before the river falls below flood level at {}; set a later end, or an earlier fall",
                format_utc(fall)
            );
            findings.add_if(self.action_is(&[New, Con, Ext]) && end < fall, I2J, message);
        }
    }

    /// Checks that the action and times follow from the event's last product (the rest of I.2, and
    /// I.5).
    fn check_continuity(&self, findings: &mut Findings) {
        let (PVtec { action, begin, end, significance, .. }, now) = (self.p_vtec, self.now);
        if self.action_is(&[New, Rou]) {
            let Some(event) = self.previous else { return };
            let message = format!(
                "{} is live here, so {action} cannot be sent; follow it up instead",
                event.id
            );
            findings.add_if(event.is_live(now), I5C, message);
            let recent =
                !event.is_live(now) && event.over_at().is_some_and(|over| now - over <= NEAR_END);
            let message = format!(
                "{} ended within the last 6 hours; check that a new one is needed",
                event.id
            );
            return findings.add_if(action == New && recent, I2I, message);
        }
        let open = |event: &&Event| {
            event.accepts_follow_up(action, now) || action == Cor && event.vtec.action.ends_event()
        };
        let Some(event) = self.previous.filter(open) else {
            let message = format!(
                "there is no live {} for {action} to follow; only NEW opens one, so draft that",
                significance.name()
            );
            return findings.add_if(true, I5D, message);
        };
        if action == Cor {
            return;
        }
        let (begin_moved, end_moved) = (begin != event.begin_ahead(now), end != event.vtec.end);
        findings.add_if(
            self.action_is(&[Can, Exp]) && end_moved && event.vtec.end.is_some(),
            I2F,
            format!("{action} must repeat the end last sent; put the end back"),
        );
        findings.add_if(
            action == Exp && event.vtec.end.is_none() && end.is_some(),
            I2G,
            "an event with no end cannot expire; send CAN",
        );
        findings.add_if(
            action == Con && end_moved,
            I2H,
            "the end has changed, so the action must be EXT; choose EXT, or put the time back",
        );
        let reached = begin.is_some() && event.begin_ahead(now).is_none();
        findings.add_if(
            reached && action != Can,
            R38,
            "the event has begun, so its begin must be zeros; clear it",
        );
        findings.add_if(
            action == Con && begin_moved && !reached,
            R30,
            "the begin has changed, so the action must be EXT; choose EXT, or put the time back",
        );
        findings.add_if(
            action == Ext && !begin_moved && !end_moved,
            R31,
            "neither begin nor end changes, so the action must be CON; refresh the draft or change a time",
        );
    }

    /// Checks that the rise, crest and fall are in that order (I.3).
    fn check_flood_time_order(&self, findings: &mut Findings) {
        let HVtec { rise, crest, fall, .. } = self.h_vtec;
        let after = |a: Option<Time>, b: Option<Time>| a.zip(b).is_some_and(|(a, b)| a > b);
        findings.add_if(after(rise, crest), I3A, "the rise is after the crest; move one of them");
        findings.add_if(after(crest, fall), I3B, "the crest is after the fall; move one of them");
        findings.add_if(after(rise, fall), I3C, "the rise is after the fall; move one of them");
    }

    /// Checks a warning's action against the observed and forecast levels (I.4).
    fn check_river_levels(&self, findings: &mut Findings) {
        let Some(flood) = self.flood_level.filter(|_| self.p_vtec.significance == Warning) else {
            return;
        };
        let observed = self.reported.observed.map(|level| reaches(level, flood));
        let highest = self.reported.highest().map(|level| reaches(level, flood));
        let shows = |least| self.threat.is_none_or(|threat| threat >= least);
        let continues = self.action_is(&[Con, Ext, Cor]);
        let ends_soon = self.p_vtec.end.is_some_and(|end| end - self.now <= NEAR_END);
        // A low river is as it should be before a forecast flood, and for as long after one as the
        // evidence does not allow the warning to end.
        let is_over = highest == Some(false) && self.threat != Some(Threat::Unknown);
        let is_fall_ahead = self.h_vtec.fall.is_some_and(|fall| fall > self.now);
        findings.add_if(
            continues && observed == Some(false) && is_over,
            I4A,
            "the latest observation is below flood level, and no flood is forecast; cancel the warning, unless it is still needed",
        );
        findings.add_if(
            continues && observed == Some(true) && shows(Threat::Observed) && ends_soon && !is_fall_ahead,
            I4B,
            "the river is still in flood and the warning ends within 6 hours, with no fall ahead; extend it, unless the flood is about to end",
        );
        findings.add_if(
            self.action_is(&[New]) && highest == Some(false)
                || self.action_is(&[Con, Ext]) && is_over && observed.is_none(),
            I4C,
            "neither the observation nor the forecast reaches flood level; check that a warning is needed",
        );
        findings.add_if(
            self.action_is(&[Can, Exp]) && highest == Some(true) && shows(Threat::Forecast),
            CAN_IN_FLOOD,
            "the warning is being ended, but the river is in flood or forecast to be; continue it, unless the data are wrong",
        );
    }

    /// Checks that the action, phenomenon and significance suit a forecast point and each other
    /// (I.5 b, I.7 and I.8).
    fn check_code_combination(&self, findings: &mut Findings) {
        let PVtec { action, phenomenon, significance, begin, end, .. } = self.p_vtec;
        let routine =
            [action == Rou, phenomenon == Phenomenon::Hydrologic, significance == Statement];
        let (all, none) = (routine == [true; 3], routine == [false; 3]);
        findings.add_if(
            !all && phenomenon != Phenomenon::Flood,
            I5B,
            "an event's phenomenon must be FL; correct VTEC_PHENOM in the settings",
        );
        findings.add_if(!all && !none, I7A, "ROU, HY and S go together; use all three, or none");
        findings.add_if(
            all && begin.or(end).is_some(),
            I7B,
            "a ROU's begin and end must be zeros; clear them",
        );
        findings.add_if(
            all && self.h_vtec.cause != Cause::Unknown,
            I7C,
            "a ROU's cause should be UU; set it to that",
        );
        findings.add_if(
            all && self.has_flood_times(),
            I7D,
            "a ROU's rise, crest and fall should be zeros; clear them",
        );
        findings.add_if(
            self.action_is(&[Exa, Exb, Upg]),
            I8A,
            format!("a point's event cannot use {action}; choose CAN, EXT or NEW"),
        );
        findings.add_if(
            !matches!(phenomenon, Phenomenon::Flood | Phenomenon::Hydrologic),
            I8B,
            format!("phenomenon {phenomenon} is not for forecast points; use FL"),
        );
        findings.add_if(
            !matches!(significance, Warning | Watch | Advisory | Statement),
            I8C,
            format!("significance {significance} is not W, A, Y or S; choose one of those"),
        );
    }
}

/// Warns if one product mixes warnings, watches and advisories (I.5 a).
pub(crate) fn mixed_significance_finding<'a>(
    lines: impl Iterator<Item = &'a PVtec>,
) -> Option<Finding> {
    let mut kinds = lines.map(|line| line.significance).filter(|&kind| kind != Statement);
    let first = kinds.next()?;
    let other = kinds.find(|&kind| kind != first)?;
    Some(I5A.finding(format!("the product mixes FL.{first} and FL.{other}; send them separately")))
}

#[cfg(test)]
mod tests;
