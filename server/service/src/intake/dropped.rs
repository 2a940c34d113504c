//! Which part of a dropped file is new, and safe to read while it may still be being written.

use std::io::{self, Read};

use freshet_guidance::grids;
use freshet_store::readings::Taken;

use super::snapshot::Snapshot;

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

fn is_framed(file: &mut Snapshot) -> io::Result<bool> {
    Ok(file.opening(0..1)? == [START_OF_HEADING])
}

fn is_grid(file: &mut Snapshot) -> io::Result<bool> {
    let mut leading = Vec::new();
    file.part(0..grids::SNIFF_BYTES as u64)?.read_to_end(&mut leading)?;
    Ok(grids::sniff(&leading).is_some())
}

/// How many bytes can be read with no risk of taking `1` for `12.5`.
pub(super) fn safe_length(file: &mut Snapshot, lull: Lull) -> io::Result<u64> {
    let length = file.length();
    Ok(match (lull, &file.opening(0..length)?[..]) {
        (Lull::Finished, _) => length,
        // A binary grid has no lines, and one that is cut short is known to be.
        (Lull::Paused, _) if is_grid(file)? => length,
        _ if is_framed(file)? => file.after_last(&[END_OF_TEXT], length)?,
        (Lull::Writing, _) => 0,
        // JSON, XML and gzip that are cut short are known to be.
        (_, [b'{' | b'<', ..] | [0x1f, 0x8b]) => length,
        // In little-endian UTF-16, a line's end has one more byte.
        (_, [0xff, 0xfe]) => file.after_last(b"\r\n", length)?.next_multiple_of(2).min(length),
        _ => file.after_last(b"\r\n", length)?,
    })
}

/// Where to read from, and how far the file was read before: both 0 unless it only grew.
pub(super) fn resume(file: &mut Snapshot, taken: &Taken) -> io::Result<(u64, u64)> {
    let before = taken.length.unsigned_abs();
    Ok(if before > file.length() || file.fingerprint(before)? != taken.digest {
        (0, 0)
    } else if is_framed(file)? {
        (file.after_last(&[END_OF_TEXT], before)?, before)
    } else {
        // What was added may depend on a heading or a header far above it.
        (0, before)
    })
}

#[cfg(test)]
mod tests {
    use super::{Lull::*, *};

    fn file(bytes: &[u8]) -> Snapshot {
        Snapshot::of(bytes, &std::env::temp_dir()).unwrap()
    }

    #[test]
    fn an_unfinished_end_waits() {
        for (bytes, wanted) in [
            (&b"one\ntwo 1"[..], [0, 4, 9]),
            (b"\x01one\n\x03\x01two\n", [6, 6, 11]),
            (b"{\"a\":\n1}", [0, 8, 8]),
            (b"\xff\xfea\0\n\0b\0", [0, 6, 8]),
            (b"", [0, 0, 0]),
        ] {
            let safe = |lull| safe_length(&mut file(bytes), lull).unwrap();
            assert_eq!([Writing, Paused, Finished].map(safe), wanted);
        }
    }

    #[test]
    fn a_file_is_resumed_only_if_its_start_is_unchanged() {
        let taken = |bytes: &[u8]| Taken {
            modified: 0,
            length: bytes.len() as i64,
            digest: file(bytes).fingerprint(bytes.len() as u64).unwrap(),
        };
        let resume = |bytes: &[u8], taken: &Taken| resume(&mut file(bytes), taken).unwrap();
        assert_eq!(resume(b"one\ntwo\n", &taken(b"one\n")), (0, 4));
        assert_eq!(resume(b"\x01a\x03\x01bc\x03", &taken(b"\x01a\x03\x01b")), (3, 5));
        assert_eq!(resume(b"uno\ntwo\n", &taken(b"one\n")), (0, 0));
        assert_eq!(resume(b"on", &taken(b"one\n")), (0, 0));
    }
}
