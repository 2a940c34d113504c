//! Whether a draft may go out now.

use chrono::TimeDelta;
use freshet_codes::{Finding, Time};
use freshet_compose::{FinishedDraft, RadioSources, rules};
use freshet_events::{Ledger, format_utc};
use freshet_records::{Origin, Restore, RivalDraft, StoredDraft, StoredProduct};
use freshet_replication::Authority;

use crate::{
    Decision, Issuance, IssueOptions, ReadingChanges, Rivers,
    clock::{ClockEvidence, add_clock_finding},
    draft::unseen_change,
    restore,
};

/// A draft that nobody has changed for this long no longer counts as a rival.
pub const RIVAL_DRAFT_WINDOW: TimeDelta = TimeDelta::hours(1);

/// The state that a draft is checked against, all loaded in one transaction.
#[derive(Debug, Clone)]
pub struct IssueState {
    /// The transaction's one reading of the clock.
    pub now: Time,
    /// What can be held against that reading.
    pub clock: ClockEvidence,
    /// The office's last restore, if it has had one.
    pub restore: Option<Restore>,
    /// Who would be issuing the product.
    pub authority: Authority,
    /// The events at the draft's points, and the ETN counters.
    pub ledger: Ledger,
    /// What has happened to the draft's readings since drafting.
    pub readings: ReadingChanges,
    /// The office, and the rivers at which something has changed since drafting.
    pub rivers: Rivers,
    /// What has been issued for the draft's events, if it is a radio message about them.
    pub radio: RadioSources,
    /// Other recent drafts for the same points, by point and then newest first.
    pub rivals: Vec<RivalDraft>,
}

/// Issues a draft unless its findings block it. This is where a new event gets its number.
pub fn decide_issue(
    stored: &StoredDraft,
    state: &IssueState,
    options: IssueOptions<'_>,
) -> Decision {
    let FinishedDraft { product, events, mut findings } = finalize(stored, state);
    if options.revision.is_none() {
        findings.extend(unseen_change(stored, options.author));
    }
    let product = StoredProduct::unsaved(stored.office, Origin::Issued, options.author, product);
    if options.is_blocked_by(&findings) {
        return Decision::Withhold(Some(product.into()), findings);
    }
    let source = format!("from draft {}", stored.id);
    Decision::Issue(Box::new(Issuance {
        events,
        issuer: state.authority.issuer,
        ..Issuance::new(product, findings, options, state.now, "issue", &source)
    }))
}

/// The product that issuing a draft would give, with every finding.
pub fn preview(stored: &StoredDraft, state: &IssueState) -> (StoredProduct, Vec<Finding>) {
    let FinishedDraft { product, findings, .. } = finalize(stored, state);
    (StoredProduct::unsaved(stored.office, Origin::Issued, &stored.author, product), findings)
}

/// A draft's final text as a work product. No finding blocks it, and it changes no event.
pub fn work_product(
    stored: &StoredDraft,
    state: &IssueState,
    options: IssueOptions<'_>,
) -> Issuance {
    let FinishedDraft { product, findings, .. } = finalize(stored, state);
    let product = StoredProduct::unsaved(stored.office, Origin::Work, options.author, product);
    let source = format!("from draft {}", stored.id);
    // The findings are reported, but the audit trail must not list them as overridden.
    Issuance { findings, ..Issuance::new(product, Vec::new(), options, state.now, "save", &source) }
}

/// Gives a draft its ETNs, final times and final text, and runs every check on it.
fn finalize(stored: &StoredDraft, state: &IssueState) -> FinishedDraft {
    let draft = stored.draft.clone().issued_by(state.authority.issued_by.clone());
    let mut finished = draft.finish(&state.ledger, state.now);
    finished.product.drop_inherited_findings(&mut finished.findings);
    finished.findings.extend(state.authority.findings.iter().cloned());
    let IssueState { rivers, readings, ledger, now, .. } = state;
    finished.findings.extend(rivers.draft_findings(&draft, readings, ledger, *now));
    state.radio.check(&finished.product, ledger, &mut finished.findings);
    finished.findings.extend(rival_warnings(&state.rivals));
    add_clock_finding(&mut finished.findings, &state.clock, *now);
    if let Some(last) = &state.restore {
        finished.findings.extend(restore::draft_finding(last, &finished, ledger, *now));
    }
    finished
}

/// One warning for each point that another draft has too, naming the newest such draft.
fn rival_warnings(rivals: &[RivalDraft]) -> impl Iterator<Item = Finding> {
    let newest = rivals.chunk_by(|a, b| a.lid == b.lid).filter_map(<[_]>::first);
    newest.map(|RivalDraft { lid, id, author, changed }| {
        let message = format!(
            "{author} is also drafting this point, in draft {id} of {}; once one is issued the other goes stale, so agree who sends it",
            format_utc(*changed)
        );
        rules::OTHER_DRAFT.finding(message).for_point(*lid)
    })
}
