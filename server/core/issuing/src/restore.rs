//! Issuing from a store that has been put back to an earlier state.

use chrono::{Datelike, TimeDelta};
use freshet_codes::{Action, Finding, Level, Significance, Time};
use freshet_compose::{FinishedDraft, Product};
use freshet_events::{Event, Ledger, Mode, rules::RESTORED};
use freshet_records::{EtnCounter, Origin, Restore, StoredDraft, StoredProduct};

use crate::{Issuance, IssueOptions};

/// How long after its last change a draft may have been issued as it stands.
const DRAFT_ISSUED_WITHIN: TimeDelta = TimeDelta::hours(24);

/// Whether numbers that the store does not know of may have been used this year.
fn is_in_doubt(restore: &Restore, now: Time) -> bool {
    !restore.checked && restore.searched.is_none_or(|searched| searched.year() >= now.year())
}

/// What is known of the products that the store missed.
fn what_was_found(Restore { recovered, unread, .. }: &Restore) -> String {
    let unread = match unread {
        0 => String::new(),
        count => format!(", and {count} whose text is gone"),
    };
    format!(
        "the store was put back to an earlier state, and may not know all that went out since (products found: {recovered}{unread})"
    )
}

/// The error that stands until an office's numbers are checked. `ledger` is the operational one.
pub fn restore_finding(restore: &Restore, ledger: &Ledger, now: Time) -> Option<Finding> {
    let year = now.year();
    let last = |kind: Significance| format!("{} {:04}", kind.name(), ledger.last_etn(kind, year));
    is_in_doubt(restore, now).then(|| {
        RESTORED.finding(format!(
            "{}. Its last numbers for {year} are {}. Check them against an archive of what was sent. \
             If they are right, override this at the next NEW. If not, `freshet ingest` the missing products, \
             or import an office.toml whose [[etn]] has the `year`, `significance` and `last` number used",
            what_was_found(restore),
            Significance::TRACKED.map(last).join(", "),
        ))
    })
}

/// Whether a product gives out a number that the public will see.
pub fn opens_operational_event(mode: Mode, events: &[Event]) -> bool {
    mode == Mode::Operational && events.iter().any(|event| event.vtec.action == Action::New)
}

/// The error on a NEW while the numbers are in doubt, or else the warning on the first follow-up of
/// an event, which may have been ended meanwhile.
pub(crate) fn draft_finding(
    restore: &Restore,
    FinishedDraft { product, events, .. }: &FinishedDraft,
    ledger: &Ledger,
    now: Time,
) -> Option<Finding> {
    if opens_operational_event(product.mode, events) {
        return restore_finding(restore, ledger, now);
    }
    let mut previous = events.iter().filter_map(|it| ledger.latest(it.lid, it.id.significance));
    let is_first = previous.any(|event| restore.searched.is_none_or(|time| event.issued <= time));
    (product.mode == Mode::Operational && is_first && is_in_doubt(restore, now)).then(|| {
        let advice = "check that this event has not been ended or changed";
        RESTORED.finding(format!("{}; {advice}", what_was_found(restore))).as_level(Level::Warning)
    })
}

/// Whether an import sets a number by hand. Only a higher one counts, since an office's files may
/// hold numbers that are as old as the store's.
pub fn sets_last_number(numbering: &[EtnCounter], ledger: &Ledger, now: Time) -> bool {
    let raises = |set: &EtnCounter| set.last > ledger.last_etn(set.significance, set.year);
    numbering.iter().any(|set| set.year == now.year() && raises(set))
}

/// Whether a draft is worth comparing with a product that was found.
pub fn may_have_become(stored: &StoredDraft, sent: &Product) -> bool {
    stored.draft.heading == sent.heading
        && (sent.issued - stored.changed).abs() <= DRAFT_ISSUED_WITHIN
}

/// What issuing a draft wrote, if that is where the product `sent` came from. It has no targets.
/// `ledger` is as it stood before that product.
pub fn issued_since(
    stored: &StoredDraft,
    sent: &StoredProduct,
    ledger: &Ledger,
    now: Time,
) -> Option<Issuance> {
    let FinishedDraft { product, events, findings } =
        stored.draft.finish(ledger, sent.product.issued);
    let is_same = product.text.split_whitespace().eq(sent.product.text.split_whitespace());
    // Practice is never sent, though its text is that of a test.
    let can_have_gone = product.mode != Mode::Practice
        && findings.iter().all(|finding| finding.level != Level::Conflict);
    (is_same && can_have_gone).then(|| {
        let product = StoredProduct { origin: Origin::Issued, product, ..sent.clone() };
        let (options, source) =
            (IssueOptions::new(&sent.author, &[]), format!("from draft {}", stored.id));
        Issuance {
            events,
            issuer: Some(stored.office),
            ..Issuance::new(product, Vec::new(), options, now, "recover", &source)
        }
    })
}

/// A delivery that is pending once a restored store has learnt what it can.
#[derive(Debug, Clone, Copy)]
pub struct Undelivered<'a> {
    /// The product.
    pub stored: &'a StoredProduct,
    /// Whether the product is from after the earlier state. Those are queued in their order.
    pub is_recovered: bool,
    /// A product from after the earlier state that changed one of its events.
    pub overtaken_by: Option<&'a str>,
    /// Whether the target drops a product that it has had.
    pub drops_repeats: bool,
}

/// Whether a recovered product may have been a test, for all that its text says.
pub fn is_mode_unknown(stored: &StoredProduct) -> bool {
    stored.origin == Origin::Imported && stored.product.segments.is_empty()
}

/// Why a pending delivery must wait for a person, if it must.
pub fn reason_to_hold(restore: &Restore, delivery: Undelivered<'_>) -> Option<String> {
    let Undelivered { stored, is_recovered, overtaken_by, drops_repeats } = delivery;
    let has_events = !stored.new_event_segments().is_empty();
    let cause = match overtaken_by {
        Some(later) if !is_recovered => format!("{later} has followed it"),
        _ if is_recovered && is_mode_unknown(stored) => "it may have been a test".into(),
        _ if has_events && restore.unread > 0 => {
            "products whose text is gone may have followed it".into()
        }
        // Such a target keeps no record, so finding no later product does not show that none went to it.
        _ if !drops_repeats && (has_events || is_recovered) => {
            "the target would not drop a repeat".into()
        }
        _ => return None,
    };
    Some(format!(
        "it was held back after a restore, as it may have gone out already, and {cause}; give it up or resend it"
    ))
}
