//! A point's observed and forecast series, and their crests, crossings and trends.

use chrono::TimeDelta;
use freshet_codes::Time;

use crate::reaches;

/// A stage or flow at a time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Level {
    /// The time that the level was observed at, or is forecast for.
    pub time: Time,
    /// The stage in feet, or the flow in cfs.
    pub value: f64,
    /// Whether the value is an estimate (SHEF qualifier E).
    pub estimated: bool,
}

impl Level {
    /// A level that was not estimated.
    pub fn new(time: Time, value: f64) -> Self {
        Self { time, value, estimated: false }
    }
}

/// Which way a river is going.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// Going up by more than the point's change threshold.
    Rising,
    /// Changing by no more than the point's change threshold.
    Steady,
    /// Going down by more than the point's change threshold.
    Falling,
}

/// A point's observed and forecast levels. Each series is oldest first, and the forecast follows
/// the observations.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Hydrograph {
    /// The observations of one source, within the look-back.
    pub observed: Vec<Level>,
    /// The forecast values of one source, within the look-forward. If no observation shows the
    /// present, the first may be interpolated for now.
    pub forecast: Vec<Level>,
    /// Whether the latest observation is too old or too doubtful to show the present. It is then not
    /// joined to the forecast, and shows no fall and no trend.
    pub latest_is_past: bool,
    /// The first value that the newest forecast marks as a crest.
    pub marked_crest: Option<Level>,
}

impl Hydrograph {
    /// A hydrograph with no observation and no forecast.
    pub const EMPTY: Self = Self {
        observed: Vec::new(),
        forecast: Vec::new(),
        latest_is_past: false,
        marked_crest: None,
    };

    /// Whether there is neither an observation nor a forecast.
    pub fn is_empty(&self) -> bool {
        self.observed.is_empty() && self.forecast.is_empty()
    }

    /// The latest observation.
    pub fn latest(&self) -> Option<Level> {
        self.observed.last().copied()
    }

    /// The latest observation, if it shows the present.
    pub fn present(&self) -> Option<Level> {
        self.latest().filter(|_| !self.latest_is_past)
    }

    /// Whether nothing shows a crest: there is no forecast, and the latest observation is the highest.
    pub fn has_not_crested(&self) -> bool {
        self.forecast.is_empty()
            && !self.observed.is_empty()
            && self.observed_max() == self.latest()
    }

    /// Whether the river has not crested, and was lower before its latest observation.
    pub fn is_rising_to_unknown_crest(&self) -> bool {
        let was_lower = |latest: Level| self.observed.iter().any(|it| it.value < latest.value);
        self.has_not_crested() && self.latest().is_some_and(was_lower)
    }

    /// The highest observation. Of equal ones, the latest is chosen.
    pub fn observed_max(&self) -> Option<Level> {
        last_highest(self.observed.iter())
    }

    /// The highest observation at or after `since`. Of equal ones, the latest is chosen.
    pub fn observed_max_since(&self, since: Time) -> Option<Level> {
        last_highest(self.observed.iter().filter(|level| level.time >= since))
    }

    /// The highest forecast value. Of equal ones, the earliest is chosen.
    pub fn forecast_max(&self) -> Option<Level> {
        last_highest(self.forecast.iter().rev())
    }

    /// The higher of the present observation and the forecast maximum, which decides whether to warn.
    pub fn highest(&self) -> Option<Level> {
        last_highest(self.present().iter().chain(&self.forecast_max()))
    }

    /// As [`highest`](Self::highest) or, with nothing more recent, the latest observation.
    pub fn highest_known(&self) -> Option<Level> {
        self.highest().or(self.latest())
    }

    /// A copy without the observations up to `time`, except that the latest observation always
    /// stays.
    pub fn after(&self, time: Time) -> Self {
        let first = self.observed.partition_point(|level| level.time <= time);
        self.observed_from(first.min(self.observed.len().saturating_sub(1)))
    }

    /// A copy without any flood that was over by `time`. Its observations start at the last one
    /// below flood level up to then.
    pub fn without_floods_over_by(&self, time: Time, flood: f64) -> Self {
        let dry = |level: &Level| level.time <= time && !reaches(level.value, flood);
        self.observed_from(self.observed.iter().rposition(dry).unwrap_or(0))
    }

    fn observed_from(&self, first: usize) -> Self {
        Self { observed: self.observed[first..].to_vec(), forecast: self.forecast.clone(), ..*self }
    }

    /// The present observation, then the forecast.
    fn present_and_forecast(&self) -> Vec<Level> {
        self.present().into_iter().chain(self.forecast.iter().copied()).collect()
    }

    /// The first time that the river was observed to rise to flood level.
    pub fn first_observed_rise(&self, flood: f64) -> Option<Time> {
        crossings(&self.observed, flood, Direction::Rising).next()
    }

    /// The last time that the river was observed to rise to flood level.
    pub fn observed_rise(&self, flood: f64) -> Option<Time> {
        crossings(&self.observed, flood, Direction::Rising).next_back()
    }

