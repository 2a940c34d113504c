//! One point of a planned product.

use freshet_codes::{AreaKind, Ugc};
use freshet_events::Proposal;
use freshet_river::{Hydrograph, Impact, PastCrest, Point};

/// A point in a planned product, with its proposed event, impacts and past crest.
pub(crate) struct PlannedPoint<'a> {
    pub(crate) point: &'a Point,
    /// The hydrograph, without the observations that belong to an earlier event.
    pub(crate) river: Hydrograph,
    pub(crate) proposal: Option<Proposal>,
    pub(crate) hydrograph_overridden: bool,
    pub(crate) impacts: Vec<&'a Impact>,
    pub(crate) comparison: Option<&'a PastCrest>,
}

impl PlannedPoint<'_> {
    /// The areas that the point's segment goes to: its event's if it has one, or else its own.
    pub(crate) fn areas(&self, kind: AreaKind) -> &[Ugc] {
        self.proposal.as_ref().map_or(self.point.areas(kind), |proposal| &proposal.areas)
    }

    /// The counties that the point affects: its event's, unless the event is coded by zone.
    pub(crate) fn counties(&self) -> &[Ugc] {
        match self.areas(AreaKind::County) {
            areas if areas.iter().all(|area| area.kind() == AreaKind::County) => areas,
            _ => &self.point.counties,
        }
    }
}
