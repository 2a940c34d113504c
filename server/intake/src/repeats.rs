//! Telling what a dropped file has gained from what it held before.

use std::{
    collections::HashMap,
    hash::{DefaultHasher, Hash, Hasher},
    io::Read,
    ops::ControlFlow,
};

use freshet_feeds::{Item, Options};

/// The items that a file held before it grew, counted by hash. Storing them again would undo later
/// revisions, and make an undated forecast look new.
#[derive(Default)]
pub(crate) struct Repeats(HashMap<u64, usize>);

impl Repeats {
    /// Counts the items in `before`, the part of the file that is stored already.
    pub(crate) fn of(name: &str, before: impl Read, options: &Options) -> Self {
        let mut counts = HashMap::new();
        freshet_feeds::read(name, before, options, &mut |item| {
            *counts.entry(hash_of(&item)).or_default() += 1;
            ControlFlow::Continue(())
        });
        Self(counts)
    }

    /// Whether an item is new. Each old item cancels one equal item, so a further copy counts as new.
    pub(crate) fn is_new(&mut self, item: &Item) -> bool {
        if self.0.is_empty() {
            return true;
        }
        let left = self.0.get_mut(&hash_of(item)).filter(|left| **left > 0);
        left.map(|left| *left -= 1).is_none()
    }
}

fn hash_of(item: &Item) -> u64 {
    let mut hasher = DefaultHasher::new();
    format!("{item:?}").hash(&mut hasher);
    hasher.finish()
}
