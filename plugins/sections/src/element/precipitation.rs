//! Observed precipitation, which is a total over a period and not a reading at a time.

use std::cmp::Reverse;

use chrono::{DateTime, DurationRound, TimeDelta, Utc};
use chrono_tz::Tz;
use freshet_plugin_sdk::messages::{Location, Reading};

use super::{
    DataClass, Element, counter,
    period::{Period, SINCE_7AM, Total, last_7am},
    sample::Sample,
};
use crate::scope::{Product, Window, hours};

/// How far from 7 AM a daily report may be made.
const MORNING_TOLERANCE: TimeDelta = TimeDelta::hours(3);
/// The least part of its period that a total must cover, unless the office has set another.
const USUAL_COVERAGE: f64 = 0.25;
/// The most time that may be unreported in a period that is called dry.
const LONGEST_DRY_GAP: TimeDelta = TimeDelta::hours(1);

impl Element {
    pub(super) fn is_precipitation(&self) -> bool {
        let pressure = ["PA", "PD", "PE", "PL"].contains(&self.code.as_str());
        self.class == DataClass::Observed && self.code.starts_with('P') && !pressure
    }

    /// The period that the variable asks for, and how far from its end a report's time may be.
    fn period(&self, now: DateTime<Utc>, zone: Tz) -> (Period, TimeDelta) {
        if let Some(Window { time, tolerance }) = self.when.window(now) {
            return (Period::ending(time, self.duration, zone), tolerance);
        }
        let top_of_hour = now.duration_trunc(TimeDelta::hours(1)).unwrap_or(now);
        // At 7:30 AM the top of the hour would end yesterday's period, not today's.
        let is_first_hour = self.duration == SINCE_7AM && last_7am(now, zone) >= top_of_hour;
        let end = if is_first_hour { now } else { top_of_hour };
        (Period::ending(end, self.duration, zone), TimeDelta::zero())
    }

    /// The earliest and latest valid times of the reports that the total may use.
    pub(super) fn precipitation_time_range(
        &self,
        product: &Product,
    ) -> (DateTime<Utc>, DateTime<Utc>) {
        let now = product.now();
        let (period, tolerance) = self.period(now, zone(product, None));
        match self.when.window(now) {
            // Reports outside the period can show that it was dry, and a gauge's own 7 AM may be up
            // to a day before the office's.
            Some(_) => {
                let margin = tolerance.max(TimeDelta::hours(25));
                (period.start - margin, period.end + margin)
            }
            None => {
                let back = hours(product.office.look_back_hours) + TimeDelta::hours(12);
                (now - back - period.length(), now)
            }
        }
    }

    /// Computes the precipitation total from the readings of one source.
    pub(super) fn precipitation(
        &self,
        product: &Product,
        location: Option<&Location>,
        all: &[&Reading],
    ) -> Option<Sample> {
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

        let zone = zone(product, location);
        let (period, tolerance) = self.period(product.now(), zone);
        let total = match self.code.as_str() {
            "PC" => {
                let oldest_first = reports.iter().rev().map(|(_, sample)| *sample);
                counter::total(&Vec::from_iter(oldest_first), period, tolerance)?
            }
            "PP" if self.accumulate => sum_reports(&reports, period, zone)?,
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
        let least = product.facts.min_rain_coverage.unwrap_or(USUAL_COVERAGE);
        let sample =
            Sample { time: period.end, value: total.inches, rated: None, estimated: false };
        is_sound(&total, period, least).then_some(sample)
    }
}

/// The time zone in which a gauge's day starts at 7 AM: its own, or else the office's.
fn zone(product: &Product, location: Option<&Location>) -> Tz {
    let own = location.and_then(|location| location.time_zone.parse().ok());
    own.unwrap_or_else(|| product.clock.local(product.now()).timezone())
}

/// Whether a total may be printed. Rain needs only the `least` part of its period to be covered,
/// but a zero says that none fell, so it needs nearly all of it.
fn is_sound(total: &Total, period: Period, least: f64) -> bool {
    let (length, gaps) = (period.length(), period.length() - total.covered);
    let is_dry = !total.may_be_more && gaps <= LONGEST_DRY_GAP.min(length / 4);
    total.covered.as_seconds_f64() >= length.as_seconds_f64() * least
        && (total.inches > 0.0 || is_dry)
}

/// The period that a report covers. An observer's report of shortly after 7 AM is for the day that
/// has just ended.
fn reported_period(duration: u32, end: DateTime<Utc>, zone: Tz) -> Period {
    let period = Period::ending(end, duration, zone);
    if duration == SINCE_7AM && period.length() <= MORNING_TOLERANCE {
        return Period { start: last_7am(period.start, zone), end };
    }
    period
}

/// Adds up reports (`PP`) that do not overlap. `reports` are newest first.
fn sum_reports(reports: &[(u32, Sample)], period: Period, zone: Tz) -> Option<Total> {
    let whole = |inches| Some(Total { inches, covered: period.length(), may_be_more: false });
    let mut parts: Vec<_> = reports
        .iter()
        .map(|(duration, sample)| (reported_period(*duration, sample.time, zone), sample.value))
        .collect();
    if let Some((_, value)) = parts.iter().find(|(part, _)| *part == period) {
        return whole(*value);
    }

    let seven = last_7am(period.end + MORNING_TOLERANCE + TimeDelta::seconds(1), zone);
    if period.length() == TimeDelta::days(1) && period.end - seven <= MORNING_TOLERANCE {
        let seven = Window { time: seven, tolerance: MORNING_TOLERANCE };
        let daily = reports.iter().filter(|report| matches!(report.0, 1024 | 2001 | SINCE_7AM));
        if let Some((_, value)) = seven.nearest(daily.map(|(_, it)| (it.time, it.value))) {
            return whole(value);
        }
    }

    let wet = Vec::from_iter(parts.iter().filter(|it| it.1 > 0.0).map(|(part, _)| *part));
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
    let may_be_more = gaps.iter().any(|gap| wet.iter().any(|part| part.overlaps(*gap)));
    let covered = period.length() - gaps.into_iter().map(Period::length).sum::<TimeDelta>();
    Some(Total { inches: total?, covered, may_be_more })
}
