//! Which part of a dropped file is new, and safe to read while its writer may still be adding to it.

use std::io::{self, Read};

use freshet_guidance::grids;
use freshet_store::DroppedFile;

use crate::snapshot::Snapshot;

/// The byte that LDM writes before each bulletin.
const START_OF_HEADING: u8 = 1;
/// The byte that LDM writes after each bulletin.
const END_OF_TEXT: u8 = 3;

/// What a file's writer seems to be doing. The greater the state, the more of the file is safe to read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum WriterState {
    /// The file has changed since the last scan.
    Writing,
    /// The file has not changed since the last scan, or has kept changing for too long to wait.
    Paused,
    /// The file has not changed for `finished_after_seconds`.
    Finished,
}

/// Whether the file holds bulletins between LDM's start and end bytes.
fn is_framed(file: &mut Snapshot) -> io::Result<bool> {
    Ok(file.first_two_nonblank(0..1)? == [START_OF_HEADING])
}

fn is_zip(file: &mut Snapshot) -> io::Result<bool> {
    Ok(file.first_two_nonblank(0..2)? == b"PK" && file.first_two_nonblank(2..4)? == [3, 4])
}

fn is_grid(file: &mut Snapshot) -> io::Result<bool> {
    let mut leading = Vec::new();
    file.read_range(0..grids::SNIFF_BYTES as u64)?.read_to_end(&mut leading)?;
    Ok(grids::sniff(&leading).is_some())
}

/// Whether the bytes before `end` stop in the middle of a line, whose last value was then doubted.
pub(crate) fn stops_mid_line(file: &mut Snapshot, end: u64) -> io::Result<bool> {
    Ok(file.offset_after_last(&[b'\r', b'\n', END_OF_TEXT], end)? < end)
}

/// How many of the file's bytes can be read with no risk of taking a half-written `12.5` for `1`.
pub(crate) fn safe_length(file: &mut Snapshot, writer: WriterState) -> io::Result<u64> {
    let length = file.length();
    Ok(match (writer, &file.first_two_nonblank(0..length)?[..]) {
        (WriterState::Finished, _) => length,
        // A binary grid has no lines, and its reader notices if it is cut short.
        (WriterState::Paused, _) if is_grid(file)? => length,
        _ if is_framed(file)? => file.offset_after_last(&[END_OF_TEXT], length)?,
        (WriterState::Writing, _) => 0,
        // The readers of JSON, XML and gzip notice if the file is cut short.
        (_, [b'{' | b'<', ..] | [0x1f, 0x8b]) => length,
        // So does the reader of workbooks, which are zip archives.
        _ if is_zip(file)? => length,
        // In little-endian UTF-16, a line's end has one more byte.
        (_, [0xff, 0xfe]) => {
            file.offset_after_last(b"\r\n", length)?.next_multiple_of(2).min(length)
        }
        _ => file.offset_after_last(b"\r\n", length)?,
    })
}

/// Where to take up a file that was read before. Both offsets are 0 if the file was replaced.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct ResumePoint {
    /// The offset to parse from.
    pub(crate) start: u64,
    /// The offset up to which the contents are stored already.
    pub(crate) stored_end: u64,
}

/// Compares a file with the record of what was stored from it, to find where to go on.
pub(crate) fn resume_point(file: &mut Snapshot, stored: &DroppedFile) -> io::Result<ResumePoint> {
    let stored_end = stored.length.unsigned_abs();
    Ok(if stored_end > file.length() || file.digest(stored_end)? != stored.digest {
        ResumePoint { start: 0, stored_end: 0 }
    } else if is_framed(file)? {
        ResumePoint { start: file.offset_after_last(&[END_OF_TEXT], stored_end)?, stored_end }
    } else {
        // The added lines may depend on a heading or a header far above them.
        ResumePoint { start: 0, stored_end }
    })
}

#[cfg(test)]
mod tests {
    use super::{WriterState::*, *};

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
            (b"PK\x03\x04\n..", [0, 7, 7]),
            (b"", [0, 0, 0]),
        ] {
            let safe = |writer| safe_length(&mut file(bytes), writer).unwrap();
            assert_eq!([Writing, Paused, Finished].map(safe), wanted);
        }
    }

    #[test]
    fn a_file_is_resumed_only_if_its_start_is_unchanged() {
        let stored = |bytes: &[u8]| DroppedFile {
            modified: 0,
            length: bytes.len() as i64,
            digest: file(bytes).digest(bytes.len() as u64).unwrap(),
        };
        let resume = |bytes: &[u8], stored: &DroppedFile| {
            let point = resume_point(&mut file(bytes), stored).unwrap();
            (point.start, point.stored_end)
        };
        assert_eq!(resume(b"one\ntwo\n", &stored(b"one\n")), (0, 4));
        assert_eq!(resume(b"\x01a\x03\x01bc\x03", &stored(b"\x01a\x03\x01b")), (3, 5));
        assert_eq!(resume(b"uno\ntwo\n", &stored(b"one\n")), (0, 0));
        assert_eq!(resume(b"on", &stored(b"one\n")), (0, 0));
    }
}
