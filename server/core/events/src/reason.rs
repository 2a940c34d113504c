//! Tells the forecaster why an action is recommended, and what to know before sending it.

use std::collections::BTreeSet;

use freshet_codes::{Action, Finding, Significance, Ugc, format_utc};
use freshet_river::Measure;

use crate::{Changes, Event, Proposal, ProposedTime, Situation, rules};

impl Situation<'_> {
    /// The sentence that tells the forecaster why the proposal has its action.
    pub(crate) fn reason(&self, proposal: &Proposal, changes: &Changes) -> String {
        let river = self.river_clause();
        if changes.action.is_some() {
            return format!("{} was chosen by the forecaster; {river}", proposal.action);
        }
        let Some(event) = proposal.continued_event() else {
            return match self.significance {
                Significance::Warning => river,
                other => {
                    format!("the forecaster chose this point for the {}; {river}", other.name())
                }
            };
        };
        let mut clauses = Vec::new();
        if proposal.category_rose {
            clauses.push(self.category_rise_clause(event, proposal));
        }
        match (proposal.action, event.vtec.end) {
            (Action::Exp, Some(end)) => {
                clauses.push(format!("the warning ended at {}", format_utc(end)))
            }
            (Action::Ext, _) => clauses.extend(self.moved_time_clauses(event, proposal)),
            (Action::Con, _) if !self.has_data_and_flood_level() => {
                clauses.push("the last codes are repeated".into())
            }
            (Action::Con, _) => clauses.push("begin and end are unchanged".into()),
            _ => {}
        }
        if event.is_overdue(self.now) {
            clauses.push(format!("the last product went stale at {}", format_utc(event.expires)));
        }
        clauses.insert(0, river);
        clauses.join("; ")
    }

    /// Warns of missing data behind a proposal, and of areas or a polygon that were edited after
    /// the event opened.
    pub fn data_findings(&self, proposal: &Proposal) -> Vec<Finding> {
        let mut findings = Vec::new();
        let lacking = match (self.river.observed.is_empty(), self.river.forecast.is_empty()) {
            _ if proposal.action == Action::Rou => None,
            (true, true) => Some("there is no recent observation and no forecast"),
            (true, false) => Some("there is no recent observation"),
            (false, true) => Some("there is no forecast"),
            (false, false) => None,
        };
        findings.extend(
            lacking
                .map(|lacking| rules::MISSING_DATA.finding(format!("{lacking}; check the feed"))),
        );

        if let Some(event) = proposal.continued_event() {
            let kind = event.areas.first().map(Ugc::kind).unwrap_or_default();
            let set = |areas: &[Ugc]| areas.iter().copied().collect::<BTreeSet<_>>();
            let changed = [
                ("areas", set(&event.areas) != set(self.point.areas(kind))),
                ("polygon", event.polygon != self.point.polygon),
            ];
            for (what, _) in changed.iter().filter(|(_, changed)| *changed) {
                findings.push(rules::R25.finding(format!(
                    "{} keeps the {what} that it opened with; the change made since applies to the next event",
                    event.id
                )));
            }
        }
        findings.into_iter().map(|finding| finding.for_point(proposal.lid)).collect()
    }

    /// Compares the river with flood level, as in
    /// `forecast crest 17.0 ft is over flood stage 15.0 ft`.
    fn river_clause(&self) -> String {
        let measure = self.point.measure();
        let Some(highest) = self.river.highest() else {
            return "data are missing: there is no recent observation and no forecast".into();
        };
        let what = match measure {
            _ if Some(highest) == self.river.forecast_max() => "forecast crest",
            Measure::Stage => "observed stage",
            Measure::Flow => "observed flow",
        };
        let level = measure.describe(highest.value);
        let Some(flood) = self.flood_level().map(|flood| measure.describe(flood)) else {
            return format!("{what} is {level}, but the point has no flood {}", measure.name());
        };
        let side = match self.point.thresholds().in_flood(highest.value) {
            true if level == flood => "at",
            true => "over",
            false => "below",
        };
        let lacking = match (self.river.observed.is_empty(), self.river.forecast.is_empty()) {
            (true, _) => ", with no recent observation",
            (_, true) => ", with no forecast",
            _ => "",
        };
        format!("{what} {level} is {side} flood {} {flood}{lacking}", measure.name())
    }

    /// Describes a rise in category, as in `the category rises from minor to major`.
    fn category_rise_clause(&self, event: &Event, proposal: &Proposal) -> String {
        let category = |level| self.point.thresholds().category(level);
        let before = event.reported.highest().map(category).or(event.flood.category());
        match before.zip(proposal.reported.highest().map(category)) {
            Some((before, now)) if now > before => {
                format!("the category rises from {} to {}", before.name(), now.name())
            }
            _ => "the flood now reaches the record".into(),
        }
    }

    /// Describes how an EXT moves the begin and the end, with a clause for each that moves.
    fn moved_time_clauses(&self, event: &Event, proposal: &Proposal) -> Vec<String> {
        let moved = |name: &str, from: ProposedTime, to: ProposedTime, zeros: &str| {
            let say = |when: ProposedTime| match when {
                ProposedTime::Zeros => zeros.to_owned(),
                other => other.to_string(),
            };
            (from != to).then(|| format!("the {name} moves from {} to {}", say(from), say(to)))
        };
        let begin = moved("begin", event.begin_ahead(self.now).into(), proposal.begin, "now");
        let end = moved("end", event.vtec.end.into(), proposal.end, "further notice");
        begin.into_iter().chain(end).collect()
    }
}
