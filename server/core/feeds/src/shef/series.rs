//! `.E` messages: one station and parameter, at even steps.

use super::{
    clock::{Interval, LocalTime},
    code::Code,
    context::{Change, is_date_or_data_element},
    diagnostic::{DecodeResult, Diagnostic, Output},
    message::Header,
    scan::Span,
    value::is_meant_as_value,
};

pub(super) struct Series {
    header: Header,
    code: Option<Code>,
    step: Option<Interval>,
    /// The time that steps count from, once a change of step has moved it off the stated time.
    origin: Option<LocalTime>,
    /// The number of steps from the origin to the next value. Counting from the origin keeps
    /// monthly steps from drifting.
    steps: u32,
}

impl Series {
    pub(super) fn new(header: Header) -> Self {
        Self { header, code: None, step: None, origin: None, steps: 0 }
    }

    /// Decodes one field. A null field uses up a step and gives no value.
    pub(super) fn decode_field<'a>(
        &mut self,
        mut rest: Span<'a>,
        out: &mut Output<'_, '_>,
    ) -> DecodeResult<'a> {
        if rest.is_empty() && self.code.is_some() && self.step.is_some() {
            self.steps = self.steps.saturating_add(1);
        }
        let mut after_value = false;
        while let Some(word) = rest.next_word() {
            if is_date_or_data_element(word.text) {
                let change = self.header.context.apply_and_report(word, &mut rest, out)?;
                self.apply_change(change).map_err(|diagnostic| diagnostic.at(word))?;
            } else if self.code.is_none() && !word.text.starts_with(|c: char| !c.is_alphabetic()) {
                self.code = Some(series_code(word)?);
            } else if !is_meant_as_value(word.text) && Code::parse(word.text).is_ok() {
                return Err(
                    Diagnostic::code(29, "is a second code; start a new .E message").at(word)
                );
            } else if after_value && matches!(word.text.as_bytes(), [b'E' | b'Q' | b'G']) {
                // If the qualifier used up a step, every later value would be a step late.
                let cause = "is a qualifier apart from its value; remove the blank";
                out.report(Diagnostic::value(78, cause).quoting(word), word);
            } else {
                self.emit_value(word, out)?;
                after_value = true;
            }
        }
        Ok(())
    }

    /// Updates the origin and step after a date or data element.
    fn apply_change(&mut self, change: Change) -> Result<(), Diagnostic> {
        match change {
            Change::Time | Change::Offset => (self.origin, self.steps) = (None, 0),
            Change::Step(step) => {
                // The next value comes one new step after the last.
                if let (Some(old), Some(last)) = (self.step, self.steps.checked_sub(1)) {
                    (self.origin, self.steps) = (Some(self.origin()?.after(old, last)?), 1);
                }
                self.step = Some(step);
            }
            Change::Other => {}
        }
        Ok(())
    }

    fn origin(&self) -> Result<LocalTime, Diagnostic> {
        self.origin.map_or_else(|| self.header.context.local_time(), Ok)
    }

    /// Emits one value at the time of the current step, and advances to the next step.
    fn emit_value<'a>(&mut self, word: Span<'a>, out: &mut Output<'_, '_>) -> DecodeResult<'a> {
        let no_code = || Diagnostic::code(29, "has no parameter code; put one before it").at(word);
        let no_step =
            || Diagnostic::time(45, "has no time step; put one such as DIH6 before it").at(word);
        let (code, step) = (self.code.ok_or_else(no_code)?, self.step.ok_or_else(no_step)?);
        let local_time = self.origin().and_then(|origin| origin.after(step, self.steps));
        match local_time.map_err(|diagnostic| diagnostic.at(word))?.to_utc() {
            Ok(time) => self.header.context.emit_at(self.header.lid, code, time, word, out),
            // A daily series may land on the hour that daylight saving skips, and still continue.
            Err(diagnostic) if self.steps > 0 => out.report(diagnostic.quoting(word), word),
            Err(diagnostic) => return Err(diagnostic.at(word)),
        }
        self.steps = self.steps.saturating_add(1);
        Ok(())
    }
}

/// Parses the parameter code of a series, which cannot be one of the 7 AM codes.
fn series_code(word: Span<'_>) -> DecodeResult<'_, Code> {
    match Code::parse(word.text).map_err(|diagnostic| diagnostic.at(word))? {
        code if code.at_last_7am => {
            Err(Diagnostic::code(35, "is for 7 AM and cannot be a series; use HG, QR or PP")
                .at(word))
        }
        code => Ok(code),
    }
}
