//! Faults in SHEF, and where they and the values go.

use freshet_codes::Rule;

use super::scan::Span;
use crate::{Value, item::Sink, rules, text::quote};

/// What is wrong, before it has a place.
#[derive(Debug)]
pub(super) struct Fault {
    /// None for a station that did not report, which is passed over in silence.
    rule: Option<Rule>,
    /// In the SHEF manual's appendix J.
    number: Option<u8>,
    cause: String,
}

/// A step that, if it fails, ends a message or a station.
pub(super) type Step<'a, T = ()> = Result<T, (Fault, Span<'a>)>;

impl Fault {
    pub(super) const NO_REPORT: Self = Self { rule: None, number: None, cause: String::new() };

    pub(super) fn new(rule: Rule, number: Option<u8>, cause: impl Into<String>) -> Self {
        Self { rule: Some(rule), number, cause: cause.into() }
    }

    pub(super) fn message(number: Option<u8>, cause: &str) -> Self {
        Self::new(rules::SHEF_MESSAGE, number, cause)
    }

    pub(super) fn time(number: u8, cause: impl Into<String>) -> Self {
        Self::new(rules::SHEF_TIME, Some(number), cause)
    }

    pub(super) fn code(number: u8, cause: &str) -> Self {
        Self::new(rules::SHEF_CODE, Some(number), cause)
    }

    pub(super) fn value(number: u8, cause: &str) -> Self {
        Self::new(rules::SHEF_VALUE, Some(number), cause)
    }

    pub(super) fn irregular(cause: &str) -> Self {
        Self::new(rules::SHEF_IRREGULAR, None, cause)
    }

    pub(super) fn numbered(self, number: u8) -> Self {
        Self { number: Some(number), ..self }
    }

    /// Puts the text at fault before the cause.
    pub(super) fn about(self, text: Span<'_>) -> Self {
        Self { cause: format!("{} {}", quote(text.text), self.cause), ..self }
    }

    /// As `about`, for a failed [`Step`].
    pub(super) fn at(self, text: Span<'_>) -> (Self, Span<'_>) {
        (self.about(text), text)
    }

    /// Says what was not read. Losing more than a value is always an error.
    pub(super) fn losing(self, what: &str) -> Self {
        let grave = |rule| if rule == rules::SHEF_IRREGULAR { rules::SHEF_CODE } else { rule };
        let cause = format!("{}. Skipped {what}", self.cause);
        Self { rule: self.rule.map(grave), cause, ..self }
    }
}

/// The sink, and the line being decoded.
pub(super) struct Out<'a, 'b> {
    sink: &'a mut Sink<'b>,
    pub(super) line: usize,
    /// The warnings that are given once in a bulletin, and have been.
    told: &'a mut Vec<&'static str>,
}

impl<'a, 'b> Out<'a, 'b> {
    pub(super) fn new(
        sink: &'a mut Sink<'b>,
        line: usize,
        told: &'a mut Vec<&'static str>,
    ) -> Self {
        Self { sink, line, told }
    }

    /// True the first time for each warning. A sender's habit would else bury other findings.
    pub(super) fn is_news(&mut self, warning: &'static str) -> bool {
        let is_news = !self.told.contains(&warning);
        self.told.extend(is_news.then_some(warning));
        is_news
    }

    pub(super) fn value(&mut self, value: Value) {
        self.sink.value(value);
    }

    pub(super) fn report(&mut self, fault: Fault, at: Span<'_>) {
        self.report_at(fault, self.line, at.column);
    }

    pub(super) fn report_at(&mut self, fault: Fault, line: usize, column: usize) {
        let Some(rule) = fault.rule else { return };
        let message = match fault.number {
            Some(number) => format!("{} (SHEF {number})", fault.cause),
            None => fault.cause,
        };
        self.sink.finding(rule.finding(message).at_line(line).at_column(column));
    }
}
