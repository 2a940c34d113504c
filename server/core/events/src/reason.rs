//! Tells the forecaster why an action is recommended, and what to know before sending it.

use chrono::TimeDelta;
use freshet_codes::{Action, Finding, Significance, Ugc, format_utc};
use freshet_river::{Forecast, Observation};

use crate::{
    Changes, Event, HandSetPart, Proposal, ProposedTime, Situation, Threat,
    ending::{Grounds, Obstacle},
    give_way::{Carried, GaveWay},
    list_areas, rules,
};

impl Situation<'_> {
    /// The sentence that tells the forecaster why the proposal has its action.
    pub(crate) fn reason(
        &self,
        proposal: &Proposal,
        changes: &Changes,
        carried: &Carried,
    ) -> String {
        let mut clauses = Vec::new();
        if changes.action.is_some() {
            clauses.push(format!("{} was chosen by the forecaster", proposal.action));
        } else if proposal.action == Action::New && self.significance != Significance::Warning {
            clauses.push(format!(
                "the forecaster chose this point for the {}",
                self.significance.name()
            ));
        }
        clauses.push(self.river_clause());
        if let Some(event) = proposal.continued_event() {
            if changes.action.is_none() {
                clauses.extend(self.follow_up_clauses(event, proposal, changes));
            }
            clauses.extend(self.gone_reading_clause(event));
            clauses.extend(hand_set_clauses(carried));
        }
        clauses.join("; ")
    }

    /// Says why a follow-up has its action, and why it is due.
    fn follow_up_clauses(
        &self,
        event: &Event,
        proposal: &Proposal,
        changes: &Changes,
    ) -> Vec<String> {
        let mut clauses = Vec::new();
        if proposal.category_rose {
            clauses.push(self.category_rise_clause(event, proposal));
        }
        if self.is_warning() && event.is_live(self.now) {
            clauses.extend(self.ending_clause(self.should_cancel_warning(event, changes)));
        }
        match (proposal.action, event.vtec.end) {
            (Action::Exp, Some(end)) => {
                clauses.push(format!("the warning ended at {}", format_utc(end)))
            }
            (Action::Ext, _) => clauses.extend(self.moved_time_clauses(event, proposal)),
            (Action::Con, _)
                if proposal.flood == event.flood
                    && (self.is_silent() || self.flood_level().is_none()) =>
            {
                clauses.push("the last codes are repeated".into())
            }
            (Action::Con, _) => clauses.push("begin and end are unchanged".into()),
            _ => {}
        }
        if event.is_overdue(self.now) {
            clauses.push(format!("the last product went stale at {}", format_utc(event.expires)));
        }
        clauses
    }

    /// Says on what grounds a warning ends, or what is missing for that. `None` where the
    /// comparison of the river with flood level has said it all.
    pub(crate) fn ending_clause(&self, verdict: Result<Grounds, Obstacle>) -> Option<String> {
        let hold = self.criteria.hold.num_minutes();
        let hold = match hold {
            120.. if hold % 60 == 0 => format!("{} hours", hold / 60),
            _ => format!("{hold} minutes"),
        };
        Some(match verdict {
            Ok(Grounds::ReadingAndForecast) | Err(Obstacle::NoFloodLevel) => return None,
            Err(Obstacle::Flooding) if self.is_or_will_be_in_flood() => return None,
            Ok(Grounds::Hold) => format!("the river has stayed below for {hold}"),
            Ok(Grounds::NewForecast) => {
                "a forecast made since the last product has no flood".into()
            }
            Err(Obstacle::Flooding) => "the overtaken forecast still has a flood ahead".into(),
            Err(Obstacle::NoFreshEvidence) => {
                "to end, it needs a fresh reading, or a low forecast made after the last product and the last reading in flood".into()
            }
            Err(Obstacle::NoReadingSince(time)) => {
                format!(
                    "a flood was expected until {}, and no later reading has come",
                    self.local_time(time)
                )
            }
            Err(Obstacle::HoldNotOver) => {
                format!("it has not yet been seen to stay below for {hold}")
            }
            Err(Obstacle::Rising) => format!("it has risen in the last {hold}"),
            Err(Obstacle::Stuck) => "the gauge keeps repeating a suspect value".into(),
            Err(Obstacle::HoldBeforeCrest(crest)) if crest > self.now => {
                format!("the crest last sent, {}, is still to come", self.local_time(crest))
            }
            Err(Obstacle::HoldBeforeCrest(crest)) => format!(
                "it has not stayed below for {hold} since the crest last sent, {}",
                self.local_time(crest)
            ),
            Err(Obstacle::NotBegun) => "the warning has not begun".into(),
            Err(Obstacle::OpenedByHand | Obstacle::SetByHand) => {
                "the data alone would cancel it".into()
            }
        })
    }

    /// Says that the crest or the rise was worked out again, because a reading behind it has gone.
    fn gone_reading_clause(&self, event: &Event) -> Option<String> {
        let what = match (self.is_rise_gone(event), self.is_crest_gone(event)) {
            (true, true) => "rise and crest",
            (true, false) => "rise",
            (false, true) => "crest",
            (false, false) => return None,
        };
        Some(format!(
            "a reading behind the {what} last sent was rejected, revised or withdrawn, so the codes were worked out again"
        ))
    }

    /// Warns of missing data behind a proposal, and of areas or a polygon that were edited after
    /// the event opened.
    pub fn data_findings(&self, proposal: &Proposal) -> Vec<Finding> {
        let mut findings = Vec::new();
        // An old observation and an overtaken forecast have findings of their own.
        let has_no_forecast = matches!(self.evidence.forecast, Forecast::Absent | Forecast::RunOut);
        let lacking = match (self.evidence.observation == Observation::Absent, has_no_forecast) {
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
        let ends_early = proposal.continued_event().is_some_and(|event| event.is_live(self.now));
        if ends_early && proposal.action.ends_event() && proposal.threat == Some(Threat::Unknown) {
            let message = format!(
                "nothing shows that the flood is over: {}; continue the warning, unless you know that it is",
                self.river_clause()
            );
            findings.push(rules::CAN_UNSUPPORTED.finding(message));
        }

        if let Some(event) = proposal.continued_event() {
            let kind = event.areas.first().map(Ugc::kind).unwrap_or_default();
            let changed = [
                ("areas", list_areas(&event.areas) != list_areas(self.point.areas(kind))),
                ("polygon", event.polygon.is_some() && event.polygon != self.point.polygon),
            ];
            for (what, _) in changed.iter().filter(|(_, changed)| *changed) {
                findings.push(rules::R25.finding(format!(
                    "{} keeps the {what} that it opened with, and the point's own will apply to its next event; if the flood reaches beyond, cancel it and issue a new one",
                    event.id
                )));
            }
        }
        findings.into_iter().map(|finding| finding.for_point(proposal.lid)).collect()
    }

    /// Compares the river with flood level, and says what is missing, as in
    /// `observed stage 17.0 ft is over flood stage 15.0 ft, with no forecast`.
    pub(crate) fn river_clause(&self) -> String {
        let measure = self.point.measure();
        let Some(highest) = self.river.highest().or(self.evidence.last_seen()) else {
            let forecast = self.forecast_gap().unwrap_or_default();
            return format!("data are missing: there is no recent observation and {forecast}");
        };
        let (what, verb) = match self.river.forecast_max() {
            Some(crest)
                if crest == highest
                    && self.river.latest_is_past
                    && crest.time - self.now < TimeDelta::minutes(1) =>
            {
                (format!("present forecast {}", measure.name()), "is")
            }
            Some(crest) if crest == highest => ("forecast crest".into(), "is"),
            _ if self.is_silent() => (format!("the last known {}", measure.name()), "was"),
            _ => (format!("observed {}", measure.name()), "is"),
        };
        let level = self.describe(highest);
        let Some(flood) = self.flood_level().map(|flood| measure.describe(flood)) else {
            return format!("{what} {verb} {level}, but the point has no flood {}", measure.name());
        };
        let side = match self.point.thresholds().in_flood(highest.value) {
            true if level == flood => "at",
            true => "over",
            false => "below",
        };
        let is_rising = !self.is_silent() && self.river.is_rising_to_unknown_crest();
        let rising = if is_rising { " and rising" } else { "" };
        let gaps = [self.reading_gap(), self.forecast_gap()].into_iter().flatten();
        let gaps = gaps.enumerate().map(|(index, gap)| match (index, gap.starts_with("no ")) {
            (0, true) => format!(", with {gap}"),
            (_, true) => format!(", and there is {gap}"),
            _ => format!(", and {gap}"),
        });
        let gaps: String = gaps.collect();
        format!("{what} {level} {verb} {side} flood {} {flood}{rising}{gaps}", measure.name())
    }

    /// Describes a rise in category, as in `the category rises from minor to major`.
    fn category_rise_clause(&self, event: &Event, proposal: &Proposal) -> String {
        let now = proposal.reported.highest().map(|level| self.point.thresholds().category(level));
        match self.category_before(event).zip(now) {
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

/// Says which of a forecaster's earlier decisions stand, and why the others gave way.
fn hand_set_clauses(carried: &Carried) -> Vec<String> {
    let standing = carried.standing.parts().into_iter().map(|part| match part {
        HandSetPart::Opening => "it was opened by hand, so the data can only raise it".into(),
        part => format!("the {} set by hand stands", part.name()),
    });
    let dropped = carried.dropped.iter().map(|(part, why)| {
        let why = match why {
            GaveWay::Reset => "was reset",
            GaveWay::DataCallForMore => "gives way, as the data call for more",
            GaveWay::NewForecast => "gives way to a forecast made since",
        };
        let made = if *part == HandSetPart::Opening { "" } else { " set" };
        format!("the {}{made} by hand {why}", part.name())
    });
    standing.chain(dropped).collect()
}
