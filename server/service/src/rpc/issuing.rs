//! Previewing, issuing, saving and correcting.

use freshet_adapter_sdk::Class;
use freshet_compose::rules::EDIT_TOO_LATE;
use freshet_proto::v1::{
    CorrectProductRequest, IssueDraftRequest, IssueResponse, PreviewDraftRequest,
    SaveWorkProductRequest,
};
use freshet_river::Office;
use freshet_store::{Correction, Queue, Release, StoredDraft, Verdict};

use crate::{
    access::Caller,
    delivery::Parcel,
    engine::unstoppable,
    fault::{Fault, Result},
    peers, wire,
};

pub(super) const NOT_ISSUED: &str = "nothing was issued";

impl Caller {
    pub(super) async fn preview_draft(self, request: PreviewDraftRequest) -> Result<IssueResponse> {
        let (office, mut stored) = self.open_draft(&request.draft_id, 0).await?;
        let verdict = match request.text.map_or(Ok(()), |text| stored.draft.edit(&text, &self.user))
        {
            Ok(()) => {
                let (product, findings) = self
                    .engine
                    .store
                    .seated(&self.engine.seat_for(&office.office))
                    .preview(&stored)
                    .await?;
                Verdict::Withheld(Some(product), findings)
            }
            Err(conflicts) => Verdict::Withheld(None, conflicts),
        };
        Ok(response(&office.office, verdict))
    }

    pub(super) async fn issue_draft(self, request: IssueDraftRequest) -> Result<IssueResponse> {
        unstoppable(async move {
            let (office, stored) = self.draft(&request.draft_id).await?;
            self.means_to_send_in(request.mode, stored.draft.mode)?;
            let targets = self.targets(&office.office, Parcel::of_draft(&stored)).await;
            let revision = self.revision_to_issue(stored, &request).await?;
            let release = self.release(&request.override_reason, &targets);
            let (seat, office) = (self.engine.seat_for(&office.office), &office.office);
            let store = self.engine.store.seated(&seat);
            let verdict = store.issue(office.id, &request.draft_id, revision, release).await?;
            let mut response = self.sent(office, verdict, &targets)?;
            if let (true, Some(text)) = (response.repeated, &request.text)
                && !has_wording(&self.draft(&request.draft_id).await?.1, text)
            {
                let message =
                    "it had been issued already, without your edit; send that as a correction";
                response.findings = wire::findings(&[EDIT_TOO_LATE.finding(message)]);
            }
            Ok(response)
        })
        .await
    }

    /// Saves the request's edit, if any. A retry finds it saved, and perhaps the draft issued.
    async fn revision_to_issue(
        &self,
        stored: StoredDraft,
        request: &IssueDraftRequest,
    ) -> Result<u32> {
        let seen = if request.revision == 0 { stored.revision } else { request.revision };
        let Some(text) = request.text.as_ref().filter(|_| stored.product.is_none()) else {
            return Ok(seen);
        };
        if has_wording(&stored, text) {
            return Ok(stored.revision);
        }
        stored.expect_open(seen)?;
        match self.reword(stored, text, NOT_ISSUED).await {
            Ok(edited) => Ok(edited.revision),
            Err(fault) => {
                let (_, now) = self.draft(&request.draft_id).await?;
                if now.product.is_some() || has_wording(&now, text) {
                    Ok(now.revision)
                } else {
                    Err(fault)
                }
            }
        }
    }

    pub(super) async fn save_work_product(
        self,
        request: SaveWorkProductRequest,
    ) -> Result<IssueResponse> {
        unstoppable(async move {
            let (office, stored) = self.open_draft(&request.draft_id, 0).await?;
            self.may_send_in(stored.draft.mode)?;
            let parcel = Parcel { class: Class::Work, ..Parcel::of_draft(&stored) };
            let targets = self.engine.outbox.targets.route(parcel);
            let verdict = self
                .engine
                .store
                .seated(&self.engine.seat_for(&office.office))
                .save_work(&stored, self.release("", &targets))
                .await?;
            self.sent(&office.office, verdict, &targets)
        })
        .await
    }

    pub(super) async fn correct_product(
        self,
        request: CorrectProductRequest,
    ) -> Result<IssueResponse> {
        unstoppable(async move {
            let (office, product) = self.product(&request.product_id).await?;
            self.means_to_send_in(request.mode, product.product.mode)?;
            let targets = self.targets(&office.office, Parcel::of_correction(&product)).await;
            let correction =
                Correction { of: &product, text: &request.text, preview: request.validate_only };
            let verdict = self
                .engine
                .store
                .seated(&self.engine.seat_for(&office.office))
                .correct(correction, self.release(&request.override_reason, &targets))
                .await?;
            if request.validate_only {
                Ok(response(&office.office, verdict))
            } else {
                self.sent(&office.office, verdict, &targets)
            }
        })
        .await
    }

    /// Where a product is to go: this server's own targets, and the office's peers.
    async fn targets(&self, office: &Office, parcel: Parcel) -> Vec<String> {
        peers::hear_first(&self.engine, office).await;
        [self.engine.outbox.targets.route(parcel), self.engine.peer_targets(office)].concat()
    }

    fn release<'a>(&'a self, override_reason: &'a str, targets: &'a [String]) -> Release<'a> {
        Release { author: &self.user, override_reason, targets }
    }

    /// The response to a call that was meant to send something.
    pub(super) fn sent(
        &self,
        office: &Office,
        verdict: Verdict,
        targets: &[String],
    ) -> Result<IssueResponse> {
        // A retry counts too: the process that first issued it may have died before delivering.
        if let Verdict::Sent(stored, _) | Verdict::Repeated(stored) = &verdict {
            let queue = |target: &String| Queue { target: target.clone(), office: office.id };
            self.engine.outbox.queued(targets.iter().map(|target| (queue(target), stored.number)));
        }
        match verdict {
            Verdict::Withheld(_, findings) => return Err(Fault::refused(NOT_ISSUED, findings)),
            Verdict::Sent(ref stored, _) => {
                self.engine.announce();
                tracing::info!(
                    product = stored.id,
                    user = self.user,
                    origin = stored.origin.name(),
                    "stored"
                );
            }
            Verdict::Repeated(_) => {}
        }
        Ok(response(office, verdict))
    }
}

/// Whether editing the draft to `text` would change nothing.
fn has_wording(stored: &StoredDraft, text: &str) -> bool {
    let mut edited = stored.draft.clone();
    edited.edit(text, "").is_ok() && edited == stored.draft
}

pub(super) fn response(office: &Office, verdict: Verdict) -> IssueResponse {
    let (product, findings, repeated) = match verdict {
        Verdict::Sent(product, findings) => (Some(product), findings, false),
        Verdict::Repeated(product) => (Some(product), Vec::new(), true),
        Verdict::Withheld(product, findings) => (product, findings, false),
    };
    let product = product.map(|product| wire::product(office, &product));
    IssueResponse { product, findings: wire::findings(&findings), repeated }
}
