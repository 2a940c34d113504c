//! Whether the readings that a draft rests on still stand.

use std::collections::BTreeMap;

use freshet_codes::{Finding, Lid};
use freshet_compose::DraftPoint;
use freshet_river::{Reading, ReadingsSnapshot, Review, Reviews};

/// What the store now holds of a draft's readings.
#[derive(Debug, Clone, Default)]
pub struct ReadingChanges {
    /// For each gauge that has readings, the store's count of changes to them.
    pub serials: BTreeMap<Lid, i64>,
    /// The rejections and restorations of readings in the period that the draft looked at.
    pub reviews: Reviews,
    /// For each point, the readings at the times of the latest and highest observations that the
    /// draft used, and one reading newer than all that it saw, if there is any.
    pub readings: BTreeMap<Lid, Vec<Reading>>,
}

impl ReadingChanges {
    /// Whether any reading of a point's gauge may have been stored, revised or reviewed since drafting.
    pub fn is_count_raised(&self, point: &DraftPoint) -> bool {
        let serial = self.serials.get(&point.lid).copied().unwrap_or(0);
        point.snapshot.is_none_or(|seen| seen.serial != Some(serial))
    }

    /// Whether a point's readings may differ from those that the draft used. A reading stored ahead
    /// of its time comes into view without raising the count.
    pub(crate) fn have_changed(&self, point: &DraftPoint) -> bool {
        self.is_count_raised(point) || self.arrival(point).is_some()
    }

    /// Says that readings which the draft did not see have arrived or been restored, if any have.
    pub(crate) fn arrival(&self, point: &DraftPoint) -> Option<&'static str> {
        let seen = point.snapshot?;
        let is_newer = |it: &Reading| it.issued.is_some() || it.time > seen.last_observed;
        let is_restoration =
            |review: &Review| !review.rejected && !seen.suspects.any_reviewed_by(review);
        if self.of_point(point).iter().any(is_newer) {
            Some("newer readings have arrived")
        } else {
            let is_restored = self.reviews_since(point, &seen).iter().any(is_restoration);
            is_restored.then_some("readings have been restored")
        }
    }

    /// The findings on a point's suspect, old, rejected and revised readings.
    pub(crate) fn findings(&self, point: &DraftPoint) -> Vec<Finding> {
        let Some(seen) = &point.snapshot else { return Vec::new() };
        let (lid, measure) = (point.lid, point.element.measure());
        let reviews = self.reviews_since(point, seen);
        let mut findings = freshet_events::reading_findings(lid, measure, seen, &reviews);

        let peak = seen.peak.filter(|peak| Some(*peak) != seen.latest);
        for (time, value) in seen.latest.into_iter().chain(peak) {
            let stands =
                |it: &Reading| (it.issued, it.time, it.usable_value()) == (None, time, Some(value));
            if !self.of_point(point).iter().any(stands) {
                findings.push(freshet_events::revised_reading_finding(lid, measure, time, value));
            }
        }
        findings
    }

    fn of_point(&self, point: &DraftPoint) -> &[Reading] {
        self.readings.get(&point.lid).map_or(&[], Vec::as_slice)
    }

    fn reviews_since(&self, point: &DraftPoint, seen: &ReadingsSnapshot) -> Vec<Review> {
        let is_since_drafting = |review: &&Review| {
            review.element == point.element
                && review.serial > seen.last_review
                && review.time >= seen.look_back_start
        };
        self.reviews.for_point(point.lid).iter().filter(is_since_drafting).cloned().collect()
    }
}
