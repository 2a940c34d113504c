//! Turns proposals into final VTEC at issue time, and checks the result.
//!
//! ETNs and the times that depend on the clock are fixed here, not at drafting, because other
//! products may be issued in between. A proposal whose event has changed since drafting gets a
//! conflict, which cannot be overridden.

use chrono::{Datelike, TimeDelta};
use freshet_codes::{
    Action, Category, Class, Finding, HVtec, Level, PVtec, Phenomenon, Significance, Station, Time,
    format_utc, whole_minute,
};
use freshet_river::reaches;
use serde::{Deserialize, Serialize};

use crate::{
    Event, EventId, HandSet, Ledger, Proposal,
    checks::{SegmentCheck, mixed_significance_finding},
    etn::{EtnAllocator, new_etn_finding},
    rules,
};

/// How far two servers' clocks may differ before `clock-behind` is reported.
const CLOCK_TOLERANCE: TimeDelta = TimeDelta::minutes(5);

/// What a product's VTEC lines have in common.
#[derive(Debug, Clone, Copy)]
pub struct VtecContext {
    /// Operational, test or experimental.
    pub class: Class,
    /// The office, as VTEC names it.
    pub station: Station,
    /// The category of the product that carries the lines.
    pub category: Category,
}

/// A segment's final codes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FinalVtec {
    /// The segment's P-VTEC line.
    pub p_vtec: PVtec,
    /// The segment's H-VTEC line.
    pub h_vtec: HVtec,
    /// The segment's event. It is `None` for a ROU, and where a conflict says that there is no ETN
    /// or no event.
    pub id: Option<EventId>,
}

/// Gives each proposal its ETN and final times, and checks it against the ledger.
///
/// New events are numbered in the order given. No ETN is used up until the caller stores the
/// events.
pub fn finalize_vtec(
    proposals: &[&Proposal],
    context: VtecContext,
    ledger: &Ledger,
    now: Time,
) -> (Vec<FinalVtec>, Vec<Finding>) {
    let now = whole_minute(now);
    let mut etns = EtnAllocator::new(ledger, now.year());
    let mut findings = Vec::new();
    let mut segments: Vec<FinalVtec> = Vec::new();
    for proposal in proposals {
        let id = match proposal.action {
            Action::New => etns.allocate_etn(proposal.significance),
            _ => proposal.continued_event().map(|event| event.id),
        };
        let segment = proposal.to_final_vtec(id, context, now);
        let found = match proposal.stale_finding(ledger, now) {
            // Every other finding would only be a symptom of this one.
            Some(stale) => vec![stale],
            None => proposal.issue_findings(&segment, context.category, ledger, now),
        };
        findings.extend(found.into_iter().map(|finding| finding.for_point(proposal.lid)));
        segments.push(segment);
    }
    findings.extend(mixed_significance_finding(segments.iter().map(|segment| &segment.p_vtec)));
    (segments, findings)
}

impl Proposal {
    /// Builds the segment's P-VTEC and H-VTEC lines for a product issued at `now`.
    fn to_final_vtec(&self, id: Option<EventId>, context: VtecContext, now: Time) -> FinalVtec {
        // A begin that was reached while this was a draft can no longer move, and becomes zeros.
        let reached = self.continued_event().is_some_and(|event| {
            event.begin_ahead(self.drafted).is_some() && event.begin_ahead(now).is_none()
        });
        let begin = self.begin.resolve(now).filter(|_| !reached).map(|begin| begin.max(now));
        let routine = self.action == Action::Rou;
        let p_vtec = PVtec {
            class: context.class,
            action: self.action,
            station: context.station,
            phenomenon: if routine { Phenomenon::Hydrologic } else { Phenomenon::Flood },
            significance: if routine { Significance::Statement } else { self.significance },
            etn: id.map(|id| id.etn),
            begin,
            end: self.end.resolve(now),
        };
        FinalVtec { p_vtec, h_vtec: self.flood.h_vtec(self.lid), id }
    }

