//! Which readings a forecaster's rejection or restoration covers.

use std::collections::BTreeSet;

use freshet_codes::{Time, format_utc};

use crate::{Element, Point, Reading, Review, Sample};

/// A forecaster's rejection or restoration of a point's readings from one time to another.
#[derive(Debug, Clone, Copy)]
pub struct ReviewRequest<'a> {
    /// The time of the first reading covered.
    pub from: Time,
    /// The time of the last reading covered.
    pub to: Time,
    /// Whether the request is about the forecast in use, and not about observations.
    pub forecast: bool,
    /// The name of the one observed series that is covered; empty for all of them.
    pub series: &'a str,
    /// True to reject the readings, and false to vouch for them.
    pub reject: bool,
    /// The forecaster's name.
    pub author: &'a str,
    /// The forecaster's reason, for the audit trail.
    pub reason: &'a str,
}

impl Element {
    /// The element that a rating works out from this one: flow for stage, and stage for flow.
    pub fn rated_counterpart(self) -> Option<Self> {
        match self {
            Self::STAGE => Some(Self::FLOW),
            Self::FLOW => Some(Self::STAGE),
            _ => None,
        }
    }
}

impl ReviewRequest<'_> {
    /// The readings that the request covers, among a point's `own` readings in its period.
    ///
    /// Of forecasts, only the values `in_use` are covered. Each reading takes with it the one of its
    /// [counterpart](Element::rated_counterpart) for the same time, as each comes from the other.
    pub fn select(
        &self,
        mut own: Vec<Reading>,
        counterparts: Vec<Reading>,
        in_use: &[Sample],
    ) -> Vec<Reading> {
        let is_of_the_kind = |reading: &Reading| {
            reading.issued.is_some() == self.forecast
                && reading.parameter.duration == 0
                && reading.usable_value().is_some()
        };
        let is_in_use = |reading: &Reading| {
            in_use
                .iter()
                .any(|it| (it.time, Some(it.value)) == (reading.time, reading.usable_value()))
        };
        let is_named = |it: &Reading| self.series.is_empty() || it.series().is_called(self.series);
        own.retain(|it| is_of_the_kind(it) && is_named(it) && (!self.forecast || is_in_use(it)));
        let key = |it: &Reading| {
            (it.issued, it.time, (!self.series.is_empty()).then_some(it.parameter.type_source))
        };
        let keys: BTreeSet<_> = own.iter().map(key).collect();
        let is_paired = |it: &Reading| is_of_the_kind(it) && keys.contains(&key(it));
        own.extend(counterparts.into_iter().filter(is_paired));
        own
    }

    /// The review to store for one of the readings that the request covers.
    pub fn review_of(&self, reading: &Reading, serial: i64) -> Option<Review> {
        Some(Review {
            lid: reading.lid,
            element: reading.parameter.element,
            issued: reading.issued,
            time: reading.time,
            value: reading.usable_value()?,
            rejected: self.reject,
            serial,
            author: self.author.into(),
            reason: self.reason.into(),
        })
    }

    /// What the request is about: `observation` or `forecast value`.
    pub fn subject(&self) -> &'static str {
        if self.forecast { "forecast value" } else { "observation" }
    }

    /// The request's period, such as `at 2031-05-06 14:55Z`, with its series if it names one.
    pub fn period(&self) -> String {
        let period = match self.from == self.to {
            true => format!("at {}", format_utc(self.from)),
            false => format!("from {} to {}", format_utc(self.from), format_utc(self.to)),
        };
        if self.series.is_empty() { period } else { format!("{period} in {}", self.series) }
    }

    /// How the audit trail describes the request, given the values that it covered.
    pub fn describe(&self, point: &Point, covered: &[Sample]) -> String {
        let values = match covered {
            [only] => format!("{} of {}", self.subject(), point.measure().describe(only.value)),
            all => format!("{} {}s", all.len(), self.subject()),
        };
        format!("{} {values} {}: {}", point.lid, self.period(), self.reason)
    }
}
