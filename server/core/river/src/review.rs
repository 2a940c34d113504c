//! Forecasters' reviews, each of which rejects or restores one value.

use freshet_codes::{Lid, Time};

use crate::{Element, Quality, Reading, Sample};

/// A forecaster's decision to reject or restore one value. It does not cover another value for the
/// same time.
#[derive(Debug, Clone, PartialEq)]
pub struct Review {
    /// The gauge.
    pub lid: Lid,
    /// The SHEF element of the value.
    pub element: Element,
    /// When the forecast was made; unset for an observation.
    pub issued: Option<Time>,
    /// The time that the value was observed at, or is forecast for.
    pub time: Time,
    /// The value, as [`Reading::usable_value`] gives it.
    pub value: f64,
    /// True if the value was rejected, and false if it was restored as real.
    pub rejected: bool,
    /// A number that is greater than that of each earlier review at the point.
    pub serial: i64,
    /// Who made the review.
    pub author: String,
    /// The author's reason, in their own words.
    pub reason: String,
}

impl Review {
    /// The reviewed value as a sample, marked as rejected or restored.
    pub fn sample(&self) -> Sample {
        let note = |verb| format!("{verb} by {}: {}", self.author, self.reason);
        let quality = match self.rejected {
            true => Quality::Rejected(note("rejected")),
            false => Quality::Restored(note("restored")),
        };
        Sample { time: self.time, value: self.value, quality }
    }
}

/// A set of reviews, sorted by point and time so that a reading's review is found quickly.
#[derive(Debug, Clone, Default)]
pub struct Reviews(Vec<Review>);

impl Reviews {
    /// Sorts reviews that are given in any order.
    pub fn new(mut reviews: Vec<Review>) -> Self {
        reviews.sort_by_key(|review| (review.lid, review.time));
        Self(reviews)
    }

    /// The reviews of one point.
    pub fn for_point(&self, lid: Lid) -> &[Review] {
        let from = &self.0[self.0.partition_point(|review| review.lid < lid)..];
        &from[..from.partition_point(|review| review.lid == lid)]
    }

    /// The review of a reading, if there is one.
    pub fn for_reading(&self, reading: &Reading) -> Option<&Review> {
        let all = self.for_point(reading.lid);
        let from = &all[all.partition_point(|review| review.time < reading.time)..];
        from.iter().take_while(|review| review.time == reading.time).find(|review| {
            (review.element, review.issued) == (reading.parameter.element, reading.issued)
                && reading.usable_value() == Some(review.value)
        })
    }

    /// The reading, with SHEF's qualifier R if it was rejected.
    pub fn apply(&self, reading: Reading) -> Reading {
        match self.for_reading(&reading) {
            Some(review) if review.rejected => Reading { qualifier: 'R', ..reading },
            _ => reading,
        }
    }
}
