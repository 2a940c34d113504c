//! Slices of template text that keep their position, so that a diagnostic can point at them.

use std::ops::Range;

use crate::diagnostic::{Diagnostic, Kind, SourcePos};

/// A slice of a record's text that knows its line and column in the file.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span<'a> {
    pub text: &'a str,
    offset: usize,
    lines: &'a [(usize, u32)],
}

impl<'a> Span<'a> {
    /// The span of a whole record. `lines` has the offset in `text` and the number of each line.
    pub(crate) fn new(text: &'a str, lines: &'a [(usize, u32)]) -> Self {
        Self { text, offset: 0, lines }
    }

    /// The offset in the record just past this span.
    pub(crate) fn end_offset(self) -> usize {
        self.offset + self.text.len()
    }

    pub(crate) fn slice(self, range: Range<usize>) -> Self {
        Self { offset: self.offset + range.start, text: &self.text[range], ..self }
    }

    /// The rest of the span after its first `count` characters.
    pub(crate) fn after(self, count: usize) -> Self {
        self.slice(count..self.text.len())
    }

    pub(crate) fn pos(self) -> SourcePos {
        let later = self.lines.partition_point(|&(start, _)| start <= self.offset);
        let (start, line) = self.lines[later.saturating_sub(1)];
        SourcePos { line, column: u32::try_from(self.offset - start + 1).unwrap_or(u32::MAX) }
    }

    /// Makes a diagnostic at the start of the span.
    pub(crate) fn diagnostic(
        self,
        kind: Kind,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Diagnostic {
        kind.at(self.pos(), message, help)
    }

    /// Splits the span at blanks. A quoted string is one word.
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

    /// Splits the span at commas.
    pub(crate) fn fields(self) -> impl Iterator<Item = Span<'a>> {
        let mut start = 0;
        self.text.split(',').map(move |field| {
            let span = self.slice(start..start + field.len());
            start += field.len() + 1;
            span
        })
    }

    /// The inside of a span that starts with `open` and ends with `close`.
    pub(crate) fn between(self, open: char, close: char) -> Option<Self> {
        let inside = self.text.strip_prefix(open)?.strip_suffix(close)?;
        Some(self.slice(1..1 + inside.len()))
    }

    /// Parses the span as a decimal number with an optional sign and no exponent.
    pub(crate) fn number(self) -> Option<f64> {
        let plain = self.text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.".contains(&byte));
        self.text.parse().ok().filter(|number: &f64| plain && number.is_finite())
    }
}
