//! Storing readings by SHEF's rule: a revision replaces anything, and any other value replaces
//! only a missing one.

use std::sync::Arc;

use freshet_codes::{Lid, Time};
use freshet_river::{Parameter, Reading};
use sqlx::AssertSqlSafe;

use super::{changes, many};
use crate::{
    Result, Store,
    db::{Conn, Database, Param, on},
};

/// Series to a transaction on SQLite, where a forecaster who is issuing waits for it. Each series
/// has a page of its own to be written, which takes far longer than a row does.
const MOST_SERIES: usize = 256;

/// When a value replaces a stored one.
const IF_MISSING: &str = "readings.value IS NULL AND excluded.value IS NOT NULL";
const IF_DIFFERENT: &str =
    "readings.value IS DISTINCT FROM excluded.value OR readings.qualifier <> excluded.qualifier";

/// A reading as the table holds it.
#[derive(Clone, Copy)]
struct Row {
    key: Key,
    value: Option<f64>,
    qualifier: char,
    revised: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    lid: Lid,
    parameter: Parameter,
    /// 0 for an observation.
    issued: i64,
    time: i64,
}

impl Row {
    fn new(reading: &Reading, received: Time) -> Self {
        let &Reading { lid, parameter, time, issued, value, qualifier, revised } = reading;
        let issued = match parameter.type_source.has_issuances() {
            true => issued.unwrap_or(received).timestamp().max(1),
            false => 0,
        };
        // SQLite would store NaN as missing, and PostgreSQL as a number.
        let value = value.filter(|value| value.is_finite());
        Self {
            key: Key { lid, parameter, issued, time: time.timestamp() },
            value,
            qualifier,
            revised,
        }
    }
}

/// What a run of readings comes to: one row for each key.
///
/// PostgreSQL refuses a statement that writes one row twice. And since the keys are in order, two
/// ingests lock their rows in the same order, and cannot deadlock.
fn merged(readings: &[Reading], received: Time) -> Vec<Row> {
    let mut rows = Vec::from_iter(readings.iter().map(|reading| Row::new(reading, received)));
    rows.sort_by_key(|row| row.key);
    rows.dedup_by(|next, kept| {
        let is_repeat = next.key == kept.key;
        if is_repeat && (next.revised || (kept.value.is_none() && next.value.is_some())) {
            *kept = Row { revised: kept.revised || next.revised, ..*next };
        }
        is_repeat
    });
    rows
}

/// Gives the number of rows that were new or replaced.
async fn insert(tx: &mut Conn, rows: &[Row], replaces: &str) -> Result<u64> {
    let sql = format!(
        "INSERT INTO readings VALUES {}
         ON CONFLICT (lid, element, issued, time, type_source, duration, extremum, probability)
         DO UPDATE SET value = excluded.value, qualifier = excluded.qualifier WHERE {replaces}",
        many::places(tx, "(?,?,?,?,?,?,?,?,?,?)", rows.len())
    );
    let [lid, element, type_source, extremum, probability, qualifier] = &mut <[Text; 6]>::default();
    on!(tx, |c| {
        let mut query = sqlx::query(AssertSqlSafe(sql));
        for row @ Row { key, .. } in rows {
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
                .bind(qualifier.of_letter(row.qualifier));
        }
        Ok(query.execute(c).await?.rows_affected())
    })
}

/// The text last bound to a column. It seldom changes from row to row, and SQLite's driver would
/// else allocate a copy for each.
#[derive(Default)]
struct Text(Arc<str>);

impl Text {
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
async fn commit(mut tx: Conn, all: &[Row]) -> Result<u64> {
    let revisions = Vec::from_iter(all.iter().filter(|row| row.revised).copied());
    // The first pass locks every row in order, so it takes the revisions too. One that it
    // stores is no change to the second, and counts once.
    let first = if revisions.len() == all.len() { &[] } else { all };
    let (mut stored, mut changed) = (0, Vec::new());
    for (rows, replaces) in [(first, IF_MISSING), (&revisions, IF_DIFFERENT)] {
        for rows in many::statements(rows) {
            let count = insert(&mut tx, rows, replaces).await?;
            stored += count;
            changed.extend(rows.iter().filter(|_| count > 0).map(|row| row.key.lid));
        }
    }
    changed.sort();
    changed.dedup();
    changes::note(&mut tx, &changed).await?;
    tx.commit().await?;
    Ok(stored)
}

/// How many rows go in the next transaction on SQLite. A gauge's rows stay together.
fn first_transaction(rows: &[Row]) -> usize {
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
    /// Stores readings, and counts those that were new or revised, each key once.
    ///
    /// Each gauge's are committed together. A forecast that does not say when it was made is taken
    /// as made at `received`.
    pub async fn store_readings(&self, readings: &[Reading], received: Time) -> Result<u64> {
        let all = merged(readings, received);
        let (mut rest, mut stored) = (&all[..], 0);
        while !rest.is_empty() {
            let (rows, later) = rest.split_at(match self.db {
                Database::Sqlite { .. } => first_transaction(rest),
                Database::Postgres(_) => rest.len(),
            });
            stored += commit(self.db.write().await?, rows).await?;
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
                time: Time::from_timestamp(n, 0).unwrap(),
                issued: None,
                value: None,
                qualifier: 'Z',
                revised: false,
            };
            let readings = Vec::from_iter((0..2 * gauges * times).map(reading));
            first_transaction(&merged(&readings, Time::UNIX_EPOCH))
        };
        assert_eq!([first(1000, 1), first(250, 4), first(2, 500)], [256, 1024, 2000]);
    }
}
