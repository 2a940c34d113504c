//! The rainfall watch: the areas nearest their thresholds, the alerts, and maps of the rain.

use chrono::TimeDelta;
use freshet_client::{all, call, percent_of_threshold};
use freshet_proto::{
    time::{self, stamp},
    v1::{ListRainAreasResponse, RainAlert, RainArea, RainCheck, RainMap, RainRule},
};
use maud::{Markup, html};
use tonic::Code;

use crate::{
    context::RequestContext,
    display,
    error::{Error, Result},
    fields::Fields,
    plot::{
        mdr_map::{self, Shown},
        rain_map,
    },
    workspace::Workspace,
};

/// The periods that can be summed, in hours.
const SUMS: [u32; 4] = [3, 6, 12, 24];
/// How many of the latest hours can each be shown on the hourly map.
const HOURS: u32 = 6;
const RECENT_ALERTS: i32 = 12;

/// Which hour and which period the two maps show.
#[derive(Clone, Copy)]
struct MapChoice {
    hours_back: u32,
    sum: u32,
}

impl MapChoice {
    fn of(query: &Fields) -> Self {
        Self {
            hours_back: query.number("back").ok().filter(|back| *back < HOURS).unwrap_or(0),
            sum: query.number("sum").ok().filter(|sum| SUMS.contains(sum)).unwrap_or(SUMS[0]),
        }
    }

    fn link(self, workspace: &Workspace) -> String {
        workspace.link_with(
            "/rain",
            &[("back", &self.hours_back.to_string()), ("sum", &self.sum.to_string())],
        )
    }
}

pub(crate) async fn show(context: RequestContext) -> Result {
    let (workspace, choice) = (context.workspace().await?, MapChoice::of(&context.query));
    let (api, office) = (&workspace.api, || workspace.id());
    let watch = match call!(
        api.rain(),
        list_rain_areas,
        ListRainAreasRequest { office: office(), page_size: 1 }
    ) {
        Err(status) if status.code() == Code::FailedPrecondition => {
            let body = html! { .bar { h1 { "Rainfall" } } p.card.quiet { (display::sentence(status.message())) } };
            return workspace.page("/rain", "Rainfall", body).await;
        }
        watch => watch?,
    };
    let areas = all!(api.rain(), list_rain_areas, ListRainAreasRequest { office: office() }.areas);
    let ListRainAreasResponse { checked, common_notes, .. } = watch;
    let alerts = call!(
        api.rain(),
        list_rain_alerts,
        ListRainAlertsRequest { office: office(), page_size: RECENT_ALERTS }
    )?;

    let map = async |minutes, until| {
        call!(api.rain(), get_rain_map, GetRainMapRequest { office: office(), minutes, until })
    };
    let summed = map(choice.sum * 60, None).await?;
    let newest = time::read(summed.end).unwrap_or(workspace.clock.now);
    let hour = |back: u32| stamp(newest - TimeDelta::hours(back.into()));
    let hourly = map(60, Some(hour(choice.hours_back))).await?;

    let body = html! {
        .bar {
            h1 { "Rainfall" }
            span #checked .quiet data-live { @if checked.is_some() { "Checked " (workspace.clock.show(checked)) } }
            form.actions method="post" action=(workspace.link("/rain")) { button name="do" value="run" { "Check now" } }
        }
        #rain .columns data-live {
            div {
                (display::findings(&common_notes))
                (areas_table(&workspace, &areas))
                (alerts_card(&workspace, &alerts.alerts))
            }
            div {
                @if summed.end.is_none() { (mdr_cards(&workspace, &summed, &areas)) }
                (map_card(&workspace, "hourly", &hourly, &areas, html! { @for hours_back in (0..HOURS).rev() {
                    a.chip href=(MapChoice { hours_back, ..choice }.link(&workspace)) aria-current=[(hours_back == choice.hours_back).then_some("true")] {
                        @if hours_back == 0 { "Latest" } @else { "−" (hours_back) " h" }
                    }
                } }))
                (map_card(&workspace, "summed", &summed, &areas, html! { @for sum in SUMS {
                    a.chip href=(MapChoice { sum, ..choice }.link(&workspace)) aria-current=[(sum == choice.sum).then_some("true")] { (sum) " h" }
                } }))
                @if summed.end.is_some() { (mdr_cards(&workspace, &summed, &areas)) }
            }
        }
    };
    workspace.page("/rain", "Rainfall", body).await
}

