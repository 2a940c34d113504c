//! One office's events in one mode, as a transaction reads, numbers and changes them.

use chrono::Datelike;
use freshet_codes::{Etn, OfficeId, Significance, Time, whole_minute};
use freshet_events::{Event, EventId, Ledger, Mode};

use super::{Row, StoredEvent};
use crate::{
    Result, StoredProduct,
    db::{self, Conn, execute, later, row, rows},
};

/// One office's events in one mode.
#[derive(Clone, Copy)]
pub(crate) struct Stream {
    pub(crate) office: OfficeId,
    pub(crate) mode: Mode,
}

/// Runs a query macro with an event's key as `$1` to `$5`.
macro_rules! keyed {
    ($run:ident, $conn:expr, $stream:expr, $id:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        $run!(
            $conn, $sql, $stream.office.as_str(), $stream.mode.name(), $id.significance.code(),
            i64::from($id.year), i64::from($id.etn.get()) $(, $value)*
        )
    };
}
pub(super) use keyed;

fn live_until(event: &Event) -> Option<i64> {
    if event.vtec.action.ends_event() { Some(0) } else { event.vtec.end.map(|end| end.timestamp()) }
}

impl Stream {
    pub(super) async fn latest(self, conn: &mut Conn) -> Result<Vec<StoredEvent>> {
        let found: Vec<Row> = rows!(
            conn,
            "SELECT data, product, is_latest FROM events WHERE office = $1 AND mode = $2 AND is_latest
             ORDER BY lid, significance",
            self.office.as_str(),
            self.mode.name(),
        )?;
        found.into_iter().map(StoredEvent::from_row).collect()
    }

    pub(crate) async fn event(self, conn: &mut Conn, id: EventId) -> Result<Option<StoredEvent>> {
        let found: Option<Row> = keyed!(
            row,
            conn,
            self,
            id,
            "SELECT data, product, is_latest FROM events WHERE (office, mode, significance, year, etn) = ($1, $2, $3, $4, $5)",
        )?;
        found.map(StoredEvent::from_row).transpose()
    }

    /// The latest event with the point and significance of `like`.
    pub(crate) async fn latest_at(
        self,
        conn: &mut Conn,
        like: &Event,
    ) -> Result<Option<StoredEvent>> {
        let found: Option<Row> = row!(
            conn,
            "SELECT data, product, is_latest FROM events
             WHERE office = $1 AND mode = $2 AND lid = $3 AND significance = $4 AND is_latest",
            self.office.as_str(),
            self.mode.name(),
            like.lid.as_str(),
            like.id.significance.code(),
        )?;
        found.map(StoredEvent::from_row).transpose()
    }

    /// Each point's latest events, and the counters of the year of `now` and the year before.
    pub(crate) async fn ledger(self, conn: &mut Conn, now: Time) -> Result<Ledger> {
        let latest = self.latest(conn).await?;
        self.ledger_of(conn, latest, now).await
    }

    /// As much of the ledger as bears on issuing for some points: their own events, and those live
    /// from another year, whose numbers a NEW may repeat.
    pub(crate) async fn ledger_at(
        self,
        conn: &mut Conn,
        lids: impl Iterator<Item = &str>,
        now: Time,
    ) -> Result<Ledger> {
        let found: Vec<Row> = rows!(
            conn,
            "SELECT data, product, is_latest FROM events WHERE office = $1 AND mode = $2 AND is_latest
               AND (replace($3, lid, '') <> $3 OR year <> $4 AND (live_until IS NULL OR live_until > $5))",
            self.office.as_str(),
            self.mode.name(),
            Vec::from_iter(lids).join(" "),
            i64::from(now.year()),
            whole_minute(now).timestamp(),
        )?;
        let latest = found.into_iter().map(StoredEvent::from_row).collect::<Result<_>>()?;
        self.ledger_of(conn, latest, now).await
    }

    async fn ledger_of(
        self,
        conn: &mut Conn,
        latest: Vec<StoredEvent>,
        now: Time,
    ) -> Result<Ledger> {
        let (office, mode) = (self.office.as_str(), self.mode.name());
        let counters: Vec<(String, i64, i64)> = rows!(
            conn,
            "SELECT significance, year, last FROM etn_counters WHERE office = $1 AND mode = $2 AND year >= $3",
            office,
            mode,
            i64::from(now.year() - 1),
        )?;
        let mut ledger = Ledger::default();
        for stored in latest {
            ledger.record(stored.event);
        }
        for (significance, year, last) in counters {
            ledger.count(significance.parse()?, db::narrow(year)?, db::narrow(last)?);
        }
        Ok(ledger)
    }

