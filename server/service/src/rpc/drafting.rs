//! Making and changing drafts.

use std::sync::Arc;

use freshet_codes::Lid;
use freshet_compose::{Desk, Draft, Expiry, Library, OfficeFile, Order, Span};
use freshet_plugin_sdk::Plugin as _;
use freshet_proto::v1::{
    self, AmendDraftRequest, CreateDraftRequest, DiscardDraftRequest, DiscardDraftResponse,
    EditWordingRequest, GetDraftRequest, ListDraftsRequest, ListDraftsResponse,
    RefreshDraftRequest, amend_draft_request,
};
use freshet_store::{DraftChange, StoredDraft, StoredOffice};
use tokio::runtime::Handle;

use super::import::wording_file;
use crate::{
    access::Caller,
    engine::blocking,
    fault::{Fault, Result},
    paging::Paging,
    peers, wire,
};

/// A UGC purge time names a day of the month, so a longer one could be misread.
const LONGEST_EXPIRY_HOURS: f64 = 14.0 * 24.0;

fn lids(named: &[String]) -> Result<Vec<Lid>> {
    named.iter().map(|lid| wire::parse("lids", lid)).collect()
}

impl Caller {
    pub(super) async fn create_draft(self, request: CreateDraftRequest) -> Result<v1::Draft> {
        let office = self.office(&request.office).await?;
        if !request.trial_files.is_empty() && !request.validate_only {
            return Err(Fault::invalid("trial_files", "they can be used only with validate_only"));
        }
        let trial = request
            .trial_files
            .iter()
            .map(wording_file)
            .collect::<std::result::Result<Vec<_>, _>>();
        let trial = trial.map_err(|fault| Fault::invalid("trial_files", fault))?;
        if let Some(stray) = trial.iter().find(|file| !file.is_wording()) {
            let problem = format!(
                "{} is not named as a template or settings file is, such as roundup.tpl.XYZ",
                stray.name
            );
            return Err(Fault::invalid("trial_files", problem));
        }
        let settings = Some(request.settings).filter(|name| !name.is_empty());
        let order = Order::new(self.mode(request.mode)?, lids(&request.lids)?, settings);

        let draft = self.compose(&office, order, None, &trial).await?;
        let mut stored = StoredDraft::unsaved(office.office.id, &self.user, draft);
        if !request.validate_only {
            stored = self.engine.store.create_draft(stored).await?;
        }
        self.shown(&office, &stored).await
    }

    pub(super) async fn get_draft(self, request: GetDraftRequest) -> Result<v1::Draft> {
        let (office, stored) = self.draft(&request.draft_id).await?;
        self.shown(&office, &stored).await
    }

