//! Findings on the readings behind a draft: suspect, stale, rejected or revised ones.

use freshet_codes::{Finding, Lid, Time, format_utc};
use freshet_river::{Measure, ReadingsSnapshot, Review, Suspect};

use crate::rules;

/// Reports the suspect, stale and rejected readings that a draft used at one point.
///
/// `snapshot` describes the readings at drafting, and `since` holds the reviews made after that. A
/// suspect value that has since been reviewed is no longer reported as suspect.
pub fn reading_findings(
    lid: Lid,
    measure: Measure,
    snapshot: &ReadingsSnapshot,
    since: &[Review],
) -> Vec<Finding> {
    let describe = |time, value| format!("{} at {}", measure.describe(value), format_utc(time));
    let unreviewed = |suspect: &Suspect| !since.iter().any(|review| suspect.is_reviewed_by(review));
    let suspects = snapshot.suspects;
    let parts = [
        ("the latest observation", suspects.latest),
        ("the highest observation", suspects.peak),
        ("a forecast value", suspects.forecast_peak),
    ];
    let mut findings = Vec::new();
    for (part, suspect) in parts {
        findings.extend(suspect.filter(unreviewed).map(|Suspect { time, value, reason }| {
            rules::RESTS_ON_SUSPECT.finding(format!(
                "{part}, {}, is {}; reject it, or restore it if it is real",
                describe(time, value),
                reason.describe(measure)
            ))
        }));
    }
    if let Some(Suspect { time, value, reason }) = suspects.other.filter(unreviewed) {
        let more = match suspects.others {
            0 | 1 => String::new(),
            count => format!(", and {} more are suspect", count - 1),
        };
        let message = format!(
            "{} is {}{more}; reject what is wrong, and restore what is real",
            describe(time, value),
            reason.describe(measure)
        );
        findings.push(rules::SUSPECT.finding(message));
    }

    if let Some((time, value)) = snapshot.latest.filter(|_| snapshot.stale) {
        let message =
            format!("the latest observation, {}, is old; check the gauge", describe(time, value));
        findings.push(rules::STALE_GAUGE.finding(message));
    }

    let used = |review: &&Review| match review.issued {
        Some(issued) => issued <= snapshot.last_forecast_issued,
        None => (snapshot.look_back_start..=snapshot.last_observed).contains(&review.time),
    };
    let rejected = since.iter().filter(|review| review.rejected).filter(used);
    findings.extend(rejected.max_by_key(|review| review.time).map(|review| {
        rules::REJECTED.finding(format!(
            "the draft used {}, which {} has since rejected; refresh the draft",
            describe(review.time, review.value),
            review.author
        ))
    }));
    findings.into_iter().map(|finding| finding.for_point(lid)).collect()
}

/// The finding on an observation that a draft used, and that has since been replaced.
pub fn revised_reading_finding(lid: Lid, measure: Measure, time: Time, value: f64) -> Finding {
    let (level, time) = (measure.describe(value), format_utc(time));
    let message = format!(
        "the draft used {level} at {time}, which has since been revised; refresh the draft"
    );
    rules::REVISED.finding(message).for_point(lid)
}
