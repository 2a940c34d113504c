//! Stored events, their numbering, and the segments that spoke of each.

use chrono::Datelike;
use freshet_codes::{Etn, Lid, OfficeId, Significance, Time, whole_minute};
use freshet_events::{Event, EventId, Ledger, Mode};

use crate::{
    Page, Result, Store, StoredProduct,
    db::{self, Conn, execute, later, row, rows},
};

/// An event and its last product.
#[derive(Debug, Clone, PartialEq)]
pub struct StoredEvent {
    /// As that product left it.
    pub event: Event,
    /// The product's id.
    pub product: String,
    /// Whether it is its point's latest. No other can be live.
    pub latest: bool,
}

/// Which events to list.
#[derive(Debug, Clone, Copy)]
pub struct EventFilter {
    /// Each mode has its own.
    pub mode: Mode,
    /// Also those that are no longer live.
    pub include_ended: bool,
    /// Unset for every point's.
    pub lid: Option<Lid>,
}

/// A product, and which of its segments spoke of an event.
#[derive(Debug, Clone, PartialEq)]
pub struct Step {
    /// The whole product.
    pub product: StoredProduct,
    /// From 0.
    pub segment: usize,
}

type Row = (String, String, bool);

impl StoredEvent {
    /// Its place in [`Store::events`].
    pub fn key(&self) -> (i64, i64, String) {
        let Event { opened, id, .. } = self.event;
        (opened.timestamp(), id.etn.get().into(), id.significance.to_string())
    }

    fn from_row((data, product, latest): Row) -> Result<Self> {
        Ok(Self { event: serde_json::from_str(&data)?, product, latest })
    }
}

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

fn live_until(event: &Event) -> Option<i64> {
    if event.vtec.action.ends_event() { Some(0) } else { event.vtec.end.map(|end| end.timestamp()) }
}

impl Stream {
    async fn latest(self, conn: &mut Conn) -> Result<Vec<StoredEvent>> {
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

impl Store {
    /// Where an office's events and numbers stand.
    pub async fn ledger(&self, office: OfficeId, mode: Mode, now: Time) -> Result<Ledger> {
        Stream { office, mode }.ledger(&mut self.db.snapshot().await?, now).await
    }

    /// Each point's latest event of each significance, live or not.
    pub async fn latest_events(&self, office: OfficeId, mode: Mode) -> Result<Vec<StoredEvent>> {
        Stream { office, mode }.latest(&mut self.db.read().await?).await
    }

    /// One event, live or not.
    pub async fn event(
        &self,
        office: OfficeId,
        mode: Mode,
        id: EventId,
    ) -> Result<Option<StoredEvent>> {
        Stream { office, mode }.event(&mut self.db.read().await?, id).await
    }

    /// Events, newest first.
    pub async fn events(
        &self,
        office: OfficeId,
        filter: EventFilter,
        now: Time,
        page: Page<(i64, i64, String)>,
    ) -> Result<Vec<StoredEvent>> {
        macro_rules! query {
            ($only:literal) => {
                concat!(
                    "SELECT data, product, is_latest FROM events WHERE office = $1 AND mode = $2 AND ", $only,
                    " AND ($4 = '' OR lid = $4) AND (opened, etn, significance) < ($5, $6, $7)
                     ORDER BY opened DESC, etn DESC, significance DESC LIMIT $8"
                )
            };
        }
        let (opened, etn, significance) = page.after.unwrap_or((i64::MAX, 0, String::new()));
        let found: Vec<Row> = rows!(
            &mut self.db.read().await?,
            if filter.include_ended {
                query!("$3 = $3")
            } else {
                query!("is_latest AND (live_until IS NULL OR live_until > $3)")
            },
            office.as_str(),
            filter.mode.name(),
            now.timestamp(),
            filter.lid.as_ref().map_or("", Lid::as_str),
            opened,
            etn,
            &significance,
            i64::from(page.size),
        )?;
        found.into_iter().map(StoredEvent::from_row).collect()
    }

    /// The segments that spoke of an event, oldest first.
    pub async fn event_history(
        &self,
        office: OfficeId,
        mode: Mode,
        id: EventId,
    ) -> Result<Vec<Step>> {
        let (stream, conn) = (Stream { office, mode }, &mut self.db.snapshot().await?);
        let places: Vec<(i64, i64)> = keyed!(
            rows, conn, stream, id,
            "SELECT number, segment FROM event_steps
             WHERE (office, mode, significance, year, etn) = ($1, $2, $3, $4, $5) ORDER BY issued, number, segment",
        )?;
        let mut steps = Vec::new();
        for (number, segment) in places {
            if let Some(product) = StoredProduct::numbered(conn, office, number).await? {
                steps.push(Step { product, segment: db::narrow(segment)? });
            }
        }
        Ok(steps)
    }
}
