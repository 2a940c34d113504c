//! One point: its hydrograph, events, impacts, past crests and readings.

use axum::{
    extract::Path,
    http::header::{CONTENT_DISPOSITION, CONTENT_TYPE},
    response::IntoResponse,
};
use freshet_client::{all, call};
use freshet_proto::{
    time::{self, Timestamp},
    v1::{Event, EventStep, Gauge, Point, Quality, ReviewReadingsRequest, Sample, Series},
};
use maud::{Markup, html};

use super::point_parts::{draft_button, forecast_crest, level_with_badge, notes};
use crate::{
    clock::Clock,
    context::RequestContext,
    display,
    error::{Error, Result},
    fields::{self, Fields},
    plot::{Plot, hydrograph},
    workspace::Workspace,
};

const EVENTS_SHOWN: i32 = 4;

/// Fetches a point's gauge and its live events.
async fn gauge(workspace: &Workspace, lid: &str) -> Result<(Gauge, Vec<Event>)> {
    let (api, mode) = (&workspace.api, workspace.mode.into());
    let gauge = call!(
        api.gauges(),
        get_gauge,
        GetGaugeRequest { office: workspace.id(), lid: lid.into() }
    )?;
    let live = all!(
        api.events(),
        list_events,
        ListEventsRequest { office: workspace.id(), mode, lid: lid.into() }.events
    );
    Ok((gauge, live))
}

/// Serves a point's hydrograph as an SVG file.
pub(crate) async fn plot(context: RequestContext, Path(lid): Path<String>) -> Result {
    let (gauge, live) = gauge(&context.workspace().await?, &lid).await?;
    let lid = gauge.series.as_ref().map_or("", |series| &series.lid);
    let name = format!("inline; filename=\"{lid}.svg\"");
    let headers = [(CONTENT_TYPE, "image/svg+xml"), (CONTENT_DISPOSITION, &name)];
    Ok((headers, hydrograph(&gauge, &live)).into_response())
}

pub(crate) async fn show(context: RequestContext, Path(lid): Path<String>) -> Result {
    let workspace = context.workspace().await?;
    let (gauge, live) = gauge(&workspace, &lid).await?;
    let series = gauge.series.clone().unwrap_or_default();
    let (lid, clock) = (&series.lid, workspace.clock.in_zone(&series.time_zone));
    let point =
        workspace.points().await?.into_iter().find(|point| point.lid == *lid).unwrap_or_default();
    let histories = histories(&workspace, lid).await?;

    let body = html! {
        #point data-live {
            .bar {
                h1 { (series.name) }
                span.quiet {
                    (lid)
                    @for county in &gauge.counties { " · " (county.name) " " (county.ugc) }
                }
                .actions {
                    a.button href=(workspace.link(&format!("/points/{lid}/plot.svg"))) download { "Save the plot" }
                    a.button href=(workspace.link_with("/drafts", &[("lid", lid)])) { "Choose a product…" }
                    (draft_button(&workspace, &point))
                }
            }
            .columns.wide-left {
                div {
                    section.card { (Plot::with_live_event(&gauge, &live).draw()) }
                    section.card {
                        h2 { "Events" }
                        @if histories.is_empty() { p.quiet { "There has been none in this mode." } }
                        @for (event, steps) in &histories { (history(&workspace, clock, event, steps)) }
                    }
                    (review_card(&workspace, clock, &series))
                }
                div {
                    (summary_card(clock, &point))
                    (reference_cards(&gauge, &series))
                }
            }
        }
    };
    workspace.page("/", &series.name, body).await
}

/// Fetches a point's latest events, each with the steps of its history.
async fn histories(workspace: &Workspace, lid: &str) -> Result<Vec<(Event, Vec<EventStep>)>> {
    let (api, mode) = (&workspace.api, workspace.mode.into());
    let latest = call!(
        api.events(),
        list_events,
        ListEventsRequest {
            office: workspace.id(),
            mode,
            lid: lid.into(),
            include_ended: true,
            page_size: EVENTS_SHOWN
        }
    )?;
    let mut histories = Vec::new();
    for event in latest.events {
        let vtec = event.vtec.clone().unwrap_or_default();
        let steps = all!(
            api.events(),
            list_event_history,
            ListEventHistoryRequest {
                office: workspace.id(),
                mode,
                significance: vtec.significance,
                year: vtec.year,
                etn: vtec.etn
            }
            .steps
        );
        histories.push((event, steps));
    }
    Ok(histories)
}

/// The card with a point's latest reading, its forecast crest and what is due.
fn summary_card(clock: Clock, point: &Point) -> Markup {
    let observed = point.observed.and_then(|level| level.time);
    html! {
        section.card {
            h2 { "Now" }
            dl {
                dt { "Latest" }
                dd {
                    (level_with_badge(point, point.observed))
                    @if observed.is_some() { " " span.quiet { (clock.show(observed)) ", " (clock.age(observed)) } }
                }
                dt { "Forecast crest" }
                dd {
                    (forecast_crest(point))
                    @if let Some(crest) = point.forecast_crest { " " span.quiet { (clock.show(crest.time)) } }
                }
                dt { "Forecast made" }
                dd { (clock.show(point.forecast_issued)) }
                @if !point.observed_series.is_empty() { dt { "Observed series" } dd { (point.observed_series) } }
                @if !point.forecast_series.is_empty() { dt { "Forecast series" } dd { (point.forecast_series) } }
                @if !point.notes.is_empty() { dt { "Notes" } dd { (notes(point)) } }
                dt { "Due" }
                dd {
                    @for due in &point.due { (display::due(due)) }
                    @if point.due.is_empty() { span.quiet { "Nothing" } }
                }
            }
        }
    }
}

