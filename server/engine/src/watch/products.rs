//! Following an office's products.

use std::{sync::Arc, time::Duration};

use freshet_codes::OfficeId;
use freshet_events::Mode;
use freshet_records::{Origin, StoredProduct};
use freshet_store::Store;
use tokio::sync::watch;

use crate::{Cursor, Engine, Result, backup, offices, restores};

/// How often to look for products that other processes have stored.
const POLL_INTERVAL: Duration = Duration::from_millis(500);
const PRODUCTS_PER_QUERY: u32 = 50;

/// Gives an office's products in the order stored. Their numbers have no gaps and commit in order,
/// so the last one seen is all that is needed to resume.
pub struct ProductFollower {
    office: OfficeId,
    /// The office, or those of its backups, that this server speaks for.
    own: Vec<OfficeId>,
    store: Arc<Store>,
    product_stored: watch::Receiver<()>,
    cursor: Cursor,
    loaded: std::vec::IntoIter<StoredProduct>,
}

impl ProductFollower {
    /// Starts after the product that `cursor` stands at, or from now if it is empty.
    pub async fn start(engine: &Engine, office: OfficeId, cursor: &str) -> Result<Self> {
        let (store, product_stored) = (engine.store.clone(), engine.product_stored.subscribe());
        let cursor = Cursor::resolve(&store, office, cursor).await?;
        let replicas = freshet_replication::replicas(&offices::get(&store, office).await?.office);
        let own = backup::hosted(engine, replicas).await?;
        Ok(Self { office, own, store, product_stored, cursor, loaded: Vec::new().into_iter() })
    }

    /// The place after the last product given.
    pub fn cursor(&self) -> Cursor {
        self.cursor.clone()
    }

    /// Waits for the next product that is issued through this store in `mode`.
    pub async fn next_issued(&mut self, mode: Mode) -> Result<StoredProduct> {
        loop {
            match self.try_next().await? {
                Some(next) if next.product.mode == mode => {
                    if next.origin == Origin::Issued
                        || restores::has_come_back(&self.store, &next, &self.own).await?
                    {
                        return Ok(StoredProduct { origin: Origin::Issued, ..next });
                    }
                }
                Some(_) => {}
                None => self.wait().await,
            }
        }
    }

    /// The next product of any origin, if one is stored yet.
    pub(super) async fn try_next(&mut self) -> Result<Option<StoredProduct>> {
        if self.loaded.len() == 0 {
            let more =
                self.store.products_after(self.office, self.cursor.number, PRODUCTS_PER_QUERY);
            let more = more.await?;
            if !more.is_empty() {
                // A standby that was behind may have taken the database's place since the last query.
                Cursor::resolve(&self.store, self.office, &self.cursor.to_string()).await?;
            }
            self.loaded = more.into_iter();
        }
        Ok(self.loaded.next().inspect(|product| self.cursor = Cursor::after(product)))
    }

    /// Waits until there may be another product.
    pub(super) async fn wait(&mut self) {
        drop(tokio::time::timeout(POLL_INTERVAL, self.product_stored.changed()).await);
    }
}