    /// The `stale-draft` conflict, if the point's event has changed or lapsed since drafting.
    pub fn stale_finding(&self, ledger: &Ledger, now: Time) -> Option<Finding> {
        let Some(latest) = ledger.latest(self.lid, self.significance) else {
            // After a split, an event that has ended can lose its number to another point's.
            let message =
                format!("the draft is stale: {} has ended; refresh it", self.continued_event()?.id);
            return Some(rules::STALE.finding(message).for_point(self.lid));
        };
        let drafted_against = self.previous.as_ref().map(|event| (event.id, event.revision));
        let what = if drafted_against != Some((latest.id, latest.revision)) {
            format!(
                "{} for {} was issued at {}",
                latest.vtec.action,
                latest.id,
                format_utc(latest.issued)
            )
        } else if self.continued_event().is_some()
            && latest.accepts_follow_up(self.action, self.drafted)
            && !latest.accepts_follow_up(self.action, now)
        {
            format!("{} ended at {}", latest.id, format_utc(latest.over_at()?))
        } else {
            return None;
        };
        let message = format!("the draft is stale: since it was made, {what}; refresh it");
        Some(rules::STALE.finding(message).for_point(self.lid))
    }

    /// Runs every issue-time check on a proposal that is not stale.
    fn issue_findings(
        &self,
        segment: &FinalVtec,
        category: Category,
        ledger: &Ledger,
        now: Time,
    ) -> Vec<Finding> {
        let mut findings = SegmentCheck {
            p_vtec: segment.p_vtec,
            h_vtec: segment.h_vtec,
            category,
            category_rose: self.category_rose,
            previous: self.previous.as_ref(),
            reported: self.reported,
            flood_level: self.flood_level,
            threat: self.threat,
            now,
        }
        .findings();

        if let Some(event) =
            self.previous.as_ref().filter(|event| event.issued > now + CLOCK_TOLERANCE)
        {
            findings.push(rules::CLOCK_BEHIND.finding(format!(
                "the clock reads {}, but this point's last product was issued at {}; check the clock",
                format_utc(now),
                format_utc(event.issued)
            )));
        }
        if self.action == Action::New {
            findings.extend(new_etn_finding(segment.id, ledger, now));
        }
        findings.extend(self.crest_finding());
        findings.extend(self.replacement_findings(ledger, now));
        findings
    }

    /// Reports a crest below the latest observation, unless it repeats the crest last sent.
    /// Severity and wording follow the crest, so one set too low plays down a flood in progress.
    fn crest_finding(&self) -> Option<Finding> {
        let (crest, observed) = self.flood.crest.value.zip(self.reported.observed)?;
        let repeated =
            self.continued_event().is_some_and(|event| event.flood.crest.value == Some(crest));
        (!repeated && !reaches(crest, observed)).then(|| {
            freshet_codes::rules::R53.finding(format!(
                "the crest, {crest}, is below the latest observation, {observed}; \
                 raise it, or correct the reading"
            ))
        })
    }

    /// Checks the order in which a warning replaces a watch or advisory (R56): the warning goes out
    /// first, and their cancellation after it.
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
            (Action::Con | Action::Ext, Significance::Watch | Significance::Advisory) => {
                let message =
                    |warning: &Event| format!("{} is live here; cancel this instead", warning.id);
                let finding =
                    |warning| rules::R56.finding(message(warning)).as_level(Level::Warning);
                live(Significance::Warning).map(finding).into_iter().collect()
            }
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

    /// The event as this segment leaves it, for a product issued at `issued` with the purge time
    /// `expires`. A ROU has no event.
    pub fn resulting_event(
        &self,
        segment: &FinalVtec,
        category: Category,
        issued: Time,
        expires: Time,
    ) -> Option<Event> {
        let continued = self.continued_event();
        Some(Event {
            id: segment.id?,
            lid: self.lid,
            revision: continued.map_or(1, |event| event.revision.saturating_add(1)),
            // A flood that ended between drafting and issue is still this event's flood.
            opened: continued.map_or(self.drafted, |event| event.opened),
            areas: self.areas.clone(),
            polygon: self.polygon.clone(),
            observed_after: self.observed_after,
            vtec: segment.p_vtec,
            flood: self.flood,
            reported: self.reported,
            category,
            issued,
            expires,
            basis: self.basis,
            hand_set: if self.hand_set.is_empty() {
                HandSet::default()
            } else {
                self.hand_set.clone()
            },
            added_paragraphs: Vec::new(),
        })
    }
}

impl Event {
    /// Checks a COR of this event's last segment, sent in a product of `category`.
    pub fn correction_findings(&self, category: Category, now: Time) -> Vec<Finding> {
        SegmentCheck {
            p_vtec: PVtec { action: Action::Cor, ..self.vtec },
            h_vtec: self.h_vtec(),
            category,
            category_rose: false,
            previous: Some(self),
            reported: self.reported,
            flood_level: None,
            threat: None,
            now: whole_minute(now),
        }
        .findings()
    }
}

#[cfg(test)]
mod tests;