/// One event's history as a table, newest step first.
fn history(workspace: &Workspace, clock: Clock, event: &Event, steps: &[EventStep]) -> Markup {
    let Some(last) = &event.vtec else { return html! {} };
    html! {
        details open[event.live] {
            summary {
                strong { (display::event_name(last)) } " of " (last.year) ", "
                @if event.live { "live " (display::hand_badge(event.set_by_hand())) } @else { "ended" }
            }
            table {
                thead { tr { th { "Issued" } th { "Action" } th { "Ends" } th { "Severity" } th { "Crest" } th { "By" } } }
                tbody {
                    @for (step, vtec) in steps.iter().rev().filter_map(|step| Some((step, step.vtec.as_ref()?))) {
                        tr {
                            td { a href=(workspace.link(&format!("/products/{}", step.product_id))) { (clock.show(step.issued)) } }
                            td { (display::code(vtec.action())) }
                            td { (clock.show(vtec.end)) }
                            td { (display::severity(vtec.severity())) }
                            td { (clock.show(vtec.crest)) }
                            td { (step.author) }
                        }
                    }
                }
            }
        }
    }
}

/// The cards with a point's impacts and past crests.
fn reference_cards(gauge: &Gauge, series: &Series) -> Markup {
    html! {
        section.card {
            h2 { "Impacts" }
            @if gauge.impacts.is_empty() { p.quiet { "None is on file." } }
            dl {
                @for impact in &gauge.impacts {
                    dt { (display::level(impact.level, impact.flow_based)) }
                    dd { (impact.statement) " " span.quiet { (impact.season) } }
                }
            }
        }
        section.card {
            h2 { "Past crests" }
            @if gauge.crests.is_empty() { p.quiet { "None is on file." } }
            dl.scroll tabindex="0" aria-label="Past crests" {
                @for crest in &gauge.crests {
                    dt { (crest.date) }
                    dd {
                        @for (level, flow) in [(crest.stage, false), (crest.flow, true)] {
                            @if let Some(level) = level {
                                span.quiet[flow != series.flow_based] { (display::level(level, flow)) } " "
                            }
                        }
                        @if crest.suppressed { span.quiet { "not for comparison" } }
                    }
                }
            }
        }
    }
}

/// The card that lists suspect and reviewed readings, with the form to reject or restore one.
fn review_card(workspace: &Workspace, clock: Clock, series: &Series) -> Markup {
    let option = |kind: &str, sample: &Sample| {
        let key = format!("{kind} {}", sample.time.unwrap_or_default().seconds);
        let time = time::read(sample.time).unwrap_or_default();
        html! {
            option value=(key) {
                (display::level(sample.value, series.flow_based)) " at " (clock.local(time)) " (" (time.format("%H:%MZ")) ")"
                @if sample.quality() != Quality::Unspecified { " — " (quality(sample)) }
            }
        }
    };
    let flagged = series
        .observed
        .iter()
        .chain(&series.forecast)
        .filter(|sample| sample.quality() != Quality::Unspecified);
    html! {
        section.card {
            h2 { "Bad readings" }
            ul.findings {
                @for sample in flagged {
                    li.warning {
                        strong { (display::capitalize(quality(sample))) } " "
                        (display::level(sample.value, series.flow_based)) " at " (clock.show(sample.time)) ": " (sample.note)
                    }
                }
            }
            form #review .stack method="post" action=(workspace.link(&format!("/points/{}", series.lid))) {
                label {
                    "Reading"
                    select name="reading" required {
                        option value="" { "Choose one…" }
                        optgroup label="Observed" { @for sample in series.observed.iter().rev() { (option("observed", sample)) } }
                        optgroup label="Forecast" { @for sample in &series.forecast { (option("forecast", sample)) } }
                    }
                }
                label { "Reason" input name="reason" required; }
                .actions {
                    button name="do" value="reject" { "Reject" }
                    button name="do" value="restore" { "Accept as good" }
                }
            }
        }
    }
}

fn quality(sample: &Sample) -> &'static str {
    match sample.quality() {
        Quality::Unspecified => "",
        Quality::Suspect => "suspect",
        Quality::Rejected => "rejected",
        Quality::Restored => "accepted",
    }
}

/// Rejects or restores the reading that the posted form names.
pub(crate) async fn review(
    context: RequestContext,
    Path(lid): Path<String>,
    form: Fields,
) -> Result {
    let workspace = context.workspace().await?;
    let (kind, seconds) = form.get("reading").split_once(' ').unwrap_or_default();
    let request = ReviewReadingsRequest {
        office: workspace.id(),
        lid: lid.clone(),
        time: Some(Timestamp { seconds: fields::number("reading", seconds)?, nanos: 0 }),
        forecast: kind == "forecast",
        reason: form.get("reason").into(),
        ..Default::default()
    };
    match form.get("do") {
        "reject" => workspace.api.gauges().reject_readings(request).await?,
        "restore" => workspace.api.gauges().restore_readings(request).await?,
        other => return Err(Error::UnknownAction(other.into())),
    };
    Ok(workspace.redirect_to(&format!("/points/{}", lid.trim())))
}
