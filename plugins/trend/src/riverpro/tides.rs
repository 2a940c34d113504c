//! The tide table that stands in for a phrase at a tidal point (manual E.4.3).

use super::shape::turning_points;
use crate::outlook::Outlook;

/// With a forecast above this many feet, river flow outweighs the tide and the gauge gets an
/// ordinary phrase.
const HIGHEST_TIDE: f64 = 7.0;

/// Whether a tidal point gets a tide table: its levels are stages, all forecast within tidal range.
pub(super) fn applies(outlook: &Outlook) -> bool {
    !outlook.by_flow() && outlook.forecast().iter().all(|level| level.value <= HIGHEST_TIDE)
}

/// Writes the latest stage, then each turn of the tide and the last forecast value, by day.
pub(super) fn table(outlook: &Outlook) -> String {
    let (levels, clock) = (&outlook.levels, outlook.clock);
    let mut heading = outlook.location.name.clone();
    if let Some(current) = levels.first().filter(|_| outlook.has_observation) {
        let hour = clock.local(current.time).format("%-I %p");
        heading += &format!(" {hour} stage {} ft", outlook.format_value(current.value));
    }
    let mut lines = vec![heading, "       Tide forecast".into()];

    let values: Vec<f64> = levels.iter().map(|level| level.value).collect();
    let mut day = None;
    for index in turning_points(&values).into_iter().chain(values.len().checked_sub(1)) {
        let local = clock.local(levels[index].time);
        if day.replace(local.date_naive()) != Some(local.date_naive()) {
            lines.push(format!("             {}", local.format("%a %m/%d")));
        }
        let stage = outlook.format_value(values[index]);
        lines.push(format!("            {} {stage:>4}", local.format("%l %M %p")));
    }
    lines.join("\n")
}
