//! Observed precipitation, which is a total over a period and not a reading at a time.

use std::cmp::Reverse;

use chrono::{DateTime, NaiveTime, TimeDelta, Timelike, Utc};
use freshet_plugin_sdk::messages::Reading;

use super::{Element, Kind, Sample};
use crate::{
    scope::{Product, Window, hours},
    variables::nearest_in,
};

/// SHEF's duration for "since 7 AM local".
const SINCE_SEVEN: u32 = 5004;
/// How far from 7 AM a daily report may be made.
const MORNING_REACH: TimeDelta = TimeDelta::hours(3);
/// A total must cover one part in this many of its period.
const LEAST_COVER: i32 = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Period {
    start: DateTime<Utc>,
    end: DateTime<Utc>,
}

impl Period {
    /// The one of a SHEF duration that ends at `end`.
    fn ending(end: DateTime<Utc>, duration: u32, product: &Product) -> Self {
        let count = i64::from(duration % 1000);
        let length = match duration / 1000 {
            0 => TimeDelta::minutes(count),
            1 => TimeDelta::hours(count),
            2 => TimeDelta::days(count),
            3 => TimeDelta::days(30 * count),
            4 => TimeDelta::days(365 * count),
            // An observer's morning report is of the day just ended.
            _ if duration == SINCE_SEVEN => match since_seven(end, product) {
                since if since <= MORNING_REACH => since + TimeDelta::days(1),
                since => since,
            },
            _ => TimeDelta::zero(),
        };
        Self { start: end - length, end }
    }

    fn length(self) -> TimeDelta {
        self.end - self.start
    }

    fn within(self, other: Self) -> Self {
        Self { start: self.start.max(other.start), end: self.end.min(other.end) }
    }

    fn overlaps(self, other: Self) -> bool {
        self.within(other).length() > TimeDelta::zero()
    }
}

/// How long before `time` it was last 7 AM at the office.
fn since_seven(time: DateTime<Utc>, product: &Product) -> TimeDelta {
    let since = product.clock.local(time).time() - NaiveTime::MIN - TimeDelta::hours(7);
    if since < TimeDelta::zero() { since + TimeDelta::days(1) } else { since }
}

impl Element {
    pub(super) fn is_precipitation(&self) -> bool {
        let pressure = ["PA", "PD", "PE", "PL"].contains(&self.code.as_str());
        self.kind == Kind::Observed && self.code.starts_with('P') && !pressure
    }

    /// The period asked for, and how far from its end a report may lie.
    fn period(&self, product: &Product) -> (Period, TimeDelta) {
        let now = product.now();
        let top_of_hour = now - TimeDelta::seconds((now.minute() * 60 + now.second()).into());
        let latest = Window { time: top_of_hour, reach: TimeDelta::zero() };
        let Window { time, reach } = self.when.window(now).unwrap_or(latest);
        (Period::ending(time, self.duration, product), reach)
    }

    pub(super) fn precipitation_span(&self, product: &Product) -> (DateTime<Utc>, DateTime<Utc>) {
        let (period, reach) = self.period(product);
        let now = product.now();
        match self.when.window(now) {
            // A report of no rain that ends later may still cover part of the period.
            Some(_) => (period.start - reach, period.end + reach.max(TimeDelta::days(1))),
            None => {
                let back = hours(product.office.look_back_hours) + TimeDelta::hours(12);
                (now - back - period.length(), now)
            }
        }
    }

    /// The total from one source's readings.
    pub(super) fn precipitation(&self, product: &Product, all: &[&Reading]) -> Option<Sample> {
        let (from, to) = self.precipitation_span(product);
        let mut reports: Vec<_> = all
            .iter()
            .filter(|reading| !matches!(reading.qualifier.as_str(), "B" | "R"))
            .filter_map(|reading| Some((reading.duration, self.sample(reading)?)))
            .filter(|(_, sample)| (from..=to).contains(&sample.time) && sample.value >= 0.0)
            .collect();
        reports.sort_by_key(|(_, sample)| Reverse(sample.time));

        let (period, reach) = self.period(product);
        let (value, covered) = match self.code.as_str() {
            "PC" => counter_rise(&reports, period, reach)?,
            "PP" if self.accumulate => sum(&reports, period, product)?,
            "PP" => {
                let alike = reports.iter().filter(|(duration, _)| *duration == self.duration);
                let mut alike = alike.map(|(_, sample)| (sample.time, *sample));
                let report = match self.when.window(product.now()) {
                    Some(window) => nearest_in(window, alike),
                    None => alike.next(),
                };
                return report.map(|(_, sample)| sample);
            }
            _ => return None,
        };
        let total = Sample { time: period.end, value, rated: None, estimated: false };
        (covered * LEAST_COVER >= period.length()).then_some(total)
    }
}

/// How much a gauge's counter rose, and over how long. Reports are newest first.
fn counter_rise(
    reports: &[(u32, Sample)],
    period: Period,
    reach: TimeDelta,
) -> Option<(f64, TimeDelta)> {
    let samples = reports.iter().map(|(_, sample)| sample);
    let samples =
        samples.filter(|sample| (period.start..=period.end + reach).contains(&sample.time));
    let last = samples.clone().min_by_key(|sample| (sample.time - period.end).abs())?;
    // A larger value before it was read before the gauge was emptied.
    let first = samples.rev().find(|sample| sample.value <= last.value)?;
    Some((last.value - first.value, last.time - first.time))
}

/// The sum of reports that do not overlap, and how long they cover. Reports are newest first.
fn sum(reports: &[(u32, Sample)], period: Period, product: &Product) -> Option<(f64, TimeDelta)> {
    let mut parts: Vec<_> = reports
        .iter()
        .map(|(duration, sample)| (Period::ending(sample.time, *duration, product), sample.value))
        .collect();
    if let Some((_, value)) = parts.iter().find(|(part, _)| *part == period) {
        return Some((*value, period.length()));
    }

    let since = since_seven(period.end + MORNING_REACH, product);
    if period.length() == TimeDelta::days(1) && since <= MORNING_REACH * 2 {
        let seven = Window { time: period.end + MORNING_REACH - since, reach: MORNING_REACH };
        let daily = reports.iter().filter(|report| matches!(report.0, 1024 | 2001 | SINCE_SEVEN));
        if let Some((_, value)) = nearest_in(seven, daily.map(|(_, it)| (it.time, it.value))) {
            return Some((value, period.length()));
        }
    }

    // A report that straddles an end says something of the period only if it is of no rain.
    parts.retain(|&(part, value)| {
        part.overlaps(period) && (part.within(period) == part || value == 0.0)
    });
    parts.sort_by_key(|&(part, _)| (part.within(period) != part, Reverse(part.length())));
    let (mut total, mut gaps) = (None, vec![period]);
    for (part, value) in parts {
        let fits = gaps.iter().any(|gap| part.within(*gap) == part);
        if fits || part.within(period) != part {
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
