//! Events and the counters of their tracking numbers.

use std::cmp::Reverse;

use chrono::Datelike;
use freshet_codes::{Etn, Lid, OfficeId, Significance, Time, whole_minute};
use freshet_events::{Event, EventId, Ledger, Mode};
use freshet_records::{EtnCounter, StoredEvent, Stream};
use sqlx::FromRow;

use crate::{
    Connection, Page, Result, Store,
    db::{self, execute, execute_deferred, row, rows, scalars},
};

/// Which of an office's events to list.
#[derive(Debug, Clone, Copy)]
pub struct EventFilter {
    /// The mode whose events to list.
    pub mode: Mode,
    /// Whether to include events that are no longer live.
    pub include_ended: bool,
    /// The point whose events to list; `None` for every point.
    pub lid: Option<Lid>,
}

#[derive(FromRow)]
struct EventRow {
    data: String,
    product: String,
    is_latest: bool,
}

impl EventRow {
    fn parse(self) -> Result<StoredEvent> {
        let event = serde_json::from_str(&self.data)?;
        Ok(StoredEvent { event, product: self.product, latest: self.is_latest })
    }
}

#[derive(FromRow)]
struct CounterRow {
    mode: String,
    significance: String,
    year: i64,
    last: i64,
}

impl CounterRow {
    fn parse(self) -> Result<EtnCounter> {
        Ok(EtnCounter {
            mode: self.mode.parse()?,
            significance: self.significance.parse()?,
            year: db::narrow(self.year)?,
            last: db::narrow(self.last)?,
        })
    }
}

/// Runs a query macro with an event's primary key as `$1` to `$5`.
macro_rules! with_event_key {
    ($run:ident, $conn:expr, $stream:expr, $id:expr, $sql:expr $(, $value:expr)* $(,)?) => {
        $run!(
            $conn, $sql, $stream.office.as_str(), $stream.mode.name(), $id.significance.code(),
            i64::from($id.year), i64::from($id.etn.get()) $(, $value)*
        )
    };
}
pub(crate) use with_event_key;

/// The `live_until` column: null until further notice, and 0 once the event is cancelled or expired.
fn live_until(event: &Event) -> Option<i64> {
    if event.vtec.action.ends_event() { Some(0) } else { event.vtec.end.map(|end| end.timestamp()) }
}

/// Reading events.
impl Connection {
    /// Each point's latest event of each significance, live or not.
    pub async fn latest_events(&mut self, stream: Stream) -> Result<Vec<StoredEvent>> {
        let found: Vec<EventRow> = rows!(
            self,
            "SELECT data, product, is_latest FROM events WHERE office = $1 AND mode = $2 AND is_latest
             ORDER BY lid, significance",
            stream.office.as_str(),
            stream.mode.name(),
        )?;
        found.into_iter().map(EventRow::parse).collect()
    }

    /// The event with this id, live or not.
    pub async fn event(&mut self, stream: Stream, id: EventId) -> Result<Option<StoredEvent>> {
        let found: Option<EventRow> = with_event_key!(
            row,
            self,
            stream,
            id,
            "SELECT data, product, is_latest FROM events WHERE (office, mode, significance, year, etn) = ($1, $2, $3, $4, $5)",
        )?;
        found.map(EventRow::parse).transpose()
    }

    /// A point's latest event of one significance, live or not.
    pub async fn latest_event(
        &mut self,
        stream: Stream,
        lid: Lid,
        significance: Significance,
    ) -> Result<Option<StoredEvent>> {
        let found: Option<EventRow> = row!(
            self,
            "SELECT data, product, is_latest FROM events
             WHERE office = $1 AND mode = $2 AND lid = $3 AND significance = $4 AND is_latest",
            stream.office.as_str(),
            stream.mode.name(),
            lid.as_str(),
            significance.code(),
        )?;
        found.map(EventRow::parse).transpose()
    }

