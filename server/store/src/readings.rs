//! Readings, keyed as SHEF keys them.

mod changes;
mod doubts;
mod dropped;
mod insert;
mod many;
mod purge;
mod reviews;

use std::collections::BTreeMap;

use freshet_codes::{Lid, Time};
use freshet_compose::{River, Span};
use freshet_river::{Element, Office, Parameter, Point, Reading, Reviews, Screened, Windows};

pub(crate) use self::doubts::doubts;
pub use self::{dropped::Taken, reviews::Ruling};
use crate::{
    Result, Store,
    db::{self, Conn, rows},
};

/// The columns of a [`Row`]. The driver copies each one twice, which is most of what a status
/// costs, so the letter codes travel as one.
macro_rules! columns {
    () => {
        "issued, time, duration, type_source || extremum || probability || qualifier AS letters, value"
    };
}
use columns;

type Row = (i64, i64, i64, String, Option<f64>);

/// The `issued` column is 0 for an observation.
fn issued_at(column: i64) -> Result<Option<Time>> {
    (column != 0).then(|| db::time(column)).transpose()
}

fn reading(lid: Lid, element: Element, row: Row) -> Result<Reading> {
    let (issued, time, duration, letters, value) = row;
    let (type_source, letters) = letters.split_at_checked(2).unwrap_or_default();
    let letter = |place| letters.chars().nth(place).unwrap_or('Z');
    Ok(Reading {
        lid,
        parameter: Parameter {
            element,
            duration: db::narrow(duration)?,
            type_source: type_source.parse()?,
            extremum: letter(0),
            probability: letter(1),
        },
        time: db::time(time)?,
        issued: issued_at(issued)?,
        value,
        qualifier: letter(2),
        revised: false,
    })
}

impl Store {
    /// The series of some of an office's points, as they were known at `now`.
    pub async fn rivers(
        &self,
        office: &Office,
        points: &[&Point],
        now: Time,
    ) -> Result<BTreeMap<Lid, River>> {
        let screened = self.screened(office, points, now).await?;
        let river = |Screened { hydrograph, seen, .. }| River { hydrograph, seen };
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
        concat!(
            "SELECT ", columns!(), " FROM readings
             WHERE lid = $1 AND element = $2 AND issued = 0 AND time BETWEEN $3 AND $4
             UNION ALL
             SELECT ", columns!(), " FROM readings
             WHERE lid = $1 AND element = $2 AND issued BETWEEN $5 AND $6 AND time BETWEEN $7 AND $8"
        ),
        lid.as_str(),
        element.as_str(),
        observed.0.timestamp(),
        observed.1.timestamp(),
        issued.0.timestamp().max(1),
        issued.1.timestamp(),
        forecast.0.timestamp(),
        forecast.1.timestamp(),
    )?;
    let readings = rows.into_iter().map(|row| reading(lid, element, row));
    let mut readings = readings.collect::<Result<Vec<_>>>()?;
    // They mostly come in this order already, but the database would sort them afresh.
    readings.sort_by_key(|&Reading { issued, time, parameter, .. }| {
        (issued, time, parameter.type_source, parameter)
    });
    Ok(readings)
}
