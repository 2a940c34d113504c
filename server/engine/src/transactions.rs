//! The transactions that issue products.
//!
//! Each has the same four steps: lock the office, load the state, ask the core to decide, and write.
//! The clock is read once, under the lock, so an office's times run in the order of its numbers.
//! The product, its events, its audit entry and one outbox row for each target commit together or
//! not at all. No plugin and no adapter runs inside. A repeated request to issue finds the product
//! that it made the first time, so a caller that timed out can retry.

use std::sync::Arc;

use freshet_codes::{Action, Finding, Heading, OfficeId, Time};
use freshet_compose::RadioSources;
use freshet_events::{Event, Mode};
use freshet_guidance::generator::Definitions;
use freshet_issuing::{
    CorrectionState, Decision, GUIDANCE_RETRY_WINDOW, GuidanceRequest, GuidanceState, Issuance,
    IssueOptions, IssueOutcome, IssueState, RIVAL_DRAFT_WINDOW, ReadingChanges, Rivers, check_open,
    clock::CLOCK_TOLERANCE, decide_correction, decide_guidance, decide_issue,
    is_replaced_by_next_of_its_kind, opens_operational_event, points_to_recheck,
};
use freshet_records::{
    AuditEntry, Origin, StoredDraft, StoredEvent, StoredOffice, StoredProduct, Stream,
};
use freshet_replication::{Authority, CausalHistory, Effects, EventChange, ServerIdentity};
use freshet_river::Point;
use freshet_store::{Connection, ProductMetadata, Store};

use crate::{Result, clashes, clock, radio, readings, restores};

/// Issues products on behalf of one server, whose identity decides which offices it may issue for.
#[derive(Clone)]
pub struct Issuer<'a> {
    /// The store to issue into.
    pub store: &'a Store,
    /// Which offices are the server's own.
    pub identity: ServerIdentity,
}

/// A request to correct a product.
#[derive(Debug, Clone, Copy)]
pub struct Correction<'a> {
    /// The product first issued, or any correction of it.
    pub of: &'a StoredProduct,
    /// The whole text as it should now read.
    pub text: &'a str,
    /// Whether to run the checks and store nothing.
    pub preview: bool,
}

