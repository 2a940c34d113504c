//! Observed precipitation, which is a total over a period and not a reading at a time.

use std::cmp::Reverse;

use chrono::{DateTime, NaiveTime, TimeDelta, Timelike, Utc};
use freshet_plugin_sdk::messages::Reading;

use super::{DataClass, Element, sample::Sample};
use crate::scope::{Product, Window, hours};

/// SHEF's duration for "since 7 AM local".
const SINCE_7AM: u32 = 5004;
/// How far from 7 AM a daily report may be made.
const MORNING_TOLERANCE: TimeDelta = TimeDelta::hours(3);
/// A total counts only if its reports cover at least its period divided by this number.
const MIN_COVERAGE_DIVISOR: i32 = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Period {
    start: DateTime<Utc>,
    end: DateTime<Utc>,
}

impl Period {
    /// The period that has the SHEF `duration` and ends at `end`.
    fn ending(end: DateTime<Utc>, duration: u32, product: &Product) -> Self {
        let count = i64::from(duration % 1000);
        let length = match duration / 1000 {
            0 => TimeDelta::minutes(count),
            1 => TimeDelta::hours(count),
            2 => TimeDelta::days(count),
            3 => TimeDelta::days(30 * count),
            4 => TimeDelta::days(365 * count),
            // A report made shortly after 7 AM covers the day that has just ended.
            _ if duration == SINCE_7AM => match time_since_7am(end, product) {
                since if since <= MORNING_TOLERANCE => since + TimeDelta::days(1),
                since => since,
            },
            _ => TimeDelta::zero(),
        };
        Self { start: end - length, end }
    }

    fn length(self) -> TimeDelta {
        self.end - self.start
    }

    fn intersection(self, other: Self) -> Self {
        Self { start: self.start.max(other.start), end: self.end.min(other.end) }
    }

    fn overlaps(self, other: Self) -> bool {
        self.intersection(other).length() > TimeDelta::zero()
    }
}

/// The time from the last 7 AM in the office's zone until `time`.
fn time_since_7am(time: DateTime<Utc>, product: &Product) -> TimeDelta {
    let since = product.clock.local(time).time() - NaiveTime::MIN - TimeDelta::hours(7);
    if since < TimeDelta::zero() { since + TimeDelta::days(1) } else { since }
}

impl Element {
    pub(super) fn is_precipitation(&self) -> bool {
        let pressure = ["PA", "PD", "PE", "PL"].contains(&self.code.as_str());
        self.class == DataClass::Observed && self.code.starts_with('P') && !pressure
    }

    /// The period that the variable asks for, and how far from its end a report's time may be.
    fn period(&self, product: &Product) -> (Period, TimeDelta) {
        let now = product.now();
        let top_of_hour = now - TimeDelta::seconds((now.minute() * 60 + now.second()).into());
        let latest = Window { time: top_of_hour, tolerance: TimeDelta::zero() };
        let Window { time, tolerance } = self.when.window(now).unwrap_or(latest);
        (Period::ending(time, self.duration, product), tolerance)
    }

    /// The earliest and latest valid times of the reports that the total may use.
    pub(super) fn precipitation_time_range(
        &self,
        product: &Product,
    ) -> (DateTime<Utc>, DateTime<Utc>) {
        let (period, tolerance) = self.period(product);
        let now = product.now();
        match self.when.window(now) {
            // A report of no rain that ends later may still cover part of the period.
            Some(_) => (period.start - tolerance, period.end + tolerance.max(TimeDelta::days(1))),
            None => {
                let back = hours(product.office.look_back_hours) + TimeDelta::hours(12);
                (now - back - period.length(), now)
            }
        }
    }

