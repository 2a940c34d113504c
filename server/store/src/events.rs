//! Stored events, and the segments that spoke of each.

mod stream;

use std::cmp::Reverse;

use freshet_codes::{Lid, OfficeId, Time};
use freshet_events::{Event, EventId, Ledger, Mode};

pub(crate) use self::stream::Stream;
use self::stream::keyed;
use crate::{
    Page, Result, Store, StoredProduct,
    db::{self, rows},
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
        let after = page.after.unwrap_or((i64::MAX, 0, String::new()));
        // Only a point's latest can be live, and finding those takes no walk through the past.
        if !filter.include_ended {
            let mut live = self.latest_events(office, filter.mode).await?;
            live.retain(|stored| {
                stored.event.is_live(now)
                    && filter.lid.is_none_or(|lid| lid == stored.event.lid)
                    && stored.key() < after
            });
            live.sort_by_cached_key(|stored| Reverse(stored.key()));
            live.truncate(page.size as usize);
            return Ok(live);
        }
        let found: Vec<Row> = rows!(
            &mut self.db.read().await?,
            "SELECT data, product, is_latest FROM events
             WHERE office = $1 AND mode = $2 AND ($3 = '' OR lid = $3) AND (opened, etn, significance) < ($4, $5, $6)
             ORDER BY opened DESC, etn DESC, significance DESC LIMIT $7",
            office.as_str(),
            filter.mode.name(),
            filter.lid.as_ref().map_or("", Lid::as_str),
            after.0,
            after.1,
            after.2,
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
