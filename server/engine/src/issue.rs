//! Issuing, previewing, saving and correcting: what happens around the [transactions](crate::transactions).

use std::sync::Arc;

use freshet_delivery::RouteKey;
use freshet_events::Mode;
use freshet_issuing::{
    IssueOptions, IssueOutcome, ModeSubject, NOT_ISSUED, check_open, edit_too_late, has_wording,
};
use freshet_records::{StoredDraft, StoredProduct};
use freshet_river::Office;

use crate::{Engine, Error, Result, drafts, transactions::Correction};

/// Who is issuing, and on what understanding.
#[derive(Debug, Clone, Copy)]
pub struct Approval<'a> {
    /// The user's name, for the product and the audit trail.
    pub user: &'a str,
    /// The mode that the user believes they are working in, if they say.
    pub mode: Option<Mode>,
    /// The reason for overriding errors; empty if they are not overridden.
    pub override_reason: &'a str,
    /// The codes of the errors that the override covers; empty for all of them.
    pub accepted: &'a [String],
}

impl<'a> Approval<'a> {
    fn to_options(self, targets: &'a [String]) -> IssueOptions<'a> {
        let Self { user, override_reason, accepted, .. } = self;
        IssueOptions { override_reason, accepted, ..IssueOptions::new(user, targets) }
    }
}

/// A product that a request issued, or had issued before.
pub struct Issued {
    /// The product, or for a preview what it would be. A preview of a bad edit has none.
    pub product: Option<StoredProduct>,
    /// The warnings and overridden errors; for a preview, every finding.
    pub findings: Vec<freshet_codes::Finding>,
    /// Whether the product had been issued already by an earlier request.
    pub repeated: bool,
    /// The revision of the draft that was previewed or issued; `None` for any other product.
    pub revision: Option<u32>,
}

impl From<IssueOutcome> for Issued {
    fn from(outcome: IssueOutcome) -> Self {
        let (product, findings, repeated) = match outcome {
            IssueOutcome::Issued(product, findings) => (Some(product), findings, false),
            IssueOutcome::Repeated(product) => (Some(product), Vec::new(), true),
            IssueOutcome::Withheld(product, findings) => (product, findings, false),
        };
        Self { product, findings, repeated, revision: None }
    }
}

/// Issues a draft, first saving `text` as its wording if that is given, and starts its delivery.
/// Given a `revision`, it fails if someone has changed the draft since.
pub async fn issue_draft(
    engine: &Arc<Engine>,
    office: &Office,
    stored: StoredDraft,
    revision: Option<u32>,
    text: Option<&str>,
    approval: Approval<'_>,
) -> Result<Issued> {
    engine.modes.check_intended(approval.mode, ModeSubject::Product(stored.draft.mode))?;
    engine.sync_before_first_use(office).await;
    let (id, targets) =
        (stored.id.clone(), engine.targets_for(office, RouteKey::of_draft(&stored)));
    let options = IssueOptions { revision, ..approval.to_options(&targets) };
    let revision = match text.filter(|_| stored.product.is_none()) {
        Some(text) => save_last_edit(engine, stored, revision, text, approval.user).await?,
        None => revision.unwrap_or(stored.revision),
    };

    let issuer = engine.issuer_for(office);
    let outcome = issuer.issue(office.id, &id, revision, options).await?;

    let mut issued = start_delivery(engine, outcome, &targets, approval.user)?;
    if let Some(text) = text.filter(|_| issued.repeated) {
        issued.findings.extend(edit_too_late(&engine.store.draft(&id).await?, text));
    }
    Ok(Issued { revision: Some(revision), ..issued })
}

/// Saves the edit that came with a request to issue, and gives the revision to issue.
/// A retry of the request finds the edit saved already, and perhaps the draft issued.
async fn save_last_edit(
    engine: &Engine,
    stored: StoredDraft,
    seen_revision: Option<u32>,
    text: &str,
    user: &str,
) -> Result<u32> {
    // Saving the edit made one more revision. Any later one is someone else's change.
    let is_retry =
        seen_revision.is_none_or(|seen| (seen..=seen.saturating_add(1)).contains(&stored.revision));
    if is_retry && has_wording(&stored, text) {
        return Ok(stored.revision);
    }
    check_open(&stored, seen_revision)?;
    let id = stored.id.clone();
    match drafts::save_wording(&engine.store, stored, text, user, NOT_ISSUED).await {
        Ok(edited) => Ok(edited.revision),
        Err(error) => {
            let current = engine.store.draft(&id).await?;
            let was_retried = current.product.is_some() || has_wording(&current, text);
            if was_retried { Ok(current.revision) } else { Err(error) }
        }
    }
}

/// Gives the product that issuing a draft would send, with `text` as its wording if that is given.
pub async fn preview_draft(
    engine: &Engine,
    office: &Office,
    mut stored: StoredDraft,
    text: Option<&str>,
    user: &str,
) -> Result<Issued> {
    check_open(&stored, None)?;
    if let Some(Err(conflicts)) = text.map(|text| stored.draft.edit(text, user)) {
        return Ok(IssueOutcome::Withheld(None, conflicts).into());
    }
    let (product, findings) = engine.issuer_for(office).preview(&stored).await?;
    Ok(Issued {
        revision: Some(stored.revision),
        ..IssueOutcome::Withheld(Some(product), findings).into()
    })
}

/// Stores a draft's final text as a work product, and sends it to the targets that keep those.
pub async fn save_work_product(
    engine: &Engine,
    office: &Office,
    stored: &StoredDraft,
    user: &str,
) -> Result<Issued> {
    check_open(stored, None)?;
    engine.modes.check_allowed(stored.draft.mode)?;
    let targets = engine.outbox.targets.route(RouteKey::of_work_product(stored));
    let options = IssueOptions::new(user, &targets);
    let outcome = engine.issuer_for(office).save_work(stored, options).await?;
    start_delivery(engine, outcome, &targets, user)
}

/// Issues or previews a correction, and starts its delivery.
pub async fn correct_product(
    engine: &Arc<Engine>,
    office: &Office,
    correction: Correction<'_>,
    approval: Approval<'_>,
) -> Result<Issued> {
    engine.modes.check_intended(approval.mode, ModeSubject::Product(correction.of.product.mode))?;
    engine.sync_before_first_use(office).await;
    let targets = engine.targets_for(office, RouteKey::of_product(correction.of));
    let issuer = engine.issuer_for(office);
    let outcome = issuer.correct(correction, approval.to_options(&targets)).await?;
    if correction.preview {
        return Ok(outcome.into());
    }
    start_delivery(engine, outcome, &targets, approval.user)
}

/// Tells the outbox and the streams of a product that was issued. Fails if it was withheld.
pub(crate) fn start_delivery(
    engine: &Engine,
    outcome: IssueOutcome,
    targets: &[String],
    user: &str,
) -> Result<Issued> {
    match outcome {
        IssueOutcome::Withheld(_, findings) => return Err(Error::blocked(NOT_ISSUED, findings)),
        // The process that first issued the product may have died before delivering it.
        IssueOutcome::Repeated(ref product) => engine.notify_outbox(product, targets),
        IssueOutcome::Issued(ref product, _) => {
            engine.notify_outbox(product, targets);
            engine.notify_streams();
            tracing::info!(product = product.id, user, origin = product.origin.name(), "stored");
        }
    }
    Ok(outcome.into())
}
