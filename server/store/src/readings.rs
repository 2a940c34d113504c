//! Readings, keyed as SHEF keys them.

use std::collections::BTreeMap;

use freshet_codes::{Lid, Time};
use freshet_compose::{DraftPoint, River, Span};
use freshet_river::{Element, Hydrograph, Newest, Office, Parameter, Point, Reading, Windows};
use sqlx::AssertSqlSafe;

use crate::{
    Result, Store,
    db::{self, Conn, Param, on, row, rows},
};

/// Rows to a statement: enough to hide the cost of a call, and few enough to prepare quickly.
const ROWS_AT_ONCE: usize = 50;
const COLUMNS: usize = 10;

type Row = (i64, i64, String, i64, String, String, Option<f64>, String);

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
        issued: (issued != 0).then(|| db::time(issued)).transpose()?,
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
        let mut stored = 0;
        for run in readings.chunk_by(|(_, a), (_, b)| a.revised == b.revised) {
            for batch in run.chunks(ROWS_AT_ONCE) {
                let sql = insert_sql(batch.len(), batch[0].1.revised);
                stored += on!(&mut tx, |c| {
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
            }
        }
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
        let conn = &mut self.db.snapshot().await?;
        let mut rivers = BTreeMap::new();
        for point in points {
            let windows = Windows::of(office, point, now);
            let observed = (windows.observed_from, now);
            let forecast = (now, windows.forecast_to);
            let readings = select(
                conn,
                point.lid,
                point.element,
                observed,
                (windows.issued_from, now),
                forecast,
            )
            .await?;
            let hydrograph = Hydrograph::from_readings(office, point, &readings, now);
            rivers
                .insert(point.lid, River { hydrograph, newest: Newest::among(&readings, windows) });
        }
        Ok(rivers)
    }

    /// Every reading in some spans that was known at `now`.
    pub async fn readings(&self, spans: &[Span], now: Time) -> Result<Vec<Reading>> {
        let conn = &mut self.db.snapshot().await?;
        let mut readings = Vec::new();
        for &Span { lid, element, from, to } in spans {
            let ever = db::time(1)?;
            readings.extend(
                select(conn, lid, element, (from, to.min(now)), (ever, now), (from, to)).await?,
            );
        }
        Ok(readings)
    }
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
    stored: &crate::StoredDraft,
    now: Time,
) -> Result<Vec<freshet_codes::Finding>> {
    let mut findings = Vec::new();
    for point in &stored.draft.points {
        if has_newer(conn, point, now).await? {
            let message =
                "newer readings have arrived since drafting; refresh the draft to use them";
            findings
                .push(freshet_compose::rules::NEWER_READINGS.finding(message).for_point(point.lid));
        }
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
