//! What the streams share: following an office's products in the store, so that those of other
//! processes are seen too, and ending when either side goes.

use std::{convert::Infallible, sync::Arc, time::Duration};

use freshet_codes::OfficeId;
use freshet_store::{Store, StoredProduct};
use tokio::sync::{mpsc, watch};
use tonic::Status;

use super::Replies;
use crate::{
    access::Caller,
    engine::Engine,
    fault::{Fault, Result},
};

/// How often to look for other processes' products.
const LOOK_AGAIN: Duration = Duration::from_millis(500);
const PRODUCTS_AT_ONCE: u32 = 50;

/// An office's products in the order stored. Their numbers have no gaps and commit in order, so
/// the last one seen is all that is needed to resume.
pub(super) struct Follower {
    pub(super) office: OfficeId,
    store: Arc<Store>,
    news: watch::Receiver<()>,
    cursor: i64,
    fetched: std::vec::IntoIter<StoredProduct>,
}

impl Follower {
    /// Starts after a request's cursor, or from now if that is empty.
    pub(super) async fn start(caller: &Caller, office: &str, cursor: &str) -> Result<Self> {
        let office = caller.office(office).await?.office.id;
        let (store, news) = (caller.engine.store.clone(), caller.engine.news.subscribe());
        let last = store.last_product_number(office).await?;
        let cursor = match cursor {
            "" => last,
            given => (given.parse().ok().filter(|cursor| (0..=last).contains(cursor))).ok_or_else(
                || Fault::invalid("cursor", "it is not a cursor from this office's stream"),
            )?,
        };
        Ok(Self { office, store, news, cursor, fetched: Vec::new().into_iter() })
    }

    /// The number of the last product given.
    pub(super) fn cursor(&self) -> i64 {
        self.cursor
    }

    /// The next product, if there is one yet.
    pub(super) async fn next(&mut self) -> Result<Option<StoredProduct>> {
        if self.fetched.len() == 0 {
            let more = self.store.products_after(self.office, self.cursor, PRODUCTS_AT_ONCE);
            self.fetched = more.await?.into_iter();
        }
        Ok(self.fetched.next().inspect(|product| self.cursor = product.number))
    }

    /// Waits until there may be more.
    pub(super) async fn pause(&mut self) {
        drop(tokio::time::timeout(LOOK_AGAIN, self.news.changed()).await);
    }
}

/// The sending end of a stream.
pub(super) struct Outlet<T>(mpsc::Sender<std::result::Result<T, Status>>);

impl<T> Outlet<T> {
    /// Waits for a slow client, so that nothing is skipped.
    pub(super) async fn send(&self, message: T) {
        drop(self.0.send(Ok(message)).await);
    }
}

/// Streams what `feed` sends, until it fails, the client hangs up or the server stops.
pub(super) fn stream<T: Send + 'static, F: Future<Output = Result<Infallible>> + Send + 'static>(
    engine: Arc<Engine>,
    feed: impl FnOnce(Outlet<T>) -> F,
) -> Replies<T> {
    let (sender, replies) = mpsc::channel(64);
    let feeding = feed(Outlet(sender.clone()));
    tokio::spawn(async move {
        let ending = tokio::select! {
            Err(fault) = feeding => fault,
            () = engine.stopping.cancelled() => Fault::unavailable("the server is stopping"),
            () = sender.closed() => return,
        };
        drop(sender.send(Err(ending.into())).await);
    });
    replies.into()
}
