//! Telling what a dropped file has gained from what it held before.

use std::{
    collections::HashMap,
    hash::{DefaultHasher, Hash, Hasher},
    io::Read,
    ops::ControlFlow,
};

use freshet_feeds::{Item, Options};

/// What a file gave before it grew. To store that again would undo later revisions, and make an
/// undated forecast look new.
#[derive(Default)]
pub(super) struct Repeats(HashMap<u64, usize>);

impl Repeats {
    pub(super) fn of(name: &str, before: impl Read, options: &Options) -> Self {
        let mut counts = HashMap::new();
        freshet_feeds::read(name, before, options, &mut |item| {
            *counts.entry(key(&item)).or_default() += 1;
            ControlFlow::Continue(())
        });
        Self(counts)
    }

    /// Whether an item is other than the next repeat of an old one.
    pub(super) fn is_new(&mut self, item: &Item) -> bool {
        if self.0.is_empty() {
            return true;
        }
        let left = self.0.get_mut(&key(item)).filter(|left| **left > 0);
        left.map(|left| *left -= 1).is_none()
    }
}

fn key(item: &Item) -> u64 {
    let mut hasher = DefaultHasher::new();
    format!("{item:?}").hash(&mut hasher);
    hasher.finish()
}
