//! Issue time: numbering, the translation of clock-dependent times, and the checks.

use chrono::{Datelike, TimeDelta};
use freshet_codes::{
    Action, Category, Class, Etn, Finding, HVtec, Level, PVtec, Phenomenon, Significance, Station,
    Time, whole_minute,
};
use freshet_river::reaches;
use serde::{Deserialize, Serialize};

use crate::{
    Event, EventId, Ledger, Proposal,
    checks::{Judged, mixed_significance},
    rules, spoken,
};

/// Two servers' clocks may differ by this much without remark.
const CLOCK_SLACK: TimeDelta = TimeDelta::minutes(5);

/// What a product's VTEC lines have in common.
#[derive(Debug, Clone, Copy)]
pub struct Sender {
    /// Operational, test or experimental.
    pub class: Class,
    /// The office, as VTEC names it.
    pub station: Station,
    /// The product that the lines are in.
    pub category: Category,
}

/// A segment's final codes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Settled {
    /// Its P-VTEC line.
    pub p_vtec: PVtec,
    /// Its H-VTEC line.
    pub h_vtec: HVtec,
    /// `None` for ROU.
    pub id: Option<EventId>,
}

/// Gives each proposal its number and final times, and checks it against the ledger.
///
/// New events are numbered in the order given. Nothing is spent until the caller stores the events.
pub fn settle(
    proposals: &[&Proposal],
    sender: Sender,
    ledger: &Ledger,
    now: Time,
) -> (Vec<Settled>, Vec<Finding>) {
    let now = whole_minute(now);
    let mut findings = Vec::new();
    let mut settled: Vec<Settled> = Vec::new();
    for proposal in proposals {
        let significance = proposal.significance;
        let id = match proposal.action {
            Action::New => {
                let year = now.year();
                let mut opened =
                    settled.iter().filter(|earlier| earlier.p_vtec.action == Action::New);
                let last = opened.rfind(|earlier| earlier.p_vtec.significance == significance);
                let last = last.and_then(|earlier| earlier.id).map(|id| id.etn.get());
                Etn::after(last.unwrap_or_else(|| ledger.last_number(significance, year)))
                    .map(|etn| EventId { significance, year, etn })
            }
            _ => proposal.continued().map(|event| event.id),
        };
        let segment = proposal.coded(id, sender, now);
        let found = match proposal.staleness(ledger, now) {
            // Every other finding would only be a symptom of this one.
            Some(stale) => vec![stale],
            None => proposal.findings(&segment, sender.category, ledger, now),
        };
        findings.extend(found.into_iter().map(|finding| finding.for_point(proposal.lid)));
        settled.push(segment);
    }
    findings.extend(mixed_significance(settled.iter().map(|segment| &segment.p_vtec)));
    (settled, findings)
}

impl Proposal {
    fn coded(&self, id: Option<EventId>, sender: Sender, now: Time) -> Settled {
        // A begin that was reached while this was a draft can no longer move, and becomes zeros.
        let reached = self.continued().is_some_and(|event| {
            event.begin_ahead(self.drafted).is_some() && event.begin_ahead(now).is_none()
        });
        let begin = self.begin.resolve(now).filter(|_| !reached).map(|begin| begin.max(now));
        let routine = self.action == Action::Rou;
        let p_vtec = PVtec {
            class: sender.class,
            action: self.action,
            station: sender.station,
            phenomenon: if routine { Phenomenon::Hydrologic } else { Phenomenon::Flood },
            significance: if routine { Significance::Statement } else { self.significance },
            etn: id.map(|id| id.etn),
            begin,
            end: self.end.resolve(now),
        };
        Settled { p_vtec, h_vtec: self.flood.h_vtec(self.lid), id }
    }

    /// Why this can no longer be sent, if the point's event has changed or lapsed since drafting.
    pub fn staleness(&self, ledger: &Ledger, now: Time) -> Option<Finding> {
        let latest = ledger.latest(self.lid, self.significance)?;
        let seen = self.previous.as_ref().map(|event| (event.id, event.revision));
        let what = if seen != Some((latest.id, latest.revision)) {
            format!(
                "{} for {} was issued at {}",
                latest.vtec.action,
                latest.id,
                spoken(latest.issued)
            )
        } else if self.continued().is_some()
            && latest.can_take(self.action, self.drafted)
            && !latest.can_take(self.action, now)
        {
            format!("{} ended at {}", latest.id, spoken(latest.over_at()?))
        } else {
            return None;
        };
        let message = format!("the draft is stale: since it was made, {what}; refresh it");
        Some(rules::STALE.finding(message).for_point(self.lid))
    }

