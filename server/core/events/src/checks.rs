//! The checks of appendix I and of an event's continuity, on a segment's final codes.

use chrono::TimeDelta;
use freshet_codes::{
    Action::{self, Can, Con, Cor, Exa, Exb, Exp, Ext, New, Rou, Upg},
    Category, Cause, Finding, HVtec, PVtec, Phenomenon, Rule,
    Significance::{Advisory, Statement, Warning, Watch},
    Time,
};
use freshet_river::reaches;

use crate::{EXP_WINDOW, Event, Reported, rules::*, spoken};

/// How near an end is near enough to remark on.
const NEAR_END: TimeDelta = TimeDelta::hours(6);

/// One segment, with all that it is judged against.
#[derive(Clone, Copy)]
pub(crate) struct Judged<'a> {
    pub(crate) p: PVtec,
    pub(crate) h: HVtec,
    /// The product that carries it.
    pub(crate) category: Category,
    pub(crate) category_rose: bool,
    /// The point's latest event.
    pub(crate) previous: Option<&'a Event>,
    pub(crate) reported: Reported,
    pub(crate) flood_level: Option<f64>,
    pub(crate) now: Time,
}

/// Collects the rules that a segment breaks.
struct Breaches(Vec<Finding>);

impl Breaches {
    fn when(&mut self, broken: bool, rule: Rule, message: impl Into<String>) {
        if broken {
            self.0.push(rule.finding(message));
        }
    }
}

