//! Searching past products.

use chrono::{Datelike, NaiveDate};
use freshet_client::call;
use freshet_proto::{
    time::{Timestamp, stamp},
    v1::{Origin, Product},
};
use maud::{Markup, html};

use crate::{
    context::RequestContext,
    display,
    error::{Error, Result},
    workspace::Workspace,
};

pub(crate) async fn search(context: RequestContext) -> Result {
    let workspace = context.workspace().await?;
    let asked = ["q", "from", "to", "work"].map(|name| (name, context.query.get(name)));
    let [query, from, to, work] = asked.map(|(_, value)| value);
    let found = call!(
        workspace.api.products(),
        list_products,
        ListProductsRequest {
            office: workspace.id(),
            mode: workspace.mode.into(),
            work: !work.is_empty(),
            query: query.into(),
            issued_from: midnight(&workspace, from, Some)?,
            issued_before: midnight(&workspace, to, |day| day.succ_opt())?,
            page_size: 50,
            page_token: context.query.get("page").into()
        }
    )?;
    let older = [&asked[..], &[("page", &*found.next_page_token)]].concat();
    let body = html! {
        .bar {
            h1 { "Products" }
            form.actions action="/products" role="search" {
                (workspace.hidden_fields())
                input type="search" name="q" value=(query) placeholder="Point, words or author" aria-label="Search for";
                label { "From " input type="date" name="from" value=(from); }
                label { "to " input type="date" name="to" value=(to); }
                label { input type="checkbox" name="work" checked[!work.is_empty()]; " Work products" }
                button { "Search" }
            }
        }
        // A search may read the whole archive, so its results are not refreshed automatically.
        #products data-live[query.is_empty()] {
            @if found.products.is_empty() {
                p.card.quiet { "No product was found in this mode." }
            } @else {
                table.card {
                    thead { tr { th { "Issued" } th { "Product" } th { "Segments" } th { "By" } } }
                    tbody { @for product in &found.products { (row(&workspace, product)) } }
                }
            }
            @if !found.next_page_token.is_empty() {
                p { a.button href=(workspace.link_with("/products", &older)) { "Older" } }
            }
        }
    };
    workspace.page("/products", "Products", body).await
}

/// The local midnight that starts `date` once `shift` has moved it; `None` if `date` is empty.
fn midnight(
    workspace: &Workspace,
    date: &str,
    shift: fn(NaiveDate) -> Option<NaiveDate>,
) -> Result<Option<Timestamp>> {
    if date.is_empty() {
        return Ok(None);
    }
    let day = date.parse::<NaiveDate>().ok().filter(|day| (1..=9999).contains(&day.year()));
    let start = day.and_then(shift).and_then(|day| workspace.clock.start_of(day));
    let bad = || Error::InvalidField(format!("{date:?} is not a date such as 2031-03-10"));
    Ok(Some(stamp(start.ok_or_else(bad)?)))
}

/// A product's name for display, such as `FLWXYZ CCA`.
pub(super) fn name(product: &Product) -> String {
    let heading = product.heading.clone().unwrap_or_default();
    let radio = if product.radio.is_some() { "radio" } else { "" };
    format!("{} {}{radio}", heading.awips_id, heading.bbb).trim().into()
}

fn row(workspace: &Workspace, product: &Product) -> Markup {
    html! {
        tr id={ "product-" (product.id) } {
            td.tight { (workspace.clock.show(product.issued)) }
            td.tight { a href=(workspace.link(&format!("/products/{}", product.id))) { (name(product)) } }
            td {
                @for segment in product.segments.iter().take(8) {
                    span.chip title=(segment.name) {
                        @match &segment.vtec {
                            Some(vtec) => { (vtec.lid) " " strong { (display::code(vtec.action())) } " " (display::event_name(vtec)) }
                            None => (segment.name),
                        }
                    }
                }
                @if product.segments.len() > 8 { span.quiet { "and " (product.segments.len() - 8) " more" } }
            }
            td { (product.author) @if product.origin() == Origin::Imported { span.quiet { " (imported)" } } }
        }
    }
}