    /// The events of any year that have one tracking number, oldest first.
    pub async fn events_numbered(
        &mut self,
        stream: Stream,
        significance: Significance,
        etn: Etn,
    ) -> Result<Vec<Event>> {
        db::from_json(scalars!(
            self,
            "SELECT data FROM events WHERE office = $1 AND mode = $2 AND significance = $3 AND etn = $4 ORDER BY year",
            stream.office.as_str(),
            stream.mode.name(),
            significance.code(),
            i64::from(etn.get()),
        )?)
    }

    /// Each point's latest events, and the counters of the year of `now` and the year before.
    pub async fn ledger(&mut self, stream: Stream, now: Time) -> Result<Ledger> {
        let latest = self.latest_events(stream).await?;
        self.ledger_with(stream, latest, now).await
    }

    /// The part of the ledger that issuing for some points needs: their own events, and the live
    /// events from another year, whose numbers a NEW may repeat.
    pub async fn ledger_for_points(
        &mut self,
        stream: Stream,
        lids: &[Lid],
        now: Time,
    ) -> Result<Ledger> {
        let found: Vec<EventRow> = rows!(
            self,
            "SELECT data, product, is_latest FROM events WHERE office = $1 AND mode = $2 AND is_latest
               AND (replace($3, lid, '') <> $3 OR year <> $4 AND (live_until IS NULL OR live_until > $5))",
            stream.office.as_str(),
            stream.mode.name(),
            Vec::from_iter(lids.iter().map(Lid::as_str)).join(" "),
            i64::from(now.year()),
            whole_minute(now).timestamp(),
        )?;
        let latest = found.into_iter().map(EventRow::parse).collect::<Result<_>>()?;
        self.ledger_with(stream, latest, now).await
    }

    async fn ledger_with(
        &mut self,
        stream: Stream,
        latest: Vec<StoredEvent>,
        now: Time,
    ) -> Result<Ledger> {
        let counters: Vec<CounterRow> = rows!(
            self,
            "SELECT mode, significance, year, last FROM etn_counters WHERE office = $1 AND mode = $2 AND year >= $3",
            stream.office.as_str(),
            stream.mode.name(),
            i64::from(now.year() - 1),
        )?;
        let mut ledger = Ledger::default();
        for stored in latest {
            ledger.record(stored.event);
        }
        for counter in counters {
            let EtnCounter { significance, year, last, .. } = counter.parse()?;
            ledger.record_last_etn(significance, year, last);
        }
        Ok(ledger)
    }

    /// An office's counters of every year, except those for practice, which peers are never told.
    pub(crate) async fn shared_counters(&mut self, office: OfficeId) -> Result<Vec<EtnCounter>> {
        let found: Vec<CounterRow> = rows!(
            self,
            "SELECT mode, significance, year, last FROM etn_counters WHERE office = $1 AND mode <> 'practice'
             ORDER BY mode, significance, year",
            office.as_str(),
        )?;
        found.into_iter().map(CounterRow::parse).collect()
    }
}

/// Writing events.
impl Connection {
    /// Records that a sequence of numbers has reached `counter.last`. A counter never goes back.
    pub async fn advance_counter(&mut self, office: OfficeId, counter: EtnCounter) -> Result<()> {
        execute!(
            self,
            "INSERT INTO etn_counters (office, mode, significance, year, last) VALUES ($1, $2, $3, $4, $5)
             ON CONFLICT (office, mode, significance, year) DO UPDATE SET last = excluded.last
             WHERE excluded.last > etn_counters.last",
            office.as_str(),
            counter.mode.name(),
            counter.significance.code(),
            i64::from(counter.year),
            i64::from(counter.last),
        )?;
        Ok(())
    }

    /// Stores an event that has just been given its number here.
    ///
    /// The database refuses it unless its number is the next and its point has no live event.
    pub async fn open_event(&mut self, stream: Stream, stored: &StoredEvent) -> Result<()> {
        self.clear_latest(stream, &stored.event, Some(stored.event.issued)).await?;
        self.insert_event(stream, stored, true).await
    }