/// The table of watched areas, each with its checks.
fn areas_table(workspace: &Workspace, areas: &[RainArea]) -> Markup {
    html! {
        table #areas .card {
            thead { tr { th { "Area" } th { "Of its threshold" } th { "Nearest rule" } } }
            tbody { @for area in areas {
                tr id={ "area-" (area.id) } {
                    th scope="row" { (area.name) @if area.name != area.id { " " span.quiet { (area.id) } } }
                    td.tight { (threshold_meter(area.ratio, area.level)) }
                    td {
                        details {
                            summary { @match area.checks.first().filter(|check| check.ratio.is_some()) {
                                Some(check) => { (display::capitalize(&check.name)) ": " (check.summary) }
                                None => "Nothing to compare",
                            } }
                            ul { @for check in &area.checks {
                                li { (display::capitalize(&check.name)) ": " (check.summary) .quiet { "to " (workspace.clock.show(check.end)) } }
                            } }
                            @for check in &area.checks { (action_value_form(workspace, area, check)) }
                        }
                        @for note in &area.notes { .reason { (display::sentence(&note.message)) } }
                    }
                }
            } }
        }
    }
}

/// A meter of how near an area is to its threshold, with its alert level.
fn threshold_meter(ratio: Option<f64>, level: u32) -> Markup {
    let Some(ratio) = ratio else { return html! { span.badge.warning { "Unknown" } } };
    html! {
        meter min="0" max="1" low="0.75" high="0.999" optimum="0" value=(format!("{ratio:.3}")) {}
        " " (percent_of_threshold(ratio)) "% "
        @if level > 0 { span.badge.error { "Level " (level) } }
    }
}

/// The form that changes an area's MDR action value; empty for any other check.
fn action_value_form(workspace: &Workspace, area: &RainArea, check: &RainCheck) -> Markup {
    html! {
        @if let (RainRule::Mdr, Some(value)) = (check.rule(), check.threshold) {
            form.actions method="post" action=(workspace.link("/rain")) {
                input type="hidden" name="area" value=(area.id);
                label { "MDR action value " input type="number" name="value" min="1" max="99" required value=(value); }
                button name="do" value="action" { "Change until new guidance" }
            }
        }
    }
}

fn alerts_card(workspace: &Workspace, alerts: &[RainAlert]) -> Markup {
    html! {
        section #alerts .card {
            h2 { "Latest alerts" }
            @if alerts.is_empty() { p.quiet { "There has been no alert." } }
            dl { @for alert in alerts {
                dt { a href=(workspace.link(&format!("/products/{}", alert.product_id))) { (workspace.clock.show(alert.raised)) } }
                dd { (alert.text) }
            } }
        }
    }
}

/// A card with one rainfall map, and the links that choose its period.
fn map_card(
    workspace: &Workspace,
    id: &str,
    map: &RainMap,
    areas: &[RainArea],
    choices: Markup,
) -> Markup {
    let period = display::count(map.minutes as usize / 60, "hour", "hours");
    html! {
        section.card id=(id) {
            .bar {
                h2 { (period) @if map.end.is_some() { " to " (workspace.clock.show(map.end)) } }
                .actions { (choices) }
            }
            @if map.end.is_none() {
                .notice { "No rainfall grid covers this time, so the amount is unknown." }
            } @else if map.missing_minutes > 0 {
                .notice { "No grid covers " (map.missing_minutes) " of these " (map.minutes) " minutes, so more may have fallen." }
            }
            (rain_map::draw(id, map, areas))
        }
    }
}

/// The cards with the hourly and the summed MDR map; empty if the watch has no radar.
fn mdr_cards(workspace: &Workspace, map: &RainMap, areas: &[RainArea]) -> Markup {
    let Some(mdr) = &map.mdr else { return html! {} };
    let maps = [
        ("mdr-hourly", Shown::Hours, "Hourly MDR levels"),
        ("mdr-summed", Shown::Sum, "3-hour MDR sums"),
    ];
    html! { @for (id, shown, title) in maps {
        section.card id=(id) {
            h2 { (title) " to " (workspace.clock.show(mdr.hours.last().copied())) }
            @if mdr.boxes.iter().all(|it| it.sum < 0) {
                .notice { "No radar report covers these hours, so the levels are unknown." }
            }
            (mdr_map::draw(id, shown, mdr, map, areas))
        }
    } }
}

/// Runs the rainfall watch or changes an action value, as the posted form asks.
pub(crate) async fn submit(context: RequestContext, form: Fields) -> Result {
    let workspace = context.workspace().await?;
    let (mut rain, office) = (workspace.api.rain(), workspace.id());
    match form.get("do") {
        "run" => call!(rain, run_rain_watch, RunRainWatchRequest { office })?,
        "action" => {
            let values = [(form.get("area").into(), form.number("value")?)].into();
            call!(
                rain,
                set_action_values,
                SetActionValuesRequest { office, values, mode: workspace.mode.into() }
            )?
        }
        other => return Err(Error::UnknownAction(other.into())),
    };
    Ok(workspace.redirect_to("/rain"))
}
