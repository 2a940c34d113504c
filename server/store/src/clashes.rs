//! Clashes: segments that contradict the stored events.

use freshet_codes::OfficeId;
use freshet_events::Event;
use freshet_records::{Clash, Stream};
use sqlx::FromRow;

use crate::{
    Connection, Error, Page, Result, Store,
    db::{self, execute, row, rows, scalar},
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

impl Connection {
    /// The clashes, settled or not, that have the point and significance of `event`.
    pub async fn clashes_at_point(&mut self, stream: Stream, event: &Event) -> Result<Vec<Clash>> {
        let found: Vec<ClashRow> = rows!(
            self,
            "SELECT id, mode, product, segment, reason, data FROM clashes WHERE office = $1 AND mode = $2",
            stream.office.as_str(),
            stream.mode.name(),
        )?;
        let mut all = found.into_iter().map(ClashRow::parse).collect::<Result<Vec<_>>>()?;
        all.retain(|clash| {
            (clash.event.lid, clash.event.id.significance) == (event.lid, event.id.significance)
        });
        Ok(all)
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