impl Issuer<'_> {
    /// Issues one revision of a draft.
    pub async fn issue(
        &self,
        office: OfficeId,
        draft_id: &str,
        revision: u32,
        options: IssueOptions<'_>,
    ) -> Result<IssueOutcome> {
        let mut tx = self.store.lock(&[office]).await?;
        let stored = tx.draft(draft_id).await?;
        if stored.office != office {
            // Another office's draft would be issued under the wrong lock.
            return Err(freshet_store::Error::not_found("draft", draft_id).into());
        }
        if let Some(product) = &stored.product {
            return Ok(IssueOutcome::Repeated(tx.product(product).await?));
        }
        check_open(&stored, Some(revision))?;
        let state = self.load_issue_state(&mut tx, &stored).await?;

        let decision = decide_issue(&stored, &state, options);

        if let Decision::Issue(issuance) = &decision
            && state.restore.is_some()
            && opens_operational_event(stored.draft.mode, &issuance.events)
        {
            restores::mark_checked(&mut tx, office).await?;
        }
        let outcome = apply(&mut tx, decision).await?;
        if let IssueOutcome::Issued(product, _) = &outcome {
            tx.close_draft(draft_id, &product.id).await?;
            tx.commit().await?;
        }
        Ok(outcome)
    }

    /// Runs the checks of [`issue`](Self::issue) and gives the final text, but stores nothing.
    pub async fn preview(&self, stored: &StoredDraft) -> Result<(StoredProduct, Vec<Finding>)> {
        let state = self.load_issue_state(&mut self.store.snapshot().await?, stored).await?;
        Ok(freshet_issuing::preview(stored, &state))
    }

    /// Stores a draft's final text as a work product, whatever its findings. No event changes.
    pub async fn save_work(
        &self,
        stored: &StoredDraft,
        options: IssueOptions<'_>,
    ) -> Result<IssueOutcome> {
        let mut tx = self.store.lock(&[stored.office]).await?;
        let state = self.load_issue_state(&mut tx, stored).await?;
        let issuance = freshet_issuing::work_product(stored, &state, options);
        let (product, findings) = write_issuance(&mut tx, issuance).await?;
        tx.commit().await?;
        Ok(IssueOutcome::Issued(product, findings))
    }

    /// Issues a correction of the latest version of a product. No event changes.
    pub async fn correct(
        &self,
        Correction { of: named, text, preview }: Correction<'_>,
        options: IssueOptions<'_>,
    ) -> Result<IssueOutcome> {
        let mut tx = self.begin(named.office, preview).await?;
        let state = self.load_correction_state(&mut tx, named).await?;

        let decision = decide_correction(named, text, preview, &state, options);

        let outcome = apply(&mut tx, decision).await?;
        tx.commit().await?;
        Ok(outcome)
    }

    /// Writes guidance products from the stored guidance, and issues all of them or none.
    /// `route` gives the names of a product's targets.
    pub async fn issue_guidance(
        &self,
        request: GuidanceRequest<'_>,
        definitions: &Definitions,
        route: impl Fn(&Heading) -> Vec<String>,
    ) -> Result<Vec<IssueOutcome>> {
        let GuidanceRequest { office, mode, preview, .. } = request;
        let mut tx = self.begin(office, preview).await?;
        let now = self.store.now();
        let stored = self.load_office(&mut tx, office).await?;
        let mut clock = clock::load_evidence(self.store, &mut tx, &stored.office, now).await?;
        // Guidance does not rest on the gauges, and is checked for its own age.
        clock.gauges.clear();
        let retried = (now - GUIDANCE_RETRY_WINDOW, now + CLOCK_TOLERANCE);
        let state = GuidanceState {
            now,
            clock,
            authority: self.load_authority(&mut tx, office, mode).await?,
            values: tx.recent_guidance(Some(office), &definitions.locations(), now).await?,
            earlier: tx.guidance_requests(office, mode, retried).await?,
        };

        let decisions = decide_guidance(request, definitions, &state, route);

        let mut outcomes = Vec::new();
        for decision in decisions {
            outcomes.push(apply(&mut tx, decision).await?);
        }
        tx.commit().await?;
        Ok(outcomes)
    }

    /// Who would now issue an office's operational products on this server.
    pub async fn authority(&self, office: OfficeId) -> Result<Authority> {
        self.load_authority(&mut self.store.read().await?, office, Mode::Operational).await
    }

    /// Whether an office is this server's own, and not a neighbour that it holds a copy of.
    pub(crate) async fn hosts(&self, conn: &mut Connection, office: OfficeId) -> Result<bool> {
        match self.identity.hosts(office) {
            Some(hosted) => Ok(hosted),
            None => Ok(conn.is_imported_office(office).await?),
        }
    }

    /// Locks the office, or for a preview only takes a snapshot.
    async fn begin(&self, office: OfficeId, preview: bool) -> Result<Connection> {
        Ok(if preview { self.store.snapshot().await? } else { self.store.lock(&[office]).await? })
    }

    async fn load_authority(
        &self,
        conn: &mut Connection,
        office: OfficeId,
        mode: Mode,
    ) -> Result<Authority> {
        let covers = conn.covers(office).await?;
        let hosted = self.hosts(conn, office).await?;
        Ok(Authority::decide(&self.identity, office, hosted, &covers, mode))
    }

    async fn load_office(&self, conn: &mut Connection, id: OfficeId) -> Result<Arc<StoredOffice>> {
        Ok(self
            .store
            .office_in(conn, id)
            .await?
            .ok_or(freshet_imports::Error::UnknownOffice(id))?)
    }

    async fn load_issue_state(
        &self,
        conn: &mut Connection,
        stored: &StoredDraft,
    ) -> Result<IssueState> {
        let now = self.store.now();
        let lids = Vec::from_iter(stored.lids());
        let readings = load_reading_changes(conn, stored, now).await?;
        let office = self.load_office(conn, stored.office).await?;
        let changed = points_to_recheck(&stored.draft, &office.office, &readings);
        let radio = match stored.draft.repeats_products() {
            true => radio::load_sources(conn, stored.stream(), &lids, now).await?,
            false => RadioSources::default(),
        };
        Ok(IssueState {
            now,
            radio,
            clock: clock::load_evidence(self.store, conn, &office.office, now).await?,
            restore: conn.last_restore(stored.office).await?,
            authority: self.load_authority(conn, stored.office, stored.draft.mode).await?,
            ledger: conn.ledger_for_points(stored.stream(), &lids, now).await?,
            rivers: load_evidence(conn, &office, &changed, now).await?,
            readings,
            rivals: conn.rival_drafts(&stored.id, now - RIVAL_DRAFT_WINDOW).await?,
        })
    }

    async fn load_correction_state(
        &self,
        conn: &mut Connection,
        named: &StoredProduct,
    ) -> Result<CorrectionState> {
        let now = self.store.now();
        let versions = conn.product_versions(named.original_id()).await?;
        let latest = versions.last().unwrap_or(named);
        let replaced_by = match is_replaced_by_next_of_its_kind(&latest.product) {
            true => conn.last_later_of_its_kind(latest).await?,
            false => None,
        };
        let office = self.load_office(conn, named.office).await?;
        let codes = latest.product.segments.iter().filter_map(|segment| segment.vtec.as_ref());
        let points = Vec::from_iter(codes.filter_map(|it| office.office.point(it.h_vtec.lid)));
        Ok(CorrectionState {
            rivers: load_evidence(conn, &office, &points, now).await?,
            now,
            clock: clock::load_evidence(self.store, conn, &office.office, now).await?,
            authority: self.load_authority(conn, named.office, latest.product.mode).await?,
            ledger: conn.ledger(latest.stream(), now).await?,
            versions,
            replaced_by,
        })
    }
}

