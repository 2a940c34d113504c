//! The facts of a product, and the part of them that a template is speaking of.

use std::collections::BTreeMap;

use chrono::{DateTime, TimeDelta, Utc};
use freshet_phrasing::Clock;
use freshet_plugin_sdk::{
    Failure,
    messages::{
        EventFacts, Facts, GroupFacts, Impact, Location, OfficeFacts, PointFacts, ProductFacts,
        Reading, RenderRequest, RiverState,
    },
};

/// A request's facts, indexed.
pub(crate) struct Product<'a> {
    pub facts: &'a Facts,
    pub office: &'a OfficeFacts,
    pub settings: &'a ProductFacts,
    /// In the office's zone.
    pub clock: Clock,
    /// In the office's default order.
    pub points: Vec<&'a PointFacts>,
    positions: BTreeMap<&'a str, usize>,
    /// By place, then element.
    readings: BTreeMap<&'a str, BTreeMap<&'a str, Vec<&'a Reading>>>,
}

impl<'a> Product<'a> {
    pub(crate) fn of(request: &'a RenderRequest) -> Result<Self, Failure> {
        let facts = request.facts.as_ref().ok_or("the request has no facts")?;
        let mut readings = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
        for reading in facts.readings.iter().filter(|reading| reading.value.is_finite()) {
            let elements = readings.entry(&*reading.lid).or_default();
            elements.entry(&*reading.element).or_default().push(reading);
        }
        Ok(Self {
            facts,
            office: facts.office.as_ref().ok_or("the request names no office")?,
            settings: facts.product.as_ref().ok_or("the request describes no product")?,
            clock: Clock::of(facts, None)?,
            points: facts.points.iter().collect(),
            positions: facts.points.iter().map(lid).zip(0..).collect(),
            readings,
        })
    }

    pub(crate) fn now(&self) -> DateTime<Utc> {
        self.clock.now()
    }

    /// A point's place in the default order.
    pub(crate) fn position(&self, lid: &str) -> Option<usize> {
        self.positions.get(lid).copied()
    }

    pub(crate) fn point(&self, lid: &str) -> Option<&'a PointFacts> {
        Some(self.points[self.position(lid)?])
    }

    pub(crate) fn points_named(&self, lids: &[String]) -> Vec<&'a PointFacts> {
        lids.iter().filter_map(|lid| self.point(lid)).collect()
    }

    pub(crate) fn location(&self, lid: &str) -> Option<&'a Location> {
        let of_point = self.point(lid).and_then(|point| point.location.as_ref());
        of_point.or_else(|| self.facts.locations.iter().find(|location| location.lid == lid))
    }

    /// A forecast group, or a county standing as one.
    pub(crate) fn group(&self, id: &str) -> Option<&'a GroupFacts> {
        self.facts.counties.iter().chain(&self.facts.groups).find(|group| group.id == id)
    }

    pub(crate) fn readings(&self, lid: &str, element: &str) -> &[&'a Reading] {
        self.readings.get(lid).and_then(|elements| elements.get(element)).map_or(&[], Vec::as_slice)
    }
}

pub(crate) fn lid(point: &PointFacts) -> &str {
    point.location.as_ref().map_or("", |location| &location.lid)
}

/// The impact statements of a point that can be printed, highest first.
pub(crate) fn impacts(point: &PointFacts) -> impl Iterator<Item = &Impact> {
    let whole = |impact: &&Impact| impact.value.is_finite() && !impact.statement.trim().is_empty();
    point.impacts.iter().filter(whole)
}

/// A number of hours from the facts, kept small enough to add to any time.
pub(crate) fn hours(hours: f64) -> TimeDelta {
    TimeDelta::seconds((hours.clamp(0.0, 100_000.0) * 3600.0) as i64)
}

/// A time, and how far from it a value may lie.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Window {
    pub time: DateTime<Utc>,
    pub reach: TimeDelta,
}

/// What the variables of a phrase or row refer to.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub product: &'a Product<'a>,
    /// Those of the passage or the enclosing block, in product order.
    pub points: &'a [&'a PointFacts],
    pub group: Option<&'a GroupFacts>,
    /// Set for a `locid` row too, even when the office does not know the place.
    pub lid: Option<&'a str>,
    pub location: Option<&'a Location>,
    pub point: Option<&'a PointFacts>,
    pub impact: Option<&'a Impact>,
    /// For a `<Spec...>` variable.
    pub window: Option<Window>,
}

impl<'a> Scope<'a> {
    pub(crate) fn new(product: &'a Product<'a>, points: &'a [&'a PointFacts]) -> Self {
        Self {
            product,
            points,
            group: None,
            lid: None,
            location: None,
            point: None,
            impact: None,
            window: None,
        }
    }

    pub(crate) fn at_point(self, point: &'a PointFacts) -> Self {
        let (lid, location) = (Some(lid(point)), point.location.as_ref());
        Self { lid, location, point: Some(point), impact: impacts(point).next(), ..self }
    }

    pub(crate) fn at_place(self, lid: &'a str) -> Self {
        Self { lid: Some(lid), location: self.product.location(lid), ..self }
    }

    /// In the place's zone if the settings ask for that.
    pub(crate) fn clock(&self) -> Clock {
        Clock::of(self.product.facts, self.location).unwrap_or(self.product.clock)
    }

    pub(crate) fn now(&self) -> DateTime<Utc> {
        self.product.now()
    }

    pub(crate) fn river(&self) -> Option<&'a RiverState> {
        self.point?.river.as_ref()
    }

    pub(crate) fn event(&self) -> Option<&'a EventFacts> {
        self.point?.event.as_ref()
    }
}
