//! Reads radar observations, such as `LZK 1135 AREA 4TRW ... ^MO1 NO2 PM34=`.

use chrono::{Datelike, NaiveTime, TimeDelta};
use freshet_codes::Time;

use super::{heading::heading_time, item::Item};
use crate::{
    Radar,
    error::Error,
    format::excerpt,
    mdr::{Content, Echo, Report},
    mdr_grid::REACH,
    rules,
};

/// How far a report's time may be after the time at which it was sent.
const MAX_TIME_AHEAD: TimeDelta = TimeDelta::minutes(30);

/// The first line of a report, split into its parts.
struct FirstLine<'a> {
    site: &'a str,
    time: NaiveTime,
    rest: &'a str,
}

/// A report whose lines have been joined, but whose body is not yet decoded.
#[derive(Default)]
struct RawReport<'a> {
    line: usize,
    site: &'a str,
    /// `None` for text that lacks the site and time that open a report.
    time: Option<Time>,
    body: String,
}

/// Splits a line that opens a report with a site and a time. `None` for any other line.
fn parse_first_line(line: &str) -> Option<FirstLine<'_>> {
    let (site, rest) = line.trim_start().split_once(char::is_whitespace)?;
    let rest = rest.trim_start();
    let (time, rest) = rest.strip_prefix("COR ").unwrap_or(rest).split_at_checked(4)?;
    let is_time = time.bytes().all(|b| b.is_ascii_digit())
        && !rest.starts_with(|c: char| c.is_ascii_graphic());
    let time = NaiveTime::parse_from_str(time, "%H%M").ok().filter(|_| is_time)?;
    // A continuation line may begin with a word such as TOP and a number, which is no site and
    // time.
    (Radar::is_valid_id(site) && !["TOP", "MAX"].contains(&site)).then_some(FirstLine {
        site,
        time,
        rest,
    })
}

/// Whether a text contains a radar report.
pub(crate) fn has_reports(text: &str) -> bool {
    let text = text.to_ascii_uppercase();
    let words = ["PPINE", "PPINA", "PPIOM", "AREA", "CELL", "LN ", "SPL", "^"];
    let is_report = |rest: &str| words.iter().any(|word| rest.trim_start().starts_with(word));
    text.lines().filter_map(parse_first_line).any(|line| is_report(line.rest))
}

/// Reads every report in a text. A report gives no date, so it takes the latest date that puts its
/// time by that of the WMO heading above it, or by `now` if there is no heading.
pub(crate) fn read(text: &str, now: Time) -> Vec<Item> {
    let text = text.to_ascii_uppercase();
    let (mut sent, mut is_open) = (now, false);
    let mut found: Vec<RawReport<'_>> = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        if let Some((day, time)) = heading_time(line) {
            sent = latest_occurrence(time, now, |time| time.day() == day).unwrap_or(now);
            is_open = false;
        } else if let Some(FirstLine { site, time, rest }) = parse_first_line(line) {
            let time = latest_occurrence(time, sent, |_| true);
            found.push(RawReport { line: number, site, time, body: rest.into() });
            is_open = !rest.contains('=');
        } else if let Some(RawReport { body, .. }) = found.last_mut().filter(|_| is_open) {
            body.extend([" ", line]);
            is_open = !line.contains('=');
        } else if line.contains('^') {
            found.push(RawReport { line: number, ..RawReport::default() });
        }
    }
    if found.is_empty() {
        found.push(RawReport { line: 1, ..RawReport::default() });
    }
    let mut items = Vec::new();
    for RawReport { line, site, time, body } in found {
        let finding = |message| Item::Finding(rules::MDR_REPORT.finding(message).at_line(line));
        let Some(time) = time else {
            items.push(finding(
                "a report must open with its site and time, such as LZK 1135".into(),
            ));
            continue;
        };
        let content = decode_body(&body).unwrap_or_else(|cause| {
            items.push(finding(format!(
                "{site} {}: {cause}; the hour counts as missing",
                time.format("%H%M")
            )));
            Content::Undecodable(cause.to_string())
        });
        items.push(Item::Report(Report { site: site.into(), time, content }));
    }
    items
}

/// The latest moment with this time of day that `fits` and is at most [`MAX_TIME_AHEAD`] after
/// `by`. Looks back 63 days, which is enough to reach any day of the month.
fn latest_occurrence(time: NaiveTime, by: Time, fits: impl Fn(&Time) -> bool) -> Option<Time> {
    let by = by.checked_add_signed(MAX_TIME_AHEAD)?;
    let days = std::iter::successors(Some(by.date_naive()), |day| day.pred_opt()).take(63);
    days.map(|day| day.and_time(time).and_utc()).find(|time| *time <= by && fits(time))
}

/// Decodes what follows a report's site and time. Each group after `^` is a row letter, a column
/// letter, and then a level for each box going east.
fn decode_body(body: &str) -> Result<Content, Error> {
    let Some((_, section)) = body.split_once('^') else {
        return match ["PPINE", "PPINA", "PPIOM"].iter().find(|word| body.contains(**word)) {
            Some(&"PPINE") => Ok(Content::Echoes(Vec::new())),
            Some(_) => Ok(Content::NoData),
            None => Err(Error::NoMdrSection),
        };
    };
    let (section, _) = section.split_once('=').ok_or(Error::UnclosedMdrSection)?;
    let mut echoes = Vec::new();
    for group in section.split(|c: char| c.is_whitespace() || c == '^').filter(|g| !g.is_empty()) {
        let bad = || Error::InvalidMdrGroup(excerpt(group));
        let &[row @ b'A'..=b'Y', column @ b'A'..=b'Y', ref digits @ ..] = group.as_bytes() else {
            return Err(bad());
        };
        if digits.is_empty() || digits.len() > usize::from(b'Z' - column) {
            return Err(bad());
        }
        for (column, digit) in (column..).zip(digits) {
            let level = match digit {
                b'0'..=b'6' => Some(digit - b'0'),
                b'8' | b'9' => None,
                _ => return Err(bad()),
            };
            let [south, east] = [row, column].map(|letter| (letter - b'A') as i8 - REACH);
            echoes.push(Echo { south, east, level });
        }
    }
    Ok(Content::Echoes(echoes))
}
