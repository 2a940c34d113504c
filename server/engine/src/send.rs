//! Drafting and issuing in one step, for scheduled products.

use std::sync::Arc;

use freshet_compose::DraftRequest;
use freshet_issuing::stops_unread_product;
use freshet_records::StoredOffice;

use crate::{
    Engine, Error, Result,
    drafts::{self, CheckedDraft, DraftUpdate},
    issue::{self, Approval, Issued},
};

/// Drafts a product and issues it. Nobody reads it first, so any error stops it, and no draft is left open.
pub async fn send_product(
    engine: &Arc<Engine>,
    office: &Arc<StoredOffice>,
    request: DraftRequest,
    user: &str,
) -> Result<Issued> {
    let CheckedDraft { stored, findings } =
        drafts::try_out(engine, office, request, &[], user).await?;
    if findings.iter().any(stops_unread_product) {
        let message = "nothing was sent; draft it with the same choices to see what to mend";
        return Err(Error { message: message.into(), ..Error::blocked(message, findings) });
    }
    let stored = drafts::insert(&engine.store, stored).await?;
    let approval = Approval { user, mode: None, override_reason: "", accepted: &[] };
    let issued =
        issue::issue_draft(engine, &office.office, stored.clone(), None, None, approval).await;
    if issued.is_err() {
        let update = DraftUpdate { office, stored, seen_revision: None, user };
        if let Err(error) = drafts::discard(&engine.store, update).await {
            tracing::warn!("the draft of a product that was not sent may still be open: {error}");
        }
    }
    issued
}
