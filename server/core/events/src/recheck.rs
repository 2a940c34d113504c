//! Holds the codes of a draft, or of a product being repeated, against the river as it is now.

use std::collections::BTreeSet;

use freshet_codes::{Action, Finding, Significance, Ugc};
use freshet_river::{FloodCategory, Measure};

use crate::{
    Changes, Event, FloodTime, Proposal, ProposedTime, ReportedLevels, Situation, Threat, rules,
};

impl Situation<'_> {
    /// How much the data speak against ending the `continued` event.
    pub(crate) fn threat(&self, continued: Option<&Event>) -> Threat {
        let thresholds = self.point.thresholds();
        let is_high = |level: Option<freshet_river::Level>| {
            let is_advisory = self.significance == Significance::Advisory;
            self.is_in_flood(level)
                || is_advisory && level.is_some_and(|it| thresholds.reaches_action(it.value))
        };
        match continued {
            _ if is_high(self.river.present()) => Threat::Observed,
            _ if is_high(self.river.forecast_max()) => Threat::Forecast,
            Some(event) if self.is_warning() && self.grounds_to_cancel(event, None).is_err() => {
                Threat::Unknown
            }
            _ => Threat::Over,
        }
    }

    /// Proposes a draft's codes again with the same `changes`, and compares the two. Gives the
    /// conflict or the errors, and describes each level or time that has moved.
    pub fn recheck(&self, drafted: &Proposal, changes: &Changes) -> (Vec<Finding>, Vec<String>) {
        let areas = drafted.areas.first().map(Ugc::kind).unwrap_or_default();
        let current = self.propose(changes, areas);
        let mut findings = Vec::new();
        if self.speaks_against(drafted, &current) {
            let verb = if drafted.action.ends_event() { "ends" } else { "lowers" };
            findings.push(rules::CONTRADICTED.finding(format!(
                "the draft {verb} the {}, but the data have changed: {}; refresh the draft",
                self.significance.name(),
                self.state_against_ending(drafted, &current)
            )));
        } else {
            findings.extend(code_differences(drafted, &current).into_iter().map(|difference| {
                rules::CODES_CHANGED.finding(format!("{difference}; refresh the draft"))
            }));
        }
        let findings = findings.into_iter().map(|it| it.for_point(self.point.lid)).collect();
        (findings, level_and_time_differences(drafted, &current, self.point.measure(), self.now))
    }

    /// Says what in the present data speaks against a draft that ends or lowers its event.
    fn state_against_ending(&self, drafted: &Proposal, current: &Proposal) -> String {
        let is_below_flood = !self.is_or_will_be_in_flood();
        match (drafted.continued_event(), self.river.highest()) {
            (Some(event), _) if self.is_warning() && is_below_flood => {
                let obstacle = self.ending_clause(self.grounds_to_cancel(event, None));
                Vec::from_iter([self.river_clause()].into_iter().chain(obstacle)).join("; ")
            }
            (_, Some(level)) if is_below_flood && current.threat > Some(Threat::Unknown) => {
                let measure = self.point.measure().name();
                format!("{} is at or over action {measure}", self.describe(level))
            }
            _ => self.river_clause(),
        }
    }

    /// Whether a draft ends or lowers its event, and what has changed since speaks against that.
    fn speaks_against(&self, drafted: &Proposal, current: &Proposal) -> bool {
        let Some(event) = drafted.continued_event() else { return false };
        if self.is_replaced_by_warning() {
            return false;
        }
        if drafted.action.ends_event() {
            return !current.action.ends_event()
                || drafted.threat.is_some() && current.threat > drafted.threat
                || self.has_risen_in_flood(drafted.reported, current.reported);
        }
        let (sent, coded) = (event.flood.category(), drafted.flood.category());
        let is_lowered = coded.is_some() && coded < sent;
        is_lowered && coded < current.flood.category().max(self.new_category(drafted, current))
    }

    /// Whether this is a watch or an advisory at a point with a live warning. It is then rightly
    /// cancelled however the river rises.
    fn is_replaced_by_warning(&self) -> bool {
        self.is_warned && !self.is_warning()
    }

    /// The category of the current levels, if it is higher than that of the drafted ones.
    fn new_category(&self, drafted: &Proposal, current: &Proposal) -> Option<FloodCategory> {
        let category =
            |it: &Proposal| Some(self.point.thresholds().category(it.reported.highest()?));
        category(current).filter(|&now| Some(now) > category(drafted))
    }

    /// Whether the observation or the forecast is in flood, and has risen into it or by more than
    /// the margin.
    fn has_risen_in_flood(&self, before: ReportedLevels, now: ReportedLevels) -> bool {
        let thresholds = self.point.thresholds();
        let has_risen = |(before, now): (Option<f64>, Option<f64>)| {
            now.filter(|&now| thresholds.in_flood(now)).is_some_and(|now| {
                before.is_none_or(|before| {
                    thresholds.category(now) > thresholds.category(before)
                        || now > before + self.criteria.margin.at(before)
                })
            })
        };
        [(before.observed, now.observed), (before.forecast, now.forecast)]
            .into_iter()
            .any(has_risen)
    }

    /// Holds a correction or a radio message against what has come since the product that it
    /// repeats. Newer data only warn, unless they speak against a cancellation.
    pub fn repeat_finding(&self) -> Option<Finding> {
        let event = self.previous?;
        let is_news = self.has_news(event);
        let is_contradicted = event.vtec.action.ends_event()
            && (is_news || event.basis.is_some())
            && self.has_risen_in_flood(event.reported, self.known_levels());
        let finding = if is_contradicted && !self.is_replaced_by_warning() {
            rules::ENDING_REPEATED.finding(format!(
                "this announces the end of {}, but the data have changed: {}; draft a warning instead",
                event.id,
                self.river_clause()
            ))
        } else if is_news {
            rules::NEWER_THAN_PRODUCT.finding(format!(
                "newer data have come since the product that this repeats: {}; check whether a follow-up is due",
                self.river_clause()
            ))
        } else {
            return None;
        };
        Some(finding.for_point(self.point.lid))
    }
}

