//! One way in for the files that the watch takes, other than SHEF.

use std::io::{Chain, Cursor, Read};

use freshet_codes::{Finding, Time};
use freshet_grids::{FILE_BYTES, Rainfall, SNIFF_BYTES, Told};
use freshet_river::Reading;

use crate::{bulletin, mdr, rules};

/// The formats that [`read`] takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Grid,
    /// The zone guidance bulletin of 1985.
    Bulletin,
    Mdr,
    /// A TAB or FAB document, which is for [`nowpal::read`](crate::nowpal::read).
    NowPal,
}

/// One thing found in a file.
#[derive(Debug, Clone, PartialEq)]
pub enum Item {
    Guidance(Reading),
    /// Whole: crop it with [`Config::crop`](crate::Config::crop) before storing it.
    Rainfall(Rainfall),
    Report(mdr::Report),
    Finding(Finding),
}

/// Whose a file is to read.
pub enum Gathered<R> {
    /// All of it, for [`read`].
    Ours(Format, Vec<u8>),
    /// From its start, for the readers of gauge data and products.
    Other(Chain<Cursor<Vec<u8>>, R>),
}

/// Takes in a whole file if it is in one of these formats, and otherwise hands it back.
pub fn gather<R: Read>(mut input: R) -> Gathered<R> {
    let mut bytes = Vec::new();
    let mut fill = |bytes: &mut Vec<u8>, length: usize| {
        input.by_ref().take((length - bytes.len()) as u64).read_to_end(bytes).is_ok()
    };
    // A file that cannot be read is handed back, for its next reader to meet the error and say so.
    let format = fill(&mut bytes, SNIFF_BYTES).then(|| sniff(&bytes)).flatten();
    let format = format.filter(|_| fill(&mut bytes, FILE_BYTES + 1));
    // One file from a feed can hold every kind of bulletin, and gauge data must not be lost.
    let is_unmixed = || freshet_feeds::decode_text("", &bytes).is_ok_and(|text| !has_rivers(&text));
    match format.filter(|&format| format == Format::Grid || is_unmixed()) {
        Some(format) => Gathered::Ours(format, bytes),
        None => Gathered::Other(Cursor::new(bytes).chain(input)),
    }
}

/// Whether a text has SHEF or VTEC in it.
fn has_rivers(text: &str) -> bool {
    let openings = [".A", ".B", ".E", "/O.", "/T.", "/E.", "/X."];
    text.lines().any(|line| openings.iter().any(|opening| line.starts_with(opening)))
}

/// Tells a file by its first [`SNIFF_BYTES`]. SHEF gives `None`.
pub fn sniff(leading: &[u8]) -> Option<Format> {
    if freshet_grids::sniff(leading).is_some() {
        return Some(Format::Grid);
    }
    let text = freshet_grids::leading_text(leading);
    if has_rivers(&text) {
        None
    } else if text.trim_start().starts_with('<') && text.contains("<METEOSWISS") {
        Some(Format::NowPal)
    } else if bulletin::is_in(&text) {
        Some(Format::Bulletin)
    } else {
        mdr::is_in(&text).then_some(Format::Mdr)
    }
}

/// Reads a whole file in the format that [`sniff`] gave.
pub fn read(format: Format, name: &str, bytes: &[u8], told: &Told, now: Time) -> Vec<Item> {
    let text = || freshet_feeds::decode_text(name, bytes);
    let items = match format {
        Format::Grid => {
            freshet_grids::read(name, bytes, told, now).map(|r| vec![Item::Rainfall(r)])
        }
        Format::Bulletin => text().map(|text| bulletin::read(&text, told.issued)),
        Format::Mdr => text().map(|text| mdr::read(&text, told.end.unwrap_or(now))),
        Format::NowPal => Err(rules::UNWATCHED
            .finding("a TAB or FAB is the watch's own output; `freshet decode` reads it")),
    };
    let named = |item| match item {
        Item::Finding(finding) => Item::Finding(finding.in_file(name)),
        other => other,
    };
    items.unwrap_or_else(|finding| vec![Item::Finding(finding)]).into_iter().map(named).collect()
}

/// The day, hour and minute of a WMO heading, old (`RGUS KSIL 251545`) or new.
pub(crate) fn heading_time(line: &str) -> Option<(u32, chrono::NaiveTime)> {
    let mut words = line.split_whitespace();
    let (designator, station, time) = (words.next()?, words.next()?, words.next()?);
    let letters = |word: &str| word.bytes().take_while(u8::is_ascii_alphabetic).count();
    if letters(designator) != 4
        || designator.len() > 6
        || letters(station) != 4
        || station.len() > 4
    {
        return None;
    }
    let day = time.get(..2)?.parse().ok().filter(|day| (1..=31).contains(day))?;
    Some((day, chrono::NaiveTime::parse_from_str(time.get(2..6)?, "%H%M").ok()?))
}
