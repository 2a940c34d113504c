//! `.B` messages: a header of codes, then a row of values for each station.

use super::{
    clock::Interval,
    code::Code,
    context::{Change, Context, drop_stray_count, is_date_or_data_element},
    diagnostic::{DecodeResult, Diagnostic, Output},
    message::{Header, location},
    scan::{Span, digits},
};
use crate::{limits, rules};

/// One parameter code of the header, with the elements in force for its values.
#[derive(Clone, Copy)]
struct Column {
    /// `None` for a bad code, which keeps its column so that only its own values are dropped.
    code: Option<Code>,
    context: Context,
    /// The header's `DR` offset. It still applies after a station gives its own time, but not after
    /// the station gives its own offset.
    offset: Option<Interval>,
}

pub(super) struct Roundup {
    context: Context,
    columns: Vec<Column>,
    /// The columns as the current station's elements have changed them. The buffer is reused.
    station_columns: Vec<Column>,
    has_body: bool,
}

impl Roundup {
    pub(super) fn new(header: Header) -> Self {
        Self {
            context: header.context,
            columns: Vec::new(),
            station_columns: Vec::new(),
            has_body: false,
        }
    }

    pub(super) fn has_body(&self) -> bool {
        self.has_body
    }

    /// Decodes one field of the header, adding a column for each parameter code.
    pub(super) fn decode_header_field<'a>(
        &mut self,
        mut rest: Span<'a>,
        out: &mut Output<'_, '_>,
    ) -> DecodeResult<'a> {
        while let Some(word) = rest.next_word() {
            if is_date_or_data_element(word.text) {
                self.context.apply_and_report(word, &mut rest, out)?;
            } else if self.columns.len() == limits::SHEF_COLUMNS {
                let cause = format!("is past {} codes; split the message", limits::SHEF_COLUMNS);
                return Err(Diagnostic::new(rules::TOO_LARGE, None, cause).at(word));
            } else {
                let code = Code::parse(word.text);
                let code =
                    code.map_err(|diagnostic| out.report(diagnostic.quoting(word), word)).ok();
                self.columns.push(Column {
                    code,
                    context: self.context,
                    offset: self.context.offset,
                });
            }
        }
        Ok(())
    }

    /// Decodes a line of the body, which may hold several stations separated by commas.
    pub(super) fn decode_body_line(&mut self, mut line: Span<'_>, out: &mut Output<'_, '_>) {
        while !line.trim().is_empty() {
            self.has_body = true;
            let (station, rest) = line.split_at(station_length(line.text));
            line = rest.split_at(1).1;
            if !station.trim().is_empty()
                && let Err((diagnostic, at)) = self.decode_station(station, out)
            {
                out.report(diagnostic.skipping("the rest of the station"), at);
            }
        }
    }

    /// Decodes one station's location id and values.
    fn decode_station<'a>(&mut self, text: Span<'a>, out: &mut Output<'_, '_>) -> DecodeResult<'a> {
        let (id, fields) = text.first_word();
        if id.is_empty() || is_time_element(id.text) {
            let cause = "has no location id; begin the line with one";
            return Err(Diagnostic::message(None, cause).at(text.trim()));
        }
        let lid = location(id)?;
        self.station_columns.clone_from(&self.columns);
        let mut position = 0;
        for mut field in fields.fields() {
            let is_null = field.is_empty();
            while is_date_or_data_element(field.text)
                && let Some(element) = field.next_word()
            {
                self.apply(element, position, out)?;
                drop_stray_count(element, &mut field);
            }
            if !field.is_empty() {
                let Some(column) = self.station_columns.get(position) else {
                    let cause = "has no code in the header; remove it or add its code";
                    return Err(Diagnostic::value(41, cause).at(field));
                };
                if has_two_numbers(field) {
                    let cause = "is two values, so the columns are in doubt; add a slash";
                    return Err(Diagnostic::value(78, cause).at(field));
                }
                if let Some(code) = column.code {
                    column.context.emit(lid, code, field, out)?;
                }
            }
            position += usize::from(is_null || !field.is_empty());
        }
        Ok(())
    }

    /// Applies a station's own element to its columns from `position` on.
    fn apply<'a>(
        &mut self,
        element: Span<'a>,
        position: usize,
        out: &mut Output<'_, '_>,
    ) -> DecodeResult<'a> {
        let mut warning = None;
        for column in self.station_columns.iter_mut().skip(position) {
            let is_observed =
                column.code.is_some_and(|code| code.parameter.type_source.is_observed());
            let (change, irregular) = column
                .context
                .apply(element.text, is_observed)
                .map_err(|diagnostic| diagnostic.at(element))?;
            match change {
                Change::Time => column.context.offset = column.offset,
                Change::Offset => column.offset = None,
                Change::Step(_) | Change::Other => {}
            }
            warning = warning.or(irregular);
        }
        if let Some(cause) = warning {
            out.report(Diagnostic::irregular(cause).quoting(element), element);
        }
        Ok(())
    }
}

/// The length of the first station's text, up to the comma before the next station. The comma in
/// `12,5` does not end a station, so that the value is reported as bad.
fn station_length(text: &str) -> usize {
    let is_in_number = |comma: usize| {
        let (word, rest) = Span::line(&text[comma + 1..]).first_word();
        text[..comma].ends_with(|last: char| last.is_ascii_digit())
            && text[comma + 1..].starts_with(|first: char| first.is_ascii_digit())
            && (word.text.len() < 3 || rest.is_empty() || rest.text.starts_with('/'))
    };
    let mut commas = text.match_indices(',').map(|(comma, _)| comma);
    commas.find(|comma| !is_in_number(*comma)).unwrap_or(text.len())
}

/// Whether a word in the position of a location id is a time element such as `DH0800`.
fn is_time_element(word: &str) -> bool {
    word.split_at_checked(2).is_some_and(|(name, rest)| {
        ["DT", "DY", "DM", "DD", "DH"].contains(&name)
            && rest.len().is_multiple_of(2)
            && digits(rest).is_some()
    })
}

fn has_two_numbers(field: Span<'_>) -> bool {
    let has_digit = |word: &&str| word.bytes().any(|byte| byte.is_ascii_digit());
    field.text.split(' ').filter(has_digit).nth(1).is_some()
}