    /// Stores the state of an event that was numbered elsewhere, whether or not it is stored already.
    pub async fn upsert_event(&mut self, stream: Stream, stored: &StoredEvent) -> Result<()> {
        if stored.latest {
            self.clear_latest(stream, &stored.event, None).await?;
        }
        if self.update_event(stream, stored).await? {
            return Ok(());
        }
        self.insert_event(stream, stored, false).await
    }

    /// Stores an event's new state. Gives false if no such event is stored.
    pub async fn update_event(&mut self, stream: Stream, stored: &StoredEvent) -> Result<bool> {
        let StoredEvent { event, product, latest } = stored;
        let updated = with_event_key!(
            execute,
            self,
            stream,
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

    async fn insert_event(
        &mut self,
        stream: Stream,
        StoredEvent { event, product, latest }: &StoredEvent,
        numbered_here: bool,
    ) -> Result<()> {
        with_event_key!(
            execute_deferred,
            self,
            stream,
            event.id,
            "INSERT INTO events (office, mode, significance, year, etn, lid, numbered_here, is_latest, live_until,
                                 opened, product, data)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)",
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

    /// Unmarks the latest event at `successor`'s point. Given a time, only if that event is over by then.
    async fn clear_latest(
        &mut self,
        stream: Stream,
        successor: &Event,
        over_by: Option<Time>,
    ) -> Result<()> {
        execute_deferred!(
            self,
            "UPDATE events SET is_latest = FALSE
             WHERE office = $1 AND mode = $2 AND lid = $3 AND significance = $4 AND is_latest
               AND ($5 OR live_until <= $6)",
            stream.office.as_str(),
            stream.mode.name(),
            successor.lid.as_str(),
            successor.id.significance.code(),
            over_by.is_none(),
            over_by.map_or(0, |time| time.timestamp()),
        );
        Ok(())
    }
}

impl Store {
    /// An office's latest events and its counters; see [`Connection::ledger`].
    pub async fn ledger(&self, office: OfficeId, mode: Mode, now: Time) -> Result<Ledger> {
        self.snapshot().await?.ledger(Stream { office, mode }, now).await
    }

    /// Each point's latest event of each significance, live or not.
    pub async fn latest_events(&self, office: OfficeId, mode: Mode) -> Result<Vec<StoredEvent>> {
        self.read().await?.latest_events(Stream { office, mode }).await
    }

    /// An office's events, newest first. The page key is [`StoredEvent::sort_key`].
    pub async fn events(
        &self,
        office: OfficeId,
        filter: EventFilter,
        now: Time,
        page: Page<(i64, i64, String)>,
    ) -> Result<Vec<StoredEvent>> {
        let after = page.after.unwrap_or((i64::MAX, 0, String::new()));
        // Only a point's latest event can be live, so live events are found without scanning the past.
        if !filter.include_ended {
            let mut live = self.latest_events(office, filter.mode).await?;
            live.retain(|stored| {
                stored.is_live(now)
                    && filter.lid.is_none_or(|lid| lid == stored.event.lid)
                    && stored.sort_key() < after
            });
            live.sort_by_cached_key(|stored| Reverse(stored.sort_key()));
            live.truncate(page.size as usize);
            return Ok(live);
        }
        let (opened, etn, significance) = after;
        let found: Vec<EventRow> = rows!(
            self.read().await?,
            "SELECT data, product, is_latest FROM events
             WHERE office = $1 AND mode = $2 AND ($3 = '' OR lid = $3) AND (opened, etn, significance) < ($4, $5, $6)
             ORDER BY opened DESC, etn DESC, significance DESC LIMIT $7",
            office.as_str(),
            filter.mode.name(),
            filter.lid.as_ref().map_or("", Lid::as_str),
            opened,
            etn,
            significance,
            i64::from(page.size),
        )?;
        found.into_iter().map(EventRow::parse).collect()
    }
}
