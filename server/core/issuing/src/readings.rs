//! Whether the readings that a draft rests on still stand.

use std::collections::BTreeMap;

use freshet_codes::{Finding, Lid};
use freshet_compose::{Draft, DraftPoint, rules};
use freshet_river::{Reading, ReadingsSnapshot, Review, Reviews};

/// What the store now holds of a draft's readings.
#[derive(Debug, Clone, Default)]
pub struct ReadingChanges {
    /// The rejections and restorations of readings in the period that the draft looked at.
    pub reviews: Reviews,
    /// For each point, the readings at the times of the latest and highest observations that the
    /// draft used, and one reading newer than all that it saw, if there is any.
    pub readings: BTreeMap<Lid, Vec<Reading>>,
}

impl ReadingChanges {
    /// The findings on a draft's suspect, rejected, revised and newer readings.
    pub(crate) fn findings(&self, draft: &Draft) -> Vec<Finding> {
        let with_readings = draft.points.iter().filter_map(|point| Some((point, point.snapshot?)));
        with_readings.flat_map(|(point, seen)| self.point_findings(point, &seen)).collect()
    }

    fn point_findings(&self, point: &DraftPoint, seen: &ReadingsSnapshot) -> Vec<Finding> {
        let (lid, measure) = (point.lid, point.element.measure());
        let is_since_drafting = |review: &&Review| {
            review.element == point.element
                && review.serial > seen.last_review
                && review.time >= seen.look_back_start
        };
        let reviews: Vec<Review> =
            self.reviews.for_point(lid).iter().filter(is_since_drafting).cloned().collect();
        let mut findings = freshet_events::reading_findings(lid, measure, seen, &reviews);

        let (newer, current): (Vec<&Reading>, Vec<&Reading>) =
            (self.readings.get(&lid).into_iter())
                .flatten()
                .partition(|reading| reading.issued.is_some() || reading.time > seen.last_observed);
        let peak = seen.peak.filter(|peak| Some(*peak) != seen.latest);
        for (time, value) in seen.latest.into_iter().chain(peak) {
            if !current.iter().any(|it| (it.time, it.usable_value()) == (time, Some(value))) {
                findings.push(freshet_events::revised_reading_finding(lid, measure, time, value));
            }
        }

        let is_restoration =
            |review: &Review| !review.rejected && !seen.suspects.any_reviewed_by(review);
        let change = if !newer.is_empty() {
            "newer readings have arrived"
        } else if reviews.iter().any(is_restoration) {
            "readings have been restored"
        } else {
            return findings;
        };
        let message = format!("{change} since drafting; refresh the draft to use them");
        findings.push(rules::NEWER_READINGS.finding(message).for_point(lid));
        findings
    }
}
