//! Following an office's products, events, stale drafts and rainfall alerts.

use std::{
    collections::{BTreeMap, HashSet, VecDeque},
    mem,
    sync::Arc,
};

use chrono::TimeDelta;
use freshet_codes::{Lid, OfficeId, Time, whole_minute};
use freshet_events::Mode;
use freshet_records::{Origin, StoredAlert, StoredEvent, StoredOffice, StoredProduct};
use freshet_store::{Page, Store};

use super::ProductFollower;
use crate::{Cursor, Engine, Result, offices};

/// A draft that is left unchanged for longer than this is taken as abandoned.
const DRAFT_WATCHED_FOR: TimeDelta = TimeDelta::hours(24);
const MOST_DRAFTS_WATCHED: u32 = 200;

/// One change in an office.
pub struct Notice {
    /// The place after the last product whose notices have all been given. Resuming from it can repeat
    /// a notice, but never miss one.
    pub cursor: Cursor,
    /// What has changed; `None` in the first notice, which only gives the cursor.
    pub news: Option<News>,
}

/// What has changed in an office.
pub enum News {
    /// A product was issued or imported.
    Product { id: String, author: String, mode: Mode },
    /// An event was changed by a product, ran out, or fell overdue. It is described as of `time`.
    Event { office: Arc<StoredOffice>, mode: Mode, event: Box<StoredEvent>, time: Time },
    /// A draft can no longer be issued, because the events at these points have changed.
    StaleDraft { id: String, author: String, lids: Vec<Lid> },
    /// The rainfall watch raised an alert.
    RainAlert(Box<StoredAlert>),
}

/// Gives the changes in an office, in order.
pub struct NoticeFollower {
    store: Arc<Store>,
    office: OfficeId,
    products: ProductFollower,
    ready: VecDeque<Notice>,
    cursor: Cursor,
    /// The minute up to which events have been checked for running out or falling overdue.
    minute: Time,
    /// Whether events have changed since the drafts were last checked.
    drafts_unchecked: bool,
    /// The id and revision of each draft that has been reported as stale.
    stale_drafts: HashSet<(String, u32)>,
}

impl NoticeFollower {
    /// Starts after the product that `cursor` stands at, or from now if it is empty.
    pub async fn start(engine: &Engine, office: OfficeId, cursor: &str) -> Result<Self> {
        let products = ProductFollower::start(engine, office, cursor).await?;
        let cursor = products.cursor();
        Ok(Self {
            store: engine.store.clone(),
            office,
            products,
            ready: [Notice { cursor: cursor.clone(), news: None }].into(),
            cursor,
            minute: whole_minute(engine.store.now()),
            drafts_unchecked: true,
            stale_drafts: HashSet::new(),
        })
    }

    /// Waits for the next change.
    pub async fn next(&mut self) -> Result<Notice> {
        loop {
            if let Some(notice) = self.ready.pop_front() {
                return Ok(notice);
            }
            let minute = whole_minute(self.store.now());
            if let Some(product) = self.products.try_next().await? {
                self.add_product(&product).await?;
                self.drafts_unchecked = true;
            } else if minute != self.minute {
                self.add_lapsed_events(minute).await?;
                self.drafts_unchecked = true;
            } else if mem::take(&mut self.drafts_unchecked) {
                self.add_stale_drafts().await?;
            } else {
                self.products.wait().await;
            }
        }
    }

    fn add(&mut self, news: News) {
        self.ready.push_back(Notice { cursor: self.cursor.clone(), news: Some(news) });
    }

    /// Adds the notices for one product. Only the last of them moves the cursor past the product.
    async fn add_product(&mut self, stored: &StoredProduct) -> Result<()> {
        let mut all = match stored.origin {
            Origin::Work => Vec::new(),
            Origin::Alert => {
                let alerts = self.store.rain_alerts_in(stored).await?;
                alerts.into_iter().map(|alert| News::RainAlert(alert.into())).collect()
            }
            Origin::Issued | Origin::Imported => self.product_news(stored).await?,
        };
        let last = all.pop();
        all.into_iter().for_each(|news| self.add(news));
        self.cursor = Cursor::after(stored);
        last.into_iter().for_each(|news| self.add(news));
        Ok(())
    }

    /// The events that a product changed, and then the product itself.
    async fn product_news(&self, stored: &StoredProduct) -> Result<Vec<News>> {
        let (office, mode) = (offices::get(&self.store, self.office).await?, stored.product.mode);
        let mut news = Vec::new();
        // A correction changes no event.
        for (_, id) in stored.new_event_segments().into_iter().filter(|_| stored.corrects.is_none())
        {
            if let Some(event) = self.store.read().await?.event(stored.stream(), id).await? {
                let (office, time) = (office.clone(), self.store.now());
                news.push(News::Event { office, mode, event: event.into(), time });
            }
        }
        news.push(News::Product { id: stored.id.clone(), author: stored.author.clone(), mode });
        Ok(news)
    }

    /// Adds the events that have run out or fallen overdue, which happens without any product.
    async fn add_lapsed_events(&mut self, time: Time) -> Result<()> {
        let before = mem::replace(&mut self.minute, time);
        let office = offices::get(&self.store, self.office).await?;
        for mode in Mode::ALL {
            for event in self.store.latest_events(self.office, mode).await? {
                let state = |time| (event.is_live(time), event.is_overdue(time));
                if state(before) != state(time) {
                    self.add(News::Event {
                        office: office.clone(),
                        mode,
                        event: event.into(),
                        time,
                    });
                }
            }
        }
        Ok(())
    }

    async fn add_stale_drafts(&mut self) -> Result<()> {
        let (now, mut ledgers) = (self.store.now(), BTreeMap::new());
        for mode in Mode::ALL {
            ledgers.insert(mode, self.store.ledger(self.office, mode, now).await?);
        }
        // Drafts are read after the ledgers, so that one issued meanwhile is not stale by its own product.
        let page = Page { after: None, size: MOST_DRAFTS_WATCHED };
        let mut drafts = self.store.open_drafts(self.office, page).await?;
        drafts.retain(|stored| now - stored.changed <= DRAFT_WATCHED_FOR);

        let reported = mem::take(&mut self.stale_drafts);
        for stored in drafts {
            let stale = ledgers
                .get(&stored.draft.mode)
                .map(|ledger| stored.draft.stale_findings(ledger, now));
            let lids: Vec<Lid> =
                stale.into_iter().flatten().filter_map(|found| found.lid).collect();
            if lids.is_empty() {
                continue;
            }
            let key = (stored.id.clone(), stored.revision);
            if !reported.contains(&key) {
                self.add(News::StaleDraft { id: stored.id, author: stored.author, lids });
            }
            self.stale_drafts.insert(key);
        }
        Ok(())
    }
}