    fn findings(
        &self,
        segment: &Settled,
        category: Category,
        ledger: &Ledger,
        now: Time,
    ) -> Vec<Finding> {
        let mut findings = Judged {
            p: segment.p_vtec,
            h: segment.h_vtec,
            category,
            category_rose: self.category_rose,
            previous: self.previous.as_ref(),
            reported: self.reported,
            flood_level: self.flood_level,
            now,
        }
        .findings();

        if let Some(event) = self.previous.as_ref().filter(|event| event.issued > now + CLOCK_SLACK)
        {
            findings.push(rules::CLOCK_BEHIND.finding(format!(
                "the clock reads {}, but this point's last product was issued at {}; check the clock",
                spoken(now),
                spoken(event.issued)
            )));
        }
        if self.action == Action::New {
            findings.extend(number_findings(segment.id, ledger, now));
        }
        findings.extend(self.crest_finding());
        findings.extend(self.replacement_findings(ledger, now));
        findings
    }

    /// Severity and wording follow the crest, so one set too low plays down a flood in progress.
    fn crest_finding(&self) -> Option<Finding> {
        let (crest, observed) = self.flood.crest.value.zip(self.reported.observed)?;
        let repeated = self.continued().is_some_and(|event| event.flood.crest.value == Some(crest));
        (!repeated && !reaches(crest, observed)).then(|| {
            freshet_codes::rules::R53.finding(format!(
                "the crest, {crest}, is below the latest observation, {observed}; \
                 raise it, or correct the reading"
            ))
        })
    }

    /// A warning replaces a watch or advisory by going out first, with their cancellation after it.
    fn replacement_findings(&self, ledger: &Ledger, now: Time) -> Vec<Finding> {
        let live = |kind| ledger.latest(self.lid, kind).filter(|event| event.is_live(now));
        let flooding = self.reported.highest().zip(self.flood_level);
        match (self.action, self.significance) {
            (Action::New, Significance::Warning) => [Significance::Watch, Significance::Advisory]
                .into_iter()
                .filter_map(live)
                .map(|event| {
                    format!("{} is live here; cancel it once this warning is out", event.id)
                })
                .map(|message| rules::R56.finding(message).as_level(Level::Warning))
                .collect(),
            (Action::Can, Significance::Watch | Significance::Advisory)
                if flooding.is_some_and(|(level, flood)| reaches(level, flood))
                    && live(Significance::Warning).is_none() =>
            {
                vec![
                    rules::R56.finding(
                        "a warning is due here; issue it first, and then this cancellation",
                    ),
                ]
            }
            _ => Vec::new(),
        }
    }

    /// The event as this segment leaves it, once sent at `issued` to go stale at `expires`.
    pub fn event(
        &self,
        settled: &Settled,
        category: Category,
        issued: Time,
        expires: Time,
    ) -> Option<Event> {
        let continued = self.continued();
        Some(Event {
            id: settled.id?,
            lid: self.lid,
            revision: continued.map_or(1, |event| event.revision.saturating_add(1)),
            // A flood that ended between drafting and issue is still this event's flood.
            opened: continued.map_or(self.drafted, |event| event.opened),
            areas: self.areas.clone(),
            polygon: self.polygon.clone(),
            observed_after: self.observed_after,
            vtec: settled.p_vtec,
            flood: self.flood,
            reported: self.reported,
            category,
            issued,
            expires,
        })
    }
}

fn number_findings(id: Option<EventId>, ledger: &Ledger, now: Time) -> Option<Finding> {
    let Some(id) = id else {
        return Some(rules::R43.finding("this year's event tracking numbers have reached 9999"));
    };
    let twin = (ledger.live(now))
        .find(|event| (event.id.significance, event.id.etn) == (id.significance, id.etn))?;
    Some(rules::R45.finding(format!(
        "{} is still live at {}; both events will carry the number {}",
        twin.id, twin.lid, id.etn
    )))
}

impl Event {
    /// The checks on a COR of this event's last segment, in a product of `category`.
    pub fn correction_findings(&self, category: Category, now: Time) -> Vec<Finding> {
        Judged {
            p: PVtec { action: Action::Cor, ..self.vtec },
            h: self.h_vtec(),
            category,
            category_rose: false,
            previous: Some(self),
            reported: self.reported,
            flood_level: None,
            now: whole_minute(now),
        }
        .findings()
    }
}

#[cfg(test)]
mod tests;
