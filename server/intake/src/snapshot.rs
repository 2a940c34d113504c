//! A copy of a dropped file, which its writer cannot change while it is read.

use std::{
    io::{self, BufRead, BufReader, Read, Seek, SeekFrom},
    ops::Range,
    path::Path,
};

use ring::digest::{Context, SHA256};
use tempfile::SpooledTempFile;

/// A file larger than this is copied to an unnamed file on disk, which is gone once closed.
const MAX_BYTES_IN_MEMORY: usize = 4 << 20;
const BLOCK_BYTES: usize = 64 << 10;

/// A private copy of a file's bytes.
pub(crate) struct Snapshot {
    bytes: SpooledTempFile,
    length: u64,
}

impl Snapshot {
    /// Copies all of `input`, into `temp_dir` if it is too large for memory.
    pub(crate) fn of(input: impl Read, temp_dir: &Path) -> io::Result<Self> {
        let mut bytes = tempfile::spooled_tempfile_in(MAX_BYTES_IN_MEMORY, temp_dir);
        let length = io::copy(&mut BufReader::with_capacity(BLOCK_BYTES, input), &mut bytes)?;
        Ok(Self { bytes, length })
    }

    pub(crate) fn length(&self) -> u64 {
        self.length
    }

    pub(crate) fn read_range(&mut self, range: Range<u64>) -> io::Result<impl BufRead> {
        self.bytes.seek(SeekFrom::Start(range.start))?;
        let length = range.end.saturating_sub(range.start);
        Ok(BufReader::with_capacity(BLOCK_BYTES, (&mut self.bytes).take(length)))
    }

    /// The first two bytes of a range, after any leading whitespace. There are fewer if the range ends.
    pub(crate) fn first_two_nonblank(&mut self, range: Range<u64>) -> io::Result<Vec<u8>> {
        let is_blank = |byte: &io::Result<u8>| byte.as_ref().is_ok_and(u8::is_ascii_whitespace);
        self.read_range(range)?.bytes().skip_while(is_blank).take(2).collect()
    }

    /// The offset just past the last byte before `end` that is one of `marks`, or 0 if none is.
    pub(crate) fn offset_after_last(&mut self, marks: &[u8], mut end: u64) -> io::Result<u64> {
        while end > 0 {
            let (start, mut block) = (end.saturating_sub(BLOCK_BYTES as u64), Vec::new());
            self.read_range(start..end)?.read_to_end(&mut block)?;
            if let Some(last) = block.iter().rposition(|byte| marks.contains(byte)) {
                return Ok(start + last as u64 + 1);
            }
            end = start;
        }
        Ok(0)
    }

    /// The SHA-256 digest of the bytes before `end`, in hexadecimal.
    pub(crate) fn digest(&mut self, end: u64) -> io::Result<String> {
        let (mut reader, mut hasher) = (self.read_range(0..end)?, Context::new(&SHA256));
        while let block @ [_, ..] = reader.fill_buf()? {
            hasher.update(block);
            let length = block.len();
            reader.consume(length);
        }
        Ok(hex::encode(hasher.finish()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_file_is_read_from_disk_and_leaves_nothing_there() {
        let temp_dir = tempfile::tempdir().unwrap();
        let input = io::repeat(b'a').take(1_000_000).chain(&b"\n"[..]);
        let input =
            input.chain(io::repeat(b' ').take(MAX_BYTES_IN_MEMORY as u64)).chain(&b"end"[..]);
        let mut file = Snapshot::of(input, temp_dir.path()).unwrap();

        assert!(file.bytes.is_rolled());
        assert_eq!(temp_dir.path().read_dir().unwrap().count(), 0);
        assert_eq!(file.offset_after_last(b"\n", file.length()).unwrap(), 1_000_001);
        assert_eq!(file.offset_after_last(b"\n", 1_000_000).unwrap(), 0);
        assert_eq!(file.first_two_nonblank(1_000_000..file.length()).unwrap(), b"en");
        // The SHA-256 standard's example of a million times `a`.
        assert_eq!(
            file.digest(1_000_000).unwrap(),
            "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0"
        );
    }
}
