//! Decodes bytes into lines of text: gzip, encodings, line ends and WMO framing.
//!
//! All input passes through [`Lines`], so every reader accepts the same encodings and counts lines
//! the same way.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;
use freshet_codes::Finding;
use memchr::memchr2;

use crate::{limits, rules};

const START_OF_HEADING: char = '\u{1}';
const END_OF_TEXT: char = '\u{3}';
const ZIP: &[u8] = b"PK\x03\x04";

/// Decodes a file into text whose lines all end in LF and keep their line numbers.
///
/// The file may be gzipped, and in UTF-8, UTF-16 or Windows-1252. Byte-order marks and the control
/// characters of WMO framing are dropped. Binary files are refused.
pub fn decode_text(name: &str, bytes: &[u8]) -> Result<String, Finding> {
    let text = decode_as_ended(name, bytes)?;
    Ok(if text.is_empty() || text.ends_with('\n') { text } else { text + "\n" })
}

/// Decodes a file as [`decode_text`] does, but adds no line end that the last line lacks.
pub(crate) fn decode_as_ended(name: &str, bytes: &[u8]) -> Result<String, Finding> {
    let whole = || {
        let (mut lines, mut text) = (Lines::new(Input::open(bytes)?)?, String::new());
        let mut is_ended = true;
        while let Some(line) = lines.next()? {
            append(&mut text, line.text)?;
            is_ended = line.is_ended || line.text.is_empty();
        }
        text.truncate(text.len() - usize::from(!is_ended));
        Ok(text)
    };
    whole().map_err(|finding: Finding| finding.in_file(name))
}

/// Adds a line to a document that is held in memory, or fails if that would pass the size limit.
pub(crate) fn append(document: &mut String, line: &str) -> Result<(), Finding> {
    if document.len() + line.len() > limits::DOCUMENT_BYTES {
        return Err(too_large("the document"));
    }
    document.push_str(line);
    document.push('\n');
    Ok(())
}

pub(crate) fn too_large(what: &str) -> Finding {
    let limit = limits::DOCUMENT_BYTES >> 20;
    rules::TOO_LARGE.finding(format!("{what} is over the limit of {limit} MiB; split the file"))
}

pub(crate) fn unreadable(error: io::Error) -> Finding {
    match error.kind() {
        io::ErrorKind::FileTooLarge => rules::TOO_LARGE.finding(error.to_string()),
        _ => rules::UNREADABLE.finding(format!("reading failed ({error}); get the file again")),
    }
}

/// One line of a file, without its line end.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub(crate) number: usize,
    pub(crate) text: &'a str,
    /// Whether the line is known to be complete: it has a line end, or a mark that ends a file.
    pub(crate) is_ended: bool,
}

/// Reads a file line by line, holding only one line in memory.
pub(crate) struct Lines<'a> {
    input: BufReader<Box<dyn Read + 'a>>,
    bytes: Vec<u8>,
    /// The current line, if its bytes had to be converted or cleared of framing.
    decoded: String,
    number: usize,
    has_line_end: bool,
    /// The number of empty lines still to return, which were consumed while looking for an LF after
    /// a CR.
    pending_empty_lines: usize,
}

/// A file's bytes, with any gzip undone.
pub(crate) struct Input<'a> {
    head: Vec<u8>,
    pub(crate) bytes: Box<dyn Read + 'a>,
}

impl<'a> Input<'a> {
    pub(crate) fn open(input: impl Read + 'a) -> Result<Self, Finding> {
        let (mut head, mut bytes) = peek(input)?;
        if head.starts_with(&[0x1f, 0x8b]) {
            let packed = CountingReader { input: bytes, bytes: 0 };
            (head, bytes) =
                peek(BoundedGzipReader { input: MultiGzDecoder::new(packed), bytes: 0 })?;
        }
        Ok(Self { head, bytes })
    }

    /// Whether the file is a zip archive, as a workbook is.
    pub(crate) fn is_zip(&self) -> bool {
        self.head.starts_with(ZIP)
    }
}

impl<'a> Lines<'a> {
    /// Detects UTF-16 from the first bytes, and refuses binary input.
    pub(crate) fn new(Input { mut head, bytes: mut input }: Input<'a>) -> Result<Self, Finding> {
        if let Some(encoding) = detect_utf16(&head) {
            (head, input) =
                peek(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(input))?;
        }
        if let Some(refusal) = refuse_binary(&head) {
            return Err(rules::UNREADABLE.finding(refusal));
        }
        let input = BufReader::with_capacity(64 << 10, input);
        Ok(Self {
            input,
            bytes: Vec::new(),
            decoded: String::new(),
            number: 0,
            has_line_end: true,
            pending_empty_lines: 0,
        })
    }

