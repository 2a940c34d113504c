//! Searching past products.

use chrono::{Datelike, NaiveDate};
use freshet_proto::{
    time::{Timestamp, stamp},
    v1::{Origin, Product},
};
use maud::{Markup, html};

use crate::{
    api::call,
    desk::{Desk, Visit},
    trouble::{Result, Trouble},
    words,
};

pub(crate) async fn search(visit: Visit) -> Result {
    let desk = visit.desk().await?;
    let asked = ["q", "from", "to", "work"].map(|name| (name, visit.query.get(name)));
    let [query, from, to, work] = asked.map(|(_, value)| value);
    let found = call!(
        desk.api.products(),
        list_products,
        ListProductsRequest {
            office: desk.id(),
            mode: desk.mode.into(),
            work: !work.is_empty(),
            query: query.into(),
            issued_from: midnight(&desk, from, Some)?,
            issued_before: midnight(&desk, to, |day| day.succ_opt())?,
            page_size: 50,
            page_token: visit.query.get("page").into()
        }
    )?;
    let older = [&asked[..], &[("page", &*found.next_page_token)]].concat();
    let body = html! {
        .bar {
            h1 { "Products" }
            form.actions action="/products" role="search" {
                (desk.hidden_fields())
                input type="search" name="q" value=(query) placeholder="Point, words or author" aria-label="Search for";
                label { "From " input type="date" name="from" value=(from); }
                label { "to " input type="date" name="to" value=(to); }
                label { input type="checkbox" name="work" checked[!work.is_empty()]; " Work products" }
                button { "Search" }
            }
        }
        // A search may read the whole archive, so it is not run again unasked.
        #products data-live[query.is_empty()] {
            @if found.products.is_empty() {
                p.card.quiet { "No product was found in this mode." }
            } @else {
                table.card {
                    thead { tr { th { "Issued" } th { "Product" } th { "Segments" } th { "By" } } }
                    tbody { @for product in &found.products { (row(&desk, product)) } }
                }
            }
            @if !found.next_page_token.is_empty() {
                p { a.button href=(desk.link_with("/products", &older)) { "Older" } }
            }
        }
    };
    desk.page("/products", "Products", body).await
}

fn midnight(
    desk: &Desk,
    date: &str,
    shift: fn(NaiveDate) -> Option<NaiveDate>,
) -> Result<Option<Timestamp>> {
    if date.is_empty() {
        return Ok(None);
    }
    let day = date.parse::<NaiveDate>().ok().filter(|day| (1..=9999).contains(&day.year()));
    let start = day.and_then(shift).and_then(|day| desk.clock.start_of(day));
    let bad = || Trouble::invalid(format!("{date:?} is not a date such as 2031-03-10"));
    Ok(Some(stamp(start.ok_or_else(bad)?)))
}

/// Such as `FLWXYZ CCA`.
pub(super) fn name(product: &Product) -> String {
    let heading = product.heading.clone().unwrap_or_default();
    let radio = if product.radio.is_some() { "radio" } else { "" };
    format!("{} {}{radio}", heading.awips_id, heading.bbb).trim().into()
}

fn row(desk: &Desk, product: &Product) -> Markup {
    html! {
        tr id={ "product-" (product.id) } {
            td.tight { (desk.clock.show(product.issued)) }
            td.tight { a href=(desk.link(&format!("/products/{}", product.id))) { (name(product)) } }
            td {
                @for segment in product.segments.iter().take(8) {
                    span.chip title=(segment.name) {
                        @match &segment.vtec {
                            Some(vtec) => { (vtec.lid) " " strong { (words::code(vtec.action())) } " " (words::event(vtec)) }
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
