//! What a forecaster is told of the suspect and rejected readings behind a draft.

use freshet_codes::{Finding, Lid, Time};
use freshet_river::{Measure, Review, Seen, Suspect};

use crate::{rules, spoken};

/// The findings on a point's readings as they were `seen`, given the verdicts passed `since`.
pub fn doubts(lid: Lid, measure: Measure, seen: &Seen, since: &[Review]) -> Vec<Finding> {
    let named = |time, value| format!("{} at {}", measure.describe(value), spoken(time));
    let unsettled = |suspect: &Suspect| !since.iter().any(|review| suspect.is_settled_by(review));
    let suspects = seen.suspects;
    let parts = [
        ("the latest observation", suspects.latest),
        ("the highest observation", suspects.peak),
        ("a forecast value", suspects.forecast_peak),
    ];
    let mut findings = Vec::new();
    for (part, suspect) in parts {
        findings.extend(suspect.filter(unsettled).map(|Suspect { time, value, doubt }| {
            rules::RESTS_ON_SUSPECT.finding(format!(
                "{part}, {}, is {}; reject it, or restore it if it is real",
                named(time, value),
                doubt.describe(measure)
            ))
        }));
    }
    if let Some(Suspect { time, value, doubt }) = suspects.other.filter(unsettled) {
        let more = match suspects.others {
            0 | 1 => String::new(),
            count => format!("; {} more are suspect", count - 1),
        };
        let message = format!("{} is {}{more}", named(time, value), doubt.describe(measure));
        findings.push(rules::SUSPECT.finding(message));
    }

    if let Some((time, value)) = seen.latest.filter(|_| seen.stale) {
        let message =
            format!("the latest observation, {}, is old; check the gauge", named(time, value));
        findings.push(rules::STALE_GAUGE.finding(message));
    }

    let used = |review: &&Review| match review.issued {
        Some(issued) => issued <= seen.issued,
        None => (seen.from..=seen.observed).contains(&review.time),
    };
    let rejected = since.iter().filter(|review| review.rejected).filter(used);
    findings.extend(rejected.max_by_key(|review| review.time).map(|review| {
        rules::REJECTED.finding(format!(
            "the draft used {}, which {} has since rejected; refresh the draft",
            named(review.time, review.value),
            review.author
        ))
    }));
    findings.into_iter().map(|finding| finding.for_point(lid)).collect()
}

/// The finding on an observation that a draft used, and that has since been replaced.
pub fn revised(lid: Lid, measure: Measure, time: Time, value: f64) -> Finding {
    let (level, time) = (measure.describe(value), spoken(time));
    let message = format!(
        "the draft used {level} at {time}, which has since been revised; refresh the draft"
    );
    rules::REVISED.finding(message).for_point(lid)
}
