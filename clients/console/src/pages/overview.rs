//! The Overview page: every point, grouped by river, most urgent first.

use std::collections::HashMap;

use freshet_client::all;
use freshet_proto::v1::{Point, Quality, Series};
use maud::{Markup, html};

use super::{
    choose,
    point_parts::{
        draft_button, forecast_crest, level_with_badge, needs_product, notes, urgency_order,
    },
};
use crate::{
    context::RequestContext, display, error::Result, plot::sparkline, workspace::Workspace,
};

pub(crate) async fn show(context: RequestContext) -> Result {
    let workspace = context.workspace().await?;
    let mut points = workspace.points().await?;
    points.sort_by_key(urgency_order);
    let series = all!(
        workspace.api.gauges(),
        list_series,
        ListSeriesRequest { office: workspace.id(), most_samples: 40 }.series
    );
    let series: HashMap<&str, &Series> = series.iter().map(|own| (&*own.lid, own)).collect();
    let drafts = choose::open_drafts(&workspace).await?;

    let mut rivers: Vec<(&str, Vec<&Point>)> = Vec::new();
    for point in &points {
        match rivers.iter_mut().find(|(river, _)| *river == point.river) {
            Some((_, own)) => own.push(point),
            None => rivers.push((&point.river, vec![point])),
        }
    }
    let pressing = points.iter().filter(|point| needs_product(point)).count();
    let events = points.iter().map(|point| point.events.len()).sum();

    let body = html! {
        #overview data-live {
            .bar {
                h1 { "Rivers" }
                span.quiet {
                    (display::count(points.len(), "point", "points")) " · "
                    (display::count(events, "live event", "live events")) " · "
                    (display::count(pressing, "needs a product", "need a product"))
                }
                .actions {
                    input #filter type="search" placeholder="Find a point  ( / )" aria-label="Find a point";
                    a.button href=(workspace.link("/drafts")) { "Choose points…" }
                    @if points.iter().any(|point| !point.due.is_empty()) {
                        form method="post" action=(workspace.link("/drafts")) {
                            button.primary { "Draft the most urgent" }
                        }
                    }
                }
            }
            @if !drafts.is_empty() {
                p #open-drafts {
                    "Open drafts: "
                    @for draft in drafts.iter().take(5) {
                        a.chip href=(workspace.link(&format!("/drafts/{}", draft.id))) {
                            (draft.category) " " (choose::point_list(draft)) " · " (draft.author) ", " (workspace.clock.age(draft.drafted))
                        }
                    }
                    @if drafts.len() > 5 { a href=(workspace.link("/drafts")) { "All " (drafts.len()) } }
                }
            }
            table #points .card {
                thead { tr {
                    @for title in ["Point", "Hydrograph", "Latest", "Forecast crest", "Event", "Due", ""] {
                        th scope="col" { (title) }
                    }
                } }
                @for (river, points) in rivers {
                    tbody {
                        tr.river { th colspan="7" scope="rowgroup" { (river) } }
                        @for point in points { (row(&workspace, point, series.get(&*point.lid).copied())) }
                    }
                }
            }
        }
    };
    workspace.page("/", "Overview", body).await
}

fn row(workspace: &Workspace, point: &Point, series: Option<&Series>) -> Markup {
    let clock = workspace.clock.in_zone(series.map_or("", |series| &series.time_zone));
    let flood = point.thresholds.and_then(|levels| levels.flood);
    let place =
        point.name.strip_prefix(&point.river).map(str::trim).filter(|rest| !rest.is_empty());
    let is_suspect = |series: &Series| {
        series
            .observed
            .iter()
            .chain(&series.forecast)
            .any(|sample| sample.quality() == Quality::Suspect)
    };
    html! {
        tr id={ "point-" (point.lid) } data-find={ (point.lid) " " (point.name) } {
            th scope="row" {
                a href=(workspace.link(&format!("/points/{}", point.lid))) { (place.unwrap_or(&point.name)) }
                .quiet {
                    (point.lid)
                    @if let Some(flood) = flood { " · flood " (display::level_value(flood, point.flow_based)) }
                }
            }
            td { @if let Some(series) = series { (sparkline(series, clock.now)) } }
            td.tight {
                (level_with_badge(point, point.observed))
                .quiet {
                    (clock.age(point.observed.and_then(|level| level.time)))
                    @if point.observed.is_some() && series.is_some_and(|series| series.stale) { " " span.badge.soon { "Old" } }
                    @if series.is_some_and(is_suspect) { " " span.badge.soon { "Suspect" } }
                }
            }
            td.tight {
                (forecast_crest(point))
                @if let Some(crest) = point.forecast_crest { .quiet { (clock.show(crest.time)) } }
            }
            td.tight {
                @for (event, vtec) in point.events.iter().filter_map(|event| Some((event, event.vtec.as_ref()?))) {
                    strong { (display::event_name(vtec)) }
                    .quiet { @if vtec.end.is_some() { "to " (clock.show(vtec.end)) } @else { "until further notice" } }
                    @if !event.set_by_hand.is_empty() { div { (display::hand_badge(event.set_by_hand())) } }
                }
            }
            td { @for due in &point.due { (display::due(due)) } (notes(point)) }
            td { (draft_button(workspace, point)) }
        }
    }
}
