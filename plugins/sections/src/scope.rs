//! The facts of a product, and the `Scope` that says which of them a variable refers to.

use std::collections::BTreeMap;

use chrono::{DateTime, TimeDelta, Utc};
use freshet_phrasing::Clock;
use freshet_plugin_sdk::messages::{
    EventFacts, EvidenceFacts, Facts, GroupFacts, Impact, Location, OfficeFacts, PointFacts,
    ProductFacts, Reading, RenderRequest, RiverState,
};

use crate::error::Error;

/// A request's facts, indexed for look-up by lid.
pub(crate) struct Product<'a> {
    pub facts: &'a Facts,
    pub office: &'a OfficeFacts,
    pub settings: &'a ProductFacts,
    /// The drafting time, in the office's time zone.
    pub clock: Clock,
    /// The product's points, in the office's default order.
    pub points: Vec<&'a PointFacts>,
    /// Each lid's index in `points`.
    positions: BTreeMap<&'a str, usize>,
    /// The readings with finite values, keyed by lid and then by SHEF element.
    readings: BTreeMap<&'a str, BTreeMap<&'a str, Vec<&'a Reading>>>,
}

impl<'a> Product<'a> {
    /// Indexes a request's facts. Fails if the office, the product or the clock is unusable.
    pub(crate) fn from_request(request: &'a RenderRequest) -> Result<Self, Error> {
        let facts = request.facts.as_ref().ok_or(Error::MissingFacts)?;
        let mut readings = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
        for reading in facts.readings.iter().filter(|reading| reading.value.is_finite()) {
            let elements = readings.entry(&*reading.lid).or_default();
            elements.entry(&*reading.element).or_default().push(reading);
        }
        Ok(Self {
            facts,
            office: facts.office.as_ref().ok_or(Error::MissingOffice)?,
            settings: facts.product.as_ref().ok_or(Error::MissingProduct)?,
            clock: Clock::of(facts, None)?,
            points: facts.points.iter().collect(),
            positions: facts.points.iter().map(lid).zip(0..).collect(),
            readings,
        })
    }

    pub(crate) fn now(&self) -> DateTime<Utc> {
        self.clock.now()
    }

    /// A point's index in the office's default order.
    pub(crate) fn position(&self, lid: &str) -> Option<usize> {
        self.positions.get(lid).copied()
    }

    pub(crate) fn point(&self, lid: &str) -> Option<&'a PointFacts> {
        Some(self.points[self.position(lid)?])
    }

    /// The product's points with these lids, in the order given. Unknown lids are skipped.
    pub(crate) fn points_with_lids(&self, lids: &[String]) -> Vec<&'a PointFacts> {
        lids.iter().filter_map(|lid| self.point(lid)).collect()
    }

    /// The reference data of a point in the product, or of another location that was requested.
    pub(crate) fn location(&self, lid: &str) -> Option<&'a Location> {
        let of_point = self.point(lid).and_then(|point| point.location.as_ref());
        of_point.or_else(|| self.facts.locations.iter().find(|location| location.lid == lid))
    }

    /// The forecast group with this id, or the county with this UGC in a county-segmented product.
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

/// A point's impact statements, highest first, without any that lack a level or text.
pub(crate) fn impacts(point: &PointFacts) -> impl Iterator<Item = &Impact> {
    let whole = |impact: &&Impact| impact.value.is_finite() && !impact.statement.trim().is_empty();
    point.impacts.iter().filter(whole)
}

/// Converts hours from the facts to a duration, clamped so that adding it to a time cannot
/// overflow.
pub(crate) fn hours(hours: f64) -> TimeDelta {
    TimeDelta::seconds((hours.clamp(0.0, 100_000.0) * 3600.0) as i64)
}

/// A target time, and how far before or after it a value's time may be.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Window {
    pub time: DateTime<Utc>,
    pub tolerance: TimeDelta,
}

impl Window {
    /// The item nearest to the window's time and within its tolerance. The first wins a tie.
    pub(crate) fn nearest<T>(
        self,
        items: impl Iterator<Item = (DateTime<Utc>, T)>,
    ) -> Option<(DateTime<Utc>, T)> {
        let distance = |time: &DateTime<Utc>| (*time - self.time).abs();
        items
            .filter(|(time, _)| distance(time) <= self.tolerance)
            .min_by_key(|(time, _)| distance(time))
    }
}

/// What the variables of a phrase or row refer to.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub product: &'a Product<'a>,
    /// The points of the passage or of the enclosing block, in product order.
    pub points: &'a [&'a PointFacts],
    pub group: Option<&'a GroupFacts>,
    /// The current point or location. A `locid` row sets it even if the office does not know the
    /// lid.
    pub lid: Option<&'a str>,
    pub location: Option<&'a Location>,
    pub point: Option<&'a PointFacts>,
    pub impact: Option<&'a Impact>,
    /// The `spectime` window of the `<Spec...>` variable being evaluated.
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

    /// Narrows the scope to a forecast point and its highest impact.
    pub(crate) fn at_point(self, point: &'a PointFacts) -> Self {
        let (lid, location) = (Some(lid(point)), point.location.as_ref());
        Self { lid, location, point: Some(point), impact: impacts(point).next(), ..self }
    }

    /// Narrows the scope to the location of a `locid` row, without a forecast point's data.
    pub(crate) fn at_location(self, lid: &'a str) -> Self {
        Self { lid: Some(lid), location: self.product.location(lid), ..self }
    }

    /// The clock for printing times: in the location's zone if the settings ask, else the office's.
    pub(crate) fn clock(&self) -> Clock {
        Clock::of(self.product.facts, self.location).unwrap_or(self.product.clock)
    }

    pub(crate) fn now(&self) -> DateTime<Utc> {
        self.product.now()
    }

    pub(crate) fn river(&self) -> Option<&'a RiverState> {
        self.point?.river.as_ref()
    }

    pub(crate) fn evidence(&self) -> Option<EvidenceFacts> {
        Some(self.point?.evidence.unwrap_or_default())
    }

    pub(crate) fn event(&self) -> Option<&'a EventFacts> {
        self.point?.event.as_ref()
    }
}
