//! Recognises a grid file's format by its content, and hands the file to that format's reader.

use std::{borrow::Cow, io::Read, iter::once};

use flate2::read::MultiGzDecoder;
use freshet_codes::{Finding, Time};

use crate::{
    Field, GridHints, esri, grib,
    rules::{self, damaged},
    xmrg,
};

/// How many of a file's first bytes are enough to recognise its format.
pub const SNIFF_BYTES: usize = 8 << 10;
/// The size limit on a grid file, both compressed and uncompressed.
pub const MAX_FILE_BYTES: usize = 64 << 20;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// The grid formats.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Xmrg,
    Grib,
    EsriAscii,
}

/// The format of the file that starts with these bytes, gzipped or not. `None` if it is no grid.
pub fn sniff(leading: &[u8]) -> Option<Format> {
    let bytes = leading_bytes(leading);
    if xmrg::byte_order(&bytes).is_some() {
        Some(Format::Xmrg)
    } else if grib::message_start(&bytes).is_some() {
        Some(Format::Grib)
    } else {
        esri::is_esri_ascii(&leading_text(leading)).then_some(Format::EsriAscii)
    }
}

/// The ASCII characters among a file's first bytes, whatever its encoding and whether or not it is
/// gzipped. The result is only good for recognising a format.
pub fn leading_text(leading: &[u8]) -> String {
    let character = |&byte: &u8| match byte {
        b'\r' | b'\n' => Some('\n'),
        // 0xa0 stands for a no-break space, which contains that byte in each encoding.
        b' ' | b'\t' | 0xa0 => Some(' '),
        _ => byte.is_ascii_graphic().then_some(char::from(byte)),
    };
    leading_bytes(leading).iter().filter_map(character).collect()
}

/// The first [`SNIFF_BYTES`] of a file's content, decompressed if the file is gzipped.
fn leading_bytes(leading: &[u8]) -> Cow<'_, [u8]> {
    if !leading.starts_with(&GZIP_MAGIC) {
        return Cow::Borrowed(&leading[..leading.len().min(SNIFF_BYTES)]);
    }
    let mut bytes = Vec::new();
    // The gzip stream usually stops short here. The bytes decoded before that error are kept.
    let _ = MultiGzDecoder::new(leading).take(SNIFF_BYTES as u64).read_to_end(&mut bytes);
    Cow::Owned(bytes)
}

/// Decodes the fields of a grid file, gzipped or not, as they are asked for. There is at least one
/// item, and a finding takes the place of each field that is not read. The national MRMS grid takes
/// about 150 MB of memory while it is read.
pub fn read<'a>(
    name: &'a str,
    bytes: &'a [u8],
    hints: &GridHints,
    now: Time,
) -> impl Iterator<Item = Result<Field, Finding>> + use<'a> {
    let file_name = freshet_codes::file_name(name);
    let fields: Box<dyn Iterator<Item = _>> = match decompress(bytes).map(|it| (sniff(&it), it)) {
        Ok((Some(Format::Grib), bytes)) => Box::new(grib::read(bytes, *hints)),
        Ok((Some(Format::Xmrg), bytes)) => {
            Box::new(once(xmrg::read(file_name, &bytes, hints, now)))
        }
        Ok((Some(Format::EsriAscii), bytes)) => {
            Box::new(once(esri::read(file_name, &bytes, hints, now)))
        }
        Ok((None, _)) => {
            let finding = rules::NOT_RAINFALL.finding("expected an XMRG, GRIB2 or ESRI ASCII grid");
            Box::new(once(Err(finding)))
        }
        Err(finding) => Box::new(once(Err(finding))),
    };
    fields.map(move |field| field.map_err(|finding| finding.in_file(name)))
}

/// A file's content, decompressed if it is gzipped. Refuses more than [`MAX_FILE_BYTES`].
fn decompress(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Finding> {
    let mut bytes = Cow::Borrowed(bytes);
    if bytes.starts_with(&GZIP_MAGIC) {
        let mut plain = Vec::new();
        let outcome =
            MultiGzDecoder::new(&*bytes).take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut plain);
        outcome.map_err(|_| damaged("its gzip stream is cut short or corrupt"))?;
        bytes = Cow::Owned(plain);
    }
    if bytes.len() > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(rules::TOO_LARGE.finding(format!("the grid is over {limit} MiB; crop it")));
    }
    Ok(bytes)
}
