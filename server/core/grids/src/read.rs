//! Telling grids apart by content.

use std::{borrow::Cow, io::Read};

use flate2::read::MultiGzDecoder;
use freshet_codes::{Finding, Time};

use crate::{Rainfall, Told, esri, mrms, rules, xmrg};

/// How many of a file's first bytes are enough to tell its format.
pub const SNIFF_BYTES: usize = 8 << 10;
/// The largest grid file, before or after gzip.
pub const FILE_BYTES: usize = 64 << 20;
const GZIP: [u8; 2] = [0x1f, 0x8b];

/// The grid formats.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Xmrg,
    Grib,
    EsriAscii,
}

/// The format of a file that starts with these bytes, gzipped or not, if it is a grid.
pub fn sniff(leading: &[u8]) -> Option<Format> {
    let bytes = opening(leading);
    if xmrg::byte_order(&bytes).is_some() {
        Some(Format::Xmrg)
    } else if mrms::start(&bytes).is_some() {
        Some(Format::Grib)
    } else {
        esri::opens(&leading_text(leading)).then_some(Format::EsriAscii)
    }
}

/// The ASCII among a file's first bytes, whatever its encoding or compression: enough to sniff.
pub fn leading_text(leading: &[u8]) -> String {
    let character = |&byte: &u8| match byte {
        b'\r' | b'\n' => Some('\n'),
        // The last is how a no-break space ends, in each encoding.
        b' ' | b'\t' | 0xa0 => Some(' '),
        _ => byte.is_ascii_graphic().then_some(char::from(byte)),
    };
    opening(leading).iter().filter_map(character).collect()
}

fn opening(leading: &[u8]) -> Cow<'_, [u8]> {
    if !leading.starts_with(&GZIP) {
        return Cow::Borrowed(&leading[..leading.len().min(SNIFF_BYTES)]);
    }
    let mut bytes = Vec::new();
    // The stream is expected to stop short; what came before that is kept.
    let _ = MultiGzDecoder::new(leading).take(SNIFF_BYTES as u64).read_to_end(&mut bytes);
    Cow::Owned(bytes)
}

/// Reads a whole grid. The national MRMS grid takes about 150 MB while it is read.
pub fn read(name: &str, bytes: &[u8], told: &Told, now: Time) -> Result<Rainfall, Finding> {
    let base = name.rsplit(['/', '\\']).next().unwrap_or(name);
    let rainfall = inflated(bytes).and_then(|bytes| match sniff(&bytes) {
        Some(Format::Xmrg) => xmrg::read(base, &bytes, told, now),
        Some(Format::Grib) => mrms::read(&bytes),
        Some(Format::EsriAscii) => esri::read(base, &bytes, told, now),
        None => Err(rules::NOT_RAINFALL.finding("expected an XMRG, MRMS or ESRI ASCII grid")),
    });
    rainfall.and_then(Rainfall::checked).map_err(|finding| finding.in_file(name))
}

fn inflated(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Finding> {
    let mut bytes = Cow::Borrowed(bytes);
    if bytes.starts_with(&GZIP) {
        let mut plain = Vec::new();
        let outcome =
            MultiGzDecoder::new(&*bytes).take(FILE_BYTES as u64 + 1).read_to_end(&mut plain);
        outcome.map_err(|_| damaged("its gzip stream is cut short or corrupt"))?;
        bytes = Cow::Owned(plain);
    }
    if bytes.len() > FILE_BYTES {
        let limit = FILE_BYTES >> 20;
        return Err(rules::TOO_LARGE.finding(format!("the grid is over {limit} MiB; crop it")));
    }
    Ok(bytes)
}

pub(crate) fn damaged(cause: impl std::fmt::Display) -> Finding {
    rules::DAMAGED.finding(format!("none of the grid was read: {cause}; mend it or fetch it again"))
}
