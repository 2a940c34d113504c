//! What a forecaster's changes to a draft's codes ask to be drafted again.

use freshet_codes::{Lid, Time};
use freshet_compose::{Amendment, Draft, DraftRequest, Expiry};
use freshet_events::Ledger;

use crate::Error;

/// A UGC purge time names only a day of the month, so one further ahead could be misread.
const LONGEST_EXPIRY_HOURS: f64 = 14.0 * 24.0;

/// A forecaster's changes to one point of a draft.
#[derive(Debug, Clone, PartialEq)]
pub struct AmendmentRequest {
    /// The point as the forecaster named it. It may be empty if the draft has only one.
    pub lid: String,
    /// Whether first to drop the point's earlier changes, and what was set by hand in earlier products.
    pub reset: bool,
    /// Whether to add the paragraphs that forecasters added to the event's last product.
    pub keep_paragraphs: bool,
    /// The changes.
    pub amendment: Amendment,
}

/// A purge time that a forecaster asks for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ExpiryRequest {
    /// This many hours after the time of issue.
    AfterHours(f64),
    /// A fixed time.
    At(Time),
}

/// A forecaster's changes to the whole of a draft. What is `None` stays as it is.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ProductChanges {
    /// The purge time.
    pub expiry: Option<ExpiryRequest>,
    /// The calls to action by name, or `Some(None)` for those of the settings.
    pub calls_to_action: Option<Option<Vec<String>>>,
}

/// What a forecaster's changes to a draft come to.
#[derive(Debug, Clone, PartialEq)]
pub struct Amended {
    /// The request that drafts it again with the changes.
    pub request: DraftRequest,
    /// The points whose offered paragraphs are then to be added.
    pub keeping_paragraphs: Vec<Lid>,
    /// The changes in words, for the audit trail.
    pub description: String,
}

/// Checks a forecaster's changes to a draft, and combines them with the earlier ones.
pub fn amend_request(
    draft: &Draft,
    amendments: Vec<AmendmentRequest>,
    ProductChanges { expiry, calls_to_action }: ProductChanges,
    ledger: &Ledger,
    now: Time,
) -> Result<Amended, Error> {
    // Amending drafts again, which must not pass for the refresh that a stale draft needs.
    let findings = draft.stale_findings(ledger, now);
    if !findings.is_empty() {
        return Err(Error::Blocked { outcome: "nothing was changed", findings });
    }

    let mut request = DraftRequest { only_due: false, ..draft.request.clone() };
    let (mut described, mut keeping_paragraphs) = (Vec::new(), Vec::new());
    for AmendmentRequest { lid, reset, keep_paragraphs, mut amendment } in amendments {
        let lid = point_meant(draft, &lid)?;
        if request.significance.is_none() && amendment.codes != Default::default() {
            return Err(Error::NotAllowed(
                "this product has no VTEC to change; draft with a warning's settings instead"
                    .into(),
            ));
        }
        let steps = [(reset, "reset "), (keep_paragraphs, "keep paragraphs ")];
        let steps: String = steps.iter().filter(|step| step.0).map(|step| step.1).collect();
        described.push(format!("{lid}: {steps}{amendment}"));
        keeping_paragraphs.extend(keep_paragraphs.then_some(lid));
        amendment.codes.reset = reset && request.significance.is_some();
        let earlier = request.amendments.remove(&lid).filter(|_| !reset).unwrap_or_default();
        request.amendments.insert(lid, earlier.then(amendment));
    }
    if let Some(expiry) = expiry.map(|asked| asked.validate(now)).transpose()? {
        described.push(format!("expiry {expiry}"));
        request.expiry = Some(expiry);
    }
    if let Some(chosen) = calls_to_action {
        let names = chosen.as_ref().map_or("of the settings".into(), |names| format!("{names:?}"));
        described.push(format!("calls to action {names}"));
        request.calls_to_action = chosen;
    }
    Ok(Amended { request, keeping_paragraphs, description: described.join("; ") })
}

/// The request that drafts `draft` again from the present data, for `lids` if any are given.
pub fn refresh_request(draft: &Draft, lids: Vec<Lid>) -> DraftRequest {
    let request = draft.request.clone();
    if lids.is_empty() {
        request
    } else {
        DraftRequest { lids, only_due: false, has_named_points: true, ..request }
    }
}

fn point_meant(draft: &Draft, named: &str) -> Result<Lid, Error> {
    let lids: Vec<Lid> = draft.points.iter().map(|point| point.lid).collect();
    let lid = match lids[..] {
        [only] if named.is_empty() => Some(only),
        _ => named.parse().ok().filter(|lid| lids.contains(lid)),
    };
    lid.ok_or_else(|| Error::BadField {
        field: "lid",
        problem: format!("say which of the draft's points is meant: {lids:?}"),
    })
}

impl ExpiryRequest {
    fn validate(self, now: Time) -> Result<Expiry, Error> {
        let (field, expiry, hours) = match self {
            Self::AfterHours(hours) => ("expiry_hours", Expiry::after_hours(hours), hours),
            Self::At(time) => {
                ("expiry_time", Expiry::At(time), (time - now).as_seconds_f64() / 3600.0)
            }
        };
        let is_in_range = hours > 0.0 && hours <= LONGEST_EXPIRY_HOURS;
        is_in_range.then_some(expiry).ok_or_else(|| Error::BadField {
            field,
            problem: "the purge time must be ahead, by no more than 14 days".into(),
        })
    }
}
