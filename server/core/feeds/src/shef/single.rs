//! `.A` messages: one station, with a code before each value.

use super::{
    code::Code,
    context::is_date_or_data_element,
    diagnostic::{DecodeResult, Diagnostic, Output},
    message::Header,
    scan::Span,
    value::is_meant_as_value,
};

pub(super) struct SingleStation {
    header: Header,
    /// A code that has had no value yet, and its column. A bad code is kept as `None`, so that its
    /// value is skipped.
    pending_code: Option<(Option<Code>, usize)>,
}

impl SingleStation {
    pub(super) fn new(header: Header) -> Self {
        Self { header, pending_code: None }
    }

    /// Decodes one field, which holds date and data elements, or a code and its value.
    pub(super) fn decode_field<'a>(
        &mut self,
        mut rest: Span<'a>,
        out: &mut Output<'_, '_>,
    ) -> DecodeResult<'a> {
        let Header { lid, context } = &mut self.header;
        let is_lone_value = |field: Span<'_>| {
            !field.is_empty() && !field.text.contains(' ') && is_meant_as_value(field.text)
        };
        if let Some((code, _)) = self.pending_code.take_if(|_| is_lone_value(rest)) {
            let Some(code) = code else { return Ok(()) };
            let cause = "is parted from its code by a slash; write a blank there";
            out.report(Diagnostic::irregular(cause).with_number(87).quoting(rest), rest);
            return context.emit(*lid, code, rest, out);
        }
        while let Some(word) = rest.next_word() {
            report_missing_value(self.pending_code.take(), out);
            // Some observers send wind direction as "dd 20".
            if is_date_or_data_element(word.text) && (word.text != "DD" || rest.is_empty()) {
                context.apply_and_report(word, &mut rest, out)?;
                continue;
            }
            let code = Code::parse(word.text)
                .map_err(|diagnostic| out.report(diagnostic.quoting(word), word));
            let start = rest;
            let Some(value) =
                (!is_date_or_data_element(rest.text)).then(|| rest.next_word()).flatten()
            else {
                self.pending_code = Some((code.ok(), word.column));
                continue;
            };
            let mut is_split = false;
            while !rest.is_empty() && is_meant_as_value(rest.first_word().0.text) {
                is_split = rest.next_word().is_some();
            }
            match code {
                Ok(_) if is_split => {
                    let cause = "is not one value; remove the blank or add a slash and a code";
                    out.report(Diagnostic::value(78, cause).quoting(start), start);
                }
                Ok(code) => context.emit(*lid, code, value, out)?,
                Err(()) => {}
            }
        }
        Ok(())
    }

    /// Warns of a code left without a value, because the two cannot be split across lines.
    pub(super) fn end_line(&mut self, out: &mut Output<'_, '_>) {
        report_missing_value(self.pending_code.take(), out);
    }
}

/// Warns that a valid code had no value.
fn report_missing_value(pending_code: Option<(Option<Code>, usize)>, out: &mut Output<'_, '_>) {
    if let Some((Some(_), column)) = pending_code {
        let cause = "this code has no value; put a blank and a number or M after it";
        out.report_at(Diagnostic::irregular(cause).with_number(37), out.line, column);
    }
}
