//! Storing readings by SHEF's rule: a revision replaces anything, and any other value replaces
//! only a missing one.

use freshet_codes::{Lid, Time};
use freshet_river::{Parameter, Reading};
use sqlx::AssertSqlSafe;

use super::{changes, many};
use crate::{
    Result, Store,
    db::{Conn, on},
};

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
    on!(tx, |c| {
        let mut query = sqlx::query(AssertSqlSafe(sql));
        for Row { key: Key { lid, parameter, issued, time }, value, qualifier, .. } in rows {
            query = query
                .bind(lid.as_str())
                .bind(parameter.element.as_str())
                .bind(issued)
                .bind(time)
                .bind(parameter.type_source.as_str())
                .bind(i64::from(parameter.duration))
                .bind(letter(parameter.extremum, &mut [0; 4]))
                .bind(letter(parameter.probability, &mut [0; 4]))
                .bind(value)
                .bind(letter(*qualifier, &mut [0; 4]));
        }
        Ok(query.execute(c).await?.rows_affected())
    })
}

/// PostgreSQL's text cannot hold NUL.
fn letter(letter: char, room: &mut [u8; 4]) -> &str {
    if letter == '\0' { "\u{fffd}" } else { letter.encode_utf8(room) }
}

impl Store {
    /// Stores readings in one transaction, and counts those that were new or revised, each key once.
    ///
    /// A forecast that does not say when it was made is taken as made at `received`.
    pub async fn store_readings(&self, readings: &[Reading], received: Time) -> Result<u64> {
        let all = merged(readings, received);
        let revisions = Vec::from_iter(all.iter().filter(|row| row.revised).copied());
        // The first pass locks every row in order, so it takes the revisions too. One that it
        // stores is no change to the second, and counts once.
        let first = if revisions.len() == all.len() { &[] } else { &all[..] };

        let mut tx = self.db.write().await?;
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
}
