//! Storing readings by SHEF's rule: a revision replaces anything, and any other value replaces
//! only a missing, questionable or bad one.

use std::sync::Arc;

use freshet_codes::{Lid, OfficeId, Time};
use freshet_river::{Parameter, Reading, Sensor};
use sqlx::AssertSqlSafe;

use super::{multi_row, office::office_column};
use crate::{
    Connection, Result, Store,
    db::{Database, Param, scalar, with_driver},
};

/// The most series in one SQLite transaction, which a forecaster who is issuing must wait for. Each series
/// has a page of its own to be written, which takes far longer than a row does.
const MOST_SERIES: usize = 256;

/// The conditions on which an ordinary value, and a revision, replace a stored value.
const IF_MISSING: &str = "excluded.value IS NOT NULL
    AND (readings.value IS NULL OR readings.qualifier IN ('Q', 'B', 'R') AND excluded.qualifier NOT IN ('Q', 'B', 'R'))";
const IF_DIFFERENT: &str =
    "readings.value IS DISTINCT FROM excluded.value OR readings.qualifier <> excluded.qualifier";

/// A reading as the table holds it.
#[derive(Clone, Copy)]
struct ReadingRow {
    key: Key,
    value: Option<f64>,
    qualifier: char,
    revised: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    lid: Lid,
    parameter: Parameter,
    sensor: Option<Sensor>,
    /// When the forecast was made; 0 for an observation.
    issued: i64,
    time: i64,
}

impl ReadingRow {
    fn new(reading: &Reading, received: Time) -> Self {
        let &Reading { lid, parameter, sensor, time, issued, value, qualifier, revised } = reading;
        let issued = match parameter.type_source.has_issuances() {
            true => issued.unwrap_or(received).timestamp().max(1),
            false => 0,
        };
        // SQLite would store NaN as missing, and PostgreSQL as a number.
        let value = value.filter(|value| value.is_finite());
        Self {
            key: Key { lid, parameter, sensor, issued, time: time.timestamp() },
            value,
            qualifier,
            revised,
        }
    }
}

/// Reduces readings to one row for each key, in order of key, as if they were stored one by one.
///
/// PostgreSQL refuses a statement that writes one row twice. And since the keys are in order, two
/// ingests lock their rows in the same order, and cannot deadlock.
fn merge_by_key(readings: &[Reading], received: Time) -> Vec<ReadingRow> {
    let mut rows =
        Vec::from_iter(readings.iter().map(|reading| ReadingRow::new(reading, received)));
    rows.sort_by_key(|row| row.key);
    rows.dedup_by(|next, kept| {
        let is_repeat = next.key == kept.key;
        let is_unsound = |row: &ReadingRow| matches!(row.qualifier, 'Q' | 'B' | 'R');
        let gives_way = kept.value.is_none() || is_unsound(kept) && !is_unsound(next);
        if is_repeat && (next.revised || gives_way && next.value.is_some()) {
            *kept = ReadingRow { revised: kept.revised || next.revised, ..*next };
        }
        is_repeat
    });
    rows
}

/// Inserts rows, replacing stored ones where `replaces` holds. Counts the new and replaced rows.
async fn insert(
    tx: &mut Connection,
    office: &str,
    rows: &[ReadingRow],
    replaces: &str,
) -> Result<u64> {
    let sql = format!(
        "INSERT INTO readings (lid, element, issued, time, type_source, duration, extremum, probability, value, qualifier, sensor, office)
         VALUES {}
         ON CONFLICT (lid, element, issued, time, type_source, duration, extremum, probability, sensor, office)
         DO UPDATE SET value = excluded.value, qualifier = excluded.qualifier WHERE {replaces}",
        multi_row::placeholders(tx, "(?,?,?,?,?,?,?,?,?,?,?,?)", rows.len())
    );
    let [lid, element, type_source, extremum, probability, qualifier, sensor, only_for] =
        &mut <[TextCache; 8]>::default();
    with_driver!(tx, |c| {
        let mut query = sqlx::query(AssertSqlSafe(sql));
        for row @ ReadingRow { key, .. } in rows {
            query = query
                .bind(lid.of(key.lid.as_str()))
                .bind(element.of(key.parameter.element.as_str()))
                .bind(key.issued)
                .bind(key.time)
                .bind(type_source.of(key.parameter.type_source.as_str()))
                .bind(i64::from(key.parameter.duration))
                .bind(extremum.of_letter(key.parameter.extremum))
                .bind(probability.of_letter(key.parameter.probability))
                .bind(row.value)
                .bind(qualifier.of_letter(row.qualifier))
                .bind(sensor.of(key.sensor.as_ref().map_or("", Sensor::as_str)))
                .bind(only_for.of(office));
        }
        Ok(query.execute(c).await?.rows_affected())
    })
}

/// The text last bound to a column. It seldom changes from row to row, and SQLite's driver would
/// otherwise allocate a copy for each.
#[derive(Default)]
struct TextCache(Arc<str>);

impl TextCache {
    fn of(&mut self, text: &str) -> Arc<str> {
        if *self.0 != *text {
            self.0 = text.bound().into();
        }
        self.0.clone()
    }

    fn of_letter(&mut self, letter: char) -> Arc<str> {
        self.of(letter.encode_utf8(&mut [0; 4]))
    }
}

