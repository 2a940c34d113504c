//! Every point by river, most urgent first.

use std::{cmp::Reverse, collections::HashMap};

use freshet_proto::v1::{Level, Point, Quality, Series, Urgency};
use maud::{Markup, html};

use super::choose;
use crate::{
    api::all,
    desk::{Desk, Visit},
    plot::spark,
    trouble::Result,
    words,
};

pub(crate) async fn show(visit: Visit) -> Result {
    let desk = visit.desk().await?;
    let mut points = desk.points().await?;
    points.sort_by_key(rank);
    let series = all!(
        desk.api.gauges(),
        list_series,
        ListSeriesRequest { office: desk.id(), most_samples: 40 }.series
    );
    let series: HashMap<&str, &Series> = series.iter().map(|own| (&*own.lid, own)).collect();
    let drafts = choose::open_drafts(&desk).await?;

    let mut rivers: Vec<(&str, Vec<&Point>)> = Vec::new();
    for point in &points {
        match rivers.iter_mut().find(|(river, _)| *river == point.river) {
            Some((_, own)) => own.push(point),
            None => rivers.push((&point.river, vec![point])),
        }
    }
    let pressing = points.iter().filter(|point| is_pressing(point)).count();
    let events = points.iter().map(|point| point.events.len()).sum();

    let body = html! {
        #overview data-live {
            .bar {
                h1 { "Rivers" }
                span.quiet {
                    (words::count(points.len(), "point", "points")) " · "
                    (words::count(events, "live event", "live events")) " · "
                    (words::count(pressing, "needs a product", "need a product"))
                }
                .actions {
                    input #filter type="search" placeholder="Find a point  ( / )" aria-label="Find a point";
                    a.button href=(desk.link("/drafts")) { "Choose points…" }
                    @if points.iter().any(|point| !point.due.is_empty()) {
                        form method="post" action=(desk.link("/drafts")) {
                            button.primary { "Draft the most urgent" }
                        }
                    }
                }
            }
            @if !drafts.is_empty() {
                p #open-drafts {
                    "Open drafts: "
                    @for draft in drafts.iter().take(5) {
                        a.chip href=(desk.link(&format!("/drafts/{}", draft.id))) {
                            (draft.category) " " (choose::points_of(draft)) " · " (draft.author) ", " (desk.clock.age(draft.drafted))
                        }
                    }
                    @if drafts.len() > 5 { a href=(desk.link("/drafts")) { "All " (drafts.len()) } }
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
                        @for point in points { (row(&desk, point, series.get(&*point.lid).copied())) }
                    }
                }
            }
        }
    };
    desk.page("/", "Overview", body).await
}

fn urgency(point: &Point) -> Option<Urgency> {
    point.due.first().map(|due| due.urgency())
}

pub(super) fn is_pressing(point: &Point) -> bool {
    matches!(urgency(point), Some(Urgency::Now | Urgency::Overdue | Urgency::Soon))
}

/// By how soon a product is due, and then by how bad the flood is.
pub(super) fn rank(point: &Point) -> impl Ord + use<> {
    let worst =
        [point.observed, point.forecast_crest].into_iter().flatten().map(|level| level.category);
    (urgency(point).is_none(), urgency(point), Reverse(worst.max()))
}

fn row(desk: &Desk, point: &Point, series: Option<&Series>) -> Markup {
    let clock = desk.clock.in_zone(series.map_or("", |series| &series.time_zone));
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
                a href=(desk.link(&format!("/points/{}", point.lid))) { (place.unwrap_or(&point.name)) }
                .quiet {
                    (point.lid)
                    @if let Some(flood) = flood { " · flood " (words::figure(flood, point.flow_based)) }
                }
            }
            td { @if let Some(series) = series { (spark(series, clock.now)) } }
            td.tight {
                (reading(point, point.observed))
                .quiet {
                    (clock.age(point.observed.and_then(|level| level.time)))
                    @if point.observed.is_some() && series.is_some_and(|series| series.stale) { " " span.badge.soon { "Old" } }
                    @if series.is_some_and(is_suspect) { " " span.badge.soon { "Suspect" } }
                }
            }
            td.tight {
                (reading(point, point.forecast_crest))
                @if let Some(crest) = point.forecast_crest { .quiet { (clock.show(crest.time)) } }
            }
            td.tight {
                @for vtec in point.events.iter().filter_map(|event| event.vtec.as_ref()) {
                    strong { (words::event(vtec)) }
                    .quiet { @if vtec.end.is_some() { "to " (clock.show(vtec.end)) } @else { "until further notice" } }
                }
            }
            td { @for due in &point.due { (words::due(due)) } }
            td { (draft_button(desk, point)) }
        }
    }
}

pub(super) fn reading(point: &Point, level: Option<Level>) -> Markup {
    html! {
        @match level {
            Some(level) => { strong { (words::level(level.value, point.flow_based)) } " " (words::category(point, &level)) }
            None => span.quiet { "None" },
        }
    }
}

pub(super) fn draft_button(desk: &Desk, point: &Point) -> Markup {
    html! {
        @if !point.due.is_empty() {
            form method="post" action=(desk.link("/drafts")) {
                button name="lid" value=(point.lid) aria-label={ "Draft for " (point.name) } { "Draft" }
            }
        }
    }
}