    /// Computes the precipitation total from the readings of one source.
    pub(super) fn precipitation(&self, product: &Product, all: &[&Reading]) -> Option<Sample> {
        let (from, to) = self.precipitation_time_range(product);
        let mut reports: Vec<_> = all
            .iter()
            .filter(|reading| !matches!(reading.qualifier.as_str(), "B" | "R"))
            .filter_map(|reading| {
                Some((reading.duration, Sample::from_reading(reading, self.key)?))
            })
            .filter(|(_, sample)| (from..=to).contains(&sample.time) && sample.value >= 0.0)
            .collect();
        reports.sort_by_key(|(_, sample)| Reverse(sample.time));

        let (period, tolerance) = self.period(product);
        let (value, covered) = match self.code.as_str() {
            "PC" => counter_rise(&reports, period, tolerance)?,
            "PP" if self.accumulate => sum_reports(&reports, period, product)?,
            "PP" => {
                let matching = reports.iter().filter(|(duration, _)| *duration == self.duration);
                let mut matching = matching.map(|(_, sample)| (sample.time, *sample));
                let report = match self.when.window(product.now()) {
                    Some(window) => window.nearest(matching),
                    None => matching.next(),
                };
                return report.map(|(_, sample)| sample);
            }
            _ => return None,
        };
        let total = Sample { time: period.end, value, rated: None, estimated: false };
        (covered * MIN_COVERAGE_DIVISOR >= period.length()).then_some(total)
    }
}

/// Returns how much an accumulating gauge (`PC`) rose in `period`, and the time that the rise
/// covers. `reports` are newest first.
fn counter_rise(
    reports: &[(u32, Sample)],
    period: Period,
    tolerance: TimeDelta,
) -> Option<(f64, TimeDelta)> {
    let samples = reports.iter().map(|(_, sample)| sample);
    let samples =
        samples.filter(|sample| (period.start..=period.end + tolerance).contains(&sample.time));
    let last = samples.clone().min_by_key(|sample| (sample.time - period.end).abs())?;
    // An earlier value that is larger than the last was read before the gauge was emptied.
    let first = samples.rev().find(|sample| sample.value <= last.value)?;
    Some((last.value - first.value, last.time - first.time))
}

/// Adds up reports (`PP`) that do not overlap, and returns the total and the time that they cover.
/// `reports` are newest first.
fn sum_reports(
    reports: &[(u32, Sample)],
    period: Period,
    product: &Product,
) -> Option<(f64, TimeDelta)> {
    let mut parts: Vec<_> = reports
        .iter()
        .map(|(duration, sample)| (Period::ending(sample.time, *duration, product), sample.value))
        .collect();
    if let Some((_, value)) = parts.iter().find(|(part, _)| *part == period) {
        return Some((*value, period.length()));
    }

    let since = time_since_7am(period.end + MORNING_TOLERANCE, product);
    if period.length() == TimeDelta::days(1) && since <= MORNING_TOLERANCE * 2 {
        let seven =
            Window { time: period.end + MORNING_TOLERANCE - since, tolerance: MORNING_TOLERANCE };
        let daily = reports.iter().filter(|report| matches!(report.0, 1024 | 2001 | SINCE_7AM));
        if let Some((_, value)) = seven.nearest(daily.map(|(_, it)| (it.time, it.value))) {
            return Some((value, period.length()));
        }
    }

    // A report that extends beyond the period is usable only if it reports no rain.
    parts.retain(|&(part, value)| {
        part.overlaps(period) && (part.intersection(period) == part || value == 0.0)
    });
    parts.sort_by_key(|&(part, _)| (part.intersection(period) != part, Reverse(part.length())));
    let (mut total, mut gaps) = (None, vec![period]);
    for (part, value) in parts {
        let fits = gaps.iter().any(|gap| part.intersection(*gap) == part);
        if fits || part.intersection(period) != part {
            *total.get_or_insert(0.0) += value;
            let sides = |gap: &Period| {
                let before = Period { end: part.start.min(gap.end), ..*gap };
                [before, Period { start: part.end.max(gap.start), ..*gap }]
            };
            gaps = gaps.iter().flat_map(sides).filter(|gap| gap.start < gap.end).collect();
        }
    }
    Some((total?, period.length() - gaps.into_iter().map(Period::length).sum::<TimeDelta>()))
}
