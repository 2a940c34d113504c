//! Clashes: segments that contradict the stored events.

use freshet_codes::{OfficeId, Time};
use freshet_events::Event;
use freshet_records::{Clash, Stream};
use sqlx::FromRow;

use crate::{
    Connection, Error, Page, Result, Store,
    db::{self, execute, row, rows, scalar, scalars},
    events::with_event_key,
    ids::random_id,
};

#[derive(FromRow)]
struct ClashRow {
    id: String,
    mode: String,
    product: String,
    segment: i64,
    reason: String,
    data: String,
}

impl ClashRow {
    fn parse(self) -> Result<Clash> {
        Ok(Clash {
            id: self.id,
            mode: self.mode.parse()?,
            product: self.product,
            segment: db::narrow(self.segment)?,
            reason: self.reason,
            event: serde_json::from_str(&self.data)?,
        })
    }
}

/// Which of a stream's clashes to read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ClashFilter {
    /// Those that are not yet settled.
    Open,
    /// The settled ones too.
    All,
}

impl Connection {
    /// A stream's clashes, in the order of their products' ids.
    pub async fn stream_clashes(
        &mut self,
        stream: Stream,
        filter: ClashFilter,
    ) -> Result<Vec<Clash>> {
        let found: Vec<ClashRow> = rows!(
            self,
            "SELECT id, mode, product, segment, reason, data FROM clashes
             WHERE office = $1 AND mode = $2 AND (is_open OR $3) ORDER BY product, segment",
            stream.office.as_str(),
            stream.mode.name(),
            filter == ClashFilter::All,
        )?;
        found.into_iter().map(ClashRow::parse).collect()
    }

    /// The clashes, settled or not, that have the point and significance of `event`.
    pub async fn clashes_at_point(&mut self, stream: Stream, event: &Event) -> Result<Vec<Clash>> {
        let mut all = self.stream_clashes(stream, ClashFilter::All).await?;
        all.retain(|clash| {
            (clash.event.lid, clash.event.id.significance) == (event.lid, event.id.significance)
        });
        Ok(all)
    }

    /// The events with the point and significance of `event` that are not the latest there, though
    /// they have not been ended and have not run out by `now`.
    pub async fn displaced_live_events(
        &mut self,
        stream: Stream,
        event: &Event,
        now: Time,
    ) -> Result<Vec<Event>> {
        db::from_json(scalars!(
            self,
            "SELECT data FROM events WHERE office = $1 AND mode = $2 AND lid = $3 AND significance = $4
               AND NOT is_latest AND (live_until IS NULL OR live_until > $5)",
            stream.office.as_str(),
            stream.mode.name(),
            event.lid.as_str(),
            event.id.significance.code(),
            now.timestamp(),
        )?)
    }

    /// Gives a new clash its id, and stores it as open.
    pub async fn insert_clash(&mut self, office: OfficeId, clash: &mut Clash) -> Result<()> {
        clash.id = random_id(10);
        execute!(
            self,
            "INSERT INTO clashes (id, office, mode, product, segment, reason, is_open, data)
             VALUES ($1, $2, $3, $4, $5, $6, TRUE, $7)",
            &clash.id,
            office.as_str(),
            clash.mode.name(),
            &clash.product,
            clash.segment as i64,
            &clash.reason,
            serde_json::to_string(&clash.event)?,
        )?;
        Ok(())
    }

    /// Moves a number from the stored event `from` to another point's event, whose state must be
    /// stored next. The segments sent for `from` stay on record under its own point.
    pub async fn pass_number(&mut self, stream: Stream, from: &Event, to: &Event) -> Result<()> {
        with_event_key!(
            execute,
            self,
            stream,
            from.id,
            "UPDATE event_steps SET lid = $6
             WHERE (office, mode, significance, year, etn) = ($1, $2, $3, $4, $5) AND lid = ''",
            from.lid.as_str(),
        )?;
        with_event_key!(
            execute,
            self,
            stream,
            from.id,
            "UPDATE events SET lid = $6, opened = $7, is_latest = FALSE
             WHERE (office, mode, significance, year, etn) = ($1, $2, $3, $4, $5)",
            to.lid.as_str(),
            to.opened.timestamp(),
        )?;
        Ok(())
    }

    /// Closes a clash, whether or not it is open.
    pub async fn close_clash(&mut self, id: &str) -> Result<()> {
        execute!(self, "UPDATE clashes SET is_open = FALSE WHERE id = $1", id)?;
        Ok(())
    }

    /// One of an office's clashes, which must not be settled yet.
    pub async fn unsettled_clash(&mut self, office: OfficeId, id: &str) -> Result<Clash> {
        let found: Option<ClashRow> = row!(
            self,
            "SELECT id, mode, product, segment, reason, data FROM clashes WHERE office = $1 AND id = $2 AND is_open",
            office.as_str(),
            id,
        )?;
        found.ok_or_else(|| Error::not_found("open clash", id))?.parse()
    }
}

impl Store {
    /// How many of an office's clashes are not yet settled.
    pub async fn count_open_clashes(&self, office: OfficeId) -> Result<u32> {
        let count: Option<i64> = scalar!(
            self.read().await?,
            "SELECT COUNT(*) FROM clashes WHERE office = $1 AND is_open",
            office.as_str(),
        )?;
        db::narrow(count.unwrap_or(0))
    }

    /// An office's clashes that are not yet settled. The page key is the id.
    pub async fn clashes(&self, office: OfficeId, page: Page<String>) -> Result<Vec<Clash>> {
        let found: Vec<ClashRow> = rows!(
            self.read().await?,
            "SELECT id, mode, product, segment, reason, data FROM clashes
             WHERE office = $1 AND is_open AND id > $2 ORDER BY id LIMIT $3",
            office.as_str(),
            page.after.as_deref().unwrap_or(""),
            i64::from(page.size),
        )?;
        found.into_iter().map(ClashRow::parse).collect()
    }
}
