//! How a message opens: its format, location, date and zone.

use chrono::TimeDelta;
use freshet_codes::{Lid, Time, product::DayTime};

use super::{
    clock::Clock,
    context::{Context, is_element},
    fault::{Fault, Step},
    scan::{Span, digits},
    zone::Zone,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    /// `.A`: one station, any parameters.
    Single,
    /// `.B`: many stations under one header.
    Roundup,
    /// `.E`: one parameter at even steps.
    Series,
}

/// A line's first word. The flag is set for a revision.
pub(super) enum Opening {
    Message(Format, bool),
    Continuation(Format, bool),
    End,
}

impl Opening {
    pub(super) fn of(word: &str) -> Option<Self> {
        if word.eq_ignore_ascii_case(".END") {
            return Some(Self::End);
        }
        let (format, rest) = match word.as_bytes() {
            [b'.', b'A' | b'a', rest @ ..] => (Format::Single, rest),
            [b'.', b'B' | b'b', rest @ ..] => (Format::Roundup, rest),
            [b'.', b'E' | b'e', rest @ ..] => (Format::Series, rest),
            _ => return None,
        };
        let revised = matches!(rest, [b'R' | b'r', ..]);
        match &rest[usize::from(revised)..] {
            [] => Some(Self::Message(format, revised)),
            number if number.iter().all(u8::is_ascii_digit) => {
                Some(Self::Continuation(format, revised))
            }
            _ => None,
        }
    }
}

/// Whether a line is beyond doubt the first of a message.
pub(crate) fn opens_message(line: &str) -> bool {
    let mut words = line.split([' ', '\t', '/']).filter(|word| !word.is_empty());
    line.starts_with('.')
        && matches!(words.next().and_then(Opening::of), Some(Opening::Message(..)))
        && words.next().is_some_and(|id| id.parse::<Lid>().is_ok())
        && words
            .next()
            .is_some_and(|date| matches!(date.len(), 4 | 6 | 8) && digits(date).is_some())
}

/// What a line would open, but for its indent.
pub(super) fn indented(line: &str) -> Option<Opening> {
    let line = line.trim_start();
    let opening = Opening::of(line.split_whitespace().next()?)?;
    (opens_message(line) || matches!(opening, Opening::Continuation(..))).then_some(opening)
}

/// Whether a line starts almost as a message does and has fields, unlike `.EARLIER REPORTS...`.
pub(super) fn is_garbled_opening(line: &str) -> bool {
    matches!(line.as_bytes(), [b'.', b'A' | b'B' | b'E', ..]) && line.contains('/')
}

/// Whether the text after `.A`, `.B` or `.E` has a date or fields, unlike prose and line noise.
pub(super) fn is_meant_as_header(text: Span<'_>) -> bool {
    let (date, _) = text.first_word().1.first_word();
    date.text.starts_with(|first: char| first.is_ascii_digit()) || text.text.contains('/')
}

/// What the positional fields of a message say.
pub(super) struct Header {
    /// The station, or the source of a `.B` message.
    pub(super) lid: Lid,
    pub(super) context: Context,
}

impl Header {
    /// Returns the text after them too.
    pub(super) fn read(
        text: Span<'_>,
        revised: bool,
        reference: Time,
        sent: Option<DayTime>,
    ) -> Step<'_, (Self, Span<'_>)> {
        let (id, rest) = text.first_word();
        let lid = location(id)?;
        let (date, rest) = rest.first_word();
        let (word, after_word) = rest.first_word();
        let (zone, rest) = match Zone::named(word.text) {
            Some(zone) => (zone, after_word),
            None if is_meant_as_zone(word.text, after_word.text) => {
                let cause = "is not a SHEF time zone; write Z, or one such as C, CS or CD";
                return Err(Fault::time(17, cause).at(word));
            }
            None => (Zone::UTC, rest),
        };
        let clock = Clock::new(date.text, zone, reference.date_naive());
        let clock = clock.map_err(|fault| fault.at(date))?;
        let sent = sent.and_then(|sent| sent_near(sent, reference, &clock));
        Ok((Self { lid, context: Context::new(clock, revised, sent) }, rest))
    }
}

pub(super) fn location(id: Span<'_>) -> Step<'_, Lid> {
    id.text.parse().map_err(|_| {
        let number = (id.text.len() > 8).then_some(14);
        Fault::message(number, "is not a location id; write 3 to 8 letters or digits").at(id)
    })
}

/// Taking `CST` for a parameter code would put every value at the wrong hour.
fn is_meant_as_zone(word: &str, after: &str) -> bool {
    matches!(word, "UTC" | "GMT")
        || matches!(word.as_bytes(), [b'A' | b'E' | b'C' | b'M' | b'P', b'S' | b'D', b'T'])
        || (!word.is_empty() && !is_element(word) && is_element(after))
}

/// An old bulletin is dated by its message, so that its forecast does not pass for a new one.
fn sent_near(sent: DayTime, reference: Time, clock: &Clock) -> Option<Time> {
    let dated = clock.date().ok()?.and_hms_opt(0, 0, 0)?.and_utc();
    if reference - dated > TimeDelta::days(20) {
        sent.latest(dated.checked_add_signed(TimeDelta::days(15))?)
    } else {
        Some(reference)
    }
}
