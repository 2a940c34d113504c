//! Forecasters' verdicts on readings.

use std::collections::BTreeSet;

use freshet_codes::Time;
use freshet_events::spoken;
use freshet_river::{Element, Office, Point, Reading, Review, Reviews, Sample, Windows};

use super::{changes, issued_at, screen, select};
use crate::{
    AuditEntry, Error, Result, Store,
    db::{self, Conn, execute, rows},
};

/// A forecaster's verdict on a point's readings from one time to another.
#[derive(Debug, Clone, Copy)]
pub struct Ruling<'a> {
    /// The first time covered.
    pub from: Time,
    /// The last.
    pub to: Time,
    /// Whether it is on the present forecast, and not on observations.
    pub forecast: bool,
    /// False vouches for them.
    pub reject: bool,
    /// Who passed it, for the audit trail.
    pub author: &'a str,
    /// Why, in their words.
    pub reason: &'a str,
}

type Row = (String, String, i64, i64, f64, bool, i64, String, String);

fn review(row: Row) -> Result<Review> {
    let (lid, element, issued, time, value, rejected, serial, author, reason) = row;
    let (lid, element) = (lid.parse()?, element.parse()?);
    let (issued, time) = (issued_at(issued)?, db::time(time)?);
    Ok(Review { lid, element, issued, time, value, rejected, serial, author, reason })
}

/// Every point's verdicts on readings from a time on. They are few, so one query serves all.
pub(super) async fn from(conn: &mut Conn, time: Option<Time>) -> Result<Reviews> {
    let Some(time) = time else { return Ok(Reviews::default()) };
    let rows: Vec<Row> = rows!(
        conn,
        "SELECT lid, element, issued, time, value, rejected, serial, author, reason FROM reviews WHERE time >= $1",
        time.timestamp()
    )?;
    Ok(Reviews::new(rows.into_iter().map(review).collect::<Result<_>>()?))
}

impl Store {
    /// Records and audits a ruling, and gives the values that it covers, as they now stand.
    pub async fn review_readings(
        &self,
        office: &Office,
        point: &Point,
        ruling: Ruling<'_>,
    ) -> Result<Vec<Sample>> {
        let mut tx = self.db.lock(&[office.id]).await?;
        let now = self.now();
        let readings = meant(&mut tx, office, point, ruling, now).await?;
        let span = match ruling.from == ruling.to {
            true => format!("at {}", spoken(ruling.from)),
            false => format!("from {} to {}", spoken(ruling.from), spoken(ruling.to)),
        };
        let kind = if ruling.forecast { "forecast value" } else { "observation" };
        if readings.is_empty() {
            return Err(Error::not_found(kind, format!("{} {span}", point.lid)));
        }

        let serial = changes::note_one(&mut tx, point.lid).await?;
        let mut samples = Vec::new();
        for reading in readings {
            let Some(value) = reading.usable_value() else { continue };
            let review = Review {
                lid: point.lid,
                element: reading.parameter.element,
                issued: reading.issued,
                time: reading.time,
                value,
                rejected: ruling.reject,
                serial,
                author: ruling.author.into(),
                reason: ruling.reason.into(),
            };
            write(&mut tx, &review).await?;
            samples.extend((review.element == point.element).then(|| review.sample()));
        }
        samples.sort_by_key(|sample| sample.time);
        samples.dedup();

        let values = match &samples[..] {
            [only] => format!("{kind} of {}", point.measure().describe(only.value)),
            all => format!("{} {kind}s", all.len()),
        };
        let action = if ruling.reject { "reject" } else { "restore" };
        let detail = format!("{} {values} {span}: {}", point.lid, ruling.reason);
        let entry = AuditEntry::new(now, ruling.author, action, point.lid.as_str(), detail);
        entry.write(&mut tx, office.id).await?;
        tx.commit().await?;
        Ok(samples)
    }
}

/// The readings that a ruling is on. A stage and a flow are worked out from each other, so each
/// takes the other with it.
async fn meant(
    tx: &mut Conn,
    office: &Office,
    point: &Point,
    ruling: Ruling<'_>,
    now: Time,
) -> Result<Vec<Reading>> {
    let (windows, span) = (Windows::of(office, point, now), (ruling.from, ruling.to));
    let issued = (windows.issued_from, now);
    let of_the_kind = |reading: &Reading| {
        let parameter = reading.parameter;
        reading.issued.is_some() == ruling.forecast
            && parameter.duration == 0
            && reading.usable_value().is_some()
    };
    let mut readings = select(tx, point.lid, point.element, span, issued, span).await?;
    readings.retain(of_the_kind);
    if ruling.forecast {
        let reviews = from(tx, Some(windows.observed_from)).await?;
        let shown = screen(tx, office, point, &reviews, now).await?.forecast;
        readings.retain(|reading| {
            let same =
                |it: &Sample| (it.time, Some(it.value)) == (reading.time, reading.usable_value());
            shown.iter().any(same)
        });
    }

    let other = match point.element {
        Element::STAGE => Element::FLOW,
        Element::FLOW => Element::STAGE,
        _ => return Ok(readings),
    };
    let times: BTreeSet<_> =
        readings.iter().map(|reading| (reading.issued, reading.time)).collect();
    let others = select(tx, point.lid, other, span, issued, span).await?.into_iter();
    readings.extend(others.filter(|it| of_the_kind(it) && times.contains(&(it.issued, it.time))));
    Ok(readings)
}

/// A verdict that is only repeated keeps its serial, so that it is no news to a draft.
async fn write(tx: &mut Conn, review: &Review) -> Result<()> {
    execute!(
        tx,
        "INSERT INTO reviews VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
         ON CONFLICT (lid, element, issued, time, value) DO UPDATE SET
         serial = CASE WHEN reviews.rejected = excluded.rejected THEN reviews.serial ELSE excluded.serial END,
         rejected = excluded.rejected, author = excluded.author, reason = excluded.reason",
        review.lid.as_str(),
        review.element.as_str(),
        review.issued.map_or(0, |issued| issued.timestamp()),
        review.time.timestamp(),
        review.value,
        review.rejected,
        review.serial,
        &review.author,
        &review.reason,
    )?;
    Ok(())
}
