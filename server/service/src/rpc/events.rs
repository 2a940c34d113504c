//! Events, their history, clashes and the audit trail.

use freshet_events::EventId;
use freshet_proto::{time::stamp, v1::*};
use freshet_store::{self as store, EventFilter, Step, StoredEvent};

use crate::{
    access::Caller,
    fault::{Fault, Result},
    paging::Paging,
    wire,
};

impl Caller {
    pub(super) async fn list_events(
        self,
        request: ListEventsRequest,
    ) -> Result<ListEventsResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let (office, mode) =
            (&self.office(&request.office).await?.office, self.mode(request.mode)?);
        let lid =
            (!request.lid.is_empty()).then(|| wire::parse("lid", &request.lid)).transpose()?;
        let now = self.engine.store.now();
        let filter = EventFilter { mode, include_ended: request.include_ended, lid };
        let found = self.engine.store.events(office.id, filter, now, paging.query()).await?;
        let (events, next_page_token) = paging.fill(
            found.iter().map(|stored| (stored.key(), wire::event(office, mode, stored, now))),
        );
        Ok(ListEventsResponse { events, next_page_token })
    }

    pub(super) async fn list_event_history(
        self,
        request: ListEventHistoryRequest,
    ) -> Result<ListEventHistoryResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let (office, mode) =
            (self.office(&request.office).await?.office.id, self.mode(request.mode)?);
        let id = EventId {
            significance: wire::from_enum::<Significance, _>("significance", request.significance)?
                .ok_or_else(|| Fault::invalid("significance", "it is required"))?,
            year: request.year,
            etn: wire::parse("etn", &request.etn.to_string())?,
        };
        let history = self.engine.store.event_history(office, mode, id).await?;
        if history.is_empty() {
            return Err(Fault::not_found(format!("{office} has no {mode} {id}")));
        }
        let steps = history.into_iter().map(|Step { product, segment }| EventStep {
            issued: Some(stamp(product.product.issued)),
            vtec: product
                .product
                .segments
                .get(segment)
                .and_then(|sent| sent.vtec.as_ref())
                .map(wire::sent_vtec),
            product_id: product.id,
            author: product.author,
        });
        let (steps, next_page_token) = paging.fill(paging.window(steps));
        Ok(ListEventHistoryResponse { steps, next_page_token })
    }

    pub(super) async fn list_clashes(
        self,
        request: ListClashesRequest,
    ) -> Result<ListClashesResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let office = &self.office(&request.office).await?.office;
        let now = self.engine.store.now();
        let keyed = |store::Clash { id, mode, product, reason, event, .. }| {
            let event =
                wire::event(office, mode, &StoredEvent { event, product, latest: false }, now);
            (id.clone(), Clash { id, event: Some(event), reason })
        };
        let found = self.engine.store.clashes(office.id, paging.query()).await?;
        let (clashes, next_page_token) = paging.fill(found.into_iter().map(keyed));
        Ok(ListClashesResponse { clashes, next_page_token })
    }

    pub(super) async fn settle_clash(
        self,
        request: SettleClashRequest,
    ) -> Result<SettleClashResponse> {
        let office = self.office(&request.office).await?.office.id;
        let reason = request.reason.trim();
        if reason.is_empty() {
            return Err(Fault::invalid("reason", "say why, for the audit trail"));
        }
        self.engine
            .store
            .settle_clash(office, &request.clash_id, request.accept, reason, &self.user)
            .await?;
        Ok(SettleClashResponse {})
    }

    pub(super) async fn list_audit_entries(
        self,
        request: ListAuditEntriesRequest,
    ) -> Result<ListAuditEntriesResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let office = self.office(&request.office).await?.office.id;
        let shown = |entry: store::AuditEntry| AuditEntry {
            time: Some(stamp(entry.time)),
            user: entry.author,
            action: entry.action,
            subject: entry.subject,
            detail: entry.detail,
            overridden: wire::findings(&entry.overridden),
            override_reason: entry.override_reason,
        };
        let found = self.engine.store.audit(office, &request.subject, paging.query()).await?;
        let (entries, next_page_token) =
            paging.fill(found.into_iter().map(|(key, entry)| (key, shown(entry))));
        Ok(ListAuditEntriesResponse { entries, next_page_token })
    }
}
