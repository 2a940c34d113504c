//! Reading a long list in parts.

/// One part of a list that is sorted by the key `K`.
#[derive(Debug, Clone, Default)]
pub struct Page<K> {
    /// The key of the last item of the previous page; `None` for the first page.
    pub after: Option<K>,
    /// The most items to give.
    pub size: u32,
}
