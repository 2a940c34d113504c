//! The rule that compares past plus forecast rain with fixed thresholds.

use std::collections::HashMap;

use freshet_grids::Cell;

use super::{Check, Rule, alert::AlertLog, context::Context, ranking::wettest};
use crate::{
    Accumulation, Area, DataHorizon, Preprocess, Statistic,
    format::rounded,
    nowpal::{Data, Header, Record},
    totals::{AreaGrids, Sample, Total},
};

/// The result of one accumulation over one area.
pub(super) struct Outcome {
    pub(super) check: Check,
    /// The record for the TAB document.
    pub(super) tab: Record,
    /// The record for the FAB document, if an alert was raised.
    pub(super) fab: Option<Record>,
}

/// Checks one accumulation over one area, and raises any alert in `log`.
pub(super) fn run(
    context: &Context<'_>,
    area: &Area,
    rule: &Accumulation,
    grids: &AreaGrids<'_>,
    log: &mut AlertLog<'_>,
) -> Outcome {
    let measure = |totals| {
        let (total, amount) = wettest(totals, |total| rule_statistic(rule, &total.samples)).unzip();
        let check = Check::new(
            Rule::Accumulation { name: rule.name.clone() },
            total.as_ref().map_or((context.present, DataHorizon::default()), |total| {
                (total.end, total.horizon)
            }),
            amount.flatten(),
            rule.thresholds_mm.first().copied(),
            &rule.thresholds_mm,
            total.as_ref().map(|total| total.notes.clone()).unwrap_or_default(),
        );
        (check, total)
    };
    let (past, ahead) = (rule.past_minutes, rule.forecast_minutes);
    let latest = measure(grids.totals(past, ahead, context.late, context.present));
    let earlier = measure(grids.earlier_totals(past, context.late));
    let alerted = log.raise_if_due(area, &latest.0, Some(&earlier.0), latency(context, rule));
    let [tab, before] = [&latest, &earlier]
        .map(|(check, total)| nowpal_record(context, area, rule, check, total.as_ref(), log));
    let fab = alerted.map(|check| if *check == latest.0 { tab.clone() } else { before });
    Outcome { check: latest.0, tab, fab }
}

/// The rule's latency in minutes, or else the watch's.
fn latency(context: &Context<'_>, rule: &Accumulation) -> u32 {
    rule.latency_minutes.unwrap_or(context.config.settings.latency_minutes)
}

/// Describes a check, and the total behind it, as a record for TAB or FAB.
fn nowpal_record(
    context: &Context<'_>,
    area: &Area,
    rule: &Accumulation,
    check: &Check,
    total: Option<&Total<'_>>,
    log: &AlertLog<'_>,
) -> Record {
    let settings = &context.config.settings;
    let samples = total.map_or(&[][..], |total| &total.samples);
    let (past, forecast) = total.map_or((None, None), |t| (t.newest_past, t.last_forecast));
    let header = Header {
        time: check.end,
        seconds: context.now.timestamp(),
        past_minutes: rule.past_minutes,
        forecast_minutes: rule.forecast_minutes,
        past_prd: past.map(|rainfall| rainfall.product.clone()),
        past_prd_time: past.map(|rainfall| rainfall.end),
        forecast_prd: forecast.map(|rainfall| rainfall.product.clone()),
        forecast_prd_time: forecast.map(|rainfall| rainfall.end),
        forecast_produced_time: forecast
            .and_then(|rainfall| rainfall.issued.map(freshet_codes::whole_minute)),
        update_time: settings.update_minutes,
        latency_time: latency(context, rule),
        test_statistic: rule.statistic,
        test_thresholds: rule.thresholds_mm.clone(),
        preprocessed: match rule.preprocess {
            Preprocess::None => "none".into(),
            Preprocess::Median3x3 => "median3x3".into(),
        },
    };
    let of = |statistic: Statistic, mm: fn(&Sample) -> f64| {
        statistic.of(samples.iter().map(|sample| (mm(sample), sample.square_km)))
    };
    let (mean, past_mean) = (of(Statistic::Mean, |s| s.mm), of(Statistic::Mean, |s| s.past_mm));
    let share =
        mean.zip(past_mean).map(|(all, past)| if all > 0.0 { 100.0 * past / all } else { 0.0 });
    let history = log.history(area, &check.rule);
    let data = Data {
        alert_level: check.level,
        latest_fab_level: history.first().map(|&(_, level)| level),
        latest_fab_time: history.first().map(|&(time, _)| freshet_codes::whole_minute(time)),
        latest_fab_secs: history.first().map(|(time, _)| time.timestamp()),
        previous_fab_level: history.get(1).map(|&(_, level)| level),
        previous_fab_time: history.get(1).map(|&(time, _)| freshet_codes::whole_minute(time)),
        test_stat: rule.statistic.to_string(),
        test_value: check.amount.map(|mm| rounded(mm, 2)),
        max_rain: of(Statistic::Max, |s| s.mm).map(|mm| rounded(mm, 2)),
        mean_rain: mean.map(|mm| rounded(mm, 2)),
        perc_past_r: share.map(|percent| rounded(percent, 1)),
        plausibility_reg_rain: mean.map(|_| is_plausible(samples)),
        notes: check.notes.iter().map(|note| note.message.clone()).collect(),
    };
    let (client, accu, region) = (settings.client.clone(), rule.name.clone(), area.id.clone());
    Record { client, accu, region, header, data }
}

/// The rule's statistic over the samples, after the rule's preprocessing.
fn rule_statistic(rule: &Accumulation, samples: &[Sample]) -> Option<f64> {
    if rule.preprocess == Preprocess::None {
        return rule.statistic.of(samples.iter().map(|sample| (sample.mm, sample.square_km)));
    }
    let cells = by_cell(samples);
    rule.statistic.of(samples.iter().filter_map(|sample| {
        let median = Statistic::Median.of(neighbourhood(&cells, sample.cell).map(|mm| (mm, 1.0)))?;
        Some((median, sample.square_km))
    }))
}

/// Whether the rain is more than lone specks: some wet cell has a wet neighbour, or has no
/// neighbour to compare with.
fn is_plausible(samples: &[Sample]) -> bool {
    let cells = by_cell(samples);
    samples.iter().filter(|sample| sample.mm > 0.0).any(|sample| {
        let neighbourhood = || neighbourhood(&cells, sample.cell);
        neighbourhood().count() == 1 || neighbourhood().filter(|&mm| mm > 0.0).count() > 1
    })
}

fn by_cell(samples: &[Sample]) -> HashMap<Cell, f64> {
    samples.iter().map(|sample| (sample.cell, sample.mm)).collect()
}

/// The amounts in a cell and its eight neighbours, for those that have one.
fn neighbourhood(cells: &HashMap<Cell, f64>, [column, row]: Cell) -> impl Iterator<Item = f64> {
    (0..9)
        .filter_map(move |index| cells.get(&[column + index % 3 - 1, row + index / 3 - 1]).copied())
}
