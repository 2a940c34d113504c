//! One product: its text, its corrections, its deliveries and its audit trail.

use axum::extract::Path;
use freshet_client::{all, call};
use freshet_compose::correction_refusal;
use freshet_proto::v1::{DeliveryState, Mode, Origin, Product};
use maud::html;

use super::{deliveries, diff::render_diff, products::name};
use crate::{context::RequestContext, display, error::Result, workspace::Workspace};

/// Fetches a product, and the workspace of its own office and mode.
pub(super) async fn fetch_product(
    context: &RequestContext,
    product_id: String,
) -> Result<(Workspace, Product)> {
    let product = call!(context.api.products(), get_product, GetProductRequest { product_id })?;
    Ok((context.workspace_for(&product.office, product.mode()).await?, product))
}

/// The product first issued and its corrections, oldest first.
pub(super) async fn versions(workspace: &Workspace, product: &Product) -> Result<Vec<Product>> {
    let first = match product.corrects.clone() {
        id if id.is_empty() => product.clone(),
        product_id => {
            call!(workspace.api.products(), get_product, GetProductRequest { product_id })?
        }
    };
    let mut versions = all!(
        workspace.api.products(),
        list_products,
        ListProductsRequest {
            office: workspace.id(),
            query: first.id.clone(),
            issued_from: first.issued
        }
        .products
    );
    versions.retain(|later| later.corrects == first.id);
    versions.push(first);
    versions.reverse();
    Ok(versions)
}

/// The key under which the browser stores an unsent correction. It is the same for every version of
/// a product.
pub(super) fn correction_storage_key(product: &Product) -> String {
    format!(
        "correction {}",
        if product.corrects.is_empty() { &product.id } else { &product.corrects }
    )
}

/// Whether to offer a correction. The server checks again when one is submitted.
fn is_correctable(product: &Product) -> bool {
    // The API gives a rainfall alert the origin of an issued product, though it had no draft.
    let is_from_draft = product.origin() == Origin::Issued && !product.rain_alert;
    correction_refusal(product.radio.is_some(), is_from_draft).is_none()
}

pub(crate) async fn show(context: RequestContext, Path(id): Path<String>) -> Result {
    let (workspace, product) = fetch_product(&context, id).await?;
    let (api, id) = (&workspace.api, || product.id.clone());
    let versions = versions(&workspace, &product).await?;
    let earlier = versions.iter().take_while(|version| version.id != product.id).last();
    let deliveries = all!(
        api.deliveries(),
        list_deliveries,
        ListDeliveriesRequest { office: workspace.id(), product_id: id(), include_settled: true }
            .deliveries
    );
    let audit = all!(
        api.events(),
        list_audit_entries,
        ListAuditEntriesRequest { office: workspace.id(), subject: id() }.entries
    );
    let is_under_way = deliveries.iter().any(|own| own.state() == DeliveryState::Pending);

    let body = html! {
        .bar {
            h1 { (name(&product)) }
            span.quiet { (workspace.clock.show(product.issued)) " · " (product.author) " · " (product.id) }
            .actions {
                @if is_correctable(&product) {
                    a.button href=(workspace.link(&format!("/products/{}/correct", product.id))) { "Correct…" }
                }
                a.button href=(workspace.link("/")) { "Overview" }
            }
        }
        @match context.query.get("issued") {
            "now" => .notice.good role="status" data-saved=[earlier.map(|_| correction_storage_key(&product))] { "Issued." },
            "already" => .notice role="status" { "This had been issued already, as you see it here. Nothing was sent again." },
            _ => {}
        }
        .columns.with-text {
            #outcome data-live data-hurry[is_under_way] {
                section.card {
                    h2 { "Delivery" }
                    @if deliveries.is_empty() {
                        p.quiet { @match (product.mode(), product.origin()) {
                            (Mode::Practice, _) => "A practice product is never delivered.",
                            (_, Origin::Imported) => "This was issued elsewhere, and is not delivered from here.",
                            (_, Origin::Work) => "This is a work product. It was not issued.",
                            _ => "No target takes this product.",
                        } }
                    } @else {
                        (deliveries::table(&workspace, &deliveries, false))
                    }
                }
                @if versions.len() > 1 {
                    section.card {
                        h2 { "Versions" }
                        p { @for version in &versions {
                            a.chip href=(workspace.link(&format!("/products/{}", version.id)))
                                aria-current=[(version.id == product.id).then_some("page")] { (name(version)) }
                        } }
                        @if let Some(earlier) = earlier { (render_diff(&earlier.text, &product.text)) }
                    }
                }
                section.card {
                    h2 { "Audit trail" }
                    dl { @for entry in &audit {
                        dt { (workspace.clock.show(entry.time)) }
                        dd {
                            strong { (entry.user) } " " (entry.action) " " span.quiet { (entry.detail) }
                            @if !entry.overridden.is_empty() {
                                p { "Overrode, because: " (entry.override_reason) }
                                (display::findings(&entry.overridden))
                            }
                        }
                    } }
                }
            }
            section.card { pre #text { (product.text) } }
        }
    };
    workspace.page("/products", &name(&product), body).await
}
