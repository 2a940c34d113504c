//! Choosing the reading that a physical-element variable asks for.

use std::{collections::BTreeSet, ops::RangeInclusive};

use chrono::{DateTime, TimeDelta, Utc};
use freshet_plugin_sdk::{
    messages::{Location, Reading},
    time,
};

use super::{Conversion, DataClass, Derived, Element, When, sample::Sample, units};
use crate::{
    scope::{Product, Scope, Window, hours},
    variables::{Quantity, Unit, Value},
};

/// How far the earlier reading of a `CHG` may be from its target time.
const CHANGE_TOLERANCE: TimeDelta = TimeDelta::hours(2);
/// Rain or snow above zero and below this many inches is a trace.
const TRACE: f64 = 0.00999;

impl Element {
    /// The earliest and latest valid times of the readings that this variable may use.
    pub(crate) fn time_range(&self, product: &Product) -> (DateTime<Utc>, DateTime<Utc>) {
        if self.is_precipitation() {
            return self.precipitation_time_range(product);
        }
        let now = product.now();
        let back = now - hours(product.office.look_back_hours);
        let ahead = now + hours(product.office.look_forward_hours);
        if let Some(Window { time, tolerance }) = self.when.window(now) {
            let period = self.derived.map_or(TimeDelta::zero(), |(_, period)| period);
            return (time - tolerance - period, time + tolerance);
        }
        match (self.class, self.derived) {
            (DataClass::Observed, None) => (back, now),
            (DataClass::Observed, Some((Derived::Change, period))) => (back - period, now),
            (DataClass::Observed, Some((_, period))) => (now - period, now),
            (DataClass::Forecast, None) => (now, ahead),
            (DataClass::Forecast, Some((_, period))) => (now, now + period),
            (DataClass::Contingency, _) => (back, ahead),
        }
    }

