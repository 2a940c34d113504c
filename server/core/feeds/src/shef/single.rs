//! `.A` messages: one station, with a code before each value.

use super::{
    code::Code,
    context::is_element,
    fault::{Fault, Out, Step},
    message::Header,
    scan::Span,
    value::is_meant_as_value,
};

pub(super) struct Single {
    header: Header,
    /// A code that has had no value yet, and its column. A bad one is kept to swallow its value.
    waiting: Option<(Option<Code>, usize)>,
}

impl Single {
    pub(super) fn new(header: Header) -> Self {
        Self { header, waiting: None }
    }

    pub(super) fn field<'a>(&mut self, mut rest: Span<'a>, out: &mut Out<'_, '_>) -> Step<'a> {
        let Header { lid, context } = &mut self.header;
        let is_lone_value = |field: Span<'_>| {
            !field.is_empty() && !field.text.contains(' ') && is_meant_as_value(field.text)
        };
        if let Some((code, _)) = self.waiting.take_if(|_| is_lone_value(rest)) {
            let Some(code) = code else { return Ok(()) };
            let cause = "is parted from its code by a slash; write a blank there";
            out.report(Fault::irregular(cause).numbered(87).about(rest), rest);
            return context.give(*lid, code, rest, out);
        }
        while let Some(word) = rest.next_word() {
            report_waiting(self.waiting.take(), out);
            // Some observers send wind direction as "dd 20".
            if is_element(word.text) && (word.text != "DD" || rest.is_empty()) {
                context.take(word, &mut rest, out)?;
                continue;
            }
            let code = Code::parse(word.text).map_err(|fault| out.report(fault.about(word), word));
            let start = rest;
            let Some(value) = (!is_element(rest.text)).then(|| rest.next_word()).flatten() else {
                self.waiting = Some((code.ok(), word.column));
                continue;
            };
            let mut is_split = false;
            while !rest.is_empty() && is_meant_as_value(rest.first_word().0.text) {
                is_split = rest.next_word().is_some();
            }
            match code {
                Ok(_) if is_split => {
                    let cause = "is not one value; remove the blank or add a slash and a code";
                    out.report(Fault::value(78, cause).about(start), start);
                }
                Ok(code) => context.give(*lid, code, value, out)?,
                Err(()) => {}
            }
        }
        Ok(())
    }

    /// An element cannot be split across lines.
    pub(super) fn end_line(&mut self, out: &mut Out<'_, '_>) {
        report_waiting(self.waiting.take(), out);
    }
}

fn report_waiting(waiting: Option<(Option<Code>, usize)>, out: &mut Out<'_, '_>) {
    if let Some((Some(_), column)) = waiting {
        let cause = "this code has no value; put a blank and a number or M after it";
        out.report_at(Fault::irregular(cause).numbered(37), out.line, column);
    }
}
