//! The rainfall watch: the areas nearest their thresholds, the alerts, and maps of the rain.

use chrono::TimeDelta;
use freshet_proto::{
    time::{self, stamp},
    v1::{ListRainAreasResponse, RainAlert, RainArea, RainCheck, RainMap, RainRule},
};
use maud::{Markup, html};
use tonic::Code;

use crate::{
    api::{all, call},
    desk::{Desk, Visit},
    fields::Fields,
    plot::rain_map,
    trouble::{Result, Trouble},
    words,
};

/// The periods that can be summed, in hours.
const SUMS: [u32; 4] = [3, 6, 12, 24];
/// How many single hours can be chosen.
const HOURS: u32 = 6;
const RECENT_ALERTS: i32 = 12;

/// Which maps are shown.
#[derive(Clone, Copy)]
struct View {
    hours_back: u32,
    sum: u32,
}

impl View {
    fn of(query: &Fields) -> Self {
        Self {
            hours_back: query.number("back").ok().filter(|back| *back < HOURS).unwrap_or(0),
            sum: query.number("sum").ok().filter(|sum| SUMS.contains(sum)).unwrap_or(SUMS[0]),
        }
    }

    fn link(self, desk: &Desk) -> String {
        desk.link_with(
            "/rain",
            &[("back", &self.hours_back.to_string()), ("sum", &self.sum.to_string())],
        )
    }
}

pub(crate) async fn show(visit: Visit) -> Result {
    let (desk, view) = (visit.desk().await?, View::of(&visit.query));
    let (api, office) = (&desk.api, || desk.id());
    let watch = match call!(
        api.rain(),
        list_rain_areas,
        ListRainAreasRequest { office: office(), page_size: 1 }
    ) {
        Err(status) if status.code() == Code::FailedPrecondition => {
            let body = html! { .bar { h1 { "Rainfall" } } p.card.quiet { (words::sentence(status.message())) } };
            return desk.page("/rain", "Rainfall", body).await;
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
    let summed = map(view.sum * 60, None).await?;
    let newest = time::read(summed.end).unwrap_or(desk.clock.now);
    let hour = |back: u32| stamp(newest - TimeDelta::hours(back.into()));
    let hourly = map(60, Some(hour(view.hours_back))).await?;

    let body = html! {
        .bar {
            h1 { "Rainfall" }
            span #checked .quiet data-live { @if checked.is_some() { "Checked " (desk.clock.show(checked)) } }
            form.actions method="post" action=(desk.link("/rain")) { button name="do" value="run" { "Check now" } }
        }
        #rain .columns data-live {
            div {
                (words::findings(&common_notes))
                (ranking(&desk, &areas))
                (recent(&desk, &alerts.alerts))
            }
            div {
                (figure(&desk, "hourly", &hourly, &areas, html! { @for hours_back in (0..HOURS).rev() {
                    a.chip href=(View { hours_back, ..view }.link(&desk)) aria-current=[(hours_back == view.hours_back).then_some("true")] {
                        @if hours_back == 0 { "Latest" } @else { "−" (hours_back) " h" }
                    }
                } }))
                (figure(&desk, "summed", &summed, &areas, html! { @for sum in SUMS {
                    a.chip href=(View { sum, ..view }.link(&desk)) aria-current=[(sum == view.sum).then_some("true")] { (sum) " h" }
                } }))
            }
        }
    };
    desk.page("/rain", "Rainfall", body).await
}

fn ranking(desk: &Desk, areas: &[RainArea]) -> Markup {
    html! {
        table #areas .card {
            thead { tr { th { "Area" } th { "Of its threshold" } th { "Nearest rule" } } }
            tbody { @for area in areas {
                tr id={ "area-" (area.id) } {
                    th scope="row" { (area.name) @if area.name != area.id { " " span.quiet { (area.id) } } }
                    td.tight { (nearness(area.ratio, area.level)) }
                    td {
                        details {
                            summary { @match area.checks.first().filter(|check| check.ratio.is_some()) {
                                Some(check) => { (words::capital(&check.name)) ": " (check.summary) }
                                None => "Nothing to compare",
                            } }
                            ul { @for check in &area.checks {
                                li { (words::capital(&check.name)) ": " (check.summary) .quiet { "to " (desk.clock.show(check.end)) } }
                            } }
                            @for check in &area.checks { (action_value(desk, area, check)) }
                        }
                        @for note in &area.notes { .reason { (words::sentence(&note.message)) } }
                    }
                }
            } }
        }
    }
}

fn nearness(ratio: Option<f64>, level: u32) -> Markup {
    let Some(ratio) = ratio else { return html! { span.badge.warning { "Unknown" } } };
    html! {
        meter min="0" max="1" low="0.75" high="0.999" optimum="0" value=(format!("{ratio:.3}")) {}
        // Rounded down, so that 100% is never shown of a threshold not reached.
        " " ((ratio * 100.0 + 1e-6).floor()) "% "
        @if level > 0 { span.badge.error { "Level " (level) } }
    }
}

fn action_value(desk: &Desk, area: &RainArea, check: &RainCheck) -> Markup {
    html! {
        @if let (RainRule::Mdr, Some(value)) = (check.rule(), check.threshold) {
            form.actions method="post" action=(desk.link("/rain")) {
                input type="hidden" name="area" value=(area.id);
                label { "MDR action value " input type="number" name="value" min="1" max="99" required value=(value); }
                button name="do" value="action" { "Change until new guidance" }
            }
        }
    }
}

fn recent(desk: &Desk, alerts: &[RainAlert]) -> Markup {
    html! {
        section #alerts .card {
            h2 { "Latest alerts" }
            @if alerts.is_empty() { p.quiet { "There has been no alert." } }
            dl { @for alert in alerts {
                dt { a href=(desk.link(&format!("/products/{}", alert.product_id))) { (desk.clock.show(alert.raised)) } }
                dd { (alert.text) }
            } }
        }
    }
}

fn figure(desk: &Desk, id: &str, map: &RainMap, areas: &[RainArea], choices: Markup) -> Markup {
    let period = words::count(map.minutes as usize / 60, "hour", "hours");
    html! {
        section.card id=(id) {
            .bar {
                h2 { (period) @if map.end.is_some() { " to " (desk.clock.show(map.end)) } }
                .actions { (choices) }
            }
            @if map.end.is_none() {
                .notice { "There is no rainfall for this time." }
            } @else if map.missing_minutes > 0 {
                .notice { "No grid covers " (map.missing_minutes) " of these " (map.minutes) " minutes, so more may have fallen." }
            }
            (rain_map::draw(id, map, areas))
        }
    }
}

pub(crate) async fn decide(visit: Visit, form: Fields) -> Result {
    let desk = visit.desk().await?;
    let (mut rain, office) = (desk.api.rain(), desk.id());
    match form.get("do") {
        "run" => call!(rain, run_rain_watch, RunRainWatchRequest { office })?,
        "action" => {
            let values = [(form.get("area").into(), form.number("value")?)].into();
            call!(
                rain,
                set_action_values,
                SetActionValuesRequest { office, values, mode: desk.mode.into() }
            )?
        }
        other => return Err(Trouble::unknown(other)),
    };
    Ok(desk.go_to("/rain"))
}
