//! Lines joined into records, which remember where each character stood.

use std::ops::Range;

use freshet_phrasing::nearest;

use super::{Style, keyword::Keyword};
use crate::fault::{self, Fault, Kind, Place};

/// A line with its continuations. The text is printable ASCII, so any offset can be sliced at.
#[derive(Debug)]
pub(crate) struct Record {
    pub keyword: Result<Keyword, Fault>,
    text: String,
    /// Where the value starts: 0 if the line has no keyword.
    value: usize,
    /// The offset and number of each line in `text`.
    lines: Vec<(usize, u32)>,
}

/// A stretch of a record.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span<'a> {
    pub text: &'a str,
    offset: usize,
    lines: &'a [(usize, u32)],
}

/// The records of a file, without its comments.
pub(crate) fn split(text: &str, faults: &mut Vec<Fault>) -> Vec<Record> {
    let mut records = Vec::new();
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    let lines = text.trim_start_matches('\u{feff}').split_terminator(line_end);
    let mut lines = (1..=u32::MAX).zip(lines).peekable();
    while lines.peek().is_some() {
        let (mut text, mut starts) = (String::new(), Vec::new());
        while let Some((number, line)) = lines.next() {
            let line = printable(line.trim_end_matches('\r'));
            starts.push((text.len(), number));
            text.push_str(&line);
            let words = line.trim_end();
            // `&&` is a product's own mark, and no continuation.
            if !words.ends_with('&') || (words.ends_with("&&") && !words.ends_with("&&&")) {
                break;
            }
            let column = u32::try_from(words.len()).unwrap_or(u32::MAX);
            let mut warn = |message, help| {
                faults.push(fault::CONTINUATION.at(Place { line: number, column }, message, help));
            };
            if words.len() < line.len() {
                if !text.starts_with('#') {
                    warn("blanks follow this `&`, so the line is not continued", "remove them");
                }
                break;
            }
            let comment_follows = lines.peek().is_none_or(|(_, next)| next.starts_with('#'));
            if text.starts_with('#') && !comment_follows {
                warn("this comment also hides the next line", "remove the `&`");
            }
            text.pop();
        }
        if !text.starts_with('#') {
            records.push(Record::new(text, starts));
        }
    }
    records
}

/// `text` in printable ASCII, character for character.
pub(crate) fn printable(text: &str) -> String {
    let ascii = |character: char| match character {
        ' '..='~' => character,
        _ if character.is_control() || character.is_whitespace() => ' ',
        _ => '?',
    };
    text.chars().map(ascii).collect()
}

impl Record {
    fn new(text: String, lines: Vec<(usize, u32)>) -> Self {
        let whole = Span { text: &text, offset: 0, lines: &lines };
        let (keyword, value) = match (text.find(':'), whole.words().next()) {
            (Some(colon), _) => (keyword(whole.slice(0..colon)), colon + 1),
            // The manual's outline of a headline writes this one without a colon.
            (None, Some(word)) if word.text.eq_ignore_ascii_case("template_name") => {
                (Ok(Keyword::Name), word.offset + word.text.len())
            }
            (None, _) => (Ok(Keyword::Phrase(Style::Plain)), 0),
        };
        Self { keyword, text, value, lines }
    }

    fn whole(&self) -> Span<'_> {
        Span { text: &self.text, offset: 0, lines: &self.lines }
    }

    /// All that follows the colon, blanks included.
    pub(crate) fn value(&self) -> Span<'_> {
        self.whole().slice(self.value..self.text.len())
    }

    /// Where its first word is.
    pub(crate) fn place(&self) -> Place {
        self.whole().words().next().unwrap_or(self.whole()).place()
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    pub(crate) fn has_keyword(&self) -> bool {
        self.value > 0
    }
}

fn keyword(head: Span) -> Result<Keyword, Fault> {
    let first = head.words().next().unwrap_or(head);
    let joined = head.text.split_whitespace().collect::<Vec<_>>().join("_");
    Keyword::spelt(&joined).or_else(|| Keyword::spelt(first.text)).ok_or_else(|| {
        let help = match nearest(first.text, Keyword::names()) {
            Some(name) => format!("did you mean `{name}:`?"),
            None => "to print this line, start it with `phrasestr:`".into(),
        };
        first.fault(fault::UNKNOWN_KEYWORD, format!("`{}` is not a keyword", first.text), help)
    })
}

impl<'a> Span<'a> {
    pub(crate) fn slice(self, range: Range<usize>) -> Self {
        Self { offset: self.offset + range.start, text: &self.text[range], ..self }
    }

    /// What follows the first `count` characters.
    pub(crate) fn after(self, count: usize) -> Self {
        self.slice(count..self.text.len())
    }

    pub(crate) fn place(self) -> Place {
        let later = self.lines.partition_point(|&(start, _)| start <= self.offset);
        let (start, line) = self.lines[later.saturating_sub(1)];
        Place { line, column: u32::try_from(self.offset - start + 1).unwrap_or(u32::MAX) }
    }

    pub(crate) fn fault(
        self,
        kind: Kind,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Fault {
        kind.at(self.place(), message, help)
    }

    /// Its words, split at blanks. A quoted string is one word.
    pub(crate) fn words(self) -> impl Iterator<Item = Span<'a>> {
        let mut rest = self;
        std::iter::from_fn(move || {
            rest = rest.after(rest.text.find(|character| character != ' ')?);
            let quoted = rest.text.strip_prefix('"').and_then(|inside| inside.find('"'));
            let end = quoted.map(|close| close + 2).or(rest.text.find(' '));
            let word = rest.slice(0..end.unwrap_or(rest.text.len()));
            rest = rest.after(word.text.len());
            Some(word)
        })
    }

    /// Its parts between commas.
    pub(crate) fn fields(self) -> impl Iterator<Item = Span<'a>> {
        let mut start = 0;
        self.text.split(',').map(move |field| {
            let span = self.slice(start..start + field.len());
            start += field.len() + 1;
            span
        })
    }

    /// What lies between `open` at its start and `close` at its end.
    pub(crate) fn between(self, open: char, close: char) -> Option<Self> {
        let inside = self.text.strip_prefix(open)?.strip_suffix(close)?;
        Some(self.slice(1..1 + inside.len()))
    }

    /// A decimal number with an optional sign and no exponent.
    pub(crate) fn number(self) -> Option<f64> {
        let plain = self.text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.".contains(&byte));
        self.text.parse().ok().filter(|number: &f64| plain && number.is_finite())
    }
}