    /// When the river was observed to fall below flood level, if it has stayed below since.
    pub fn observed_fall(&self, flood: f64) -> Option<Time> {
        self.present().and(final_fall(&self.observed, flood))
    }

    /// The first time that the river is forecast to rise to flood level.
    pub fn forecast_rise(&self, flood: f64) -> Option<Time> {
        crossings(&self.present_and_forecast(), flood, Direction::Rising).next()
    }

    /// When the river is forecast to fall below flood level for good.
    pub fn forecast_fall(&self, flood: f64) -> Option<Time> {
        final_fall(&self.present_and_forecast(), flood)
    }

    /// The last observed peak. The latest observation can be one, if the first forecast value is
    /// lower.
    pub fn observed_crest(&self) -> Option<Level> {
        let next = self.present().and(self.forecast.first());
        let series: Vec<Level> = self.observed.iter().chain(next).copied().collect();
        peaks(&series).last().map(|&index| series[index])
    }

    /// The first forecast peak.
    pub fn forecast_crest(&self) -> Option<Level> {
        let series = self.present_and_forecast();
        peaks(&series).first().map(|&index| series[index])
    }

    /// The highest forecast peak that no value within two steps exceeds, which rules out small
    /// fluctuations.
    pub fn highest_forecast_crest(&self) -> Option<Level> {
        let series = self.present_and_forecast();
        let stands_out = |&index: &usize| {
            let around = series.iter().take(index + 3).skip(index.saturating_sub(2));
            around.into_iter().all(|level| level.value <= series[index].value)
        };
        last_highest(
            peaks(&series).into_iter().rev().filter(stands_out).map(|index| &series[index]),
        )
    }

    /// The river's direction leading up to its latest observation. Changes within `threshold` are
    /// steady.
    pub fn observed_trend(&self, threshold: f64) -> Option<Direction> {
        let current = self.present()?;
        let (_, before) = self.observed.split_last().filter(|(_, rest)| !rest.is_empty())?;
        Some(match nearest_extreme(before.iter().rev(), current.value, threshold) {
            Some(earlier) if earlier < current.value => Direction::Rising,
            Some(_) => Direction::Falling,
            None => Direction::Steady,
        })
    }

    /// The river's forecast direction or, with no forecast, its observed one.
    pub fn trend(&self, threshold: f64) -> Option<Direction> {
        let outlook = self.present_and_forecast();
        let Some((start, ahead)) = outlook.split_first().filter(|(_, rest)| !rest.is_empty())
        else {
            return self.observed_trend(threshold);
        };
        Some(match nearest_extreme(ahead.iter(), start.value, threshold) {
            Some(later) if later > start.value => Direction::Rising,
            Some(_) => Direction::Falling,
            None => Direction::Steady,
        })
    }
}

/// The highest of the levels. Of equal ones, the last is chosen.
fn last_highest<'a>(levels: impl Iterator<Item = &'a Level>) -> Option<Level> {
    levels.max_by(|a, b| a.value.total_cmp(&b.value)).copied()
}

/// Finds the series' highest or lowest value, whichever comes first, counting only one that is more
/// than `threshold` above or below `start`.
fn nearest_extreme<'a>(
    levels: impl Iterator<Item = &'a Level> + Clone,
    start: f64,
    threshold: f64,
) -> Option<f64> {
    let mut values = levels.map(|level| level.value);
    let high = values.clone().fold(f64::MIN, f64::max);
    let low = values.clone().fold(f64::MAX, f64::min);
    values.find(|&value| {
        value == high && value > start + threshold || value == low && value < start - threshold
    })
}

/// The times at which a series crosses `flood` in one direction, interpolated to the nearest
/// second.
fn crossings(
    series: &[Level],
    flood: f64,
    direction: Direction,
) -> impl DoubleEndedIterator<Item = Time> {
    series.windows(2).filter_map(move |pair| {
        let (from, to) = (pair[0], pair[1]);
        let rising = direction == Direction::Rising;
        (reaches(from.value, flood) != rising && reaches(to.value, flood) == rising).then(|| {
            let share = ((flood - from.value) / (to.value - from.value)).clamp(0.0, 1.0);
            let seconds = (to.time - from.time).num_seconds() as f64 * share;
            from.time + TimeDelta::seconds(seconds.round() as i64)
        })
    })
}

/// A series' value at `time`, interpolated; `None` outside its span.
pub(crate) fn value_at(series: &[Level], time: Time) -> Option<f64> {
    let next = series.partition_point(|level| level.time < time);
    let to = series.get(next)?;
    if to.time == time {
        return Some(to.value);
    }
    let from = series.get(next.checked_sub(1)?)?;
    let share = (time - from.time).as_seconds_f64() / (to.time - from.time).as_seconds_f64();
    Some(from.value + share * (to.value - from.value))
}

