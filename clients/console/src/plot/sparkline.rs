//! The overview's small hydrograph.

use freshet_codes::Time;
use freshet_proto::v1::Series;
use maud::{Markup, html};

use super::scale::{Scale, is_not_rejected, path, samples, seconds};

const WIDTH: f64 = 160.0;
const HEIGHT: f64 = 38.0;

/// Draws a series against the flood level, with a line at the present time.
pub(crate) fn sparkline(series: &Series, now: Time) -> Markup {
    if samples(series).next().is_none() {
        return html! {};
    }
    let (now, flood) = (now.timestamp() as f64, series.thresholds.and_then(|levels| levels.flood));
    let x = Scale::spanning(samples(series).map(seconds).chain([now]), 3600.0, 0.02, (0.0, WIDTH));
    let levels = samples(series).filter(is_not_rejected).map(|sample| sample.value).chain(flood);
    let y = Scale::spanning(levels, 1.0, 0.1, (HEIGHT, 0.0));
    html! {
        svg.spark viewBox={ "0 0 " (WIDTH) " " (HEIGHT) } width=(WIDTH) height=(HEIGHT) aria-hidden="true" {
            @if let Some(flood) = flood.map(|level| y.coordinate(level)) {
                rect.flooding width=(WIDTH) height=(flood) {}
                path.flood d={ "M0 " (flood) "H" (WIDTH) } {}
            }
            path.now d={ "M" (x.coordinate(now)) " 0V" (HEIGHT) } {}
            path.observed d=(path(&series.observed, x, y)) {}
            path.forecast.overtaken[series.forecast_overtaken] d=(path(&series.forecast, x, y)) {}
        }
    }
}
