//! What has become of the readings that a draft rests on.

use freshet_codes::{Finding, Time};
use freshet_compose::DraftPoint;
use freshet_river::Review;

use super::{reviews, select};
use crate::{
    Result, StoredDraft,
    db::{self, Conn, row},
};

/// What the readings as they now stand say against a draft.
pub(crate) async fn doubts(
    conn: &mut Conn,
    stored: &StoredDraft,
    now: Time,
) -> Result<Vec<Finding>> {
    let points = &stored.draft.points;
    let earliest = points.iter().filter_map(|point| Some(point.seen?.from)).min();
    let reviews = reviews::from(conn, earliest).await?;
    let mut findings = Vec::new();
    for point in points {
        let Some(seen) = &point.seen else { continue };
        let is_news = |review: &&Review| {
            review.element == point.element
                && review.serial > seen.review
                && review.time >= seen.from
        };
        let since: Vec<Review> = reviews.at(point.lid).iter().filter(is_news).cloned().collect();
        findings.extend(freshet_events::doubts(point.lid, point.element.measure(), seen, &since));

        let never = (now, db::time(1)?);
        for (time, value) in
            seen.latest.into_iter().chain(seen.peak.filter(|peak| Some(*peak) != seen.latest))
        {
            let standing =
                select(conn, point.lid, point.element, (time, time), never, never).await?;
            if !standing.iter().any(|reading| reading.usable_value() == Some(value)) {
                findings.push(freshet_events::revised(
                    point.lid,
                    point.element.measure(),
                    time,
                    value,
                ));
            }
        }

        let news = if has_newer(conn, point, now).await? {
            "newer readings have arrived"
        } else if since.iter().any(|review| !review.rejected && !seen.suspects.include(review)) {
            "readings have been restored"
        } else {
            continue;
        };
        let message = format!("{news} since drafting; refresh the draft to use them");
        findings.push(freshet_compose::rules::NEWER_READINGS.finding(message).for_point(point.lid));
    }
    Ok(findings)
}

/// Whether a point has an observation or a forecast later than those that its draft saw.
async fn has_newer(conn: &mut Conn, point: &DraftPoint, now: Time) -> Result<bool> {
    let Some(seen) = point.seen else { return Ok(false) };
    let found: Option<(i64,)> = row!(
        conn,
        "SELECT time FROM readings
         WHERE lid = $1 AND element = $2 AND issued = 0 AND time > $3 AND time <= $5 AND value IS NOT NULL
         UNION ALL
         SELECT time FROM readings
         WHERE lid = $1 AND element = $2 AND issued > $4 AND issued <= $5 AND time >= $5 AND value IS NOT NULL
         LIMIT 1",
        point.lid.as_str(),
        point.element.as_str(),
        seen.observed.timestamp(),
        seen.issued.timestamp(),
        now.timestamp(),
    )?;
    Ok(found.is_some())
}