/// The last time, up to `now`, at which a series is in flood.
pub(crate) fn last_time_in_flood(series: &[Level], flood: f64, now: Time) -> Option<Time> {
    let mut past = series[..series.partition_point(|level| level.time < now)].to_vec();
    past.extend(value_at(series, now).map(|value| Level::new(now, value)));
    final_fall(&past, flood).or(past.last().filter(|it| reaches(it.value, flood)).map(|it| it.time))
}

/// The series' last fall below `flood`, if the series ends below it.
fn final_fall(series: &[Level], flood: f64) -> Option<Time> {
    series.last().filter(|last| !reaches(last.value, flood))?;
    crossings(series, flood, Direction::Falling).next_back()
}

/// The indexes at which a series rises and then falls. A flat top counts at its first value.
fn peaks(series: &[Level]) -> Vec<usize> {
    let mut peaks = Vec::new();
    let mut top = None;
    for (index, pair) in series.windows(2).enumerate() {
        if pair[1].value > pair[0].value {
            top = Some(index + 1);
        } else if pair[1].value < pair[0].value {
            peaks.extend(top.take());
        }
    }
    peaks
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hour(hour: i64) -> Time {
        "2031-03-10T00:00:00Z".parse::<Time>().unwrap() + TimeDelta::hours(hour)
    }

    /// Hourly values, with the last observation at hour 0.
    fn river(observed: &[f64], forecast: &[f64]) -> Hydrograph {
        let series = |first: i64, values: &[f64]| {
            (first..).zip(values).map(|(at, &value)| Level::new(hour(at), value)).collect()
        };
        Hydrograph {
            observed: series(1 - observed.len() as i64, observed),
            forecast: series(1, forecast),
            ..Hydrograph::default()
        }
    }

    fn minutes(time: Option<Time>) -> Option<i64> {
        time.map(|time| (time - hour(0)).num_minutes())
    }

    #[test]
    fn crossings_are_interpolated() {
        let river = river(&[9.0, 11.0, 9.0], &[13.0, 9.0, 11.0, 7.0]);
        assert_eq!(minutes(river.observed_rise(10.0)), Some(-90));
        assert_eq!(minutes(river.observed_fall(10.0)), Some(-30));
        assert_eq!(minutes(river.forecast_rise(10.0)), Some(15));
        assert_eq!(minutes(river.forecast_fall(10.0)), Some(195));
    }

    #[test]
    fn an_interpolated_time_is_rounded_to_the_nearest_second() {
        // 0.3 / 0.9 of an hour comes to 1199.99999 seconds in floating point.
        assert_eq!(minutes(river(&[6.7], &[7.6]).forecast_rise(7.0)), Some(20));
    }

    #[test]
    fn a_series_that_starts_or_ends_in_flood_lacks_that_crossing() {
        let river = river(&[11.0, 12.0], &[9.0, 10.0]);
        assert_eq!((river.observed_rise(10.0), river.observed_fall(10.0)), (None, None));
        assert_eq!(river.forecast_fall(10.0), None);
    }

    #[test]
    fn ties_go_to_the_value_nearest_the_present_and_then_to_the_forecast() {
        let river = river(&[12.0, 11.0, 12.0], &[12.0, 11.0, 12.0]);
        assert_eq!(river.observed_max().unwrap().time, hour(0));
        assert_eq!(river.forecast_max().unwrap().time, hour(1));
        assert_eq!(river.highest().unwrap().time, hour(1));
    }

    #[test]
    fn a_crest_is_a_rise_and_then_a_fall() {
        let twice = river(&[5.0, 9.0, 6.0, 8.0], &[7.0, 9.0, 9.0, 8.0, 7.0, 8.0, 11.0, 10.0]);
        assert_eq!(twice.observed_crest(), Some(Level::new(hour(0), 8.0)));
        assert_eq!(twice.forecast_crest(), Some(Level::new(hour(2), 9.0)));
        assert_eq!(twice.highest_forecast_crest(), Some(Level::new(hour(7), 11.0)));

        let wiggle = river(&[5.0], &[7.0, 6.9, 8.0, 9.0]);
        assert_eq!(wiggle.forecast_crest().unwrap().value, 7.0);
        assert_eq!(wiggle.highest_forecast_crest(), None);
    }

    #[test]
    fn a_trend_follows_the_nearest_large_change() {
        assert_eq!(river(&[5.0, 9.0, 8.0], &[]).trend(0.5), Some(Direction::Falling));
        assert_eq!(river(&[9.0, 5.0, 8.0], &[]).observed_trend(0.5), Some(Direction::Rising));
        assert_eq!(river(&[8.0], &[8.4, 7.6]).trend(0.5), Some(Direction::Steady));
        assert_eq!(river(&[8.0], &[9.0, 5.0]).trend(0.5), Some(Direction::Rising));
        assert_eq!(river(&[8.0], &[]).trend(0.5), None);
    }

    #[test]
    fn the_latest_observation_survives_a_cut_off() {
        let river = river(&[9.0, 10.0, 11.0], &[]);
        assert_eq!(river.after(hour(-2)).observed.len(), 2);
        assert_eq!(river.after(hour(5)).observed, [Level::new(hour(0), 11.0)]);
    }
}
