//! What all the rules share during a cycle.

use freshet_codes::{Finding, Time};

use crate::{
    Area, Config,
    area_guidance::{AllGuidance, AreaGuidance},
    gridded::AreaMosaic,
    rules,
    values::stale_guidance_warning,
};

/// The configuration, the guidance and the times that every rule needs.
pub(super) struct Context<'a> {
    pub(super) config: &'a Config,
    pub(super) guidance: AllGuidance<'a>,
    pub(super) now: Time,
    /// Data older than this time are late, and no longer count as current.
    pub(super) late: Time,
    /// The start of the update interval that contains `now`.
    pub(super) present: Time,
}

impl Context<'_> {
    /// The notes on an area's guidance for a duration: that it is absent, stale or partial.
    pub(super) fn guidance_notes(
        &self,
        area: &Area,
        hours: u32,
        guidance: Option<&AreaGuidance<'_>>,
    ) -> Vec<Finding> {
        let Some(AreaGuidance { whole, mosaic, .. }) = guidance else {
            let place = area.guidance.map_or(area.id.clone(), |lid| lid.to_string());
            let message = format!("no {hours}-hour guidance for {place}");
            return vec![rules::GUIDANCE_MISSING.finding(message)];
        };
        let stale = stale_guidance_warning(whole.issued, self.now);
        stale.into_iter().chain(mosaic.as_ref().and_then(AreaMosaic::gap_note)).collect()
    }
}
