//! The stream of an office's news. It follows the store, so other processes' products are in it too.

use std::{
    collections::{BTreeMap, HashSet},
    convert::Infallible,
};

use chrono::TimeDelta;
use freshet_codes::{OfficeId, Time, whole_minute};
use freshet_proto::{
    time::stamp,
    v1::{self, Notice, ProductNews, StaleDraft, WatchOfficeRequest, notice::News},
};
use freshet_store::{Origin, Page, StoredProduct};

use super::{
    Replies,
    follow::{Follower, Outlet, stream},
};
use crate::{access::Caller, fault::Result, wire};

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
    notices: Outlet<Notice>,
}

impl Caller {
    pub(super) async fn watch_office(self, request: WatchOfficeRequest) -> Result<Replies<Notice>> {
        let products = Follower::start(&self, &request.office, &request.cursor).await?;
        let (engine, office, cursor) = (self.engine.clone(), products.office, products.cursor());
        let minute = whole_minute(engine.store.now());
        Ok(stream(engine, |notices| {
            Watcher { caller: self, office, cursor, minute, stale: HashSet::new(), notices }
                .run(products)
        }))
    }
}

impl Watcher {
    async fn run(mut self, mut products: Follower) -> Result<Infallible> {
        self.tell(None).await;
        let mut drafts_may_be_stale = true;
        loop {
            while let Some(product) = products.next().await? {
                self.tell_of(&product).await?;
                drafts_may_be_stale = true;
            }
            let minute = whole_minute(self.caller.engine.store.now());
            if minute != self.minute {
                self.tell_of_lapses(minute).await?;
                drafts_may_be_stale = true;
            }
            if std::mem::take(&mut drafts_may_be_stale) {
                self.tell_of_stale_drafts().await?;
            }
            products.pause().await;
        }
    }

    async fn tell(&self, news: Option<News>) {
        self.notices.send(Notice { news, ..self.notice() }).await;
    }

    fn notice(&self) -> Notice {
        let time = Some(stamp(self.caller.engine.store.now()));
        Notice { cursor: self.cursor.to_string(), time, ..Default::default() }
    }

    /// The cursor moves only with the last notice, so resuming can repeat one but never miss one.
    async fn tell_of(&mut self, stored: &StoredProduct) -> Result<()> {
        if stored.origin == Origin::Alert {
            let alerts = self.caller.engine.store.rain_alerts_in(stored).await?;
            for (place, alert) in (1..).zip(&alerts) {
                if place == alerts.len() {
                    self.cursor = stored.number;
                }
                let rain_alert = Some(wire::rain::alert(alert));
                self.notices.send(Notice { rain_alert, ..self.notice() }).await;
            }
        }
        if matches!(stored.origin, Origin::Work | Origin::Alert) {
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
