//! `.E` messages: one station and parameter, at even steps.

use super::{
    clock::{Interval, Moment},
    code::Code,
    context::{Change, is_element},
    fault::{Fault, Out, Step},
    message::Header,
    scan::Span,
    value::is_meant_as_value,
};

pub(super) struct Series {
    header: Header,
    code: Option<Code>,
    step: Option<Interval>,
    /// Where steps count from, once a change of step has moved it off the stated time.
    origin: Option<Moment>,
    /// Steps from there to the next value. Counting keeps monthly steps from drifting.
    steps: u32,
}

impl Series {
    pub(super) fn new(header: Header) -> Self {
        Self { header, code: None, step: None, origin: None, steps: 0 }
    }

    pub(super) fn field<'a>(&mut self, mut rest: Span<'a>, out: &mut Out<'_, '_>) -> Step<'a> {
        if rest.is_empty() && self.code.is_some() && self.step.is_some() {
            self.steps = self.steps.saturating_add(1);
        }
        let mut after_value = false;
        while let Some(word) = rest.next_word() {
            if is_element(word.text) {
                let change = self.header.context.take(word, &mut rest, out)?;
                self.follow(change).map_err(|fault| fault.at(word))?;
            } else if self.code.is_none() && !word.text.starts_with(|c: char| !c.is_alphabetic()) {
                self.code = Some(series_code(word)?);
            } else if !is_meant_as_value(word.text) && Code::parse(word.text).is_ok() {
                return Err(Fault::code(29, "is a second code; start a new .E message").at(word));
            } else if after_value && matches!(word.text.as_bytes(), [b'E' | b'Q' | b'G']) {
                // Were it given a step, every later value would be late.
                let cause = "is a qualifier apart from its value; remove the blank";
                out.report(Fault::value(78, cause).about(word), word);
            } else {
                self.value(word, out)?;
                after_value = true;
            }
        }
        Ok(())
    }

    fn follow(&mut self, change: Change) -> Result<(), Fault> {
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

    fn origin(&self) -> Result<Moment, Fault> {
        self.origin.map_or_else(|| self.header.context.moment(), Ok)
    }

    fn value<'a>(&mut self, word: Span<'a>, out: &mut Out<'_, '_>) -> Step<'a> {
        let no_code = || Fault::code(29, "has no parameter code; put one before it").at(word);
        let no_step =
            || Fault::time(45, "has no time step; put one such as DIH6 before it").at(word);
        let (code, step) = (self.code.ok_or_else(no_code)?, self.step.ok_or_else(no_step)?);
        let moment = self.origin().and_then(|origin| origin.after(step, self.steps));
        match moment.map_err(|fault| fault.at(word))?.time() {
            Ok(time) => self.header.context.give_at(self.header.lid, code, time, word, out),
            // A daily series may meet the hour that the clocks skip, and go on.
            Err(fault) if self.steps > 0 => out.report(fault.about(word), word),
            Err(fault) => return Err(fault.at(word)),
        }
        self.steps = self.steps.saturating_add(1);
        Ok(())
    }
}

fn series_code(word: Span<'_>) -> Step<'_, Code> {
    match Code::parse(word.text).map_err(|fault| fault.at(word))? {
        code if code.at_last_morning => {
            Err(Fault::code(35, "is for 7 AM and cannot be a series; use HG, QR or PP").at(word))
        }
        code => Ok(code),
    }
}