async fn load_evidence(
    conn: &mut Connection,
    office: &Arc<StoredOffice>,
    points: &[&Point],
    now: Time,
) -> Result<Rivers> {
    let screened = readings::screened_in(conn, &office.office, points, now).await?;
    let evidence = points.iter().zip(screened).map(|(point, river)| (point.lid, river.evidence));
    Ok(Rivers { office: office.clone(), evidence: evidence.collect() })
}

async fn load_reading_changes(
    conn: &mut Connection,
    stored: &StoredDraft,
    now: Time,
) -> Result<ReadingChanges> {
    let points = || stored.draft.points.iter().filter_map(|point| Some((point, point.snapshot?)));
    let serials = conn.reading_serials(&Vec::from_iter(stored.lids())).await?;
    let mut changes = ReadingChanges { serials, ..ReadingChanges::default() };
    // A review raises its gauge's count, so only those gauges can have any that are new.
    let raised = points().filter(|(point, _)| changes.is_count_raised(point));
    let from = raised.map(|(_, seen)| seen.look_back_start).min();
    changes.reviews = conn.reviews_from(stored.office, from).await?;
    for (point, seen) in Vec::from_iter(points()) {
        let readings =
            conn.readings_since_draft(stored.office, point.lid, point.element, &seen, now).await?;
        changes.readings.insert(point.lid, readings);
    }
    Ok(changes)
}

/// Writes what a decision says to, without committing.
async fn apply(tx: &mut Connection, decision: Decision) -> Result<IssueOutcome> {
    Ok(match decision {
        Decision::Issue(issuance) => {
            let (product, findings) = write_issuance(tx, *issuance).await?;
            IssueOutcome::Issued(product, findings)
        }
        Decision::Repeat(id) => IssueOutcome::Repeated(tx.product(&id).await?),
        Decision::Withhold(product, findings) => {
            IssueOutcome::Withheld(product.map(|boxed| *boxed), findings)
        }
    })
}

/// Writes a product with its events, audit entry and outbox rows. Gives the product, which now has
/// its id, and its findings.
pub(crate) async fn write_issuance(
    tx: &mut Connection,
    issuance: Issuance,
) -> Result<(StoredProduct, Vec<Finding>)> {
    let Issuance { mut product, events, issuer, request, audit, targets, findings } = issuance;
    let stream = product.stream();
    let effects = load_effects(tx, stream, &events).await?;
    let metadata = ProductMetadata {
        request: request.as_deref(),
        issuer,
        received_from: None,
        effects: Some(&effects),
    };
    tx.insert_product(&mut product, metadata).await?;
    for event in events {
        let stored = StoredEvent { event, product: product.id.clone(), latest: true };
        if stored.event.vtec.action == Action::New {
            tx.open_event(stream, &stored).await?;
        } else {
            tx.update_event(stream, &stored).await?;
        }
        if stored.event.vtec.action.ends_event() {
            clashes::reconsider_around(tx, stream, &stored.event, stored.event.issued).await?;
        }
    }
    if product.origin == Origin::Issued {
        for (index, id) in product.new_event_segments() {
            tx.insert_event_step(id, &product, index).await?;
        }
    }
    let entry = AuditEntry { subject: product.id.clone(), ..audit };
    tx.insert_audit_entry(product.office, &entry).await?;
    tx.queue_product(&product, &targets).await?;
    Ok((product, findings))
}

/// Pairs each event with what this store knows of its point, which peers need to order the product.
async fn load_effects(tx: &mut Connection, stream: Stream, events: &[Event]) -> Result<Effects> {
    let mut effects = Effects::default();
    for event in events {
        let products = tx.point_products(stream, event).await?;
        let clashes = tx.clashes_at_point(stream, event).await?;
        let history = CausalHistory::new(event.lid, products, clashes);
        effects.changes.push(EventChange { event: event.clone(), history });
    }
    Ok(effects)
}

impl crate::Engine {
    /// The issuer of one office's products on this server.
    pub(crate) fn issuer_for(&self, office: &freshet_river::Office) -> Issuer<'_> {
        Issuer { store: &self.store, identity: self.identity.toward(office) }
    }
}
