//! Writes down a run, so that a failure can be read.

use crate::{
    feeds::{Forecast, Report},
    forecaster::Product,
    judge::Fault,
    river::{HOUR, Minutes, River},
};

/// What happened at one of the forecaster's looks.
pub(crate) struct Step {
    pub(crate) now: Minutes,
    pub(crate) reports: Vec<Report>,
    pub(crate) forecasts: Vec<Forecast>,
    pub(crate) is_gauge_dead: bool,
    pub(crate) product: Option<Product>,
    pub(crate) faults: Vec<Fault>,
}

/// How many of the last steps are given in full. Earlier ones give only forecasts and products.
const STEPS_IN_FULL: usize = 16;

/// The day and the hour, as in `02/15:30`.
fn clock(time: Minutes) -> String {
    let (day, minute) = (time.div_euclid(24 * HOUR), time.rem_euclid(24 * HOUR));
    format!("{:02}/{:02}:{:02}", day + 1, minute / HOUR, minute % HOUR)
}

/// The run up to its first fault.
pub(crate) fn timeline(river: &River, steps: &[Step]) -> String {
    let last = steps.iter().position(|step| !step.faults.is_empty()).unwrap_or(steps.len());
    let pace = if river.is_flashy { "flashy" } else { "slow" };
    let flood = level(river, 0.0);
    let mut lines = vec![format!("{:?}, {pace}, in flood from {flood}", river.shape)];
    for (index, step) in steps.iter().enumerate().take(last + 1) {
        let mut news = Vec::from_iter(step.forecasts.iter().map(|it| forecast(river, it)));
        news.extend(step.product.iter().map(product));
        news.extend(step.faults.iter().map(|fault| format!("FAULT: {fault:?}")));
        if !news.is_empty() || index + STEPS_IN_FULL > last {
            let truth = level(river, river.height(step.now));
            let reports = String::from_iter(step.reports.iter().map(|it| report(river, it)));
            lines.push(format!("{}  river {truth}{reports}", clock(step.now)));
            lines.extend(news.iter().map(|line| format!("          {line}")));
        }
    }
    lines.join("\n")
}

fn level(river: &River, height: f64) -> String {
    format!("{:.*}", if river.is_flow { 0 } else { 2 }, river.level(height))
}

fn report(river: &River, report: &Report) -> String {
    let value = report.height.map_or("withdrawn".into(), |height| level(river, height));
    let note = if report.is_spike { " (spike)" } else { "" };
    format!(", gauge {}={value}{note}", clock(report.time))
}

fn forecast(river: &River, forecast: &Forecast) -> String {
    // A river that has gone down for good makes a long tail of one value.
    let last = forecast.values.len() - 1;
    let changes = forecast.values.iter().enumerate().filter(|&(index, value)| {
        let differs = |other: usize| forecast.values[other].1 != value.1;
        index == 0 || index == last || differs(index - 1) || differs(index + 1)
    });
    let values = changes.map(|(_, &(time, at))| format!(" {}={}", clock(time), level(river, at)));
    format!("forecast made {}:{}", clock(forecast.made), String::from_iter(values))
}

fn product(product: &Product) -> String {
    let Product { category, action, reason, .. } = product;
    let [begin, end, crest, fall] = [product.begin, product.end, product.crest, product.fall]
        .map(|time| time.map_or("none".into(), clock));
    let errors = product.errors.iter().map(|it| format!(" [{}: {}]", it.code, it.message));
    let errors = String::from_iter(errors);
    format!(
        "{category} {action} begin {begin}, end {end}, crest {crest}, fall {fall}: {reason}{errors}"
    )
}
