//! Following an office's products.

use std::{sync::Arc, time::Duration};

use freshet_codes::OfficeId;
use freshet_events::Mode;
use freshet_records::{Origin, StoredProduct};
use freshet_store::Store;
use tokio::sync::watch;

use crate::{Engine, Error, Result};

/// How often to look for products that other processes have stored.
const POLL_INTERVAL: Duration = Duration::from_millis(500);
const PRODUCTS_PER_QUERY: u32 = 50;

/// Gives an office's products in the order stored. Their numbers have no gaps and commit in order,
/// so the last number seen is all that is needed to resume.
pub struct ProductFollower {
    office: OfficeId,
    store: Arc<Store>,
    product_stored: watch::Receiver<()>,
    cursor: i64,
    loaded: std::vec::IntoIter<StoredProduct>,
}

impl ProductFollower {
    /// Starts after the product that `cursor` stands at, or from now if it is empty.
    pub async fn start(engine: &Engine, office: OfficeId, cursor: &str) -> Result<Self> {
        let (store, product_stored) = (engine.store.clone(), engine.product_stored.subscribe());
        let last = store.last_product_number(office).await?;
        let cursor = match cursor {
            "" => last,
            given => (given.parse().ok().filter(|cursor| (0..=last).contains(cursor))).ok_or_else(
                || Error::bad_field("cursor", "it is not a cursor from this office's stream"),
            )?,
        };
        Ok(Self { office, store, product_stored, cursor, loaded: Vec::new().into_iter() })
    }

    /// The number of the last product given.
    pub fn cursor(&self) -> i64 {
        self.cursor
    }

    /// Waits for the next product that is issued through this store in `mode`.
    pub async fn next_issued(&mut self, mode: Mode) -> Result<StoredProduct> {
        loop {
            match self.try_next().await? {
                Some(next) if next.origin == Origin::Issued && next.product.mode == mode => {
                    return Ok(next);
                }
                Some(_) => {}
                None => self.wait().await,
            }
        }
    }

    /// The next product of any origin, if one is stored yet.
    pub(super) async fn try_next(&mut self) -> Result<Option<StoredProduct>> {
        if self.loaded.len() == 0 {
            let more = self.store.products_after(self.office, self.cursor, PRODUCTS_PER_QUERY);
            self.loaded = more.await?.into_iter();
        }
        Ok(self.loaded.next().inspect(|product| self.cursor = product.number))
    }

    /// Waits until there may be another product.
    pub(super) async fn wait(&mut self) {
        drop(tokio::time::timeout(POLL_INTERVAL, self.product_stored.changed()).await);
    }
}
