//! The rule that compares rainfall with flash flood guidance.

use freshet_grids::MM_PER_INCH;

use super::{Check, Rule, alert::AlertLog, context::Context, ranking::wettest};
use crate::{Area, totals::AreaGrids};

/// Checks an area's rain against its guidance for each duration, and raises any alerts in `log`. An
/// area with no guidance location has no checks.
pub(super) fn run(
    context: &Context<'_>,
    area: &Area,
    grids: &AreaGrids<'_>,
    log: &mut AlertLog<'_>,
) -> Vec<Check> {
    let (rule, Some(lid)) = (&context.config.guidance, area.guidance) else { return Vec::new() };
    let check = |hours: u32, totals| {
        let (total, mm) = wettest(totals, |total| {
            rule.statistic.of(total.samples.iter().map(|sample| (sample.mm, sample.square_km)))
        })?;
        let (times, mut notes) = ((total.end, total.horizon), total.notes);
        let inches =
            context.guidance_with_notes(lid, hours, &mut notes).map(|guidance| guidance.inches);
        let levels: Vec<f64> =
            rule.percents.iter().filter_map(|p| Some(inches? * p / 100.0)).collect();
        let amount = mm.map(|mm| mm / MM_PER_INCH);
        Some(Check::new(Rule::Guidance { hours }, times, amount, inches, &levels, notes))
    };
    let mut checks = Vec::new();
    for &hours in &rule.hours {
        let past = hours.saturating_mul(60);
        let Some(latest) = check(hours, grids.totals(past, 0, context.late, context.present))
        else {
            continue;
        };
        let mut earlier = grids.earlier_totals(past, context.late);
        let in_force = context.guidance.get(lid, hours);
        earlier.retain(|total| in_force.is_some_and(|guidance| guidance.precedes(total.end)));
        let earlier = check(hours, earlier);
        log.raise_if_due(area, &latest, earlier.as_ref(), context.config.settings.latency_minutes);
        checks.push(latest);
    }
    checks
}
