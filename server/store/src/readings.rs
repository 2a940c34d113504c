//! Readings, keyed as SHEF keys them.

mod changes;
mod dropped;
mod purge;
mod reviews;

use std::collections::{BTreeMap, BTreeSet};

use freshet_codes::{Finding, Lid, Time};
use freshet_compose::{DraftPoint, River, Span};
use freshet_river::{
    Element, Office, Parameter, Point, Reading, Review, Reviews, Screened, Windows,
};
use sqlx::AssertSqlSafe;

pub use self::{dropped::Taken, reviews::Ruling};
use crate::{
    Result, Store, StoredDraft,
    db::{self, Conn, Param, on, row, rows},
};

/// Rows to a statement: enough to hide the cost of a call, and few enough to prepare quickly.
const ROWS_AT_ONCE: usize = 50;
const COLUMNS: usize = 10;

type Row = (i64, i64, String, i64, String, String, Option<f64>, String);

/// The `issued` column is 0 for an observation.
fn issued_at(column: i64) -> Result<Option<Time>> {
    (column != 0).then(|| db::time(column)).transpose()
}

fn reading(lid: Lid, element: Element, row: Row) -> Result<Reading> {
    let (issued, time, type_source, duration, extremum, probability, value, qualifier) = row;
    let letter = |text: String| text.chars().next().unwrap_or('Z');
    Ok(Reading {
        lid,
        parameter: Parameter {
            element,
            duration: db::narrow(duration)?,
            type_source: type_source.parse()?,
            extremum: letter(extremum),
            probability: letter(probability),
        },
        time: db::time(time)?,
        issued: issued_at(issued)?,
        value,
        qualifier: letter(qualifier),
        revised: false,
    })
}

/// SHEF's rule: a revision replaces anything, and any other value replaces only a missing one.
fn insert_sql(count: usize, revised: bool) -> String {
    let row = |row: usize| {
        let places: Vec<String> =
            (1..=COLUMNS).map(|column| format!("${}", row * COLUMNS + column)).collect();
        format!("({})", places.join(","))
    };
    let replaces = if revised {
        "readings.value IS DISTINCT FROM excluded.value OR readings.qualifier <> excluded.qualifier"
    } else {
        "readings.value IS NULL AND excluded.value IS NOT NULL"
    };
    format!(
        "INSERT INTO readings VALUES {}
         ON CONFLICT (lid, element, issued, time, type_source, duration, extremum, probability)
         DO UPDATE SET value = excluded.value, qualifier = excluded.qualifier WHERE {replaces}",
        (0..count).map(row).collect::<Vec<_>>().join(",")
    )
}

/// What a run of readings comes to, by the same rule: one for each key, with its `issued` column.
///
/// PostgreSQL refuses a statement that writes one row twice. And since the keys are in order, two
/// ingests lock their rows in the same order, and cannot deadlock.
fn merged(readings: &[Reading], received: Time) -> Vec<(i64, Reading)> {
    let mut by_key = BTreeMap::new();
    for reading in readings {
        // SQLite would store NaN as missing, and PostgreSQL as a number.
        let reading =
            Reading { value: reading.value.filter(|value| value.is_finite()), ..*reading };
        let issued = match reading.parameter.type_source.has_issuances() {
            true => reading.issued.unwrap_or(received).timestamp().max(1),
            false => 0,
        };
        let key = (reading.lid, reading.parameter, issued, reading.time.timestamp());
        let (_, kept) = by_key.entry(key).or_insert((issued, reading));
        if reading.revised || (kept.value.is_none() && reading.value.is_some()) {
            *kept = Reading { revised: kept.revised || reading.revised, ..reading };
        }
    }
    by_key.into_values().collect()
}

impl Store {
    /// Stores readings in one transaction, and counts those that were new or revised, each key once.
    ///
    /// A forecast that does not say when it was made is taken as made at `received`.
    pub async fn store_readings(&self, readings: &[Reading], received: Time) -> Result<u64> {
        let readings = merged(readings, received);
        let mut tx = self.db.write().await?;
        let (mut stored, mut changed) = (0, BTreeSet::new());
        for run in readings.chunk_by(|(_, a), (_, b)| a.revised == b.revised) {
            for batch in run.chunks(ROWS_AT_ONCE) {
                let sql = insert_sql(batch.len(), batch[0].1.revised);
                let count = on!(&mut tx, |c| {
                    let mut query = sqlx::query(AssertSqlSafe(sql));
                    for (issued, reading) in batch {
                        let Parameter { element, duration, type_source, extremum, probability } =
                            reading.parameter;
                        query = query
                            .bind(reading.lid.as_str())
                            .bind(element.as_str())
                            .bind(issued)
                            .bind(reading.time.timestamp())
                            .bind(type_source.as_str())
                            .bind(i64::from(duration))
                            .bind(extremum.bound())
                            .bind(probability.bound())
                            .bind(reading.value)
                            .bind(reading.qualifier.bound());
                    }
                    query.execute(c).await?.rows_affected()
                });
                stored += count;
                changed.extend(batch.iter().filter(|_| count > 0).map(|(_, reading)| reading.lid));
            }
        }
        changes::note(&mut tx, changed).await?;
        tx.commit().await?;
        Ok(stored)
    }

