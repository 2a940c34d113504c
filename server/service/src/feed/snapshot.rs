//! The feed as it stands, kept between requests so that polling costs the store little.

use std::{
    collections::BTreeMap,
    time::{Duration, Instant},
};

use axum::body::Bytes;
use freshet_cap::{Feed, PublicAlert};
use freshet_codes::{OfficeId, Time};
use freshet_engine::{Engine, feed::listed_alerts};
use ring::digest::{SHA256, digest};

use crate::error::Result;

/// How long an office's alerts are trusted while it stores no product. Settling a clash, an import of
/// names and a change of the clock store none.
const RELOAD_AFTER: Duration = Duration::from_secs(60);

/// What a request is answered with.
#[derive(Clone)]
pub(super) struct Document {
    pub(super) body: Bytes,
    /// The entity tag, which is the same on every server of the store.
    pub(super) etag: String,
    pub(super) modified: Time,
}

fn fingerprint(bytes: &[u8]) -> String {
    hex::encode(&digest(&SHA256, bytes).as_ref()[..16])
}

impl From<&PublicAlert> for Document {
    fn from(alert: &PublicAlert) -> Self {
        let etag = format!("\"{}\"", fingerprint(&alert.xml));
        Self { body: alert.xml.clone().into(), etag, modified: alert.sent }
    }
}

struct OfficeAlerts {
    last_product: i64,
    loaded: Instant,
    alerts: Vec<PublicAlert>,
}

/// The listed alerts of every office, and the feed that was last written from them.
#[derive(Default)]
pub(super) struct Snapshot {
    offices: BTreeMap<OfficeId, OfficeAlerts>,
    /// The feed, and when the look at the store that confirmed it began.
    feed: Option<(Document, Instant)>,
}

impl Snapshot {
    /// The feed, no older than the time at which it was `asked` for. Requests that have waited
    /// together share one look at the store.
    pub(super) async fn feed(
        &mut self,
        engine: &Engine,
        target: &str,
        feed: &Feed,
        asked: Instant,
    ) -> Result<Document> {
        if let Some((document, checked)) = &self.feed
            && *checked > asked
        {
            return Ok(document.clone());
        }
        let (checked, now) = (Instant::now(), engine.store.now());
        for office in engine.store.office_ids().await? {
            let last_product = engine.store.last_product_number(office).await?;
            let is_fresh = |known: &OfficeAlerts| {
                known.last_product == last_product && known.loaded.elapsed() < RELOAD_AFTER
            };
            if !self.offices.get(&office).is_some_and(is_fresh) {
                let alerts = listed_alerts(engine, target, office, now).await?;
                self.offices.insert(office, OfficeAlerts { last_product, loaded: checked, alerts });
            }
        }
        let document = self.write(feed, now)?;
        self.feed = Some((document.clone(), checked));
        Ok(document)
    }

    fn write(&self, feed: &Feed, now: Time) -> Result<Document> {
        let mut listed = Vec::from_iter(self.alerts().filter(|alert| alert.is_listed(now)));
        listed.sort_by(|a, b| (b.sent, &b.identifier).cmp(&(a.sent, &a.identifier)));
        // The tag is weak, and leaves out the feed's own time, as servers differ in that.
        let etag = format!("W/\"{}\"", fingerprint(&feed.write(&listed, Time::default())?));
        let modified = match &self.feed {
            Some((last, _)) if last.etag == etag => return Ok(last.clone()),
            // HTTP times are whole seconds, and two versions must never share one.
            Some((last, _)) => now.max(last.modified + Duration::from_secs(1)),
            None => now,
        };
        Ok(Document { body: feed.write(&listed, modified)?.into(), etag, modified })
    }

    fn alerts(&self) -> impl Iterator<Item = &PublicAlert> {
        self.offices.values().flat_map(|office| &office.alerts)
    }

    /// The alert with this identifier, if the feed has lately listed it.
    pub(super) fn alert(&self, identifier: &str) -> Option<Document> {
        self.alerts().find(|alert| alert.identifier == identifier).map(Document::from)
    }
}
