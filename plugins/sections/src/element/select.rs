//! Choosing the reading that a physical-element variable asks for.

use std::{collections::BTreeSet, ops::RangeInclusive};

use chrono::{DateTime, TimeDelta, Utc};
use freshet_plugin_sdk::{
    messages::{Location, Reading},
    time,
};

use super::{Conversion, Derived, Element, Kind, Sample, When, units};
use crate::{
    scope::{Product, Scope, Window, hours},
    variables::{Quantity, Unit, Value, nearest_in},
};

/// How far from its time the earlier value of a change may lie.
const CHANGE_REACH: TimeDelta = TimeDelta::hours(2);
/// Less rain or snow than this, but some, is a trace.
const TRACE: f64 = 0.00999;

impl Element {
    /// The valid times of the readings that it may use.
    pub(crate) fn span(&self, product: &Product) -> (DateTime<Utc>, DateTime<Utc>) {
        if self.is_precipitation() {
            return self.precipitation_span(product);
        }
        let now = product.now();
        let back = now - hours(product.office.look_back_hours);
        let ahead = now + hours(product.office.look_forward_hours);
        if let Some(Window { time, reach }) = self.when.window(now) {
            let period = self.derived.map_or(TimeDelta::zero(), |(_, period)| period);
            return (time - reach - period, time + reach);
        }
        match (self.kind, self.derived) {
            (Kind::Observed, None) => (back, now),
            (Kind::Observed, Some((Derived::Change, period))) => (back - period, now),
            (Kind::Observed, Some((_, period))) => (now - period, now),
            (Kind::Forecast, None) => (now, ahead),
            (Kind::Forecast, Some((_, period))) => (now, now + period),
            (Kind::Contingency, _) => (back, ahead),
        }
    }

    /// Every reading of its element at its place.
    pub(crate) fn readings<'a>(&self, scope: &Scope<'a>) -> &'a [&'a Reading] {
        let lid = self.lid.as_deref().or(scope.lid);
        lid.map_or(&[], |lid| scope.product.readings(lid, &self.code))
    }

    pub(crate) fn value(&self, scope: &Scope) -> Option<Value> {
        let product = scope.product;
        let lid = self.lid.as_deref().or(scope.lid)?;
        let location = product.location(lid);
        let mut readings = self.readings(scope).to_vec();
        readings.retain(|reading| reading.probability == self.probability);

        let (from, to) = self.span(product);
        let sample = if self.is_precipitation() {
            self.sources(&readings, location)
                .find_map(|readings| self.precipitation(product, &readings))?
        } else {
            readings.retain(|reading| reading.duration == self.duration);
            let mut candidates =
                self.sources(&readings, location).map(|all| self.candidates(&all, &(from..=to)));
            self.choose(&candidates.find(|samples| !samples.is_empty())?, product.now())?
        };
        if self.wants_time {
            return Some(Value::Time(sample.time));
        }

        let unit = units::of(&self.code, self.is_change());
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
        let falls = ["PP", "PC", "SD", "SF", "SI", "SW"].contains(&self.code.as_str());
        Some(Value::Number(Quantity {
            estimated: sample.estimated && plain && !self.is_precipitation(),
            trace: falls && self.kind == Kind::Observed && value > 0.0 && value < TRACE,
            ..Quantity::new(value, unit)
        }))
    }

    /// The readings of each source that it may use, the best-ranked first.
    fn sources<'a>(
        &self,
        readings: &'a [&'a Reading],
        location: Option<&Location>,
    ) -> impl Iterator<Item = Vec<&'a Reading>> {
        let prefix = self.source.trim_end_matches('*');
        let rank = |source| location.and_then(|place| place.source_ranks.get(source).copied());
        let sources: BTreeSet<_> = readings
            .iter()
            .map(|reading| &reading.type_source)
            .filter(|source| source.starts_with(prefix))
            .map(|source| (rank(source).unwrap_or(u32::MAX), source))
            .collect();
        sources.into_iter().map(move |(_, source)| {
            readings.iter().copied().filter(|reading| reading.type_source == *source).collect()
        })
    }

    /// The values to choose from, oldest first. A forecast's are all from one issuance.
    fn candidates(&self, all: &[&Reading], span: &RangeInclusive<DateTime<Utc>>) -> Vec<Sample> {
        let mut found: Vec<_> = all
            .iter()
            .filter(|reading| reading.extremum == self.extremum)
            .filter_map(|reading| Some((time::read(reading.issued), self.sample(reading)?)))
            .filter(|(_, sample)| span.contains(&sample.time))
            .collect();
        if self.kind != Kind::Observed {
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

    pub(super) fn sample(&self, reading: &Reading) -> Option<Sample> {
        let value = match self.key {
            Some(key) => paired(reading.value, key)?,
            None => reading.value,
        };
        let (time, estimated) = (time::read(reading.time)?, reading.qualifier == "E");
        Some(Sample { time, value, rated: reading.rated, estimated })
    }

    fn choose(&self, samples: &[Sample], now: DateTime<Utc>) -> Option<Sample> {
        // Ties go to the first here: the later observation, or the earlier forecast.
        let mut samples = samples.to_vec();
        if self.kind == Kind::Observed {
            samples.reverse();
        }
        if self.key.is_some() {
            return samples.first().copied();
        }
        let nearest = |window| {
            nearest_in(window, samples.iter().map(|sample| (sample.time, *sample))).map(|it| it.1)
        };
        let lowest_by = |sign: f64| {
            samples.iter().copied().min_by(|a, b| (sign * a.value).total_cmp(&(sign * b.value)))
        };
        let window = self.when.window(now);
        let found = match window {
            Some(window) => nearest(window),
            None if self.kind == Kind::Contingency => samples.last().copied(),
            None => samples.first().copied(),
        };
        match self.derived {
            None => found,
            Some((Derived::Lowest, _)) => lowest_by(1.0),
            Some((Derived::Highest, _)) => lowest_by(-1.0),
            Some((Derived::Change, period)) => {
                let later = found?;
                let Window { time, reach } =
                    window.unwrap_or(Window { time: later.time, reach: CHANGE_REACH });
                // A lone reading within reach of both times shows no change, not a change of none.
                let earlier = nearest(Window { time: time - period, reach })
                    .filter(|earlier| earlier.time < later.time || period.is_zero())?;
                Some(Sample { value: later.value - earlier.value, ..later })
            }
        }
    }
}

/// Unpacks SHEF's `key.dddd`: the fraction times 1000 is the reading, and the sign is its own.
fn paired(packed: f64, key: u32) -> Option<f64> {
    let tenths = (packed.abs().fract() * 10_000.0).round();
    (packed.abs().trunc() == f64::from(key) && tenths != 9999.0)
        .then(|| (tenths / 10.0).copysign(packed))
}
