//! Seeing what has not arrived, resending it and giving it up.

use freshet_proto::{
    time::stamp,
    v1::{
        self, DecisionResponse, GiveUpDeliveriesRequest, ListDeliveriesRequest,
        ListDeliveriesResponse, ResendDeliveriesRequest,
    },
};
use freshet_store::{Decision, Delivery, DeliveryFilter, Origin, Queue};

use crate::{
    access::Caller,
    delivery::Parcel,
    engine::unstoppable,
    fault::{Fault, Result},
    paging::Paging,
    wire,
};

impl Caller {
    pub(super) async fn list_deliveries(
        self,
        request: ListDeliveriesRequest,
    ) -> Result<ListDeliveriesResponse> {
        let paging = Paging::new(request.page_size, &request.page_token)?;
        let filter = DeliveryFilter {
            include_settled: request.include_settled,
            ..self.outstanding(&request.office, &request.product_id, &request.target).await?
        };
        let (store, outbox) = (&self.engine.store, &self.engine.outbox);
        let found = store.deliveries(filter, outbox.late_after, paging.query()).await?;
        let keyed = |delivery: Delivery| {
            let key = (delivery.number, delivery.target.clone());
            let delivery = v1::Delivery {
                unknown_target: outbox.targets.get(&delivery.target).is_none(),
                product_id: delivery.product,
                awips_id: delivery.awips_id,
                target: delivery.target,
                state: wire::to_enum::<v1::DeliveryState>(delivery.state),
                queued: Some(stamp(delivery.queued)),
                late: delivery.late,
                failures: delivery.failures,
                resends: delivery.resends,
                reason: delivery.reason,
            };
            (key, delivery)
        };
        let (deliveries, next_page_token) = paging.fill(found.into_iter().map(keyed));
        let (refused, late) = store.delivery_troubles(filter.office, outbox.late_after).await?;
        Ok(ListDeliveriesResponse { deliveries, next_page_token, refused, late })
    }

    pub(super) async fn resend_deliveries(
        self,
        request: ResendDeliveriesRequest,
    ) -> Result<DecisionResponse> {
        unstoppable(async move {
            let mut filter =
                self.chosen(&request.office, &request.product_id, &request.target).await?;
            // What has arrived is sent again only when it is named in full.
            filter.include_settled = filter.number.is_some() && !filter.target.is_empty();
            let resent = match filter.number {
                Some(number) if filter.include_settled && self.send_for_peer(&request).await? => {
                    vec![(number, request.target.clone())]
                }
                _ => self.decide(filter, Decision::Resend, &request.reason).await?,
            };
            let response = count(&resent);
            let queued = |(number, target)| (Queue { target, office: filter.office }, number);
            self.engine.outbox.queued(resent.into_iter().map(queued));
            Ok(response)
        })
        .await
    }

    /// Queues a product that a peer issued and may have died without sending. False if it is not one.
    async fn send_for_peer(&self, request: &ResendDeliveriesRequest) -> Result<bool> {
        let (engine, (office, product)) = (&self.engine, self.product(&request.product_id).await?);
        let routed = engine.outbox.targets.route(Parcel::of_correction(&product));
        if product.origin != Origin::Imported || !routed.contains(&request.target) {
            return Ok(false);
        }
        let id = product.office;
        if engine.store.issuer(&engine.seat_for(&office.office), id).await?.0.is_none() {
            return Err(Fault::not_ready(format!(
                "to send a product of {id}, run `freshet backup take-over {id}` first"
            )));
        }
        let reason = request.reason.trim();
        Ok(engine.store.send_for_peer(&product, &request.target, &self.user, reason).await?)
    }

    pub(super) async fn give_up_deliveries(
        self,
        request: GiveUpDeliveriesRequest,
    ) -> Result<DecisionResponse> {
        if request.reason.trim().is_empty() {
            return Err(Fault::invalid("reason", "say why, for the audit trail"));
        }
        let filter = self.chosen(&request.office, &request.product_id, &request.target).await?;
        let given_up = self.decide(filter, Decision::GiveUp, &request.reason).await?;
        self.engine.outbox.wake();
        Ok(count(&given_up))
    }

    /// What is pending or refused, of a product if one is named and else of an office.
    async fn outstanding<'a>(
        &self,
        office: &str,
        product_id: &str,
        target: &'a str,
    ) -> Result<DeliveryFilter<'a>> {
        let (office, number) = if product_id.is_empty() {
            (self.office(office).await?.office.id, None)
        } else {
            let (_, product) = self.product(product_id).await?;
            (product.office, Some(product.number))
        };
        Ok(DeliveryFilter { office, number, target, include_settled: false })
    }

    /// The same, for a call that changes them.
    async fn chosen<'a>(
        &self,
        office: &str,
        product_id: &str,
        target: &'a str,
    ) -> Result<DeliveryFilter<'a>> {
        if product_id.is_empty() && target.is_empty() {
            return Err(Fault::invalid("product_id", "name a product, a target or both"));
        }
        if let Some(pinned) = self.engine.pinned {
            if product_id.is_empty() {
                let problem =
                    format!("this server is pinned to {pinned} mode, so name the product");
                return Err(Fault::not_ready(problem));
            }
            self.may_send_in(self.product(product_id).await?.1.product.mode)?;
        }
        self.outstanding(office, product_id, target).await
    }

    async fn decide(
        &self,
        filter: DeliveryFilter<'_>,
        decision: Decision,
        reason: &str,
    ) -> Result<Vec<(i64, String)>> {
        let decided = self
            .engine
            .store
            .decide_deliveries(filter, decision, &self.user, reason.trim())
            .await?;
        if !decided.is_empty() {
            return Ok(decided);
        }
        Err(Fault::not_ready(match decision {
            Decision::Resend if filter.include_settled => {
                "that product was never queued for that target"
            }
            Decision::Resend => {
                "no such delivery is pending or refused; to send one again that is settled, or one that a peer issued, name both its product and its target"
            }
            Decision::GiveUp => "no such delivery is pending or refused",
        }))
    }
}

fn count(decided: &[(i64, String)]) -> DecisionResponse {
    DecisionResponse { count: decided.len().try_into().unwrap_or(u32::MAX) }
}
