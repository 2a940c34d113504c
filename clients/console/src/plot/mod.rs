//! The hydrograph, in SVG (RiverPro manual, appendix J.3).
//!
//! The plot's colours are attributes, so that a saved copy needs no style sheet. The console's
//! style sheet overrides them by class.

pub(crate) mod mdr_map;
pub(crate) mod rain_map;
mod scale;
mod sparkline;

use chrono::DateTime;
use freshet_proto::{
    time::{self, Timestamp},
    v1::{DraftPoint, Event, Gauge, ProductClass, Quality, Series, Significance, Vtec},
};
use maud::{Markup, html};
use scale::{Scale, is_not_rejected, path, samples, seconds};
pub(crate) use sparkline::sparkline;

use crate::{clock::Clock, display};

const WIDTH: f64 = 760.0;
const HEIGHT: f64 = 360.0;
const LEFT: f64 = 50.0;
const RIGHT: f64 = 650.0;
const TOP: f64 = 88.0;
const BOTTOM: f64 = 312.0;
const DAY: f64 = 86_400.0;

const INK: &str = "#1c2630";
const FAINT: &str = "#5a6875";
const OBSERVED: &str = "#0b5cad";
const FORECAST: &str = "#0a7d6c";

/// The vertical line that marks one of an event's five times.
pub(crate) struct TimeLine {
    pub(crate) name: &'static str,
    /// Reads the line's time from an event's VTEC.
    pub(crate) of: fn(&Vtec) -> Option<Timestamp>,
    colour: &'static str,
    /// The row of the line's handle. Times that often coincide are on different rows.
    row: f64,
}

pub(crate) const TIME_LINES: [TimeLine; 5] = [
    TimeLine { name: "begin", of: |vtec| vtec.begin, colour: "#2563c9", row: 0.0 },
    TimeLine { name: "end", of: |vtec| vtec.end, colour: "#1d7a3a", row: 0.0 },
    TimeLine { name: "rise", of: |vtec| vtec.rise, colour: "#b45309", row: 1.0 },
    TimeLine { name: "crest", of: |vtec| vtec.crest, colour: "#c22727", row: 2.0 },
    TimeLine { name: "fall", of: |vtec| vtec.fall, colour: "#a626a6", row: 1.0 },
];

/// A gauge's hydrograph as an SVG document, with the times of one of its live `events`: the
/// warning, if it has one.
pub fn hydrograph(gauge: &Gauge, events: &[Event]) -> String {
    Plot::with_live_event(gauge, events).draw().into_string() + "\n"
}

/// A gauge's hydrograph as an SVG document, with the times that a draft proposes for its `point`.
pub fn draft_hydrograph(gauge: &Gauge, point: &DraftPoint) -> String {
    let plot = Plot::new(gauge, point.proposed.as_ref(), false);
    Plot { remark: Some("DRAFT, not issued".into()), ..plot }.draw().into_string() + "\n"
}

/// A hydrograph with its scales worked out, ready to draw.
pub(crate) struct Plot<'a> {
    series: Series,
    vtec: Option<&'a Vtec>,
    /// Words to follow the title, such as what was set by hand for the event.
    remark: Option<String>,
    /// Whether the time lines can be dragged.
    movable: bool,
    clock: Clock,
    x: Scale,
    y: Scale,
}

impl<'a> Plot<'a> {
    pub(crate) fn new(gauge: &Gauge, vtec: Option<&'a Vtec>, movable: bool) -> Self {
        let series = gauge.series.clone().unwrap_or_default();
        let clock = Clock::new(time::read(gauge.now).unwrap_or_default(), &series.time_zone);
        let now = clock.now.timestamp() as f64;

        // Event times far from now do not widen the scale, or last month's rise would squeeze out
        // today.
        let marked = (TIME_LINES.iter().filter_map(|line| (line.of)(vtec?)))
            .map(|time| time.seconds as f64)
            .filter(|time| (now - 7.0 * DAY..now + 30.0 * DAY).contains(time));
        let times = samples(&series).map(seconds).chain(marked).chain([now, now + DAY / 2.0]);
        let x = Scale::spanning(times, 2.0 * DAY, 0.04, (LEFT, RIGHT));

        let values = samples(&series).filter(is_not_rejected).map(|sample| sample.value);
        let levels = series.thresholds.unwrap_or_default();
        let marked = [levels.action, levels.flood, levels.moderate, levels.major];
        let crest = vtec.and_then(|vtec| vtec.crest_value);
        let values = values.chain(marked.into_iter().flatten()).chain(crest);
        let y = Scale::spanning(
            values,
            if series.flow_based { 20.0 } else { 2.0 },
            0.08,
            (BOTTOM, TOP),
        );
        Self { series, vtec, remark: None, movable, clock, x, y }
    }

