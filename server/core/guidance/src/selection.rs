//! Chooses which of the stored grids a cycle needs to load.
//!
//! MRMS sends an hour's total every two minutes. Totals that overlap cannot be added, so a sum can
//! use only one in thirty.

use std::{cmp::Reverse, collections::BTreeSet};

use freshet_codes::Time;
use freshet_grids::Period;

use crate::totals::minutes;

/// Picks the periods that a sum up to `now` could use, from those known by `now`.
///
/// A series is the observations of one source and length. Each series gives two runs, in each of
/// which no periods overlap: one going back from the newest period, and one from the newest that
/// ends on the hour, which other series can join. Of several forecasts for one period, only the
/// newest is picked.
pub fn periods_to_load(mut periods: Vec<Period>, now: Time) -> Vec<Period> {
    periods.retain(|period| period.issued.unwrap_or(period.end) <= now);
    periods.sort_by_key(|it| (it.product.clone(), it.minutes, Reverse(it.end), Reverse(it.issued)));
    let (mut chosen, observed): (Vec<_>, Vec<_>) =
        periods.into_iter().partition(|period| period.issued.is_some());
    chosen.dedup_by(|a, b| (&a.product, a.minutes, a.end) == (&b.product, b.minutes, b.end));

    for series in observed.chunk_by(|a, b| (&a.product, a.minutes) == (&b.product, b.minutes)) {
        let on_the_hour = series.iter().position(|period| period.end.timestamp() % 3600 == 0);
        let mut taken = BTreeSet::new();
        for first in [0].into_iter().chain(on_the_hour) {
            let mut by = now;
            for (index, period) in series.iter().enumerate().skip(first) {
                if period.end <= by {
                    by = period.end - minutes(period.minutes);
                    taken.insert(index);
                }
            }
        }
        chosen.extend(taken.into_iter().map(|index| series[index].clone()));
    }
    chosen
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(minute: i64) -> Time {
        Time::from_timestamp(minute * 60, 0).unwrap()
    }

    fn hour(product: &str, end: i64, issued: Option<i64>) -> Period {
        Period { product: product.into(), end: at(end), minutes: 60, issued: issued.map(at) }
    }

    #[test]
    fn overlapping_totals_are_thinned_to_two_runs() {
        let radar = (30..=200).step_by(2).map(|end| hour("radar", end, None));
        let gauges = [60, 120].map(|end| hour("gauges", end, None));
        let chosen = periods_to_load(radar.chain(gauges).collect(), at(191));
        let ends: Vec<i64> = chosen.iter().map(|period| period.end.timestamp() / 60).collect();
        assert_eq!(ends, [120, 60, 190, 180, 130, 120, 70, 60]);
    }

    #[test]
    fn only_the_newest_forecast_that_has_been_made_is_taken() {
        let forecasts = [10, 20, 40].map(|issued| hour("qpf", 120, Some(issued)));
        assert_eq!(periods_to_load(forecasts.into(), at(30)), [hour("qpf", 120, Some(20))]);
    }
}
