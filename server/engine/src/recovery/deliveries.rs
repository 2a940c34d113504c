//! Putting the outbox right after a restore, so that no target misses a product without a word, and
//! none is sent a warning again that has since been changed.

use freshet_delivery::RouteKey;
use freshet_issuing::{Undelivered, is_mode_unknown, reason_to_hold};
use freshet_outbox::DeliveryState;
use freshet_records::Restore;
use freshet_replication::replicas;
use freshet_river::Office;
use freshet_store::{Connection, DeliveryFilter, Error};

use super::sent::Sent;
use crate::{Engine, Result, peer_target};

fn has_reached(sent: &[Sent], product: &str, target: &str) -> bool {
    sent.iter().any(|it| it.id == product && it.target == target)
}

/// Gives a recovered product its deliveries: done where it was found, and pending elsewhere. Peers
/// get none, as they fetch what they lack.
pub(super) async fn route(
    engine: &Engine,
    tx: &mut Connection,
    id: &str,
    sent: &[Sent],
) -> Result<()> {
    let stored = match tx.product(id).await {
        // Only its id is known.
        Err(Error::NotFound { .. }) => return Ok(()),
        found => found?,
    };
    let targets = &engine.outbox.targets;
    for target in targets.route(RouteKey::of_product(&stored)) {
        if has_reached(sent, id, &target) {
            tx.add_recovered_delivery(&stored, &target, DeliveryState::Delivered).await?;
        } else if !is_mode_unknown(&stored) || targets.sends_text(&target) {
            tx.add_recovered_delivery(&stored, &target, DeliveryState::Pending).await?;
        }
    }
    Ok(())
}

/// Holds the pending deliveries that could repeat a product, or bring back a warning.
pub(super) async fn hold_doubtful(
    engine: &Engine,
    tx: &mut Connection,
    office: &Office,
    sent: &[Sent],
    restore: &Restore,
) -> Result<()> {
    let targets = &engine.outbox.targets;
    // A command may not have been told of the peers that the server has.
    let peers = Vec::from_iter(replicas(office).into_iter().map(peer_target));
    let filter =
        DeliveryFilter { office: office.id, number: None, target: "", include_settled: false };
    for delivery in tx.deliveries(filter).await? {
        let target = &delivery.target;
        if delivery.state != DeliveryState::Pending || peers.contains(target) {
            continue;
        }
        if has_reached(sent, &delivery.product, target) {
            // The target drops it, and must be sent its ending however late that is.
            tx.note_may_have_arrived(office.id, &delivery).await?;
            continue;
        }
        let stored = tx.product(&delivery.product).await?;
        let is_recovered = stored.number > restore.last_number;
        if targets.gets_everything(target) && !(is_recovered && is_mode_unknown(&stored)) {
            continue;
        }
        let mut overtaken_by = None;
        for (_, id) in stored.new_event_segments() {
            if let Some(event) = tx.event(stored.stream(), id).await?
                && tx.product(&event.product).await?.number > restore.last_number
            {
                overtaken_by = Some(event.product);
            }
        }
        let undelivered = Undelivered {
            stored: &stored,
            is_recovered,
            overtaken_by: overtaken_by.as_deref(),
            drops_repeats: targets.drops_repeats(target),
        };
        if let Some(reason) = reason_to_hold(restore, undelivered) {
            tx.hold_after_restore(office.id, &delivery, &reason).await?;
        }
    }
    Ok(())
}