    /// A plot with the times of the live warning, or else of the first live event.
    pub(crate) fn with_live_event(gauge: &Gauge, events: &'a [Event]) -> Self {
        let event = (events.iter().filter(|event| event.live))
            .filter_map(|event| Some((event, event.vtec.as_ref()?)))
            .min_by_key(|(_, vtec)| vtec.significance() != Significance::W);
        Self {
            remark: event.and_then(|(event, _)| display::set_by_hand(event.set_by_hand())),
            ..Self::new(gauge, event.map(|(_, vtec)| vtec), false)
        }
    }

    pub(crate) fn draw(&self) -> Markup {
        let Self { series, x, y, .. } = self;
        // XML has no way to write most control characters.
        let name = format!("{} ({})", series.name, series.lid).replace(char::is_control, " ");
        let now = x.coordinate(self.clock.now.timestamp() as f64);
        html! {
            svg.plot xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (WIDTH) " " (HEIGHT) }
                font-family="system-ui, sans-serif" font-size="12" role="group"
                aria-label={ "Hydrograph of " (name) } data-zone=(self.clock.zone.name())
                data-left=(LEFT) data-right=(RIGHT) data-first=(x.low.round()) data-last=(x.high.round())
            {
                rect.paper width=(WIDTH) height=(HEIGHT) fill="#fff" {}
                text.ink x=(LEFT) y="16" font-size="13" font-weight="600" fill=(INK) {
                    // A saved plot travels without its page's banner.
                    @if self.vtec.is_some_and(|vtec| vtec.product_class() == ProductClass::T) { "TEST ONLY · " }
                    (name) @if let Some(vtec) = self.vtec { " · " (display::event_name(vtec)) }
                    @if let Some(remark) = &self.remark { tspan font-size="11" font-weight="400" { " · " (remark) } }
                }
                (self.category_bands())
                (self.axes())
                path.now d={ "M" (now) " " (TOP) "V" (BOTTOM) } stroke=(INK) {}
                text.ink x=(now - 4.0) y=(TOP + 14.0) text-anchor="end" fill=(INK) { "Now" }
                g fill="none" stroke-width="2.25" stroke-linejoin="round" stroke-linecap="round" {
                    path.observed d=(path(&series.observed, *x, *y)) stroke=(OBSERVED) {}
                    path.forecast.overtaken[series.forecast_overtaken] d=(path(&series.forecast, *x, *y))
                        stroke=(self.forecast_colour()) stroke-dasharray="5 5" {}
                }
                (self.quality_marks())
                (self.legend())
                @for line in &TIME_LINES { (self.time_line(line)) }
            }
        }
    }

    /// A band, a line and a label for each category.
    fn category_bands(&self) -> Markup {
        let levels = self.series.thresholds.unwrap_or_default();
        let all = [
            ("record", levels.record, FAINT),
            ("major", levels.major, "#a626a6"),
            ("moderate", levels.moderate, "#c22727"),
            ("flood", levels.flood, "#c2620a"),
            ("action", levels.action, "#8f7400"),
        ];
        let mut shown: Vec<_> = (all.into_iter())
            .filter_map(|(name, level, colour)| Some((name, level?, colour)))
            .filter(|&(_, level, _)| self.y.contains(level))
            .collect();
        shown.sort_by(|a, b| b.1.total_cmp(&a.1));

        let (mut ceiling, mut last_label) = (TOP, 0.0);
        let bands = shown.into_iter().map(|(name, level, colour)| {
            let y = self.y.coordinate(level);
            let top = (name != "record").then(|| std::mem::replace(&mut ceiling, y));
            last_label = (y + 4.0).max(last_label + 13.0);
            html! {
                g.level.(name) color=(colour) fill="currentColor" {
                    @if let Some(top) = top {
                        path d={ "M" (LEFT) " " (top) "H" (RIGHT) "V" (y) "H" (LEFT) "z" } opacity="0.08" {}
                    }
                    path d={ "M" (LEFT) " " (y) "H" (RIGHT) } stroke="currentColor" opacity="0.7" {}
                    text x=(RIGHT + 6.0) y=(last_label) {
                        (display::capitalize(name)) " " (display::level_value(level, self.series.flow_based))
                    }
                }
            }
        });
        let bands: Vec<Markup> = bands.collect();
        html! { g { @for band in bands { (band) } } }
    }

    /// The grid and its labels: round levels, and local midnights.
    fn axes(&self) -> Markup {
        let (x, y) = (self.x, self.y);
        let first = DateTime::from_timestamp(x.low as i64, 0).unwrap_or_default();
        let days = ((x.high - x.low) / DAY).ceil() as usize;
        let midnights = (first.with_timezone(&self.clock.zone).date_naive().iter_days())
            .take(days.saturating_add(2))
            .step_by(days / 11 + 1)
            .filter_map(|day| Some((day, self.clock.start_of(day)?.timestamp() as f64)))
            .filter(|&(_, time)| x.contains(time));
        let format = if days < 21 { "%a %-d" } else { "%-d %b" };
        html! {
            g.faint fill=(FAINT) {
                @for tick in y.ticks().into_iter().filter(|tick| !self.series.flow_based || *tick >= 0.0) {
                    path.grid d={ "M" (LEFT) " " (y.coordinate(tick)) "H" (RIGHT) } stroke="#dde3e8" stroke-width="0.6" {}
                    text x=(LEFT - 6.0) y=(y.coordinate(tick) + 4.0) text-anchor="end" {
                        (display::level_value(tick, self.series.flow_based))
                    }
                }
                text x=(LEFT - 6.0) y=(TOP - 8.0) text-anchor="end" { (display::unit(self.series.flow_based)) }
                @for (day, time) in midnights {
                    path.grid d={ "M" (x.coordinate(time)) " " (TOP) "V" (BOTTOM + 16.0) } stroke="#dde3e8" {}
                    text x=(x.coordinate(time) + 4.0) y=(BOTTOM + 15.0) { (day.format(format)) }
                }
                path.grid d={ "M" (LEFT) " " (TOP) "H" (RIGHT) "V" (BOTTOM) "H" (LEFT) "z" } fill="none" stroke="#c3ccd4" {}
                @if samples(&self.series).next().is_none() {
                    text x=(LEFT.midpoint(RIGHT)) y=(TOP.midpoint(BOTTOM)) text-anchor="middle" { "No readings" }
                }
            }
        }
    }

    /// A question mark by each suspect reading, and a cross for each rejected one.
    fn quality_marks(&self) -> Markup {
        let mark = |quality| match quality {
            Quality::Suspect => Some(("?", "Suspect")),
            Quality::Rejected => Some(("×", "Rejected")),
            Quality::Unspecified | Quality::Restored => None,
        };
        html! {
            g.doubt fill="#c22727" font-size="16" font-weight="700" text-anchor="middle" {
                @for sample in samples(&self.series) {
                    @if let Some((sign, name)) = mark(sample.quality()) {
                        text x=(self.x.coordinate(seconds(sample))) y=(self.y.coordinate(sample.value) + 5.0) {
                            title { (name) ": " (display::level(sample.value, self.series.flow_based)) }
                            (sign)
                        }
                    }
                }
            }
        }
    }

    fn forecast_colour(&self) -> &'static str {
        if self.series.forecast_overtaken { FAINT } else { FORECAST }
    }

    fn legend(&self) -> Markup {
        let (y, is_overtaken) = (HEIGHT - 12.0, self.series.forecast_overtaken);
        html! {
            g.faint fill=(FAINT) {
                path.observed d={ "M" (LEFT) " " (y) "h22" } stroke=(OBSERVED) stroke-width="2.25" {}
                text x=(LEFT + 28.0) y=(y + 4.0) { "Observed" }
                path.forecast.overtaken[is_overtaken] d={ "M" (LEFT + 100.0) " " (y) "h22" }
                    stroke=(self.forecast_colour()) stroke-width="2.25" stroke-dasharray="6 3" {}
                text x=(LEFT + 128.0) y=(y + 4.0) { "Forecast" @if is_overtaken { ", overtaken and not used" } }
                text x=(RIGHT) y=(y + 4.0) text-anchor="end" {
                    "Now is " (self.clock.local(self.clock.now)) ", " (self.clock.now.format("%H:%MZ"))
                }
            }
        }
    }

    /// Draws one of the event's times, as a slider if the plot is movable. A time that is unset or
    /// off the scale is not drawn.
    fn time_line(&self, line: &TimeLine) -> Markup {
        let Some(time) = time::read(self.vtec.and_then(line.of)) else { return html! {} };
        let at = time.timestamp() as f64;
        if !self.x.contains(at) {
            return html! {};
        }
        let (y, label) = (26.0 + 20.0 * line.row, display::capitalize(line.name));
        let description = format!("{}, {}", self.clock.local(time), self.clock.utc(time));
        let movable = |value: f64| self.movable.then_some(value.round());
        html! {
            g.line.(line.name) id={ (self.series.lid) "-line-" (line.name) } color=(line.colour)
                transform={ "translate(" (self.x.coordinate(at)) ")" } data-time=(line.name)
                role=[self.movable.then_some("slider")] tabindex=[movable(0.0)] aria-label=(label)
                aria-valuemin=[movable(self.x.low)] aria-valuemax=[movable(self.x.high)]
                aria-valuenow=[movable(at)] aria-valuetext=[self.movable.then_some(&description)]
            {
                title { (label) ": " (description) }
                path d={ "M0 " (y + 18.0) "V" (BOTTOM) } stroke="currentColor" stroke-width="1.25" {}
                @if self.movable {
                    path d={ "M0 " (TOP) "V" (BOTTOM) } stroke="transparent" stroke-width="10" {}
                }
                rect x="-21" y=(y) width="42" height="18" rx="3" fill="currentColor" {}
                text.paper y=(y + 13.0) text-anchor="middle" font-size="11" font-weight="600" fill="#fff" { (label) }
            }
        }
    }
}