    /// The series of some of an office's points, as they were known at `now`.
    pub async fn rivers(
        &self,
        office: &Office,
        points: &[&Point],
        now: Time,
    ) -> Result<BTreeMap<Lid, River>> {
        let screened = self.screened(office, points, now).await?;
        let river = |Screened { hydrograph, newest, .. }| River { hydrograph, newest };
        Ok(points.iter().map(|point| point.lid).zip(screened.into_iter().map(river)).collect())
    }

    /// The same with each value judged, in the order of `points`.
    pub async fn screened(
        &self,
        office: &Office,
        points: &[&Point],
        now: Time,
    ) -> Result<Vec<Screened>> {
        let conn = &mut self.db.snapshot().await?;
        let earliest =
            points.iter().map(|point| Windows::of(office, point, now).observed_from).min();
        let reviews = reviews::from(conn, earliest).await?;
        let mut screened = Vec::new();
        for point in points {
            screened.push(screen(conn, office, point, &reviews, now).await?);
        }
        Ok(screened)
    }

    /// Every reading in some spans that was known at `now`. A rejected one has the qualifier R.
    pub async fn readings(&self, spans: &[Span], now: Time) -> Result<Vec<Reading>> {
        let conn = &mut self.db.snapshot().await?;
        let reviews = reviews::from(conn, spans.iter().map(|span| span.from).min()).await?;
        let mut readings = Vec::new();
        for &Span { lid, element, from, to } in spans {
            let ever = db::time(1)?;
            let found =
                select(conn, lid, element, (from, to.min(now)), (ever, now), (from, to)).await?;
            readings.extend(found.into_iter().map(|reading| reviews.apply(reading)));
        }
        Ok(readings)
    }
}

async fn screen(
    conn: &mut Conn,
    office: &Office,
    point: &Point,
    reviews: &Reviews,
    now: Time,
) -> Result<Screened> {
    let Windows { observed_from, issued_from, forecast_to, .. } = Windows::of(office, point, now);
    let (observed, issued, forecast) =
        ((observed_from, now), (issued_from, now), (now, forecast_to));
    let readings = select(conn, point.lid, point.element, observed, issued, forecast).await?;
    Ok(Screened::new(office, point, &readings, reviews, now))
}

/// The observations within `observed`, and the forecasts made within `issued` for times within `forecast`.
async fn select(
    conn: &mut Conn,
    lid: Lid,
    element: Element,
    observed: (Time, Time),
    issued: (Time, Time),
    forecast: (Time, Time),
) -> Result<Vec<Reading>> {
    let rows: Vec<Row> = rows!(
        conn,
        "SELECT issued, time, type_source, duration, extremum, probability, value, qualifier FROM readings
         WHERE lid = $1 AND element = $2 AND issued = 0 AND time BETWEEN $3 AND $4
         UNION ALL
         SELECT issued, time, type_source, duration, extremum, probability, value, qualifier FROM readings
         WHERE lid = $1 AND element = $2 AND issued BETWEEN $5 AND $6 AND time BETWEEN $7 AND $8
         ORDER BY issued, time, type_source, duration, extremum, probability",
        lid.as_str(),
        element.as_str(),
        observed.0.timestamp(),
        observed.1.timestamp(),
        issued.0.timestamp().max(1),
        issued.1.timestamp(),
        forecast.0.timestamp(),
        forecast.1.timestamp(),
    )?;
    rows.into_iter().map(|row| reading(lid, element, row)).collect()
}

/// What the readings as they now stand say against a draft.
pub(crate) async fn doubts(
    conn: &mut Conn,
    stored: &StoredDraft,
    now: Time,
) -> Result<Vec<Finding>> {
    let points = &stored.draft.points;
    let earliest = points.iter().filter_map(|point| Some(point.newest?.from)).min();
    let reviews = reviews::from(conn, earliest).await?;
    let mut findings = Vec::new();
    for point in points {
        let Some(seen) = &point.newest else { continue };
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
    let Some(newest) = point.newest else { return Ok(false) };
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
        newest.observed.timestamp(),
        newest.issued.timestamp(),
        now.timestamp(),
    )?;
    Ok(found.is_some())
}