    pub(super) async fn list_drafts(
        self,
        request: ListDraftsRequest,
    ) -> Result<ListDraftsResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let office = &self.office(&request.office).await?.office;
        let open = self.engine.store.open_drafts(office.id, paging.query()).await?;
        let keyed = |stored: &StoredDraft| {
            ((stored.changed.timestamp(), stored.id.clone()), wire::draft(office, stored, &[]))
        };
        let (drafts, next_page_token) = paging.fill(open.iter().map(keyed));
        Ok(ListDraftsResponse { drafts, next_page_token })
    }

    pub(super) async fn edit_wording(self, request: EditWordingRequest) -> Result<v1::Draft> {
        let (office, stored) = self.open_draft(&request.draft_id, request.revision).await?;
        let stored = self.reword(stored, &request.text, "the edit was not saved").await?;
        self.shown(&office, &stored).await
    }

    pub(super) async fn amend_draft(self, request: AmendDraftRequest) -> Result<v1::Draft> {
        let (office, mut stored) = self.open_draft(&request.draft_id, request.revision).await?;
        let store = &self.engine.store;
        // Amending drafts again, which must not pass for the refresh that a stale draft needs.
        let now = store.now();
        let stale =
            stored.draft.stale(&store.ledger(stored.office, stored.draft.mode, now).await?, now);
        if !stale.is_empty() {
            return Err(Fault::refused("nothing was changed", stale));
        }

        let mut order = Order { only_due: false, ..stored.draft.order.clone() };
        let mut told = Vec::new();
        for asked in &request.amendments {
            let (lid, amendment) =
                (amended_point(&stored.draft, &asked.lid)?, wire::amendment(asked)?);
            if order.significance.is_none() && amendment.codes != Default::default() {
                return Err(Fault::not_ready(
                    "this product has no VTEC to change; draft with a warning's settings instead",
                ));
            }
            told.push(format!("{lid}: {}{amendment}", if asked.reset { "reset " } else { "" }));
            let earlier =
                order.amendments.remove(&lid).filter(|_| !asked.reset).unwrap_or_default();
            order.amendments.insert(lid, earlier.then(amendment));
        }
        if let Some(expiry) = request.expiry.map(|asked| expiry(asked, now)).transpose()? {
            told.push(format!("expiry {expiry}"));
            order.expiry = Some(expiry);
        }

        stored.draft = self.compose(&office, order, Some(stored.draft), &[]).await?;
        let change = DraftChange { author: &self.user, action: "amend", detail: &told.join("; ") };
        self.shown(&office, &store.update_draft(stored, change).await?).await
    }

    pub(super) async fn refresh_draft(self, request: RefreshDraftRequest) -> Result<v1::Draft> {
        let (office, mut stored) = self.open_draft(&request.draft_id, request.revision).await?;
        let mut order = stored.draft.order.clone();
        if !request.lids.is_empty() {
            (order.lids, order.only_due) = (lids(&request.lids)?, false);
        }
        stored.draft = self.compose(&office, order, Some(stored.draft), &[]).await?;
        let change = DraftChange { author: &self.user, action: "refresh", detail: "" };
        self.shown(&office, &self.engine.store.update_draft(stored, change).await?).await
    }

    pub(super) async fn discard_draft(
        self,
        request: DiscardDraftRequest,
    ) -> Result<DiscardDraftResponse> {
        let (_, stored) = self.open_draft(&request.draft_id, request.revision).await?;
        let change = DraftChange { author: &self.user, action: "discard", detail: "" };
        self.engine.store.update_draft(StoredDraft { open: false, ..stored }, change).await?;
        Ok(DiscardDraftResponse {})
    }

    /// A draft that can still be changed by someone who last saw `revision`, or any if that is 0.
    pub(super) async fn open_draft(
        &self,
        id: &str,
        revision: u32,
    ) -> Result<(Arc<StoredOffice>, StoredDraft)> {
        let (office, stored) = self.draft(id).await?;
        stored.expect_open(if revision == 0 { stored.revision } else { revision })?;
        Ok((office, stored))
    }

    /// Stores edited wording, if it is any different. `outcome` is what a conflict prevents.
    pub(super) async fn reword(
        &self,
        mut stored: StoredDraft,
        text: &str,
        outcome: &str,
    ) -> Result<StoredDraft> {
        let before = stored.draft.text();
        stored
            .draft
            .edit(text, &self.user)
            .map_err(|conflicts| Fault::refused(outcome, conflicts))?;
        if stored.draft.text() == before {
            return Ok(stored);
        }
        let change = DraftChange { author: &self.user, action: "edit", detail: "" };
        Ok(self.engine.store.update_draft(stored, change).await?)
    }

    /// A draft with what issuing it now would find.
    async fn shown(&self, office: &StoredOffice, stored: &StoredDraft) -> Result<v1::Draft> {
        let findings = if stored.open {
            self.engine.store.seated(&self.engine.seat_for(&office.office)).preview(stored).await?.1
        } else {
            Vec::new()
        };
        Ok(wire::draft(&office.office, stored, &findings))
    }

    /// Drafts an order from the present data, keeping the edits of an `earlier` draft.
    async fn compose(
        &self,
        office: &Arc<StoredOffice>,
        order: Order,
        earlier: Option<Draft>,
        trial: &[OfficeFile],
    ) -> Result<Draft> {
        let (store, plugins) = (self.engine.store.clone(), self.engine.plugins.plugins());
        let trial = OfficeFile::choose(office.office.id, trial);
        let library =
            Library::new(office.files.iter().chain(trial), &plugins.describe().stock_files);
        let mode = order.stream(&library)?;
        self.may_send_in(mode)?;
        peers::hear_first(&self.engine, &office.office).await;
        let (_, backup) =
            store.issuer(&self.engine.seat_for(&office.office), office.office.id).await?;

        let now = store.now();
        let needed = order.rivers_needed(&office.office, &library);
        let rivers = store.rivers(&office.office, &needed, now).await?;
        let ledger = store.ledger(office.office.id, mode, now).await?;
        let (office, runtime) = (office.clone(), Handle::current());
        blocking(move || {
            let desk = Desk {
                office: &office.office,
                rivers: &rivers,
                ledger: &ledger,
                library: &library,
                now,
            };
            // The store's failure is kept, so that an outage is not blamed on the plugin that asked.
            let outage = std::sync::OnceLock::new();
            let readings = |spans: &[Span]| {
                let found = runtime.block_on(store.readings(spans, now));
                found.map_err(|error| outage.get_or_init(|| error).to_string())
            };
            let made = match earlier {
                Some(earlier) => earlier.redraft(desk, &order, &*plugins, &readings),
                None => Draft::new(desk, &order, &*plugins, &readings),
            };
            outage
                .into_inner()
                .map_or_else(|| Ok(made?.issued_by(backup)), |error| Err(error.into()))
        })
        .await
    }
}

fn amended_point(draft: &Draft, named: &str) -> Result<Lid> {
    let lids: Vec<Lid> = draft.points.iter().map(|point| point.lid).collect();
    let lid = match lids[..] {
        [only] if named.is_empty() => Some(only),
        _ => named.parse().ok().filter(|lid| lids.contains(lid)),
    };
    lid.ok_or_else(|| {
        Fault::invalid("lid", format!("say which of the draft's points is meant: {lids:?}"))
    })
}

fn expiry(asked: amend_draft_request::Expiry, now: freshet_codes::Time) -> Result<Expiry> {
    let (field, expiry, hours) = match asked {
        amend_draft_request::Expiry::ExpiryHours(hours) => {
            ("expiry_hours", Expiry::after_hours(hours), hours)
        }
        amend_draft_request::Expiry::ExpiryTime(stamp) => {
            let time = wire::codeable_time("expiry_time", stamp)?;
            ("expiry_time", Expiry::At(time), (time - now).as_seconds_f64() / 3600.0)
        }
    };
    let within = hours > 0.0 && hours <= LONGEST_EXPIRY_HOURS;
    within.then_some(expiry).ok_or_else(|| {
        Fault::invalid(field, "the purge time must be ahead, by no more than 14 days")
    })
}