    /// Every reading in the facts for this variable's element and gauge.
    pub(crate) fn readings<'a>(&self, scope: &Scope<'a>) -> &'a [&'a Reading] {
        let lid = self.lid.as_deref().or(scope.lid);
        lid.map_or(&[], |lid| scope.product.readings(lid, &self.code))
    }

    /// Evaluates the variable from the best-ranked source that has data; `None` if none has.
    pub(crate) fn value(&self, scope: &Scope) -> Option<Value> {
        let product = scope.product;
        let lid = self.lid.as_deref().or(scope.lid)?;
        let location = product.location(lid);
        let mut readings = self.readings(scope).to_vec();
        readings.retain(|reading| reading.probability == self.probability);

        let (from, to) = self.time_range(product);
        let sample = if self.is_precipitation() {
            self.by_source_rank(&readings, location)
                .find_map(|readings| self.precipitation(product, location, &readings))?
        } else {
            readings.retain(|reading| reading.duration == self.duration);
            let mut candidates = self
                .by_source_rank(&readings, location)
                .map(|all| self.candidates(&all, &(from..=to)));
            self.choose(&candidates.find(|samples| !samples.is_empty())?, product.now())?
        };
        if self.wants_time {
            return Some(Value::Time(sample.time));
        }

        let unit = units::for_element(&self.code, self.is_change());
        let (value, unit) = match self.conversion {
            None => (sample.value, unit),
            Some(Conversion::AboveGaugeZero) => (sample.value - location?.zero_datum?, unit),
            Some(Conversion::AboveSeaLevel) => (sample.value + location?.zero_datum?, unit),
            Some(Conversion::ToFlow) if unit == Unit::Cfs => (sample.value, unit),
            Some(Conversion::ToStage) if unit == Unit::Feet => (sample.value, unit),
            Some(Conversion::ToFlow) => (sample.rated.filter(|flow| *flow >= 0.0)?, Unit::Cfs),
            Some(Conversion::ToStage) => (sample.rated?, Unit::Feet),
        };
        let plain = self.when == When::Now && self.derived.is_none();
        let can_be_trace = ["PP", "PC", "SD", "SF", "SI", "SW"].contains(&self.code.as_str());
        Some(Value::Number(Quantity {
            estimated: sample.estimated && plain && !self.is_precipitation(),
            trace: can_be_trace
                && self.class == DataClass::Observed
                && value > 0.0
                && value < TRACE,
            ..Quantity::new(value, unit)
        }))
    }

    /// The office's words for an observed value of this element, if it is a coded one.
    pub(crate) fn words<'a>(&self, value: f64, product: &Product<'a>) -> Option<&'a str> {
        // Each digit of an ice or snow report is a code of its own.
        let is_one_code = !["IR", "SR"].contains(&self.code.as_str()) && !self.is_change();
        // Words would make a SHEF report unreadable to its decoders.
        if product.settings.category.starts_with("RR") {
            return None;
        }
        let mut known = product.facts.coded_values.iter();
        let found =
            known.find(|it| it.element == self.code && f64::from(it.value) == value.trunc());
        found.filter(|_| is_one_code && self.class == DataClass::Observed).map(|it| &*it.words)
    }

    /// Groups the readings by matching type and source, the best-ranked source first.
    fn by_source_rank<'a>(
        &self,
        readings: &'a [&'a Reading],
        location: Option<&Location>,
    ) -> impl Iterator<Item = Vec<&'a Reading>> {
        let prefix = self.source.trim_end_matches('*');
        let rank =
            |source| location.and_then(|location| location.source_ranks.get(source).copied());
        let by_source_rank: BTreeSet<_> = readings
            .iter()
            .map(|reading| &reading.type_source)
            .filter(|source| source.starts_with(prefix))
            .map(|source| (rank(source).unwrap_or(u32::MAX), source))
            .collect();
        by_source_rank.into_iter().map(move |(_, source)| {
            readings.iter().copied().filter(|reading| reading.type_source == *source).collect()
        })
    }

    /// The samples to choose from, oldest first. Forecast samples all come from one issuance.
    fn candidates(&self, all: &[&Reading], span: &RangeInclusive<DateTime<Utc>>) -> Vec<Sample> {
        let mut found: Vec<_> = all
            .iter()
            .filter(|reading| reading.extremum == self.extremum)
            .filter_map(|reading| {
                Some((time::read(reading.issued), Sample::from_reading(reading, self.key)?))
            })
            .filter(|(_, sample)| span.contains(&sample.time))
            .collect();
        if self.class != DataClass::Observed {
            // A crest from a superseded forecast is never the next one.
            let newest = if self.when == When::Now && self.extremum != "Z" {
                all.iter().map(|reading| time::read(reading.issued)).max()
            } else {
                found.iter().map(|(issued, _)| *issued).max()
            };
            found.retain(|(issued, _)| Some(*issued) == newest);
        }
        found.sort_by_key(|(_, sample)| sample.time);
        found.into_iter().map(|(_, sample)| sample).collect()
    }

    /// Picks the sample that the variable's time asks for, or derives its `MIN`, `MAX` or `CHG`.
    fn choose(&self, samples: &[Sample], now: DateTime<Utc>) -> Option<Sample> {
        // Order the samples so that a tie goes to the later observation, or the earlier forecast.
        let mut samples = samples.to_vec();
        if self.class == DataClass::Observed {
            samples.reverse();
        }
        if self.key.is_some() {
            return samples.first().copied();
        }
        let nearest = |window: Window| {
            window.nearest(samples.iter().map(|sample| (sample.time, *sample))).map(|it| it.1)
        };
        let lowest_by = |sign: f64| {
            samples.iter().copied().min_by(|a, b| (sign * a.value).total_cmp(&(sign * b.value)))
        };
        let window = self.when.window(now);
        let found = match window {
            Some(window) => nearest(window),
            None if self.class == DataClass::Contingency => samples.last().copied(),
            None => samples.first().copied(),
        };
        match self.derived {
            None => found,
            Some((Derived::Lowest, _)) => lowest_by(1.0),
            Some((Derived::Highest, _)) => lowest_by(-1.0),
            Some((Derived::Change, period)) => {
                let later = found?;
                let Window { time, tolerance } =
                    window.unwrap_or(Window { time: later.time, tolerance: CHANGE_TOLERANCE });
                // If one reading is the nearest to both times, the change is missing rather than
                // zero.
                let earlier = nearest(Window { time: time - period, tolerance })
                    .filter(|earlier| earlier.time < later.time || period.is_zero())?;
                Some(Sample { value: later.value - earlier.value, ..later })
            }
        }
    }
}
