//! Paged lists. A page token is the key of the last item given, so a list that grows meanwhile
//! neither repeats nor skips.

use freshet_store::Page;
use prost::Message;
use serde::{Serialize, de::DeserializeOwned};

use crate::{Error, error::Result};

const DEFAULT_SIZE: u32 = 100;
const LARGEST_SIZE: u32 = 1000;
/// Most gRPC clients refuse a message over 4 MiB.
const MOST_BYTES: usize = 3 << 20;

/// The page that a request asks for, in a list sorted by the key `K`.
pub(crate) struct Paging<K> {
    after: Option<K>,
    size: u32,
}

impl<K: Serialize + DeserializeOwned + Clone> Paging<K> {
    pub(crate) fn new(size: i32, token: &str) -> Result<Self> {
        let size = match u32::try_from(size) {
            Ok(0) => DEFAULT_SIZE,
            Ok(size) => size.min(LARGEST_SIZE),
            Err(_) => return Err(Error::bad_field("page_size", "it cannot be negative")),
        };
        let after = (!token.is_empty()).then(|| serde_json::from_str(token)).transpose();
        let after = after
            .map_err(|_| Error::bad_field("page_token", "it is not a token from this list"))?;
        Ok(Self { after, size })
    }

    /// The page to ask the store for: one item more than fits, to learn whether another page follows.
    pub(crate) fn query(&self) -> Page<K> {
        Page { after: self.after.clone(), size: self.size + 1 }
    }

    /// Takes the keyed items that fit on the page, and gives them with the token of the next page.
    pub(crate) fn fill<T: Message>(
        &self,
        items: impl IntoIterator<Item = (K, T)>,
    ) -> (Vec<T>, String) {
        let (mut page, mut last, mut bytes) = (Vec::new(), None, 0);
        for (key, item) in items {
            bytes += item.encoded_len();
            if page.len() >= self.size as usize || bytes > MOST_BYTES && !page.is_empty() {
                return (page, serde_json::to_string(&last).unwrap_or_default());
            }
            page.push(item);
            last = Some(key);
        }
        (page, String::new())
    }
}

impl Paging<usize> {
    /// Picks the items to pass to `fill` from a list that is held whole, keyed by their positions.
    pub(crate) fn window<T>(
        &self,
        all: impl IntoIterator<Item = T>,
    ) -> impl Iterator<Item = (usize, T)> {
        let first = self.after.map_or(0, |last| last.saturating_add(1));
        all.into_iter().enumerate().skip(first).take(self.size as usize + 1)
    }
}