/// Says that something has changed, naming both values; `None` if it has not.
pub fn difference(what: &str, drafted: String, current: String) -> Option<String> {
    (drafted != current).then(|| format!("{what} was {drafted} at drafting and is now {current}"))
}

/// Some counties or zones in a fixed order, for [`difference`].
pub fn list_areas(areas: &[Ugc]) -> String {
    let sorted = BTreeSet::from_iter(areas.iter().map(Ugc::to_string));
    if sorted.is_empty() { "empty".into() } else { Vec::from_iter(sorted).join(", ") }
}

/// The differences in what a product tells people to do, and where.
fn code_differences(drafted: &Proposal, current: &Proposal) -> Vec<String> {
    let compare = |what, value: &dyn Fn(&Proposal) -> String| {
        difference(what, value(drafted), value(current))
    };
    let goes_on = |it: &Proposal| matches!(it.action, Action::Con | Action::Ext);
    if drafted.action != current.action && !(goes_on(drafted) && goes_on(current)) {
        return compare("the action", &|it| it.action.to_string()).into_iter().collect();
    }
    let category =
        |it: &Proposal| it.flood.category().map_or("unknown", FloodCategory::name).into();
    let product = |it: &Proposal| it.category().map(|it| format!("an {it}")).unwrap_or_default();
    let polygon =
        |it: &Proposal| it.polygon.as_ref().map_or("none".into(), |it| it.lines().join(" "));
    let differences = [
        compare("the flood category", &category).or(compare("the product due", &product)),
        compare("the record status", &|it| it.flood.record.to_string()),
        compare("the list of areas", &|it| list_areas(&it.areas)),
        compare("the polygon", &polygon),
    ];
    differences.into_iter().flatten().collect()
}

fn level_and_time_differences(
    drafted: &Proposal,
    current: &Proposal,
    measure: Measure,
    now: freshet_codes::Time,
) -> Vec<String> {
    let level = |what, value: fn(&Proposal) -> Option<f64>| {
        let describe = |it| value(it).map_or("none".into(), |level| measure.describe(level));
        difference(what, describe(drafted), describe(current))
    };
    let time = |what, value: &dyn Fn(&Proposal) -> ProposedTime| {
        difference(what, value(drafted).to_string(), value(current).to_string())
    };
    let coded = |time: Option<FloodTime>| ProposedTime::from(time.map(|it| it.time));
    let begin = |it: &Proposal| it.begin.resolve(now).unwrap_or(now).max(now);
    let end = |it: &Proposal| match it.end {
        ProposedTime::Zeros => "further notice".into(),
        ProposedTime::OnIssue => "the time of issue".into(),
        end => end.to_string(),
    };
    let differences = [
        level("the latest observation", |it| it.reported.observed),
        level("the crest", |it| it.flood.crest.value),
        time("the begin", &|it| ProposedTime::At(begin(it))),
        difference("the end", end(drafted), end(current)),
        time("the rise", &|it| coded(it.flood.rise)),
        time("the crest's time", &|it| coded(it.flood.crest.at)),
        time("the fall", &|it| coded(it.flood.fall)),
    ];
    differences.into_iter().flatten().collect()
}
