//! One way in for the files that the watch takes, other than SHEF.

use freshet_codes::{Finding, Time};
use freshet_grids::{Rainfall, Told};
use freshet_river::Reading;

use crate::{bulletin, mdr};

/// The formats that [`read`] takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Grid,
    /// The zone guidance bulletin of 1985.
    Bulletin,
    Mdr,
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

/// Tells a file by its first [`SNIFF_BYTES`](freshet_grids::SNIFF_BYTES). SHEF gives `None`.
pub fn sniff(leading: &[u8]) -> Option<Format> {
    if freshet_grids::sniff(leading).is_some() {
        return Some(Format::Grid);
    }
    let text = freshet_grids::leading_text(leading);
    let is_shef = |line: &str| [".A", ".B", ".E"].iter().any(|format| line.starts_with(format));
    if text.lines().any(is_shef) {
        None
    } else if bulletin::is_in(&text) {
        Some(Format::Bulletin)
    } else {
        mdr::is_in(&text).then_some(Format::Mdr)
    }
}

/// Reads a whole file in the format that [`sniff`] gave. There is always at least one item.
pub fn read(format: Format, name: &str, bytes: &[u8], told: &Told, now: Time) -> Vec<Item> {
    let text = || freshet_feeds::decode_text(name, bytes);
    let items = match format {
        Format::Grid => {
            freshet_grids::read(name, bytes, told, now).map(|r| vec![Item::Rainfall(r)])
        }
        Format::Bulletin => text().map(|text| bulletin::read(&text, told.issued)),
        Format::Mdr => text().map(|text| mdr::read(&text, told.end.unwrap_or(now))),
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
