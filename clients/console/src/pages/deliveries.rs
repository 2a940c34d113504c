//! What has not reached its target, and sending it again.

use freshet_proto::v1::{Delivery, DeliveryState};
use maud::{Markup, html};

use crate::{
    api::call,
    desk::{Desk, Visit},
    fields::Fields,
    trouble::{Result, Trouble},
};

pub(crate) async fn show(visit: Visit) -> Result {
    let desk = visit.desk().await?;
    let outbox =
        call!(desk.api.deliveries(), list_deliveries, ListDeliveriesRequest { office: desk.id() })?;
    let body = html! {
        .bar { h1 { "Undelivered" } span.quiet { "In every mode. Freshet keeps trying until a person gives up." } }
        section #undelivered .card data-live data-hurry[!outbox.deliveries.is_empty()] {
            @if outbox.deliveries.is_empty() {
                p.quiet { "Nothing is waiting to be delivered." }
            } @else {
                (table(&desk, &outbox.deliveries, true))
            }
            @if !outbox.next_page_token.is_empty() { p.quiet { "Older ones are waiting too." } }
        }
    };
    desk.page("/deliveries", "Deliveries", body).await
}

pub(super) fn table(desk: &Desk, deliveries: &[Delivery], name_products: bool) -> Markup {
    html! {
        table.deliveries { tbody {
            @for delivery in deliveries {
                @let (tone, state) = state(delivery, deliveries);
                tr id={ "delivery-" (delivery.product_id) "-" (delivery.target) } {
                    @if name_products {
                        td.tight {
                            a href=(desk.link(&format!("/products/{}", delivery.product_id))) { (delivery.awips_id) }
                            .quiet { (desk.clock.show(delivery.queued)) }
                        }
                    }
                    th scope="row" { (delivery.target) }
                    td {
                        span.badge.(tone) { (state) }
                        @if delivery.resends > 0 { span.quiet { " resent ×" (delivery.resends) } }
                        @if delivery.state() != DeliveryState::Delivered { .reason { (delivery.reason) } }
                        @if delivery.unknown_target { .reason { "This server has no such target." } }
                    }
                    td { @if delivery.state() != DeliveryState::Unwanted { (decision(desk, delivery)) } }
                }
            }
        } }
    }
}

/// Whether it is pending for a target that is failing. Products go in order, so only the first is tried.
pub(crate) fn is_held_up(delivery: &Delivery, among: &[Delivery]) -> bool {
    let waits =
        |own: &Delivery| own.state() == DeliveryState::Pending && own.target == delivery.target;
    waits(delivery) && among.iter().any(|other| waits(other) && other.failures > 0)
}

fn state(delivery: &Delivery, among: &[Delivery]) -> (&'static str, &'static str) {
    match delivery.state() {
        DeliveryState::Delivered => ("good", "Delivered"),
        DeliveryState::Unwanted => ("routine", "Not for this target"),
        DeliveryState::Refused => ("error", "Refused"),
        DeliveryState::GivenUp => ("warning", "Given up"),
        _ if delivery.late => ("error", "Late"),
        _ if delivery.failures > 0 => ("error", "Failing"),
        _ if is_held_up(delivery, among) => ("error", "Behind a failing one"),
        _ => ("soon", "Queued"),
    }
}

/// Folded away, so that no single click sends a product again.
fn decision(desk: &Desk, delivery: &Delivery) -> Markup {
    let is_open = matches!(delivery.state(), DeliveryState::Pending | DeliveryState::Refused);
    html! {
        details {
            summary { @if is_open { "Resend or give up…" } @else { "Resend…" } }
            form.stack method="post" action=(desk.link("/deliveries")) {
                input type="hidden" name="product" value=(delivery.product_id);
                input type="hidden" name="target" value=(delivery.target);
                label { "Reason" textarea name="reason" rows="1" required {} }
                .actions {
                    button name="do" value="resend" formnovalidate { "Resend to " (delivery.target) }
                    @if is_open { button name="do" value="give-up" { "Give up" } }
                }
            }
        }
    }
}

pub(crate) async fn decide(visit: Visit, form: Fields) -> Result {
    let desk = visit.desk().await?;
    let (mut deliveries, office) = (desk.api.deliveries(), desk.id());
    let [product_id, target, reason] =
        ["product", "target", "reason"].map(|name| form.get(name).into());
    match form.get("do") {
        "resend" => call!(
            deliveries,
            resend_deliveries,
            ResendDeliveriesRequest { office, product_id, target, reason }
        )?,
        "give-up" => call!(
            deliveries,
            give_up_deliveries,
            GiveUpDeliveriesRequest { office, product_id, target, reason }
        )?,
        other => return Err(Trouble::unknown(other)),
    };
    Ok(desk.go_to(&format!("/products/{}", form.get("product"))))
}
