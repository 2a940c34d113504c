//! Compares a draft with another version of itself, or with its points as they now are.

use freshet_codes::Lid;
use freshet_events::Proposal;
use freshet_river::Point;

use crate::{Draft, DraftPoint, draft::DraftSegment};

impl Draft {
    /// The codes that the draft sends for a point or, in a radio product, tells of.
    pub fn proposal(&self, lid: Lid) -> Option<&Proposal> {
        self.proposals().find(|it| it.lid == lid)
    }

    /// Whether a proposal only repeats its event's last product, as a radio message's does.
    pub fn repeats_last_product(&self, proposal: &Proposal) -> bool {
        let is_current = proposal.previous.as_ref().is_some_and(|it| it.is_current(self.drafted));
        is_current && !self.radio_events.is_empty()
    }

    /// Whether two drafts have the same segments, with the same areas and codes.
    pub fn has_codes_of(&self, other: &Self) -> bool {
        let codes = |segment: &DraftSegment| {
            let event =
                segment.event.as_ref().map(|(it, _)| (it.action, it.begin, it.end, it.flood));
            (segment.key.clone(), segment.areas.clone(), segment.polygon.clone(), event)
        };
        self.heading == other.heading
            && self.segments.iter().map(codes).eq(other.segments.iter().map(codes))
    }

    /// Describes each change to a point's reference data that makes the draft's text untrue. The
    /// areas of a point with VTEC are left to the comparison of its codes.
    pub fn printed_reference_changes(&self, drafted: &DraftPoint, point: &Point) -> Vec<String> {
        let Some(reference) = &drafted.reference else { return Vec::new() };
        let has_vtec = self.events().next().is_some();
        let slots = match has_vtec {
            true => Vec::from_iter(self.slots_of(drafted.lid)),
            false => Vec::from_iter(&self.document.slots),
        };
        let wording = Vec::from_iter(slots.iter().map(|slot| slot.wording().join(" "))).join(" ");
        let mut changes = reference.printed_threshold_changes(point, &wording);
        if !has_vtec {
            let areas = Vec::from_iter(self.segments.iter().flat_map(|it| it.areas.clone()));
            changes.extend(reference.printed_area_changes(point, &areas));
        }
        changes
    }
}
