//! The Deliveries page: products that have not reached a target, to resend or give up.

use freshet_client::call;
use freshet_proto::v1::{Delivery, DeliveryState};
use maud::{Markup, html};

use crate::{
    context::RequestContext,
    error::{Error, Result},
    fields::Fields,
    workspace::Workspace,
};

pub(crate) async fn show(context: RequestContext) -> Result {
    let workspace = context.workspace().await?;
    let outbox = call!(
        workspace.api.deliveries(),
        list_deliveries,
        ListDeliveriesRequest { office: workspace.id() }
    )?;
    let body = html! {
        .bar { h1 { "Undelivered" } span.quiet { "In every mode. Freshet keeps trying until a person gives up." } }
        section #undelivered .card data-live data-hurry[!outbox.deliveries.is_empty()] {
            @if outbox.deliveries.is_empty() {
                p.quiet { "Nothing is waiting to be delivered." }
            } @else {
                (table(&workspace, &outbox.deliveries, true))
            }
            @if !outbox.next_page_token.is_empty() { p.quiet { "Older ones are waiting too." } }
        }
    };
    workspace.page("/deliveries", "Deliveries", body).await
}

/// A table of deliveries. `name_products` adds a column that links to each one's product.
pub(super) fn table(workspace: &Workspace, deliveries: &[Delivery], name_products: bool) -> Markup {
    html! {
        table.deliveries { tbody {
            @for delivery in deliveries {
                @let (tone, state) = badge(delivery);
                tr id={ "delivery-" (delivery.product_id) "-" (delivery.target) } {
                    @if name_products {
                        td.tight {
                            a href=(workspace.link(&format!("/products/{}", delivery.product_id))) { (delivery.awips_id) }
                            .quiet { (workspace.clock.show(delivery.queued)) }
                        }
                    }
                    th scope="row" { (delivery.target) }
                    td {
                        span.badge.(tone) { (state) }
                        @if delivery.resends > 0 { span.quiet { " resent ×" (delivery.resends) } }
                        @if delivery.state() != DeliveryState::Delivered { .reason { (delivery.reason) } }
                        @if delivery.unknown_target { .reason { "This server has no such target." } }
                    }
                    td { @if delivery.state() != DeliveryState::Unwanted { (resend_form(workspace, delivery)) } }
                }
            }
        } }
    }
}

/// The CSS class and the label of a delivery's badge.
fn badge(delivery: &Delivery) -> (&'static str, &'static str) {
    match delivery.state() {
        DeliveryState::Delivered => ("good", "Delivered"),
        DeliveryState::Unwanted => ("routine", "Not for this target"),
        DeliveryState::Refused if delivery.held => ("error", "Held"),
        DeliveryState::Refused => ("error", "Refused"),
        DeliveryState::GivenUp => ("warning", "Given up"),
        _ if delivery.late => ("error", "Late"),
        _ if delivery.failures > 0 => ("error", "Failing"),
        _ if delivery.held_up => ("error", "Behind a failing one"),
        _ => ("soon", "Queued"),
    }
}

/// The form to resend or give up a delivery. It is collapsed, so that no single click sends a
/// product again.
fn resend_form(workspace: &Workspace, delivery: &Delivery) -> Markup {
    let is_open = matches!(delivery.state(), DeliveryState::Pending | DeliveryState::Refused);
    html! {
        details {
            summary { @if is_open { "Resend or give up…" } @else { "Resend…" } }
            form.stack method="post" action=(workspace.link("/deliveries")) {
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

/// Resends or gives up the delivery that the posted form names.
pub(crate) async fn submit(context: RequestContext, form: Fields) -> Result {
    let workspace = context.workspace().await?;
    let (mut deliveries, office) = (workspace.api.deliveries(), workspace.id());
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
        other => return Err(Error::UnknownAction(other.into())),
    };
    Ok(workspace.redirect_to(&format!("/products/{}", form.get("product"))))
}
