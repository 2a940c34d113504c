//! Reading a UGC string.

use super::{clock::DayTime, frame::Line, patterns};
use crate::{
    AreaKind, Error, Finding, Level, Ugc,
    rules::{R19, R20},
};

/// A cap on the areas in one UGC string, so that ranges cannot fill the memory. It is more than
/// there are counties.
const MAX_AREAS: usize = 4000;

/// What could be read of a UGC string.
#[derive(Default)]
pub(super) struct UgcString {
    pub(super) areas: Vec<Ugc>,
    pub(super) purge: Option<DayTime>,
}

/// The number of lines in the UGC string that starts at the first of `lines`. Zero if none starts
/// there.
pub(super) fn line_count(lines: &[Line]) -> usize {
    let Some(first) = lines.first().map(|line| line.text) else { return 0 };
    let prefixed = patterns::has_ugc_prefix(first);
    if !(patterns::is_ugc_piece(first) && (prefixed || patterns::has_purge_time(first))) {
        // A damaged line still counts as a UGC string if VTEC or a date line follows it.
        let heads_segment = |next: &Line| {
            patterns::is_vtec_line(next.text) || patterns::date_line().is_match(next.text)
        };
        let is_damaged = prefixed && (first.ends_with('-') || !first.contains(' '));
        return usize::from(is_damaged && lines.get(1).is_some_and(heads_segment));
    }
    let goes_on = |pair: &&[Line]| {
        !patterns::has_purge_time(pair[0].text) && patterns::is_ugc_piece(pair[1].text)
    };
    1 + lines.windows(2).take_while(goes_on).count()
}

/// Reads a UGC string's areas and purge time, adding a finding for whatever is malformed.
pub(super) fn read(lines: &[Line], findings: &mut Vec<Finding>) -> UgcString {
    let mut read = UgcString::default();
    let Some(first) = lines.first() else { return read };
    let mut report = |line: &Line, message: &str| {
        findings.push(R19.finding(message).at_line(line.number));
    };
    for line in lines {
        if line.raw.contains(char::is_whitespace) {
            report(line, "a UGC string may have no blank, not even at its end; remove it");
        } else if !line.text.ends_with('-') {
            report(line, "each line of a UGC string must end with a dash; add one");
        }
    }

    let string: String = lines.iter().flat_map(|line| line.text.split_whitespace()).collect();
    let mut items: Vec<&str> = string.strip_suffix('-').unwrap_or(&string).split('-').collect();
    let purge = items.pop_if(|last| last.len() > 3 && last.bytes().all(|b| b.is_ascii_digit()));
    read.purge = purge.and_then(DayTime::read);
    if read.purge.is_none() {
        report(first, "a UGC string must end with its purge time in UTC, as DDHHMM-; correct it");
    }
    let mut prefix = "";
    let errors = items.iter().filter_map(|item| expand(item, &mut prefix, &mut read.areas).err());
    if let Some(error) = errors.reduce(|first, _| first) {
        report(first, &format!("{error}; correct it"));
    } else if read.areas.is_empty() {
        report(first, "the UGC string names no area; give the point its counties or zones");
    }
    if string.contains('>') && read.areas.iter().all(|area| area.kind() == AreaKind::County) {
        let finding = R20.finding("decoders differ on a range of counties; list each one");
        findings.push(finding.as_level(Level::Warning).at_line(first.number));
    }
    read
}

/// Adds the areas of one UGC item: `SSFNNN`, `NNN`, or either followed by `>NNN`. `prefix` carries
/// the last `SSF` from one item to the next.
fn expand<'a>(item: &'a str, prefix: &mut &'a str, areas: &mut Vec<Ugc>) -> Result<(), Error> {
    let numbers = match item.split_at_checked(3) {
        Some((state, numbers)) if item.starts_with(|c: char| c.is_ascii_uppercase()) => {
            *prefix = state;
            numbers
        }
        _ => item,
    };
    let area = |number: &str| format!("{prefix}{number}").parse::<Ugc>();
    let (first, last) = numbers.split_once('>').unwrap_or((numbers, numbers));
    let (first, last) = (area(first)?.number(), area(last)?.number());
    if first > last || areas.len() > MAX_AREAS {
        return Err(Error::bad_code(item, "an ascending range, in a list of a sensible length"));
    }
    for number in first..=last {
        areas.push(area(&format!("{number:03}"))?);
    }
    Ok(())
}
