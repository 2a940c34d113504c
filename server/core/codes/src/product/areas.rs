//! Reading a UGC string.

use super::{clock::DayTime, frame::Line, shapes};
use crate::{
    AreaKind, BadCode, Finding, Level, Ugc,
    rules::{R19, R20},
};

/// More than there are counties, so that ranges cannot fill the memory.
const MOST_AREAS: usize = 4000;

/// What could be read of a UGC string.
#[derive(Default)]
pub(super) struct Areas {
    pub(super) areas: Vec<Ugc>,
    pub(super) purge: Option<DayTime>,
}

/// How many of these lines are a UGC string that starts with the first. Zero if none does.
pub(super) fn length(lines: &[Line]) -> usize {
    let Some(first) = lines.first().map(|line| line.text) else { return 0 };
    let prefixed = shapes::has_ugc_prefix(first);
    if !(shapes::is_ugc_piece(first) && (prefixed || shapes::has_purge_time(first))) {
        // However damaged, it is a UGC string if it stands where one must.
        let heads_segment = |next: &Line| {
            shapes::is_vtec_line(next.text) || shapes::date_line().is_match(next.text)
        };
        let is_damaged = prefixed && (first.ends_with('-') || !first.contains(' '));
        return usize::from(is_damaged && lines.get(1).is_some_and(heads_segment));
    }
    let goes_on = |pair: &&[Line]| {
        !shapes::has_purge_time(pair[0].text) && shapes::is_ugc_piece(pair[1].text)
    };
    1 + lines.windows(2).take_while(goes_on).count()
}

pub(super) fn read(lines: &[Line], faults: &mut Vec<Finding>) -> Areas {
    let mut read = Areas::default();
    let Some(first) = lines.first() else { return read };
    let mut fault = |line: &Line, message: &str| {
        faults.push(R19.finding(message).at_line(line.number));
    };
    for line in lines {
        if line.raw.contains(char::is_whitespace) {
            fault(line, "a UGC string may have no blank, not even at its end; remove it");
        } else if !line.text.ends_with('-') {
            fault(line, "each line of a UGC string must end with a dash");
        }
    }

    let string: String = lines.iter().flat_map(|line| line.text.split_whitespace()).collect();
    let mut items: Vec<&str> = string.strip_suffix('-').unwrap_or(&string).split('-').collect();
    let purge = items.pop_if(|last| last.len() > 3 && last.bytes().all(|b| b.is_ascii_digit()));
    read.purge = purge.and_then(DayTime::read);
    if read.purge.is_none() {
        fault(first, "a UGC string must end with its purge time in UTC, as DDHHMM-");
    }
    let mut prefix = "";
    let errors = items.iter().filter_map(|item| expand(item, &mut prefix, &mut read.areas).err());
    if let Some(error) = errors.reduce(|first, _| first) {
        fault(first, &format!("{error}; correct it"));
    } else if read.areas.is_empty() {
        fault(first, "the UGC string names no area; give the point its counties or zones");
    }
    if string.contains('>') && read.areas.iter().all(|area| area.kind() == AreaKind::County) {
        let finding = R20.finding("decoders differ on a range of counties; list each one");
        faults.push(finding.as_level(Level::Warning).at_line(first.number));
    }
    read
}

/// Adds the areas of `SSFNNN`, `NNN`, or either followed by `>NNN`.
fn expand<'a>(item: &'a str, prefix: &mut &'a str, areas: &mut Vec<Ugc>) -> Result<(), BadCode> {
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
    if first > last || areas.len() > MOST_AREAS {
        return Err(BadCode::new(item, "an ascending range, in a list of a sensible length"));
    }
    for number in first..=last {
        areas.push(area(&format!("{number:03}"))?);
    }
    Ok(())
}
