//! The rule that compares rainfall with flash flood guidance.

use freshet_grids::MM_PER_INCH;

use super::{Check, Rule, alert::AlertLog, context::Context, ranking::wettest};
use crate::{
    Area, Statistic,
    area_guidance::AreaGuidance,
    totals::{AreaGrids, Sample, Total},
};

/// Checks an area's rain against its guidance for each duration, and raises any alerts in `log`. An
/// area with neither a guidance location nor gridded guidance has no checks.
pub(super) fn run(
    context: &Context<'_>,
    area: &Area,
    grids: &AreaGrids<'_>,
    log: &mut AlertLog<'_>,
) -> Vec<Check> {
    let rule = &context.config.guidance;
    let by_duration =
        Vec::from_iter(rule.hours.iter().map(|&it| context.guidance.for_area(area, it)));
    if area.guidance.is_none() && by_duration.iter().all(Option::is_none) {
        return Vec::new();
    }
    let mut checks = Vec::new();
    for (&hours, guidance) in rule.hours.iter().zip(&by_duration) {
        let check = |totals| check_wettest(context, area, hours, guidance.as_ref(), totals);
        let past = hours.saturating_mul(60);
        let Some(latest) = check(grids.totals(past, 0, context.late, context.present)) else {
            continue;
        };
        let mut earlier = grids.earlier_totals(past, context.late);
        earlier.retain(|total| guidance.as_ref().is_some_and(|it| it.whole.precedes(total.end)));
        let earlier = check(earlier);
        log.raise_if_due(area, &latest, earlier.as_ref(), context.config.settings.latency_minutes);
        checks.push(latest);
    }
    checks
}

/// Checks the total that is nearest to its guidance, or the wettest if there is no guidance.
fn check_wettest(
    context: &Context<'_>,
    area: &Area,
    hours: u32,
    guidance: Option<&AreaGuidance<'_>>,
    totals: Vec<Total<'_>>,
) -> Option<Check> {
    let rule = &context.config.guidance;
    let (total, _) = wettest(totals, |total| {
        let (amount, threshold) = rain_and_guidance(rule.statistic, &total.samples, guidance);
        Some(share(amount?, threshold.unwrap_or(1.0)))
    })?;
    let (amount, threshold) = rain_and_guidance(rule.statistic, &total.samples, guidance);
    let levels: Vec<f64> =
        rule.percents.iter().filter_map(|percent| Some(threshold? * percent / 100.0)).collect();
    let (times, mut notes) = ((total.end, total.horizon), total.notes);
    notes.extend(context.guidance_notes(area, hours, guidance));
    let check = Check::new(Rule::Guidance { hours }, times, amount, threshold, &levels, notes);
    Some(Check { guidance_source: guidance.and_then(|it| it.source.clone()), ..check })
}

/// Rain as a share of guidance. It is finite for guidance of zero, so that more rain ranks higher.
fn share(inches: f64, guidance: f64) -> f64 {
    inches / guidance.max(1e-6)
}

/// The inches of rain and of guidance to compare.
///
/// Every statistic but the mean picks one cell. With gridded guidance it picks by each cell's share
/// of its own guidance, so that a town with low guidance is not hidden by the country round it.
fn rain_and_guidance(
    statistic: Statistic,
    samples: &[Sample],
    guidance: Option<&AreaGuidance<'_>>,
) -> (Option<f64>, Option<f64>) {
    let mosaic = guidance.and_then(|it| it.mosaic.as_ref());
    let by_cell = mosaic.filter(|_| statistic != Statistic::Mean).and_then(|mosaic| {
        let inches = |sample: &Sample| (sample.mm / MM_PER_INCH, mosaic.inches_at(sample.place));
        let cells = Vec::from_iter(samples.iter().map(inches));
        let shares = cells.iter().map(|&(rain, guidance)| share(rain, guidance));
        let picked = statistic.of(shares.zip(samples.iter().map(|sample| sample.square_km)))?;
        let alike = cells.into_iter().filter(|&(rain, guidance)| share(rain, guidance) == picked);
        alike.min_by(|a, b| a.1.total_cmp(&b.1))
    });
    if by_cell.is_some() {
        return by_cell.unzip();
    }
    let mm = statistic.of(samples.iter().map(|sample| (sample.mm, sample.square_km)));
    (mm.map(|mm| mm / MM_PER_INCH), guidance.map(|it| it.whole.inches))
}
