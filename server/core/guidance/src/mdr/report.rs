//! Radar observations, such as `LZK 1135 AREA 4TRW ... ^MO1 NO2 PM34=`.

use chrono::{Datelike, NaiveTime, TimeDelta};
use freshet_codes::Time;
use serde::{Deserialize, Serialize};

use crate::{Item, excerpt, read::heading_time, rules};

/// A radar's boxes reach this far from its own, `MM`.
pub(super) const REACH: i8 = 12;
/// A report may be dated a little after it is sent.
const EARLY: TimeDelta = TimeDelta::minutes(30);

/// One radar's observation.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    pub site: String,
    pub time: Time,
    pub content: Content,
}

/// What a report says.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Content {
    /// Boxes that are not listed have no echo.
    Echoes(Vec<Echo>),
    /// The radar was not available.
    NoData,
    /// Why it could not be decoded. It is kept so that MSGMDR can say so.
    Undecodable(String),
}

/// The highest level in one box.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Echo {
    /// Boxes from the radar's own.
    pub south: i8,
    pub east: i8,
    /// 0 to 6; `None` for an echo too far off to measure.
    pub level: Option<u8>,
}

pub(crate) fn is_site(word: &str) -> bool {
    word.len() == 3
        && word.bytes().all(|byte| byte.is_ascii_alphanumeric())
        && word.bytes().any(|byte| byte.is_ascii_alphabetic())
}

/// The site and time that open a report, and the rest of the line.
fn opening(line: &str) -> Option<(&str, NaiveTime, &str)> {
    let (site, rest) = line.trim_start().split_once(char::is_whitespace)?;
    let rest = rest.trim_start();
    let (time, rest) = rest.strip_prefix("COR ").unwrap_or(rest).split_at_checked(4)?;
    let is_time = time.bytes().all(|b| b.is_ascii_digit())
        && !rest.starts_with(|c: char| c.is_ascii_graphic());
    let time = NaiveTime::parse_from_str(time, "%H%M").ok().filter(|_| is_time)?;
    // A wrapped line may well begin with a word such as TOP.
    (is_site(site) && !["TOP", "MAX"].contains(&site)).then_some((site, time, rest))
}

pub(crate) fn is_in(text: &str) -> bool {
    let text = text.to_ascii_uppercase();
    let words = ["PPINE", "PPINA", "PPIOM", "AREA", "CELL", "LN ", "SPL", "^"];
    let is_report = |rest: &str| words.iter().any(|word| rest.trim_start().starts_with(word));
    text.lines().filter_map(opening).any(|(_, _, rest)| is_report(rest))
}

/// Reports give no date: each is the latest that its time can be, by its heading or else `now`.
pub(crate) fn read(text: &str, now: Time) -> Vec<Item> {
    let text = text.to_ascii_uppercase();
    let (mut sent, mut is_open) = (now, false);
    let mut found: Vec<(usize, &str, Option<Time>, String)> = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        if let Some((day, time)) = heading_time(line) {
            sent = latest(time, now, |time| time.day() == day).unwrap_or(now);
            is_open = false;
        } else if let Some((site, time, rest)) = opening(line) {
            found.push((number, site, latest(time, sent, |_| true), rest.into()));
            is_open = !rest.contains('=');
        } else if let Some((.., body)) = found.last_mut().filter(|_| is_open) {
            body.extend([" ", line]);
            is_open = !line.contains('=');
        } else if line.contains('^') {
            found.push((number, "", None, String::new()));
        }
    }
    if found.is_empty() {
        found.push((1, "", None, String::new()));
    }
    let mut items = Vec::new();
    for (line, site, time, body) in found {
        let fault = |message| Item::Finding(rules::MDR_REPORT.finding(message).at_line(line));
        let Some(time) = time else {
            items.push(fault("a report must open with its site and time, such as LZK 1135".into()));
            continue;
        };
        let content = content(&body).unwrap_or_else(|cause| {
            items.push(fault(format!(
                "{site} {}: {cause}; the hour counts as missing",
                time.format("%H%M")
            )));
            Content::Undecodable(cause)
        });
        items.push(Item::Report(Report { site: site.into(), time, content }));
    }
    items
}

fn latest(time: NaiveTime, by: Time, fits: impl Fn(&Time) -> bool) -> Option<Time> {
    let by = by.checked_add_signed(EARLY)?;
    let days = std::iter::successors(Some(by.date_naive()), |day| day.pred_opt()).take(63);
    days.map(|day| day.and_time(time).and_utc()).find(|time| *time <= by && fits(time))
}

fn content(body: &str) -> Result<Content, String> {
    let Some((_, section)) = body.split_once('^') else {
        return match ["PPINE", "PPINA", "PPIOM"].iter().find(|word| body.contains(**word)) {
            Some(&"PPINE") => Ok(Content::Echoes(Vec::new())),
            Some(_) => Ok(Content::NoData),
            None => Err("it has no MDR section, which opens with ^".into()),
        };
    };
    let (section, _) = section.split_once('=').ok_or("it is cut short before its closing =")?;
    let mut echoes = Vec::new();
    for group in section.split(|c: char| c.is_whitespace() || c == '^').filter(|g| !g.is_empty()) {
        let bad = || format!("{:?} is not two letters A to Y and then levels", excerpt(group));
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