    /// Notes that a year's numbers have reached `last`. A counter never goes back.
    pub(crate) async fn count(
        self,
        tx: &mut Conn,
        significance: Significance,
        year: i32,
        last: u16,
    ) -> Result<()> {
        execute!(
            tx,
            "INSERT INTO etn_counters VALUES ($1, $2, $3, $4, $5)
             ON CONFLICT (office, mode, significance, year) DO UPDATE SET last = excluded.last
             WHERE excluded.last > etn_counters.last",
            self.office.as_str(),
            self.mode.name(),
            significance.code(),
            i64::from(year),
            i64::from(last),
        )?;
        Ok(())
    }

    /// The events with one number, oldest first.
    pub(crate) async fn numbered(
        self,
        conn: &mut Conn,
        significance: Significance,
        etn: Etn,
    ) -> Result<Vec<Event>> {
        let found: Vec<(String,)> = rows!(
            conn,
            "SELECT data FROM events WHERE office = $1 AND mode = $2 AND significance = $3 AND etn = $4 ORDER BY year",
            self.office.as_str(),
            self.mode.name(),
            significance.code(),
            i64::from(etn.get()),
        )?;
        found.into_iter().map(|(data,)| Ok(serde_json::from_str(&data)?)).collect()
    }

    /// Stores an event that this store has just numbered.
    ///
    /// The database refuses it unless its number is the next, and its point has no live event.
    pub(crate) async fn open(self, tx: &mut Conn, event: &Event, product: &str) -> Result<()> {
        self.retire_latest(tx, event, Some(event.issued)).await?;
        self.write(tx, event, product, true, true).await
    }

    /// Stores an event's state, whether or not the event is known, as its point's latest or not.
    pub(crate) async fn record(
        self,
        tx: &mut Conn,
        event: &Event,
        product: &str,
        latest: bool,
    ) -> Result<()> {
        if latest {
            self.retire_latest(tx, event, None).await?;
        }
        if self.update(tx, event, product, latest).await? {
            return Ok(());
        }
        self.write(tx, event, product, latest, false).await
    }

    /// Stores a known event's new state. False if it is not known.
    pub(crate) async fn update(
        self,
        tx: &mut Conn,
        event: &Event,
        product: &str,
        latest: bool,
    ) -> Result<bool> {
        let updated = keyed!(
            execute,
            tx,
            self,
            event.id,
            "UPDATE events SET is_latest = $7, live_until = $8, product = $9, data = $10
             WHERE (office, mode, significance, year, etn, lid) = ($1, $2, $3, $4, $5, $6)",
            event.lid.as_str(),
            latest,
            live_until(event),
            product,
            serde_json::to_string(event)?,
        )?;
        Ok(updated == 1)
    }

    async fn write(
        self,
        tx: &mut Conn,
        event: &Event,
        product: &str,
        latest: bool,
        numbered_here: bool,
    ) -> Result<()> {
        keyed!(
            later,
            tx,
            self,
            event.id,
            "INSERT INTO events VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)",
            event.lid.as_str(),
            numbered_here,
            latest,
            live_until(event),
            event.opened.timestamp(),
            product,
            serde_json::to_string(event)?,
        );
        Ok(())
    }

    /// Makes room for `successor`; given a time, only if the point's event is over by then.
    async fn retire_latest(
        self,
        tx: &mut Conn,
        successor: &Event,
        over_by: Option<Time>,
    ) -> Result<()> {
        later!(
            tx,
            "UPDATE events SET is_latest = FALSE
             WHERE office = $1 AND mode = $2 AND lid = $3 AND significance = $4 AND is_latest
               AND ($5 OR live_until <= $6)",
            self.office.as_str(),
            self.mode.name(),
            successor.lid.as_str(),
            successor.id.significance.code(),
            over_by.is_none(),
            over_by.map_or(0, |time| time.timestamp()),
        );
        Ok(())
    }

    /// Adds one of a product's segments to an event's history.
    pub(crate) async fn add_step(
        self,
        tx: &mut Conn,
        id: EventId,
        product: &StoredProduct,
        segment: usize,
    ) -> Result<()> {
        let expires = product
            .product
            .segments
            .get(segment)
            .map_or(product.product.issued, |sent| sent.expires);
        keyed!(
            later,
            tx,
            self,
            id,
            "INSERT INTO event_steps VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)",
            product.product.issued.timestamp(),
            product.number,
            segment as i64,
            expires.timestamp(),
        );
        Ok(())
    }
}
