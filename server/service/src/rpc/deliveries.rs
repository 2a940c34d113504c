//! `DeliveryService`: what has not arrived, resending and giving up, and the stream of issued products.

use std::sync::Arc;

use freshet_delivery::product_for_adapters;
use freshet_engine::{
    deliveries::{self, DeliveryReport, DeliverySelection},
    watch::ProductFollower,
};
use freshet_outbox::DeliveryAction;
use freshet_proto::v1::{delivery_service_server::DeliveryService, *};
use freshet_records::{StoredOffice, StoredProduct};
use freshet_wire as wire;

use super::{api::service, streaming::stream, translate::required_reason};
use crate::{
    Error,
    access::{Caller, Replies},
    error::Result,
    paging::Paging,
};

service!(DeliveryService {
    type StreamProductsStream = Replies<StreamedProduct>;
    fn list_deliveries(ListDeliveriesRequest) -> ListDeliveriesResponse, Viewer;
    fn resend_deliveries(ResendDeliveriesRequest) -> DecisionResponse, Forecaster, detached;
    fn give_up_deliveries(GiveUpDeliveriesRequest) -> DecisionResponse, Forecaster;
    fn stream_products(StreamProductsRequest) -> Replies<StreamedProduct>, Viewer;
});

/// The deliveries that a request names, once the caller's right to them is checked.
struct Named<'a> {
    office: Arc<StoredOffice>,
    product: Option<StoredProduct>,
    target: &'a str,
}

impl<'a> Named<'a> {
    /// The deliveries of a product if one is named, and otherwise those of an office.
    async fn load(caller: &Caller, office: &str, product: &str, target: &'a str) -> Result<Self> {
        if product.is_empty() {
            return Ok(Self { office: caller.office(office).await?, product: None, target });
        }
        let (office, product) = caller.product(product).await?;
        Ok(Self { office, product: Some(product), target })
    }

    /// As [`load`](Self::load), for a change, which may not apply to all of an office's deliveries.
    async fn load_to_change(
        caller: &Caller,
        office: &str,
        product: &str,
        target: &'a str,
    ) -> Result<Self> {
        if product.is_empty() && target.is_empty() {
            return Err(Error::bad_field("product_id", "name a product, a target or both"));
        }
        Self::load(caller, office, product, target).await
    }

    fn selection(&self) -> DeliverySelection<'_> {
        DeliverySelection {
            office: &self.office.office,
            product: self.product.as_ref(),
            target: self.target,
        }
    }

    async fn change(
        &self,
        caller: &Caller,
        action: DeliveryAction,
        reason: &str,
    ) -> Result<DecisionResponse> {
        let count =
            deliveries::change(caller.engine(), self.selection(), action, reason, caller.user())
                .await?;
        Ok(DecisionResponse { count: count.try_into().unwrap_or(u32::MAX) })
    }
}

async fn list_deliveries(
    caller: Caller,
    request: ListDeliveriesRequest,
) -> Result<ListDeliveriesResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let named = Named::load(&caller, &request.office, &request.product_id, &request.target).await?;
    let engine = caller.engine();
    let DeliveryReport { deliveries: listed, counts, deadline } =
        deliveries::list(engine, named.selection(), request.include_settled, paging.query())
            .await?;
    let keyed = listed.iter().map(|own| {
        let unknown_target = !engine.outbox.targets.contains(&own.target);
        ((own.number, own.target.clone()), wire::delivery(own, &listed, deadline, unknown_target))
    });
    let (deliveries, next_page_token) = paging.fill(keyed);
    let stuck = counts.stuck(&listed, deadline);
    Ok(ListDeliveriesResponse {
        deliveries,
        next_page_token,
        refused: counts.refused,
        held: counts.held,
        late: counts.late,
        stuck,
    })
}

async fn resend_deliveries(
    caller: Caller,
    request: ResendDeliveriesRequest,
) -> Result<DecisionResponse> {
    let ResendDeliveriesRequest { office, product_id, target, reason } = &request;
    let named = Named::load_to_change(&caller, office, product_id, target).await?;
    named.change(&caller, DeliveryAction::Resend, reason).await
}

async fn give_up_deliveries(
    caller: Caller,
    request: GiveUpDeliveriesRequest,
) -> Result<DecisionResponse> {
    let GiveUpDeliveriesRequest { office, product_id, target, reason } = &request;
    let reason = required_reason(reason)?;
    let named = Named::load_to_change(&caller, office, product_id, target).await?;
    named.change(&caller, DeliveryAction::GiveUp, reason).await
}

async fn stream_products(
    caller: Caller,
    request: StreamProductsRequest,
) -> Result<Replies<StreamedProduct>> {
    let mode = caller.mode(request.mode)?;
    if mode == freshet_events::Mode::Practice {
        return Err(Error::bad_field("mode", "practice is never delivered"));
    }
    let office = caller.office(&request.office).await?.office.id;
    let mut follower = ProductFollower::start(caller.engine(), office, &request.cursor).await?;
    let store = caller.store().clone();
    Ok(stream(&caller, move |replies| async move {
        let mut product = None;
        loop {
            replies.send(StreamedProduct { cursor: follower.cursor().to_string(), product }).await;
            product = Some(product_for_adapters(&store, &follower.next_issued(mode).await?).await?);
        }
    }))
}
