//! Forecasters' rejections and restorations of readings.

use freshet_codes::{OfficeId, Time};
use freshet_river::{Review, Reviews};
use sqlx::FromRow;

use crate::{
    Connection, Result,
    db::{self, execute, rows},
};

#[derive(FromRow)]
struct ReviewRow {
    lid: String,
    element: String,
    issued: i64,
    time: i64,
    value: f64,
    rejected: bool,
    serial: i64,
    author: String,
    reason: String,
}

impl ReviewRow {
    fn parse(self) -> Result<Review> {
        Ok(Review {
            lid: self.lid.parse()?,
            element: self.element.parse()?,
            issued: db::optional_time(self.issued)?,
            time: db::time(self.time)?,
            value: self.value,
            rejected: self.rejected,
            serial: self.serial,
            author: self.author,
            reason: self.reason,
        })
    }
}

impl Connection {
    /// An office's reviews of any gauge's readings from a time on, or none if there is no time.
    /// Reviews are few, so one query serves all points.
    pub async fn reviews_from(&mut self, office: OfficeId, time: Option<Time>) -> Result<Reviews> {
        let Some(time) = time else { return Ok(Reviews::default()) };
        let found: Vec<ReviewRow> = rows!(
            self,
            // A review with no office is from 0.2.0, and holds for each until it makes its own.
            "SELECT lid, element, issued, time, value, rejected, serial, author, reason FROM reviews AS r
             WHERE time >= $1 AND (office = $2 OR office = '' AND NOT EXISTS (
                 SELECT 1 FROM reviews WHERE office = $2
                 AND (lid, element, issued, time, value) = (r.lid, r.element, r.issued, r.time, r.value)
             ))",
            time.timestamp(),
            office.as_str(),
        )?;
        Ok(Reviews::new(found.into_iter().map(ReviewRow::parse).collect::<Result<_>>()?))
    }

    /// Stores an office's review in place of any earlier one of the same value. A review that only repeats the
    /// earlier one keeps its serial, so that no draft takes it for a change.
    pub async fn upsert_review(&mut self, office: OfficeId, review: &Review) -> Result<()> {
        execute!(
            self,
            "INSERT INTO reviews (lid, element, issued, time, value, rejected, serial, author, reason, office)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
             ON CONFLICT (lid, element, issued, time, value, office) DO UPDATE SET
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
            office.as_str(),
        )?;
        Ok(())
    }
}
