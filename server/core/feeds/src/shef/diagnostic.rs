//! Diagnostics for SHEF text, and the output that receives them along with the decoded values.

use freshet_codes::Rule;

use super::scan::Span;
use crate::{Value, findings::quote, item::Sink, rules};

/// A problem in SHEF text, which becomes a finding once its line and column are known.
#[derive(Debug)]
pub(super) struct Diagnostic {
    /// The rule that was broken. `None` marks a station that did not report, which gives no
    /// finding.
    rule: Option<Rule>,
    /// The error number in the SHEF manual's appendix J.
    number: Option<u8>,
    cause: String,
}

/// The result of decoding part of a message. An error carries the offending text, and ends the
/// message, or the station in a `.B` body.
pub(super) type DecodeResult<'a, T = ()> = Result<T, (Diagnostic, Span<'a>)>;

impl Diagnostic {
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

    /// Sets the SHEF manual's error number.
    pub(super) fn with_number(self, number: u8) -> Self {
        Self { number: Some(number), ..self }
    }

    /// Starts the message with the offending text, in quotes.
    pub(super) fn quoting(self, text: Span<'_>) -> Self {
        Self { cause: format!("{} {}", quote(text.text), self.cause), ..self }
    }

    /// Quotes the offending text and pairs the diagnostic with it, as the error of a
    /// [`DecodeResult`].
    pub(super) fn at(self, text: Span<'_>) -> (Self, Span<'_>) {
        (self.quoting(text), text)
    }

    /// Adds to the message what was skipped. A warning becomes an error, because more than one
    /// value is lost.
    pub(super) fn skipping(self, what: &str) -> Self {
        let escalate = |rule| if rule == rules::SHEF_IRREGULAR { rules::SHEF_CODE } else { rule };
        let cause = format!("{}. Skipped {what}", self.cause);
        Self { rule: self.rule.map(escalate), cause, ..self }
    }
}

/// The sink for values and findings, with the number of the line being decoded.
pub(super) struct Output<'a, 'b> {
    sink: &'a mut Sink<'b>,
    pub(super) line: usize,
    /// The once-per-bulletin warnings that have already been given.
    warnings_given: &'a mut Vec<&'static str>,
}

impl<'a, 'b> Output<'a, 'b> {
    pub(super) fn new(
        sink: &'a mut Sink<'b>,
        line: usize,
        warnings_given: &'a mut Vec<&'static str>,
    ) -> Self {
        Self { sink, line, warnings_given }
    }

    /// Records a warning, and returns whether it is the first of its kind in the bulletin.
    /// Repeating it for each value would bury other findings.
    pub(super) fn is_first_warning(&mut self, warning: &'static str) -> bool {
        let is_first_warning = !self.warnings_given.contains(&warning);
        self.warnings_given.extend(is_first_warning.then_some(warning));
        is_first_warning
    }

    pub(super) fn value(&mut self, value: Value) {
        self.sink.value(value);
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic, at: Span<'_>) {
        self.report_at(diagnostic, self.line, at.column);
    }

    pub(super) fn report_at(&mut self, diagnostic: Diagnostic, line: usize, column: usize) {
        let Some(rule) = diagnostic.rule else { return };
        let message = match diagnostic.number {
            Some(number) => format!("{} (SHEF {number})", diagnostic.cause),
            None => diagnostic.cause,
        };
        self.sink.finding(rule.finding(message).at_line(line).at_column(column));
    }
}