    /// Decodes the next line. Bytes that are not valid UTF-8 are read as Windows-1252.
    pub(crate) fn next(&mut self) -> Result<Option<Line<'_>>, Finding> {
        self.number += 1;
        let number = self.number;
        if !self.read_line_bytes().map_err(|finding| finding.at_line(number))? {
            return Ok(None);
        }
        let is_ended = match self.bytes.last() {
            Some(3 | 0x1a) => true,
            // The next bulletin began in the middle of this line.
            Some(1) => self.bytes.len() == 1 || self.bytes.contains(&3),
            _ => self.has_line_end,
        };
        let framing = [START_OF_HEADING, END_OF_TEXT];
        let text = match std::str::from_utf8(&self.bytes) {
            Ok(text) if memchr2(1, 3, &self.bytes).is_none() => text,
            _ => {
                let mut text = String::new();
                for chunk in self.bytes.utf8_chunks() {
                    text += chunk.valid();
                    text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
                }
                // A framing character inside a line becomes a blank, so that words do not run
                // together.
                self.decoded = text.trim_matches(framing).replace(framing, " ");
                &self.decoded
            }
        };
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
        Ok(Some(Line { number, text, is_ended }))
    }

    /// Reads the next line's bytes into the buffer. Returns false at the end of the file.
    fn read_line_bytes(&mut self) -> Result<bool, Finding> {
        self.bytes.clear();
        if self.pending_empty_lines > 0 {
            self.pending_empty_lines -= 1;
            return Ok(true);
        }
        loop {
            let chunk = self.input.fill_buf().map_err(unreadable)?;
            if chunk.is_empty() {
                self.has_line_end = false;
                return Ok(!self.bytes.is_empty());
            }
            let end = memchr2(b'\r', b'\n', chunk);
            let length = end.unwrap_or(chunk.len());
            if self.bytes.len() + length > limits::DOCUMENT_BYTES {
                return Err(too_large("the line"));
            }
            self.bytes.extend_from_slice(&chunk[..length]);
            self.input.consume(length);
            if end.is_some() {
                self.consume_line_end().map_err(unreadable)?;
                return Ok(true);
            }
        }
    }

    /// Consumes a line end. Any CRs before an LF are part of it; with no LF, each CR ends a line.
    fn consume_line_end(&mut self) -> io::Result<()> {
        let mut returns = 0_usize;
        loop {
            match self.input.fill_buf()?.first() {
                Some(b'\r') => returns += 1,
                Some(b'\n') => {
                    self.input.consume(1);
                    return Ok(());
                }
                _ => {
                    self.pending_empty_lines = returns.saturating_sub(1);
                    return Ok(());
                }
            }
            self.input.consume(1);
        }
    }
}

/// Returns the first bytes of `input`, and a reader that starts again from the beginning.
fn peek<'a>(mut input: impl Read + 'a) -> Result<(Vec<u8>, Box<dyn Read + 'a>), Finding> {
    let mut head = Vec::new();
    input.by_ref().take(4096).read_to_end(&mut head).map_err(unreadable)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(input))))
}

/// Detects UTF-16 by its byte-order mark, or by a zero in nearly every other byte.
fn detect_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let mostly_zero = |side: usize| {
        let ascii = head.chunks_exact(2).filter(|unit| unit[side] == 0 && unit[1 - side] != 0);
        ascii.count() * 3 > head.len()
    };
    match head {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if mostly_zero(1) => Some(UTF_16LE),
        _ => mostly_zero(0).then_some(UTF_16BE),
    }
}

/// Says why a file that starts with these bytes is not text, or returns `None` if it is.
fn refuse_binary(head: &[u8]) -> Option<&'static str> {
    // A tenth of random bytes are these control characters. Up to 4% is allowed as line noise.
    let is_noise = |byte: &&u8| matches!(byte, 0 | 2 | 4..=8 | 14..=25 | 27..=29 | 31);
    Some(match head {
        _ if head.starts_with(ZIP) => {
            "this is a workbook or another zip archive, not text; save each sheet as CSV, or unpack it"
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            "this is an Excel 97-2003 workbook (.xls), a workbook with a password, or another \
             office document; save it as CSV, or for readings as .xlsx with no password"
        }
        [b'%', b'P', b'D', b'F', ..] => "this is a PDF document, not text; save it as plain text",
        _ if head.iter().filter(is_noise).count() * 25 > head.len() => {
            "this is binary data, not text; unpack it or save it as plain text"
        }
        _ => return None,
    })
}

/// A reader that counts the bytes read through it.
struct CountingReader<R> {
    input: R,
    bytes: u64,
}

impl<R: Read> Read for CountingReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer).inspect(|&count| self.bytes += count as u64)
    }
}

/// A gzip reader that fails once its output passes both [`limits::DOCUMENT_BYTES`] and
/// [`limits::GZIP_RATIO`] times its input.
struct BoundedGzipReader<R> {
    input: MultiGzDecoder<CountingReader<R>>,
    bytes: u64,
}

impl<R: Read> Read for BoundedGzipReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.bytes += count as u64;
        let allowed = self.input.get_ref().bytes.saturating_mul(limits::GZIP_RATIO);
        if self.bytes > allowed.max(limits::DOCUMENT_BYTES as u64) {
            let ratio = limits::GZIP_RATIO;
            let cause = format!("the gzip data grows over {ratio} times; unpack it first");
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, cause));
        }
        Ok(count)
    }
}
