//! Rainfall against flash flood guidance.

use freshet_codes::{Finding, Lid};
use freshet_grids::MM_PER_INCH;

use super::{Check, Context, Rule, alert::Log};
use crate::{
    Area, rules,
    totals::{Sources, Total},
    values::{Guidance, staleness},
};

/// Each duration's check, which has been considered for an alert.
pub(super) fn run(
    context: &Context<'_>,
    area: &Area,
    sources: &Sources<'_>,
    log: &mut Log<'_>,
) -> Vec<Check> {
    let (rule, Some(lid)) = (&context.config.guidance, area.guidance) else { return Vec::new() };
    let check = |hours: u32, totals| {
        let (total, mm) = wettest(totals, |total| {
            rule.statistic.of(total.samples.iter().map(|sample| (sample.mm, sample.square_km)))
        })?;
        let (times, mut notes) = ((total.end, total.newest), total.notes);
        let inches = guidance(context, lid, hours, &mut notes).map(|guidance| guidance.inches);
        let levels: Vec<f64> =
            rule.percents.iter().filter_map(|p| Some(inches? * p / 100.0)).collect();
        let amount = mm.map(|mm| mm / MM_PER_INCH);
        Some(Check::new(Rule::Guidance { hours }, times, amount, inches, &levels, notes))
    };
    let mut checks = Vec::new();
    for &hours in &rule.hours {
        let past = hours.saturating_mul(60);
        let Some(latest) = check(hours, sources.totals(past, 0, context.late, context.present))
        else {
            continue;
        };
        let mut earlier = sources.earlier_totals(past, context.late);
        let in_force = context.guidance.get(lid, hours);
        earlier.retain(|total| in_force.is_some_and(|guidance| guidance.precedes(total.end)));
        let earlier = check(hours, earlier);
        log.consider(area, &latest, earlier.as_ref(), context.config.settings.latency_minutes);
        checks.push(latest);
    }
    checks
}

/// The total with the greatest measure; of equals, the first.
pub(super) fn wettest<'a>(
    totals: Vec<Total<'a>>,
    measure: impl Fn(&Total<'a>) -> Option<f64>,
) -> Option<(Total<'a>, Option<f64>)> {
    let measured = totals.into_iter().map(|total| (measure(&total), total));
    measured.min_by(|a, b| super::nearer(a.0, b.0)).map(|(amount, total)| (total, amount))
}

/// The guidance in force, with a note if it is stale or there is none.
pub(super) fn guidance(
    context: &Context<'_>,
    lid: Lid,
    hours: u32,
    notes: &mut Vec<Finding>,
) -> Option<Guidance> {
    let guidance = context.guidance.get(lid, hours);
    notes.extend(match guidance {
        Some(guidance) => staleness(guidance.issued, context.now),
        None => {
            Some(rules::GUIDANCE_MISSING.finding(format!("no {hours}-hour guidance for {lid}")))
        }
    });
    guidance
}
