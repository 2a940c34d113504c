//! A copy of a dropped file, which its writer cannot change while it is read.

use std::{
    io::{self, BufRead, BufReader, Read, Seek, SeekFrom},
    ops::Range,
    path::Path,
};

use ring::digest::{Context, SHA256};
use tempfile::SpooledTempFile;

/// A larger file is copied to disk, where it has no name and is gone once closed.
const IN_MEMORY: usize = 4 << 20;
const BLOCK: usize = 64 << 10;

pub(super) struct Snapshot {
    bytes: SpooledTempFile,
    length: u64,
}

impl Snapshot {
    /// Copies all of `input`, into the folder `room` if it is large.
    pub(super) fn of(input: impl Read, room: &Path) -> io::Result<Self> {
        let mut bytes = tempfile::spooled_tempfile_in(IN_MEMORY, room);
        let length = io::copy(&mut BufReader::with_capacity(BLOCK, input), &mut bytes)?;
        Ok(Self { bytes, length })
    }

    pub(super) fn length(&self) -> u64 {
        self.length
    }

    pub(super) fn part(&mut self, range: Range<u64>) -> io::Result<impl BufRead> {
        self.bytes.seek(SeekFrom::Start(range.start))?;
        let length = range.end.saturating_sub(range.start);
        Ok(BufReader::with_capacity(BLOCK, (&mut self.bytes).take(length)))
    }

    /// The first two bytes of a part, after any blanks.
    pub(super) fn opening(&mut self, range: Range<u64>) -> io::Result<Vec<u8>> {
        let is_blank = |byte: &io::Result<u8>| byte.as_ref().is_ok_and(u8::is_ascii_whitespace);
        self.part(range)?.bytes().skip_while(is_blank).take(2).collect()
    }

    /// The place after the last of some bytes before `end`, or 0 if there is none.
    pub(super) fn after_last(&mut self, marks: &[u8], mut end: u64) -> io::Result<u64> {
        while end > 0 {
            let (start, mut block) = (end.saturating_sub(BLOCK as u64), Vec::new());
            self.part(start..end)?.read_to_end(&mut block)?;
            if let Some(last) = block.iter().rposition(|byte| marks.contains(byte)) {
                return Ok(start + last as u64 + 1);
            }
            end = start;
        }
        Ok(0)
    }

    /// The digest of the bytes before `end`.
    pub(super) fn fingerprint(&mut self, end: u64) -> io::Result<String> {
        let (mut part, mut digest) = (self.part(0..end)?, Context::new(&SHA256));
        while let block @ [_, ..] = part.fill_buf()? {
            digest.update(block);
            let length = block.len();
            part.consume(length);
        }
        Ok(hex::encode(digest.finish()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_file_is_read_from_disk_and_leaves_nothing_there() {
        let room = tempfile::tempdir().unwrap();
        let input = io::repeat(b'a').take(1_000_000).chain(&b"\n"[..]);
        let input = input.chain(io::repeat(b' ').take(IN_MEMORY as u64)).chain(&b"end"[..]);
        let mut file = Snapshot::of(input, room.path()).unwrap();

        assert!(file.bytes.is_rolled());
        assert_eq!(room.path().read_dir().unwrap().count(), 0);
        assert_eq!(file.after_last(b"\n", file.length()).unwrap(), 1_000_001);
        assert_eq!(file.after_last(b"\n", 1_000_000).unwrap(), 0);
        assert_eq!(file.opening(1_000_000..file.length()).unwrap(), b"en");
        // The SHA-256 standard's example of a million times `a`.
        assert_eq!(
            file.fingerprint(1_000_000).unwrap(),
            "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0"
        );
    }
}