impl Judged<'_> {
    pub(crate) fn findings(&self) -> Vec<Finding> {
        let mut found = Breaches(Vec::new());
        self.product_type(&mut found);
        self.own_times(&mut found);
        self.continuity(&mut found);
        self.flood_times(&mut found);
        self.river(&mut found);
        self.vocabulary(&mut found);
        found.0.into_iter().map(|finding| finding.for_point(self.h.lid)).collect()
    }

    fn is(&self, actions: &[Action]) -> bool {
        actions.contains(&self.p.action)
    }

    fn has_flood_times(&self) -> bool {
        self.h.rise.or(self.h.crest).or(self.h.fall).is_some()
    }

    /// I.1 and I.6.
    fn product_type(&self, found: &mut Breaches) {
        let category = self.category;
        let mut belongs = |applies: bool, right: Category, rule: Rule, what: &str| {
            let message = format!(
                "{what} belongs in an {right}, not an {category}; draft this point on its own"
            );
            found.when(applies && category != right, rule, message);
        };
        let kind = self.p.significance;
        let follow_up = kind == Warning && !self.is(&[New, Cor, Rou]);
        belongs(kind == Warning && self.is(&[New]), Category::FLW, I1A, "a new warning");
        belongs(follow_up && self.category_rose, Category::FLW, I1B, "a rise in category");
        belongs(
            follow_up && !self.category_rose,
            Category::FLS,
            I1C,
            "a follow-up with no rise in category",
        );
        belongs(kind == Advisory, Category::FLS, I1D, "an advisory");
        belongs(kind == Watch, Category::FFA, I1F, "a watch");
        let corrected = self.previous.filter(|_| self.is(&[Cor])).map(|event| event.category);
        belongs(corrected == Some(Category::FLW), Category::FLW, I6A, "the correction of an FLW");
        belongs(corrected == Some(Category::FLS), Category::FLS, I6B, "the correction of an FLS");

        let timed = self.has_flood_times();
        found.when(
            kind == Advisory && timed,
            I1E,
            "an advisory's rise, crest and fall should be zeros",
        );
        found.when(kind == Watch && timed, I1G, "a watch's rise, crest and fall should be zeros");
    }

    /// The parts of I.2 that need no history. A correction repeats its times, whatever the clock.
    fn own_times(&self, found: &mut Breaches) {
        let (PVtec { action, begin, end, .. }, now) = (self.p, self.now);
        found.when(action == New && begin.is_none(), I2A, "a new event needs a begin time");
        if let Some(begin) = begin {
            let message = format!("the begin, {}, is already past", spoken(begin));
            found.when(begin < now && action != Cor, I2E, message);
        }
        let Some(end) = end else {
            let message = format!("{action} needs an end time; an event with none is ended by CAN");
            found.when(self.is(&[Can, Exp]), I2G, message);
            let open_ended =
                matches!(self.p.significance, Watch | Advisory) && self.is(&[New, Con, Ext]);
            found.when(
                open_ended,
                I2K,
                "it runs until further notice; a watch or advisory usually has an end",
            );
            return;
        };
        let ends = format!("the end, {},", spoken(end));
        found.when(
            begin.is_some_and(|begin| end <= begin),
            I2B,
            format!("{ends} is not after the begin"),
        );
        found.when(
            action == Exp && (end - now).abs() > EXP_WINDOW,
            I2C,
            format!("{ends} is more than 30 minutes away; send CAN to end an event early"),
        );
        let past = if action == Can { end < now } else { end <= now && !self.is(&[Exp, Cor]) };
        found.when(
            past,
            I2D,
            format!("{ends} is already past; refresh the draft or set a later end"),
        );
        if let Some(fall) = self.h.fall {
            let message =
                format!("{ends} is before the river falls below flood level at {}", spoken(fall));
            found.when(self.is(&[New, Con, Ext]) && end < fall, I2J, message);
        }
    }

    /// The rest of I.2, and I.5: whether the action follows from the event's last product.
    fn continuity(&self, found: &mut Breaches) {
        let (PVtec { action, begin, end, significance, .. }, now) = (self.p, self.now);
        if self.is(&[New, Rou]) {
            let Some(event) = self.previous else { return };
            let message = format!(
                "{} is live here, so {action} cannot be sent; follow it up instead",
                event.id
            );
            found.when(event.is_live(now), I5C, message);
            let recent =
                !event.is_live(now) && event.over_at().is_some_and(|over| now - over <= NEAR_END);
            let message = format!(
                "{} ended within the last 6 hours; check that a new one is needed",
                event.id
            );
            return found.when(action == New && recent, I2I, message);
        }
        let open = |event: &&Event| {
            event.can_take(action, now) || action == Cor && event.vtec.action.ends_event()
        };
        let Some(event) = self.previous.filter(open) else {
            let message = format!(
                "there is no live {} for {action} to follow; only NEW opens one",
                significance.name()
            );
            return found.when(true, I5D, message);
        };
        if action == Cor {
            return;
        }
        let (begin_moved, end_moved) = (begin != event.begin_ahead(now), end != event.vtec.end);
        found.when(
            self.is(&[Can, Exp]) && end_moved && event.vtec.end.is_some(),
            I2F,
            format!("{action} must repeat the end last sent"),
        );
        found.when(
            action == Exp && event.vtec.end.is_none() && end.is_some(),
            I2G,
            "an event with no end cannot expire; send CAN",
        );
        found.when(
            action == Con && end_moved,
            I2H,
            "the end has changed, so the action must be EXT",
        );
        let reached = begin.is_some() && event.begin_ahead(now).is_none();
        found.when(
            reached && action != Can,
            R38,
            "the event has begun, so its begin must be zeros",
        );
        found.when(
            action == Con && begin_moved && !reached,
            R30,
            "the begin has changed, so the action must be EXT",
        );
        found.when(
            action == Ext && !begin_moved && !end_moved,
            R31,
            "neither begin nor end changes, so the action must be CON; refresh the draft or change a time",
        );
    }

    /// I.3.
    fn flood_times(&self, found: &mut Breaches) {
        let HVtec { rise, crest, fall, .. } = self.h;
        let after = |a: Option<Time>, b: Option<Time>| a.zip(b).is_some_and(|(a, b)| a > b);
        found.when(after(rise, crest), I3A, "the rise is after the crest");
        found.when(after(crest, fall), I3B, "the crest is after the fall");
        found.when(after(rise, fall), I3C, "the rise is after the fall");
    }

    /// I.4.
    fn river(&self, found: &mut Breaches) {
        let Some(flood) = self.flood_level.filter(|_| self.p.significance == Warning) else {
            return;
        };
        let observed = self.reported.observed.map(|level| reaches(level, flood));
        let highest = self.reported.highest().map(|level| reaches(level, flood));
        let continues = self.is(&[Con, Ext, Cor]);
        found.when(
            continues && observed == Some(false),
            I4A,
            "the latest observation is below flood level; confirm that the forecast holds",
        );
        found.when(
            continues && observed == Some(true) && self.p.end.is_some_and(|end| end - self.now <= NEAR_END),
            I4B,
            "the river is still in flood and the warning ends within 6 hours; confirm that the forecast holds",
        );
        found.when(
            self.is(&[New, Con, Ext]) && highest == Some(false),
            I4C,
            "neither the observation nor the forecast reaches flood level",
        );
        found.when(
            self.is(&[Can, Exp]) && highest == Some(true),
            CAN_IN_FLOOD,
            "the warning is being ended, but the river is in flood or forecast to be",
        );
    }

    /// I.5 b, I.7 and I.8.
    fn vocabulary(&self, found: &mut Breaches) {
        let PVtec { action, phenomenon, significance, begin, end, .. } = self.p;
        let routine =
            [action == Rou, phenomenon == Phenomenon::Hydrologic, significance == Statement];
        let (all, none) = (routine == [true; 3], routine == [false; 3]);
        found.when(
            !all && phenomenon != Phenomenon::Flood,
            I5B,
            "an event's phenomenon must be FL",
        );
        found.when(!all && !none, I7A, "ROU, HY and S go together");
        found.when(all && begin.or(end).is_some(), I7B, "a ROU's begin and end must be zeros");
        found.when(all && self.h.cause != Cause::Unknown, I7C, "a ROU's cause should be UU");
        found.when(
            all && self.has_flood_times(),
            I7D,
            "a ROU's rise, crest and fall should be zeros",
        );
        found.when(self.is(&[Exa, Exb, Upg]), I8A, format!("a point's event cannot use {action}"));
        found.when(
            !matches!(phenomenon, Phenomenon::Flood | Phenomenon::Hydrologic),
            I8B,
            format!("phenomenon {phenomenon} is not for forecast points"),
        );
        found.when(
            !matches!(significance, Warning | Watch | Advisory | Statement),
            I8C,
            format!("significance {significance} is not W, A, Y or S"),
        );
    }
}

/// I.5 a.
pub(crate) fn mixed_significance<'a>(lines: impl Iterator<Item = &'a PVtec>) -> Option<Finding> {
    let mut kinds = lines.map(|line| line.significance).filter(|&kind| kind != Statement);
    let first = kinds.next()?;
    let other = kinds.find(|&kind| kind != first)?;
    Some(I5A.finding(format!("the product mixes FL.{first} and FL.{other}; send them separately")))
}

#[cfg(test)]
mod tests;
