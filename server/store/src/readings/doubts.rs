//! What has become of the readings that a draft rests on.

use freshet_codes::{Finding, Time};
use freshet_compose::DraftPoint;
use freshet_river::{Reading, Review, Seen};

use super::{Row, columns, reading, reviews};
use crate::{
    Result, StoredDraft,
    db::{Conn, rows},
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

        let (newer, standing): (Vec<_>, Vec<_>) = (look_again(conn, point, seen, now).await?)
            .into_iter()
            .partition(|reading| reading.issued.is_some() || reading.time > seen.observed);
        for (time, value) in
            seen.latest.into_iter().chain(seen.peak.filter(|peak| Some(*peak) != seen.latest))
        {
            if !standing.iter().any(|it| (it.time, it.usable_value()) == (time, Some(value))) {
                findings.push(freshet_events::revised(
                    point.lid,
                    point.element.measure(),
                    time,
                    value,
                ));
            }
        }

        let news = if !newer.is_empty() {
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

/// What now stands at the times of the latest and the highest observation that a draft saw, and
/// one observation or forecast value that is later than all it saw, if there is any.
async fn look_again(
    conn: &mut Conn,
    point: &DraftPoint,
    seen: &Seen,
    now: Time,
) -> Result<Vec<Reading>> {
    let time = |level: Option<(Time, f64)>| level.map(|(time, _)| time.timestamp());
    let found: Vec<Row> = rows!(
        conn,
        concat!(
            "SELECT ", columns!(), " FROM readings
             WHERE lid = $1 AND element = $2 AND issued = 0 AND time IN ($6, $7)
             UNION ALL SELECT * FROM (
                 SELECT ", columns!(), " FROM readings
                 WHERE lid = $1 AND element = $2 AND issued = 0 AND time > $3 AND time <= $5 AND value IS NOT NULL
                 UNION ALL
                 SELECT ", columns!(), " FROM readings
                 WHERE lid = $1 AND element = $2 AND issued > $4 AND issued <= $5 AND time >= $5 AND value IS NOT NULL
                 LIMIT 1
             ) AS newer"
        ),
        point.lid.as_str(),
        point.element.as_str(),
        seen.observed.timestamp(),
        seen.issued.timestamp(),
        now.timestamp(),
        time(seen.latest),
        time(seen.peak),
    )?;
    found.into_iter().map(|row| reading(point.lid, point.element, row)).collect()
}
