//! Seeing what has not arrived, resending it and giving it up.

use chrono::{TimeDelta, Utc};
use freshet_codes::{OfficeId, Time};
use freshet_delivery::RouteKey;
use freshet_outbox::{Delivery, DeliveryAction, DeliveryCounts, Transition};
use freshet_records::{AuditEntry, Origin, StoredProduct};
use freshet_river::Office;
use freshet_store::{DeliveryFilter, Page, Queue, Store};

use crate::{Engine, Error, Result};

/// Some of an office's deliveries.
#[derive(Debug, Clone, Copy)]
pub struct DeliverySelection<'a> {
    /// The office that the products are for.
    pub office: &'a Office,
    /// One product; `None` for all of the office's.
    pub product: Option<&'a StoredProduct>,
    /// The name of one target; empty for every target.
    pub target: &'a str,
}

impl<'a> DeliverySelection<'a> {
    fn filter(self, include_settled: bool) -> DeliveryFilter<'a> {
        let number = self.product.map(|product| product.number);
        DeliveryFilter { office: self.office.id, number, target: self.target, include_settled }
    }
}

/// A page of deliveries, and the office's totals.
pub struct DeliveryReport {
    /// The deliveries, newest first. The page key is the product's number and the target.
    pub deliveries: Vec<Delivery>,
    /// How many of all the office's deliveries are refused or late.
    pub counts: DeliveryCounts,
    /// A pending delivery that was queued at or before this time is late.
    pub deadline: Time,
}

/// Lists the deliveries that are pending or refused, and with `include_settled` the others too.
pub async fn list(
    engine: &Engine,
    selection: DeliverySelection<'_>,
    include_settled: bool,
    page: Page<(i64, String)>,
) -> Result<DeliveryReport> {
    let deadline = Utc::now() - TimeDelta::from_std(engine.outbox.late_after).unwrap_or_default();
    Ok(DeliveryReport {
        deliveries: engine.store.deliveries(selection.filter(include_settled), page).await?,
        counts: engine.store.delivery_counts(selection.office.id, deadline).await?,
        deadline,
    })
}

/// Resends deliveries or gives them up, with an audit entry for each. Gives how many it changed.
pub async fn change(
    engine: &Engine,
    selection: DeliverySelection<'_>,
    action: DeliveryAction,
    reason: &str,
    user: &str,
) -> Result<usize> {
    let DeliverySelection { office, product, target } = selection;
    engine.modes.check_delivery_change(product.map(|stored| stored.product.mode))?;
    let include_settled = action.includes_settled(product.is_some(), !target.is_empty());
    let reason = freshet_codes::text::log_line(reason.trim());
    let audit = Audit { user, reason: &reason };

    if let Some(product) = product.filter(|_| include_settled)
        && send_for_peer(engine, office, product, target, audit).await?
    {
        engine.notify_outbox(product, &[target.into()]);
        return Ok(1);
    }
    let Applied { changed, follow_ups } =
        apply(&engine.store, selection.filter(include_settled), action, audit).await?;
    if changed.is_empty() {
        return Err(action.no_match(include_settled).into());
    }
    let queued = changed.iter().map(|it| (it.target.clone(), it.number)).chain(follow_ups);
    let queued = queued.map(|(target, number)| (Queue { target, office: office.id }, number));
    match action {
        DeliveryAction::Resend => engine.outbox.notify_queued(queued),
        DeliveryAction::GiveUp => engine.outbox.wake(),
    }
    Ok(changed.len())
}

/// Who changed a delivery, and why.
#[derive(Clone, Copy)]
struct Audit<'a> {
    user: &'a str,
    reason: &'a str,
}

impl Audit<'_> {
    fn entry(self, now: Time, action: &str, product: &str, target: &str, was: &str) -> AuditEntry {
        let separator = if self.reason.is_empty() { "" } else { ": " };
        let detail = format!("to {target}, was {was}{separator}{}", self.reason);
        AuditEntry::new(now, self.user, action, product, detail)
    }
}

/// What an action did.
struct Applied {
    /// The deliveries that it changed, as they were before.
    changed: Vec<Delivery>,
    /// The target and number of each held product that was queued behind a resent one.
    follow_ups: Vec<(String, i64)>,
}

/// Applies an action to the matching deliveries in one transaction.
async fn apply(
    store: &Store,
    filter: DeliveryFilter<'_>,
    action: DeliveryAction,
    audit: Audit<'_>,
) -> Result<Applied> {
    let office: OfficeId = filter.office;
    let (mut tx, mut changed) = (store.lock(&[office]).await?, Vec::new());
    // Resending all of a target's products is no choice to send any one that is outdated.
    let resent = filter.number.map(|_| store.now());
    for delivery in tx.deliveries(filter).await? {
        let transition = action.transition(&delivery)?;
        if tx.apply_transition(office, &delivery, transition, audit.reason, resent).await? {
            let (Delivery { product, target, .. }, was) = (&delivery, delivery.standing());
            let entry = audit.entry(store.now(), action.name(), product, target, &was);
            tx.insert_audit_entry(office, &entry).await?;
            changed.push(delivery);
        }
    }
    // A target that is sent a warning after all must also be sent the held product that ends it.
    let requeued = changed.iter().filter(|it| action.transition(it) == Ok(Transition::Requeue));
    let mut unfollowed: Vec<_> = requeued.map(|it| (&it.target, it.number)).collect();
    let mut follow_ups = Vec::new();
    while let Some((target, number)) = unfollowed.pop() {
        for later in tx.requeue_held_follow_ups(office, number, target).await? {
            unfollowed.push((target, later));
            follow_ups.push((target.clone(), later));
        }
    }
    tx.commit().await?;
    Ok(Applied { changed, follow_ups })
}

/// Queues a product that a peer issued and may have died without sending. Gives false if it is not
/// a peer's, if the target's routes do not take it, or if it has been queued for the target before.
async fn send_for_peer(
    engine: &Engine,
    office: &Office,
    product: &StoredProduct,
    target: &str,
    audit: Audit<'_>,
) -> Result<bool> {
    let routed = engine.outbox.targets.route(RouteKey::of_product(product));
    if product.origin != Origin::Imported || !routed.iter().any(|name| name == target) {
        return Ok(false);
    }
    let id = office.id;
    if engine.issuer_for(office).authority(id).await?.issuer.is_none() {
        return Err(Error::not_ready(format!(
            "to send a product of {id}, run `freshet backup take-over {id}` first"
        )));
    }
    let mut tx = engine.store.lock(&[id]).await?;
    let queued = tx.queue_peer_product(&product.id, target, engine.store.now()).await?;
    if queued {
        let entry = audit.entry(engine.store.now(), "resend", &product.id, target, "a peer's");
        tx.insert_audit_entry(id, &entry).await?;
    }
    tx.commit().await?;
    Ok(queued)
}