/// Writes rows and commits them, and counts those that were new or revised.
async fn commit(mut tx: Connection, office: &str, all: &[ReadingRow]) -> Result<u64> {
    let revisions = Vec::from_iter(all.iter().filter(|row| row.revised).copied());
    // The first pass locks every row in order, so it takes the revisions too. A revision that
    // it stores changes nothing in the second pass, and so counts once.
    let first = if revisions.len() == all.len() { &[] } else { all };
    let (mut stored, mut changed) = (0, Vec::new());
    for (rows, replaces) in [(first, IF_MISSING), (&revisions, IF_DIFFERENT)] {
        for rows in multi_row::chunks(rows) {
            let count = insert(&mut tx, office, rows, replaces).await?;
            stored += count;
            changed.extend(rows.iter().filter(|_| count > 0).map(|row| row.key.lid));
        }
    }
    if office.is_empty() && !revisions.is_empty() {
        changed.extend(delete_offices_copies(&mut tx, &revisions).await?);
    }
    changed.sort();
    changed.dedup();
    tx.raise_serials(&changed).await?;
    tx.commit().await?;
    Ok(stored)
}

/// Deletes the offices' own copies of rows that are revised for all, since a copy would hide the
/// revision. Gives the gauges that may have had any.
async fn delete_offices_copies(tx: &mut Connection, revisions: &[ReadingRow]) -> Result<Vec<Lid>> {
    let any: Option<String> = scalar!(tx, "SELECT lid FROM readings WHERE office <> '' LIMIT 1")?;
    let mut changed = Vec::new();
    for rows in multi_row::chunks(revisions).filter(|_| any.is_some()) {
        let sql = format!(
            "DELETE FROM readings WHERE office <> ''
             AND (lid, element, issued, time, type_source, duration, extremum, probability, sensor)
             IN (SELECT * FROM (VALUES {}) AS revised)",
            multi_row::placeholders(tx, "(?,?,?,?,?,?,?,?,?)", rows.len())
        );
        let deleted = with_driver!(tx, |c| {
            let mut query = sqlx::query(AssertSqlSafe(sql));
            for ReadingRow { key: Key { lid, parameter, sensor, issued, time }, .. } in rows {
                query = query
                    .bind(lid.as_str())
                    .bind(parameter.element.as_str())
                    .bind(issued)
                    .bind(time)
                    .bind(parameter.type_source.as_str())
                    .bind(i64::from(parameter.duration))
                    .bind(parameter.extremum.to_string())
                    .bind(parameter.probability.to_string())
                    .bind(sensor.as_ref().map_or("", Sensor::as_str));
            }
            query.execute(c).await?.rows_affected()
        });
        changed.extend(rows.iter().filter(|_| deleted > 0).map(|row| row.key.lid));
    }
    Ok(changed)
}

/// How many rows go in the next transaction on SQLite. A gauge's rows stay together.
fn first_transaction_length(rows: &[ReadingRow]) -> usize {
    let (mut length, mut series) = (0, 0);
    for gauge in rows.chunk_by(|a, b| a.key.lid == b.key.lid) {
        if series >= MOST_SERIES {
            break;
        }
        length += gauge.len();
        series += gauge.chunk_by(|a, b| a.key.parameter == b.key.parameter).count();
    }
    length
}

impl Store {
    /// Stores readings for every office, as [`store_readings_for`](Self::store_readings_for) does.
    pub async fn store_readings(&self, readings: &[Reading], received: Time) -> Result<u64> {
        self.store_readings_for(None, readings, received).await
    }

    /// Stores readings for one office alone or else for all, and counts those that were new or revised, each key once.
    ///
    /// Each gauge's readings are committed together. A forecast that does not say when it was made is taken
    /// as made at `received`.
    pub async fn store_readings_for(
        &self,
        office: Option<OfficeId>,
        readings: &[Reading],
        received: Time,
    ) -> Result<u64> {
        let all = merge_by_key(readings, received);
        let (mut rest, mut stored) = (&all[..], 0);
        while !rest.is_empty() {
            let (rows, later) = rest.split_at(match self.db {
                Database::Sqlite { .. } => first_transaction_length(rest),
                Database::Postgres(_) => rest.len(),
            });
            stored += commit(self.write().await?, office_column(&office), rows).await?;
            rest = later;
        }
        Ok(stored)
    }
}

#[cfg(test)]
mod tests {
    use freshet_river::Element;

    use super::*;

    #[test]
    fn a_transaction_ends_after_so_many_series_however_long_they_are() {
        let first = |gauges: i64, times: i64| {
            let reading = |n: i64| Reading {
                lid: format!("G{:04}", n / 2 % gauges).parse().unwrap(),
                parameter: Parameter::instant(
                    if n % 2 == 0 { Element::STAGE } else { Element::FLOW },
                    "RG".parse().unwrap(),
                ),
                sensor: None,
                time: Time::from_timestamp(n, 0).unwrap(),
                issued: None,
                value: None,
                qualifier: 'Z',
                revised: false,
            };
            let readings = Vec::from_iter((0..2 * gauges * times).map(reading));
            first_transaction_length(&merge_by_key(&readings, Time::UNIX_EPOCH))
        };
        assert_eq!([first(1000, 1), first(250, 4), first(2, 500)], [256, 1024, 2000]);
    }
}
