//! Which part of a dropped file is new, and safe to read while it may still be being written.

use std::{
    collections::HashMap,
    hash::{DefaultHasher, Hash, Hasher},
    ops::ControlFlow,
};

use freshet_feeds::{Item, Options};
use freshet_store::readings::Taken;
use ring::digest::{SHA256, digest};

/// LDM writes these before and after each bulletin.
const START_OF_HEADING: u8 = 1;
const END_OF_TEXT: u8 = 3;

/// How sure it is that a file's writer has stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Lull {
    /// It changed since the last look.
    Writing,
    /// It did not, or it has been changing for too long to wait.
    Paused,
    /// It has been left alone for long.
    Finished,
}

fn last_bulletin_end(bytes: &[u8]) -> usize {
    bytes.iter().rposition(|&byte| byte == END_OF_TEXT).map_or(0, |last| last + 1)
}

fn is_framed(bytes: &[u8]) -> bool {
    bytes.first() == Some(&START_OF_HEADING)
}

/// How many bytes can be read with no risk of taking `1` for `12.5`.
pub(super) fn safe_length(bytes: &[u8], lull: Lull) -> usize {
    match (lull, bytes.trim_ascii_start()) {
        (Lull::Finished, _) => bytes.len(),
        _ if is_framed(bytes) => last_bulletin_end(bytes),
        (Lull::Writing, _) => 0,
        // JSON, XML and gzip that are cut short are known to be.
        (_, [b'{' | b'<', ..] | [0x1f, 0x8b, ..]) => bytes.len(),
        (_, text) => {
            let end =
                bytes.iter().rposition(|byte| b"\r\n".contains(byte)).map_or(0, |last| last + 1);
            // In little-endian UTF-16, a line's end has one more byte.
            if text.starts_with(&[0xff, 0xfe]) {
                end.next_multiple_of(2).min(bytes.len())
            } else {
                end
            }
        }
    }
}

pub(super) fn fingerprint(bytes: &[u8]) -> String {
    digest(&SHA256, bytes).as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Where to read from, and how far the file was read before: both 0 unless it only grew.
pub(super) fn resume(bytes: &[u8], taken: &Taken) -> (usize, usize) {
    let before = usize::try_from(taken.length).ok().and_then(|length| bytes.get(..length));
    match before.filter(|before| fingerprint(before) == taken.digest) {
        Some(before) if is_framed(before) => (last_bulletin_end(before), before.len()),
        // What was added may depend on a heading or a header far above it.
        Some(before) => (0, before.len()),
        None => (0, 0),
    }
}

/// What a file gave before it grew. To store that again would undo later revisions, and make an
/// undated forecast look new.
pub(super) struct Repeats(HashMap<u64, usize>);

impl Repeats {
    pub(super) fn of(name: &str, before: &[u8], options: &Options) -> Self {
        let mut counts = HashMap::new();
        if !before.is_empty() {
            freshet_feeds::read(name, before, options, &mut |item| {
                *counts.entry(key(&item)).or_default() += 1;
                ControlFlow::Continue(())
            });
        }
        Self(counts)
    }

    /// Whether an item is other than the next repeat of an old one.
    pub(super) fn is_new(&mut self, item: &Item) -> bool {
        let left = self.0.get_mut(&key(item)).filter(|left| **left > 0);
        left.map(|left| *left -= 1).is_none()
    }
}

fn key(item: &Item) -> u64 {
    let mut hasher = DefaultHasher::new();
    format!("{item:?}").hash(&mut hasher);
    hasher.finish()
}

#[cfg(test)]
mod tests {
    use super::{Lull::*, *};

    #[test]
    fn an_unfinished_end_waits() {
        for (bytes, wanted) in [
            (&b"one\ntwo 1"[..], [0, 4, 9]),
            (b"\x01one\n\x03\x01two\n", [6, 6, 11]),
            (b"{\"a\":\n1}", [0, 8, 8]),
            (b"\xff\xfea\0\n\0b\0", [0, 6, 8]),
            (b"", [0, 0, 0]),
        ] {
            assert_eq!([Writing, Paused, Finished].map(|lull| safe_length(bytes, lull)), wanted);
        }
    }

    #[test]
    fn a_file_is_resumed_only_if_its_start_is_unchanged() {
        let taken = |bytes: &[u8]| Taken {
            modified: 0,
            length: bytes.len() as i64,
            digest: fingerprint(bytes),
        };
        assert_eq!(resume(b"one\ntwo\n", &taken(b"one\n")), (0, 4));
        assert_eq!(resume(b"\x01a\x03\x01bc\x03", &taken(b"\x01a\x03\x01b")), (3, 5));
        assert_eq!(resume(b"uno\ntwo\n", &taken(b"one\n")), (0, 0));
        assert_eq!(resume(b"on", &taken(b"one\n")), (0, 0));
    }
}
