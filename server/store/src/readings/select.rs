//! Loading readings.

use freshet_codes::{Lid, OfficeId, Time};
use freshet_river::{Element, Parameter, Reading, ReadingsSnapshot, TimeWindows};
use sqlx::{ColumnIndex, Decode, FromRow, Row, Type};

use super::office::office_column;
use crate::{
    Connection, Result,
    db::{self, rows},
};

/// Which of a gauge's readings to load. Each pair is a first and a last time.
#[derive(Debug, Clone, Copy)]
pub struct ReadingRange {
    /// The times of the observations; `None` for no observations.
    pub observed: Option<(Time, Time)>,
    /// When the forecasts were made.
    pub issued: (Time, Time),
    /// The times that the forecast values are for.
    pub forecast: (Time, Time),
}

impl ReadingRange {
    /// The readings that screening a point at `now` needs.
    pub fn within(windows: TimeWindows, now: Time) -> Self {
        Self {
            observed: Some((windows.observed_from, now)),
            issued: (windows.issued_from, now),
            // Past values show whether a forecast was overtaken, and later ones what a window hides.
            forecast: (windows.issued_from, Time::MAX_UTC),
        }
    }
}

/// The columns of a [`ReadingRow`]. The driver copies each column twice, which is most of what a
/// status costs, so the letter codes are joined into one.
macro_rules! columns {
    () => {
        "issued, time, duration, type_source || extremum || probability || qualifier || sensor || ' ' || office AS letters, value"
    };
}

struct ReadingRow {
    /// When the forecast was made; 0 for an observation.
    issued: i64,
    time: i64,
    duration: i64,
    letters: String,
    value: Option<f64>,
}

/// Reads by position, because a derived `FromRow` would look up five names for each of many readings.
impl<'r, R: Row> FromRow<'r, R> for ReadingRow
where
    usize: ColumnIndex<R>,
    i64: Decode<'r, R::Database> + Type<R::Database>,
    f64: Decode<'r, R::Database> + Type<R::Database>,
    String: Decode<'r, R::Database> + Type<R::Database>,
{
    fn from_row(row: &'r R) -> sqlx::Result<Self> {
        Ok(Self {
            issued: row.try_get(0)?,
            time: row.try_get(1)?,
            duration: row.try_get(2)?,
            letters: row.try_get(3)?,
            value: row.try_get(4)?,
        })
    }
}

impl ReadingRow {
    /// The reading, and whether it is for one office alone.
    fn parse(self, lid: Lid, element: Element) -> Result<(Reading, bool)> {
        let (letters, office) = self.letters.rsplit_once(' ').unwrap_or_default();
        let (type_source, letters) = letters.split_at_checked(2).unwrap_or_default();
        let letter = |index| letters.chars().nth(index).unwrap_or('Z');
        let reading = Reading {
            lid,
            parameter: Parameter {
                element,
                duration: db::narrow(self.duration)?,
                type_source: type_source.parse()?,
                extremum: letter(0),
                probability: letter(1),
            },
            sensor: letters.get(3..).and_then(|sensor| sensor.parse().ok()),
            time: db::time(self.time)?,
            issued: db::optional_time(self.issued)?,
            value: self.value,
            qualifier: letter(2),
            revised: false,
        };
        Ok((reading, !office.is_empty()))
    }
}

/// Parses rows, and puts them in order of issue and time. An office's own row for a key stands in
/// place of the one that every office sees.
fn parse_rows(rows: Vec<ReadingRow>, lid: Lid, element: Element) -> Result<Vec<Reading>> {
    let parsed = rows.into_iter().map(|row| row.parse(lid, element));
    let mut parsed = parsed.collect::<Result<Vec<_>>>()?;
    let key =
        |it: &Reading| (it.issued, it.time, it.parameter.type_source, it.parameter, it.sensor);
    // The rows mostly come in this order already, which this sort exploits and ORDER BY does not.
    parsed.sort_by_key(|(reading, is_own)| (key(reading), !is_own));
    parsed.dedup_by_key(|(reading, _)| key(reading));
    Ok(parsed.into_iter().map(|(reading, _)| reading).collect())
}

impl Connection {
    /// A gauge's readings of one element: the observations, and then each forecast, in time order.
    /// With no `office`, only those that every office sees.
    pub async fn readings(
        &mut self,
        office: Option<OfficeId>,
        lid: Lid,
        element: Element,
        range: ReadingRange,
    ) -> Result<Vec<Reading>> {
        let seconds = |(first, last): (Time, Time)| (first.timestamp(), last.timestamp());
        let (observed_from, observed_to) = range.observed.map_or((1, 0), seconds);
        let (issued_from, issued_to) = seconds(range.issued);
        let (forecast_from, forecast_to) = seconds(range.forecast);
        let found: Vec<ReadingRow> = rows!(
            self,
            concat!(
                "SELECT ", columns!(), " FROM readings
                 WHERE lid = $1 AND element = $2 AND issued = 0 AND time BETWEEN $3 AND $4
                 AND office IN ('', $9)
                 UNION ALL
                 SELECT ", columns!(), " FROM readings
                 WHERE lid = $1 AND element = $2 AND issued BETWEEN $5 AND $6 AND time BETWEEN $7 AND $8
                 AND office IN ('', $9)"
            ),
            lid.as_str(),
            element.as_str(),
            observed_from,
            observed_to,
            issued_from.max(1),
            issued_to,
            forecast_from,
            forecast_to,
            office_column(&office),
        )?;
        parse_rows(found, lid, element)
    }

    /// The readings now stored at the times of the latest and highest observations that a draft saw,
    /// and one observation or forecast value that is newer than all that it saw, if there is any.
    pub async fn readings_since_draft(
        &mut self,
        office: OfficeId,
        lid: Lid,
        element: Element,
        seen: &ReadingsSnapshot,
        now: Time,
    ) -> Result<Vec<Reading>> {
        let time = |level: Option<(Time, f64)>| level.map(|(time, _)| time.timestamp());
        let found: Vec<ReadingRow> = rows!(
            self,
            concat!(
                "SELECT ", columns!(), " FROM readings
                 WHERE lid = $1 AND element = $2 AND issued = 0 AND time IN ($6, $7) AND office IN ('', $8)
                 UNION ALL SELECT * FROM (
                     SELECT ", columns!(), " FROM readings
                     WHERE lid = $1 AND element = $2 AND issued = 0 AND time > $3 AND time <= $5 AND value IS NOT NULL
                     AND office IN ('', $8)
                     UNION ALL
                     SELECT ", columns!(), " FROM readings
                     WHERE lid = $1 AND element = $2 AND issued > $4 AND issued <= $5 AND time >= $5 AND value IS NOT NULL
                     AND office IN ('', $8)
                     LIMIT 1
                 ) AS newer"
            ),
            lid.as_str(),
            element.as_str(),
            seen.last_observed.timestamp(),
            seen.last_forecast_issued.timestamp(),
            now.timestamp(),
            time(seen.latest),
            time(seen.peak),
            office.as_str(),
        )?;
        parse_rows(found, lid, element)
    }
}
