//! One product: its text, its corrections, and how each target's delivery stands.

use axum::extract::Path;
use freshet_proto::v1::{DeliveryState, Mode, Origin, Product};
use maud::html;

use super::{correction::difference, deliveries, products::name};
use crate::{
    api::{all, call},
    desk::{Desk, Visit},
    trouble::Result,
    words,
};

pub(super) async fn open(visit: &Visit, product_id: String) -> Result<(Desk, Product)> {
    let product = call!(visit.api.products(), get_product, GetProductRequest { product_id })?;
    Ok((visit.desk_at(&product.office, product.mode()).await?, product))
}

/// The product first issued and its corrections, oldest first.
pub(super) async fn versions(desk: &Desk, product: &Product) -> Result<Vec<Product>> {
    let first = match product.corrects.clone() {
        id if id.is_empty() => product.clone(),
        product_id => call!(desk.api.products(), get_product, GetProductRequest { product_id })?,
    };
    let mut versions = all!(
        desk.api.products(),
        list_products,
        ListProductsRequest {
            office: desk.id(),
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

pub(crate) async fn show(visit: Visit, Path(id): Path<String>) -> Result {
    let (desk, product) = open(&visit, id).await?;
    let (api, id) = (&desk.api, || product.id.clone());
    let versions = versions(&desk, &product).await?;
    let earlier = versions.iter().take_while(|version| version.id != product.id).last();
    let deliveries = all!(
        api.deliveries(),
        list_deliveries,
        ListDeliveriesRequest { office: desk.id(), product_id: id(), include_settled: true }
            .deliveries
    );
    let audit = all!(
        api.events(),
        list_audit_entries,
        ListAuditEntriesRequest { office: desk.id(), subject: id() }.entries
    );
    let is_under_way = deliveries.iter().any(|own| own.state() == DeliveryState::Pending);

    let body = html! {
        .bar {
            h1 { (name(&product)) }
            span.quiet { (desk.clock.show(product.issued)) " · " (product.author) " · " (product.id) }
            .actions {
                @if product.origin() == Origin::Issued && product.radio.is_none() && !product.rain_alert {
                    a.button href=(desk.link(&format!("/products/{}/correct", product.id))) { "Correct…" }
                }
                a.button href=(desk.link("/")) { "Overview" }
            }
        }
        @match visit.query.get("issued") {
            "now" => .notice.good role="status" data-saved=[earlier.map(|_| super::correction::kept_as(&product))] { "Issued." },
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
                        (deliveries::table(&desk, &deliveries, false))
                    }
                }
                @if versions.len() > 1 {
                    section.card {
                        h2 { "Versions" }
                        p { @for version in &versions {
                            a.chip href=(desk.link(&format!("/products/{}", version.id)))
                                aria-current=[(version.id == product.id).then_some("page")] { (name(version)) }
                        } }
                        @if let Some(earlier) = earlier { (difference(&earlier.text, &product.text)) }
                    }
                }
                section.card {
                    h2 { "Audit trail" }
                    dl { @for entry in &audit {
                        dt { (desk.clock.show(entry.time)) }
                        dd {
                            strong { (entry.user) } " " (entry.action) " " span.quiet { (entry.detail) }
                            @if !entry.overridden.is_empty() {
                                p { "Overrode, because: " (entry.override_reason) }
                                (words::findings(&entry.overridden))
                            }
                        }
                    } }
                }
            }
            section.card { pre #text { (product.text) } }
        }
    };
    desk.page("/products", &name(&product), body).await
}
