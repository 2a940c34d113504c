//! Reads the zone guidance bulletin of 1985: `..LA - LOUISIANA`, then `1/1.8 2/1.8 ... $`.

use chrono::{Datelike, NaiveDate, NaiveTime};
use freshet_codes::{Time, Ugc};
use freshet_river::{Parameter, Reading};

use super::{heading::heading_time, item::Item};
use crate::{format::excerpt, rules};

/// The part of the bulletin that the reader is in.
enum Part {
    Prose,
    /// A state's `zone/inches` pairs. Holds the state's name and the line on which they began.
    Pairs(&'static str, usize),
    /// A table under a state's full name. Holds that name and, once the table's heading has been
    /// read, the hours of each column.
    Table(&'static str, Vec<u16>),
}

/// Whether a text looks like this bulletin.
pub(crate) fn is_bulletin(text: &str) -> bool {
    let text = text.to_ascii_uppercase();
    text.contains("FLASH FLOOD GUIDANCE") && text.lines().any(|line| state_heading(line).is_some())
}

/// The state's postal code, if the line is a state heading such as `..LA - LOUISIANA`.
fn state_heading(line: &str) -> Option<&str> {
    let code = line.trim().strip_prefix("..")?.split_once('-')?.0.trim();
    (code.len() == 2 && code.bytes().all(|byte| byte.is_ascii_alphabetic())).then_some(code)
}

/// Every state's postal code and name, found by trying each pair of letters.
fn states() -> Vec<(String, &'static str)> {
    let codes = ('A'..='Z').flat_map(|a| ('A'..='Z').map(move |b| format!("{a}{b}")));
    codes.filter_map(|code| freshet_codes::state_name(&code).map(|name| (code, name))).collect()
}

/// The items found so far, and the parts of the bulletin's time of issue.
#[derive(Default)]
struct Reader {
    items: Vec<Item>,
    line: usize,
    issued_hint: Option<Time>,
    heading: Option<(u32, NaiveTime)>,
    date: Option<NaiveDate>,
}

/// Reads a bulletin's guidance values. `issued_hint` is the time of issue to use if the bulletin
/// lacks its WMO heading or date line.
pub(crate) fn read(text: &str, issued_hint: Option<Time>) -> Vec<Item> {
    let (text, states) = (freshet_codes::text::ascii(text).to_ascii_uppercase(), states());
    let code_of = |name: &str| states.iter().find(|state| state.1 == name).map_or("", |s| &s.0);
    let mut reader = Reader { issued_hint, ..Reader::default() };
    let mut part = Part::Prose;
    for (number, line) in (1..).zip(text.lines().map(str::trim)).filter(|(_, l)| !l.is_empty()) {
        reader.line = number;
        let words: Vec<&str> = line.split_whitespace().collect();
        let named = states.iter().find(|state| state.1.eq_ignore_ascii_case(line));
        if let Some(code) = state_heading(line) {
            if reader.issued().is_none() {
                reader.report("the bulletin lacks its heading or date line; give --issued".into());
                return reader.items;
            }
            part = freshet_codes::state_name(code).map_or(Part::Prose, |s| Part::Pairs(s, number));
            if matches!(part, Part::Prose) {
                reader.report(format!("{code} is not a state, so its zones were skipped"));
            }
        } else if let Some(heading) = heading_time(line) {
            (reader.heading, reader.date, part) = (Some(heading), None, Part::Prose);
        } else if let Ok(date) = NaiveDate::parse_from_str(&words[1..].join(" "), "%b %d %Y") {
            reader.date = Some(date);
        } else if let Some((_, state)) = named {
            part = Part::Table(state, Vec::new());
        } else {
            match &mut part {
                Part::Pairs(state, _) => {
                    for pair in line.split('$').next().unwrap_or_default().split_whitespace() {
                        let (zone, inches) = pair.split_once('/').unwrap_or((pair, ""));
                        reader.add_value(code_of(state), zone, 3, inches);
                    }
                    if line.contains('$') {
                        part = Part::Prose;
                    }
                }
                Part::Table(_, hours) if words[0] == "ZONE" => {
                    let parsed =
                        words[1..].iter().map(|word| word.strip_suffix("HR")?.parse().ok());
                    *hours = parsed
                        .map(|h| h.filter(|h| (1..=24).contains(h)))
                        .collect::<Option<_>>()
                        .unwrap_or_default();
                }
                Part::Table(state, hours) if line.starts_with(|c: char| c.is_ascii_digit()) => {
                    reader.read_row(code_of(state), hours, &words);
                }
                _ => part = Part::Prose,
            }
        }
    }
    if let Part::Pairs(state, line) = part {
        reader.line = line;
        reader.report(format!("{state} has no closing $, so the bulletin may be cut short"));
    } else if reader.items.is_empty() {
        reader.line = 1;
        reader.report("the bulletin has no values; fetch it again".into());
    }
    reader.items
}

impl Reader {
    /// The time of issue: the heading's UTC day and time, in the month and year of the date line.
    /// The date line is in local time, so its day may differ from the heading's by one.
    fn issued(&self) -> Option<Time> {
        let stated = self.heading.zip(self.date).and_then(|((day, time), date)| {
            let mut near = [Some(date), date.succ_opt(), date.pred_opt()].into_iter().flatten();
            Some(near.find(|date| date.day() == day)?.and_time(time).and_utc())
        });
        stated.filter(|time| (1900..=9999).contains(&time.year())).or(self.issued_hint)
    }

    /// Reads a table's row: a zone, and then one value for each column in `hours`.
    fn read_row(&mut self, state: &str, hours: &[u16], words: &[&str]) {
        if words.len() != hours.len() + 1 {
            return self
                .report("the row does not match a heading such as ZONE 3HR 12HR 24HR".into());
        }
        for (&hours, inches) in hours.iter().zip(&words[1..]) {
            self.add_value(state, words[0], hours, inches);
        }
    }

    /// Adds one zone's guidance for one duration, or a finding if the zone or the value is bad.
    fn add_value(&mut self, state: &str, zone: &str, hours: u16, inches: &str) {
        let reading = || {
            let zone: Ugc = format!("{state}Z{:03}", zone.parse::<u16>().ok()?).parse().ok()?;
            // Every value is written with its tenths, so one without them has been cut short.
            let has_tenths = inches.split_once('.').is_some_and(|(_, tenths)| !tenths.is_empty());
            let inches = inches.parse().ok().filter(|v| has_tenths && (0.0..100.0).contains(v))?;
            let duration = if hours == 24 { 2001 } else { 1000 + hours };
            let instant = Parameter::instant("PP".parse().ok()?, "CF".parse().ok()?);
            Some(Reading {
                lid: zone.as_str().parse().ok()?,
                parameter: Parameter { duration, ..instant },
                sensor: None,
                time: self.issued()?,
                issued: self.issued(),
                value: Some(inches),
                qualifier: 'Z',
                revised: false,
            })
        };
        match reading() {
            Some(reading) => self.items.push(Item::Guidance(reading)),
            None => self.report(format!(
                "{:?} in {state} is not a zone and its inches, such as 13/2.6, so it was skipped",
                excerpt(&format!("{zone}/{inches}"))
            )),
        }
    }

    fn report(&mut self, message: String) {
        self.items.push(Item::Finding(rules::BULLETIN.finding(message).at_line(self.line)));
    }
}
