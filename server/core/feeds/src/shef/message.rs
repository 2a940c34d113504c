//! The start of a message: its format specifier, location, date and zone.

use chrono::TimeDelta;
use freshet_codes::{Lid, Time, product::DayTime};

use super::{
    clock::ExplicitTime,
    context::{Context, is_date_or_data_element},
    diagnostic::{DecodeResult, Diagnostic},
    scan::{Span, digits},
    zone::Zone,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    /// `.A`: one station, any parameters.
    SingleStation,
    /// `.B`: many stations under one header.
    Roundup,
    /// `.E`: one parameter at even steps.
    Series,
}

/// A line's first word, such as `.A`, `.ER1` or `.END`. The flag is set for a revision.
pub(super) enum Specifier {
    Message(Format, bool),
    Continuation(Format, bool),
    End,
}

impl Specifier {
    pub(super) fn parse(word: &str) -> Option<Self> {
        if word.eq_ignore_ascii_case(".END") {
            return Some(Self::End);
        }
        let (format, rest) = match word.as_bytes() {
            [b'.', b'A' | b'a', rest @ ..] => (Format::SingleStation, rest),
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

/// Whether a line is certainly the first of a message: a specifier, a location id and a date.
pub(crate) fn opens_message(line: &str) -> bool {
    let mut words = line.split([' ', '\t', '/']).filter(|word| !word.is_empty());
    line.starts_with('.')
        && matches!(words.next().and_then(Specifier::parse), Some(Specifier::Message(..)))
        && words.next().is_some_and(|id| id.parse::<Lid>().is_ok())
        && words
            .next()
            .is_some_and(|date| matches!(date.len(), 4 | 6 | 8) && digits(date).is_some())
}

/// The specifier of a line that would start or continue a message if it were not indented.
pub(super) fn indented_specifier(line: &str) -> Option<Specifier> {
    let line = line.trim_start();
    let specifier = Specifier::parse(line.split_whitespace().next()?)?;
    (opens_message(line) || matches!(specifier, Specifier::Continuation(..))).then_some(specifier)
}

/// Whether a line starts almost as a message does and has fields, unlike `.EARLIER REPORTS...`.
pub(super) fn is_garbled_specifier(line: &str) -> bool {
    matches!(line.as_bytes(), [b'.', b'A' | b'B' | b'E', ..]) && line.contains('/')
}

/// Whether the text after `.A`, `.B` or `.E` has a date or fields, unlike prose and line noise.
pub(super) fn is_meant_as_header(text: Span<'_>) -> bool {
    let (date, _) = text.first_word().1.first_word();
    date.text.starts_with(|first: char| first.is_ascii_digit()) || text.text.contains('/')
}

/// The positional fields of a message.
pub(super) struct Header {
    /// The station, or the source of a `.B` message.
    pub(super) lid: Lid,
    pub(super) context: Context,
}

impl Header {
    /// Parses the positional fields, and returns them with the text that follows.
    pub(super) fn read(
        text: Span<'_>,
        revised: bool,
        reference: Time,
        sent: Option<DayTime>,
    ) -> DecodeResult<'_, (Self, Span<'_>)> {
        let (id, rest) = text.first_word();
        let lid = location(id)?;
        let (date, rest) = rest.first_word();
        let (word, after_word) = rest.first_word();
        let (zone, rest) = match Zone::named(word.text) {
            Some(zone) => (zone, after_word),
            None if is_meant_as_zone(word.text, after_word.text) => {
                let cause = "is not a SHEF time zone; write Z, or one such as C, CS or CD";
                return Err(Diagnostic::time(17, cause).at(word));
            }
            None => (Zone::UTC, rest),
        };
        let clock = ExplicitTime::new(date.text, zone, reference.date_naive());
        let clock = clock.map_err(|diagnostic| diagnostic.at(date))?;
        let sent = sent.and_then(|sent| sent_time(sent, reference, &clock));
        Ok((Self { lid, context: Context::new(clock, revised, sent) }, rest))
    }
}

pub(super) fn location(id: Span<'_>) -> DecodeResult<'_, Lid> {
    id.text.parse().map_err(|_| {
        let number = (id.text.len() > 8).then_some(14);
        Diagnostic::message(number, "is not a location id; write 3 to 8 letters or digits").at(id)
    })
}

/// Whether a word that is not a SHEF zone was meant as a zone. Taking `CST` for a parameter code
/// would put every value at the wrong hour.
fn is_meant_as_zone(word: &str, after: &str) -> bool {
    matches!(word, "UTC" | "GMT")
        || matches!(word.as_bytes(), [b'A' | b'E' | b'C' | b'M' | b'P', b'S' | b'D', b'T'])
        || (!word.is_empty() && !is_date_or_data_element(word) && is_date_or_data_element(after))
}

/// The time at which the bulletin was sent. For a message over 20 days old, the heading's day is
/// resolved near the message's date, so that an old forecast is not taken for a new one.
fn sent_time(sent: DayTime, reference: Time, clock: &ExplicitTime) -> Option<Time> {
    let dated = clock.date().ok()?.and_hms_opt(0, 0, 0)?.and_utc();
    if reference - dated > TimeDelta::days(20) {
        sent.latest(dated.checked_add_signed(TimeDelta::days(15))?)
    } else {
        Some(reference)
    }
}
