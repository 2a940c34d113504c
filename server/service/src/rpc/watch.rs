//! The stream of an office's news. It follows the store, so other processes' products are in it too.

use std::{
    collections::{BTreeMap, HashSet},
    time::Duration,
};

use chrono::TimeDelta;
use freshet_codes::{OfficeId, Time, whole_minute};
use freshet_proto::{
    time::stamp,
    v1::{self, Notice, ProductNews, StaleDraft, WatchOfficeRequest, notice::News},
};
use freshet_store::{Origin, Page, StoredProduct};
use tokio::sync::mpsc;
use tonic::Status;

use super::Replies;
use crate::{
    access::Caller,
    fault::{Fault, Result},
    wire,
};

/// How often to look for other processes' products and for events that have run out.
const LOOK_AGAIN: Duration = Duration::from_millis(500);
const PRODUCTS_AT_ONCE: u32 = 50;
/// Drafts left for longer than this, or beyond this many, are taken as abandoned.
const WATCHED_FOR: TimeDelta = TimeDelta::hours(24);
const DRAFTS_WATCHED: u32 = 200;

struct Watcher {
    caller: Caller,
    office: OfficeId,
    /// The number of the last product told of in full.
    cursor: i64,
    /// The minute up to which lapses have been told.
    minute: Time,
    /// The drafts, by id and revision, already told of as stale.
    stale: HashSet<(String, u32)>,
    notices: mpsc::Sender<std::result::Result<Notice, Status>>,
}

impl Caller {
    pub(super) async fn watch_office(self, request: WatchOfficeRequest) -> Result<Replies<Notice>> {
        let (office, engine) = (self.office(&request.office).await?.office.id, self.engine.clone());
        let last = engine.store.last_product_number(office).await?;
        let cursor = match request.cursor.as_str() {
            "" => last,
            given => (given.parse().ok().filter(|cursor| (0..=last).contains(cursor))).ok_or_else(
                || Fault::invalid("cursor", "it is not a cursor from this office's stream"),
            )?,
        };
        let (notices, replies) = mpsc::channel(64);
        let minute = whole_minute(engine.store.now());
        let mut watcher = Watcher {
            caller: self,
            office,
            cursor,
            minute,
            stale: HashSet::new(),
            notices: notices.clone(),
        };
        tokio::spawn(async move {
            let ending = tokio::select! {
                Err(fault) = watcher.run() => fault,
                () = engine.stopping.cancelled() => Fault::unavailable("the server is stopping"),
                () = notices.closed() => return,
            };
            drop(notices.try_send(Err(ending.into())));
        });
        Ok(replies.into())
    }
}

impl Watcher {
    async fn run(&mut self) -> Result<std::convert::Infallible> {
        let store = self.caller.engine.store.clone();
        let mut news = self.caller.engine.news.subscribe();
        self.tell(None).await;
        let mut drafts_may_be_stale = true;
        loop {
            let products = store.products_after(self.office, self.cursor, PRODUCTS_AT_ONCE).await?;
            for product in &products {
                self.tell_of(product).await?;
            }
            if !products.is_empty() {
                drafts_may_be_stale = true;
                continue;
            }
            let minute = whole_minute(store.now());
            if minute != self.minute {
                self.tell_of_lapses(minute).await?;
                drafts_may_be_stale = true;
            }
            if std::mem::take(&mut drafts_may_be_stale) {
                self.tell_of_stale_drafts().await?;
            }
            drop(tokio::time::timeout(LOOK_AGAIN, news.changed()).await);
        }
    }

    async fn tell(&self, news: Option<News>) {
        let time = Some(stamp(self.caller.engine.store.now()));
        drop(self.notices.send(Ok(Notice { cursor: self.cursor.to_string(), time, news })).await);
    }

    /// The cursor moves only with the last notice, so resuming can repeat one but never miss one.
    async fn tell_of(&mut self, stored: &StoredProduct) -> Result<()> {
        if stored.origin == Origin::Work {
            self.cursor = stored.number;
            return Ok(());
        }
        let (store, mode) = (&self.caller.engine.store, stored.product.mode);
        let office = &self.caller.known_office(self.office).await?.office;
        let changed = stored.product.segments.iter().filter(|_| stored.corrects.is_none());
        for (id, _) in changed.filter_map(|segment| segment.vtec.as_ref()?.event) {
            if let Some(event) = store.event(self.office, mode, id).await? {
                self.tell(Some(News::Event(wire::event(office, mode, &event, store.now())))).await;
            }
        }
        self.cursor = stored.number;
        let (product_id, author) = (stored.id.clone(), stored.author.clone());
        self.tell(Some(News::Product(ProductNews {
            product_id,
            author,
            mode: wire::to_enum::<v1::Mode>(mode),
        })))
        .await;
        Ok(())
    }

    /// An event can also change with no product, by running out or falling overdue.
    async fn tell_of_lapses(&mut self, minute: Time) -> Result<()> {
        let before = std::mem::replace(&mut self.minute, minute);
        let office = &self.caller.known_office(self.office).await?.office;
        for mode in freshet_events::Mode::ALL {
            for stored in self.caller.engine.store.latest_events(self.office, mode).await? {
                let standing = |time| (stored.event.is_live(time), stored.event.is_overdue(time));
                if standing(before) != standing(minute) {
                    self.tell(Some(News::Event(wire::event(office, mode, &stored, minute)))).await;
                }
            }
        }
        Ok(())
    }

    async fn tell_of_stale_drafts(&mut self) -> Result<()> {
        let store = &self.caller.engine.store;
        let now = store.now();
        let mut ledgers = BTreeMap::new();
        for mode in freshet_events::Mode::ALL {
            ledgers.insert(mode, store.ledger(self.office, mode, now).await?);
        }
        // Read after the ledgers, so that a draft issued meanwhile is not stale by its own product.
        let mut drafts =
            store.open_drafts(self.office, Page { after: None, size: DRAFTS_WATCHED }).await?;
        drafts.retain(|stored| now - stored.changed <= WATCHED_FOR);

        let told = std::mem::take(&mut self.stale);
        for stored in drafts {
            let stale =
                ledgers.get(&stored.draft.mode).map(|ledger| stored.draft.stale(ledger, now));
            let lids: Vec<String> = stale
                .into_iter()
                .flatten()
                .filter_map(|found| Some(found.lid?.to_string()))
                .collect();
            if lids.is_empty() {
                continue;
            }
            let key = (stored.id.clone(), stored.revision);
            if !told.contains(&key) {
                self.tell(Some(News::StaleDraft(StaleDraft {
                    draft_id: stored.id,
                    author: stored.author,
                    lids,
                })))
                .await;
            }
            self.stale.insert(key);
        }
        Ok(())
    }
}
