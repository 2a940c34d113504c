//! Recognises and reads the watch's input files. Guidance in SHEF is left to `freshet-feeds`.

mod bulletin;
mod heading;
mod item;
mod radar;

use std::io::{Chain, Cursor, Read};

use freshet_codes::Time;
use freshet_grids::{GridHints, MAX_FILE_BYTES, SNIFF_BYTES};

pub use self::item::Item;
use crate::rules;

/// The formats that [`read`] takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// Grids of rainfall or guidance, in any format that [`freshet_grids`] reads.
    Grid,
    /// The zone guidance bulletin of 1985.
    Bulletin,
    /// Radar observations with MDR sections.
    Mdr,
    /// A TAB or FAB document, which [`read`] refuses and [`nowpal::read`](crate::nowpal::read)
    /// decodes.
    NowPal,
}

/// Which reader handles a file.
pub enum ClassifiedFile<R> {
    /// The file is in one of this crate's formats. Holds its bytes, to be passed to [`read`].
    Supported(Format, Vec<u8>),
    /// The file is for the readers of gauge data and products. Holds the input, from its start.
    Other(Chain<Cursor<Vec<u8>>, R>),
}

/// Loads a file into memory if it is in one of this crate's formats, and otherwise hands the input
/// back with nothing lost.
pub fn classify_file<R: Read>(mut input: R) -> ClassifiedFile<R> {
    let mut bytes = Vec::new();
    let mut fill = |bytes: &mut Vec<u8>, length: usize| {
        input.by_ref().take((length - bytes.len()) as u64).read_to_end(bytes).is_ok()
    };
    // A file that cannot be read is handed back, so that the next reader meets the error and
    // reports it.
    let format = fill(&mut bytes, SNIFF_BYTES).then(|| sniff(&bytes)).flatten();
    let format = format.filter(|_| fill(&mut bytes, MAX_FILE_BYTES + 1));
    // One file from a feed can mix every kind of bulletin. If it has any river data it goes to the
    // other readers, so that those data are not lost.
    let is_unmixed =
        || freshet_feeds::decode_text("", &bytes).is_ok_and(|text| !has_river_data(&text));
    match format.filter(|&format| format == Format::Grid || is_unmixed()) {
        Some(format) => ClassifiedFile::Supported(format, bytes),
        None => ClassifiedFile::Other(Cursor::new(bytes).chain(input)),
    }
}

/// Whether any line of a text starts a SHEF message or a VTEC string.
fn has_river_data(text: &str) -> bool {
    let prefixes = [".A", ".B", ".E", "/O.", "/T.", "/E.", "/X."];
    text.lines().any(|line| prefixes.iter().any(|prefix| line.starts_with(prefix)))
}

/// Recognises a file's format from its first [`SNIFF_BYTES`]. Any other format, such as SHEF, gives
/// `None`.
pub fn sniff(leading: &[u8]) -> Option<Format> {
    if freshet_grids::sniff(leading).is_some() {
        return Some(Format::Grid);
    }
    let text = freshet_grids::leading_text(leading);
    if has_river_data(&text) {
        None
    } else if text.trim_start().starts_with('<') && text.contains("<METEOSWISS") {
        Some(Format::NowPal)
    } else if bulletin::is_bulletin(&text) {
        Some(Format::Bulletin)
    } else {
        radar::has_reports(&text).then_some(Format::Mdr)
    }
}

/// Reads a whole file in the format that [`sniff`] gave. Problems come back as [`Item::Finding`]s.
/// Grids are large, so each is decoded only when it is asked for.
pub fn read<'a>(
    format: Format,
    name: &'a str,
    bytes: &'a [u8],
    hints: &GridHints,
    now: Time,
) -> Box<dyn Iterator<Item = Item> + 'a> {
    let text = || freshet_feeds::decode_text(name, bytes);
    let items = match format {
        Format::Grid => {
            let fields = freshet_grids::read(name, bytes, hints, now);
            return Box::new(fields.map(|field| field.map_or_else(Item::Finding, Item::Grid)));
        }
        Format::Bulletin => text().map(|text| bulletin::read(&text, hints.issued)),
        Format::Mdr => text().map(|text| radar::read(&text, hints.end.unwrap_or(now))),
        Format::NowPal => Err(rules::UNWATCHED
            .finding("a TAB or FAB is the watch's own output; `freshet decode` reads it")),
    };
    let items = items.unwrap_or_else(|finding| vec![Item::Finding(finding)]);
    Box::new(items.into_iter().map(move |item| match item {
        Item::Finding(finding) => Item::Finding(finding.in_file(name)),
        other => other,
    }))
}
