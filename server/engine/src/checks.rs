//! Checking that the store and the clock agree with what has really happened.

use std::sync::Arc;

use freshet_codes::Finding;
use freshet_events::Mode;
use freshet_issuing::restore_finding;
use freshet_records::Stream;
use freshet_river::Office;
use freshet_store::Store;

use crate::{Engine, Result, clock, offices, recovery};

/// What stands against issuing for an office, whatever the product: a clock that the stored data
/// contradict, and numbers that nobody has checked since a restore.
pub async fn office_findings(store: &Store, office: &Office) -> Result<Vec<Finding>> {
    let (mut conn, now) = (store.snapshot().await?, store.now());
    let evidence = clock::load_evidence(store, &mut conn, office, now).await?;
    let mut findings = Vec::from_iter(evidence.finding(now));
    if let Some(restore) = conn.last_restore(office.id).await?.filter(|it| !it.checked) {
        let ledger =
            conn.ledger(Stream { office: office.id, mode: Mode::Operational }, now).await?;
        findings.extend(restore_finding(&restore, &ledger, now));
    }
    Ok(findings)
}

/// Learns of any product that went out and that the store lacks, and records the clock. It must run
/// before a process first issues or delivers. An office that fails holds up no other.
pub async fn check_store(engine: &Arc<Engine>) -> Result<()> {
    let (store, mut outcome) = (&engine.store, Ok(()));
    let mut sent = recovery::find_sent(engine).await?;
    for stored in offices::all(store).await? {
        let own = sent.remove(&stored.office.id).unwrap_or_default();
        outcome = outcome.and(recovery::recover(engine, &stored.office, &own).await);
    }
    if !store.is_replay() {
        clock::update_record(store, store.now()).await?;
    }
    outcome
}

/// Whether this server hosts an office or has taken over from it.
pub async fn may_issue_for(engine: &Engine, office: &Office) -> Result<bool> {
    Ok(engine.issuer_for(office).authority(office.id).await?.issuer.is_some())
}
