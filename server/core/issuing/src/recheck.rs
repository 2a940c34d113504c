//! Holds a draft against the rivers and the office as they are now.

use std::{collections::BTreeMap, sync::Arc};

use freshet_codes::{Finding, Lid, Significance, Time};
use freshet_compose::{Draft, DraftPoint, PointReference, rules::NEWER_READINGS};
use freshet_events::{
    Ledger, Situation,
    rules::{CODES_CHANGED, REJECTED, REVISED},
};
use freshet_records::StoredOffice;
use freshet_river::{Evidence, Office, Point};

use crate::ReadingChanges;

/// An office as it is now, with the evidence at those of its points that must be looked at again.
#[derive(Debug, Clone)]
pub struct Rivers {
    /// The office.
    pub office: Arc<StoredOffice>,
    /// The evidence at the points that [`points_to_recheck`] names, or at a corrected product's.
    pub evidence: BTreeMap<Lid, Evidence>,
}

/// The points of a draft at which something that it rests on may have changed. Only their readings
/// need be loaded, which keeps issuing cheap. A radio message is always held against the rivers, as
/// they may have changed between the product that it repeats and its drafting.
pub fn points_to_recheck<'a>(
    draft: &Draft,
    office: &'a Office,
    readings: &ReadingChanges,
) -> Vec<&'a Point> {
    let changed = |drafted: &DraftPoint| {
        office.point(drafted.lid).filter(|point| {
            draft.is_radio()
                || readings.have_changed(drafted)
                || drafted.reference.as_ref() != Some(&PointReference::of(point))
        })
    };
    draft.points.iter().filter_map(changed).collect()
}

impl Rivers {
    /// The findings on everything that has changed under a draft since it was drafted or refreshed.
    pub(crate) fn draft_findings(
        &self,
        draft: &Draft,
        readings: &ReadingChanges,
        ledger: &Ledger,
        now: Time,
    ) -> Vec<Finding> {
        let mut findings = Vec::new();
        for drafted in &draft.points {
            let mut own = readings.findings(drafted);
            let is_reported =
                own.iter().any(|it| [REJECTED.code, REVISED.code].contains(&&*it.code));
            let (blocking, moved) = self.point_findings(draft, drafted, ledger, now);
            own.extend(blocking);
            // A late reading or a revised forecast shows only in the count, and in what it moves.
            let has_moved = readings.is_count_raised(drafted) && !moved.is_empty() && !is_reported;
            let change = readings.arrival(drafted).or(has_moved.then_some("readings have changed"));
            if let Some(change) = change {
                let moved: String = moved.iter().map(|moved| format!("; {moved}")).collect();
                let is_repeat =
                    draft.proposal(drafted.lid).is_some_and(|it| draft.repeats_last_product(it));
                let advice = match is_repeat {
                    true => "the radio repeats the text product, so follow that up to use them",
                    false => "refresh the draft to use them",
                };
                let message = format!("{change} since drafting{moved}; {advice}");
                own.push(NEWER_READINGS.finding(message));
            }
            findings.extend(own.into_iter().map(|finding| finding.for_point(drafted.lid)));
        }
        findings
    }

    /// A point's conflicts and errors, and a description of each level or time that has moved.
    fn point_findings(
        &self,
        draft: &Draft,
        drafted: &DraftPoint,
        ledger: &Ledger,
        now: Time,
    ) -> (Vec<Finding>, Vec<String>) {
        let lid = drafted.lid;
        let error = |change: String| CODES_CHANGED.finding(format!("{change}; refresh the draft"));
        let Some(point) = self.office.office.point(lid) else {
            return (vec![error("the office no longer has this point".into())], Vec::new());
        };
        let (mut findings, mut moved) = (Vec::new(), Vec::new());
        // A stale draft has a conflict already, and its codes would differ for that reason.
        let proposal = draft.proposal(lid).filter(|it| it.stale_finding(ledger, now).is_none());
        if let Some(proposal) = proposal
            && let Some(situation) = self.situation(lid, proposal.significance, ledger, now)
        {
            if draft.repeats_last_product(proposal) {
                return (situation.repeat_finding().into_iter().collect(), moved);
            }
            let changes = draft.request.amendments.get(&lid).map(|amended| amended.codes);
            (findings, moved) = situation.recheck(proposal, &changes.unwrap_or_default());
        }
        if self.evidence.contains_key(&lid) {
            findings.extend(draft.printed_reference_changes(drafted, point).into_iter().map(error));
        }
        (findings, moved)
    }

    /// A point's situation; `None` if its evidence was not loaded.
    pub(crate) fn situation<'a>(
        &'a self,
        lid: Lid,
        significance: Significance,
        ledger: &'a Ledger,
        now: Time,
    ) -> Option<Situation<'a>> {
        let office = &self.office.office;
        let (point, evidence) = office.point(lid).zip(self.evidence.get(&lid))?;
        Some(Situation::new(office, point, evidence, ledger, significance, now))
    }
}
