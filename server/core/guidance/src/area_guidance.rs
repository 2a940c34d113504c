//! Chooses between an area's gridded guidance and that of its zone, county or headwater.

use freshet_codes::{Time, Ugc, format_utc};
use freshet_grids::GuidanceGrid;
use freshet_river::Reading;

use crate::{
    Area,
    gridded::{AreaMosaic, newest_grids},
    values::{Guidance, InForce},
};

/// The guidance of both kinds that is in force at one time.
pub(crate) struct AllGuidance<'a> {
    by_location: InForce,
    grids: Vec<&'a GuidanceGrid>,
    now: Time,
}

/// The guidance that applies to one area for one duration.
pub(crate) struct AreaGuidance<'a> {
    /// The value for the area as a whole.
    pub(crate) whole: Guidance,
    /// The values by cell, if the guidance is gridded.
    pub(crate) mosaic: Option<AreaMosaic<'a>>,
    /// Which guidance this is. `None` if no grid covers the area, so that there was no choice.
    pub(crate) source: Option<String>,
}

impl<'a> AllGuidance<'a> {
    pub(crate) fn new(readings: &[Reading], grids: &'a [GuidanceGrid], now: Time) -> Self {
        Self { by_location: InForce::among(readings, now), grids: newest_grids(grids, now), now }
    }

    pub(crate) fn for_area(&self, area: &Area, hours: u32) -> Option<AreaGuidance<'a>> {
        let own = area.guidance.and_then(|lid| Some((lid, self.by_location.get(lid, hours)?)));
        let Some(mosaic) = AreaMosaic::new(&area.shape, &self.grids, hours) else {
            return own.map(|(_, whole)| AreaGuidance { whole, mosaic: None, source: None });
        };
        let own = own.filter(|(lid, own)| {
            // A headwater's guidance is for its gauge, which a grid knows nothing of.
            let is_headwater = lid.as_str().parse::<Ugc>().is_err();
            let is_better = !own.is_stale(self.now) && (is_headwater || !mosaic.covers_area());
            is_better || own.issued > mosaic.mean.issued
        });
        Some(match own {
            Some((lid, whole)) => {
                let source = format!("guidance for {lid}, issued {}", format_utc(whole.issued));
                AreaGuidance { whole, mosaic: None, source: Some(source) }
            }
            None => AreaGuidance {
                whole: mosaic.mean,
                source: Some(mosaic.description()),
                mosaic: Some(mosaic),
            },
        })
    }
}
