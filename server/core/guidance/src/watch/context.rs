//! What all the rules share during a cycle.

use freshet_codes::{Finding, Lid, Time};

use crate::{
    Config, rules,
    values::{Guidance, InForce, stale_guidance_warning},
};

/// The configuration, the guidance and the times that every rule needs.
pub(super) struct Context<'a> {
    pub(super) config: &'a Config,
    pub(super) guidance: InForce,
    pub(super) now: Time,
    /// Data older than this time are late, and no longer count as current.
    pub(super) late: Time,
    /// The start of the update interval that contains `now`.
    pub(super) present: Time,
}

impl Context<'_> {
    /// The guidance in force for a location and duration. Adds a note if it is stale or absent.
    pub(super) fn guidance_with_notes(
        &self,
        lid: Lid,
        hours: u32,
        notes: &mut Vec<Finding>,
    ) -> Option<Guidance> {
        let guidance = self.guidance.get(lid, hours);
        notes.extend(match guidance {
            Some(guidance) => stale_guidance_warning(guidance.issued, self.now),
            None => {
                Some(rules::GUIDANCE_MISSING.finding(format!("no {hours}-hour guidance for {lid}")))
            }
        });
        guidance
    }
}
