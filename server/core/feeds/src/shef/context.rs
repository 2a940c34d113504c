//! The date and data elements (`DH`, `DC`, `DU` and the rest) in force for a value.

use freshet_codes::{Lid, Time};
use freshet_river::Parameter;

use super::{
    clock::{ExplicitTime, Field, Interval, LocalTime},
    code::{Code, VARIABLE},
    diagnostic::{DecodeResult, Diagnostic, Output},
    scan::{Span, digits},
    value,
    zone::Zone,
};
use crate::{Gauge, Value};

/// Whether a word is a date or data element. These start with D, and no physical element does.
pub(super) fn is_date_or_data_element(word: &str) -> bool {
    word.starts_with('D')
}

/// The time, units, qualifier and other settings that apply to a message's next value.
#[derive(Debug, Clone, Copy)]
pub(super) struct Context {
    clock: ExplicitTime,
    /// The offset of the last `DR` element.
    pub(super) offset: Option<Interval>,
    /// The creation time of the last `DC` element.
    created: Option<Time>,
    /// The time in the WMO heading.
    sent: Option<Time>,
    variable: VariableDuration,
    metric: bool,
    qualifier: char,
    revised: bool,
}

/// What the duration `V` stands for.
#[derive(Debug, Clone, Copy)]
enum VariableDuration {
    Unset,
    Default,
    Duration(u16),
}

/// What a date or data element changed.
pub(super) enum Change {
    /// The explicit time changed, which cancels any offset.
    Time,
    /// A `DR` element set the offset.
    Offset,
    /// A `DI` element gave the step between the values of a series.
    Step(Interval),
    Other,
}

impl Context {
    pub(super) fn new(clock: ExplicitTime, revised: bool, sent: Option<Time>) -> Self {
        let (offset, created, variable) = (None, None, VariableDuration::Unset);
        Self { clock, offset, created, sent, variable, metric: false, qualifier: 'Z', revised }
    }

    /// Applies the element `word` and reports any warning. A `DV` count that was written after a
    /// blank is dropped from `rest`, the remainder of the field.
    pub(super) fn apply_and_report<'a>(
        &mut self,
        word: Span<'a>,
        rest: &mut Span<'a>,
        out: &mut Output<'_, '_>,
    ) -> DecodeResult<'a, Change> {
        let (change, irregular) =
            self.apply(word.text, false).map_err(|diagnostic| diagnostic.at(word))?;
        if let Some(cause) = irregular {
            out.report(Diagnostic::irregular(cause).quoting(word), word);
        }
        drop_stray_count(word, rest);
        Ok(change)
    }

    /// Applies an element, and returns what changed and any warning.
    ///
    /// A `DD` that jumps to the end of the month is taken to be in the previous month if
    /// `is_observation` is set, or if this month has no such day.
    pub(super) fn apply(
        &mut self,
        element: &str,
        is_observation: bool,
    ) -> Result<(Change, Option<&'static str>), Diagnostic> {
        let (name, text) = element.split_at_checked(2).unwrap_or((element, ""));
        let first = match name {
            "DT" => Field::Century,
            "DY" => Field::Year,
            "DM" => Field::Month,
            "DD" => Field::Day,
            "DH" => Field::Hour,
            "DN" => Field::Minute,
            "DS" => Field::Second,
            _ => return self.apply_other(name, text),
        };
        if text == "MSG" || (!text.is_empty() && text.bytes().all(|byte| byte == b'M')) {
            return Err(Diagnostic::NO_REPORT);
        }
        let earlier = self.clock;
        self.clock.set(first, text)?;
        self.offset = None;
        let moved = first == Field::Day
            && (is_observation || self.clock.date().is_err())
            && self.clock.move_to_previous_month(&earlier);
        let warning = "was taken to be in the month before; write DMmmdd to be sure";
        Ok((Change::Time, moved.then_some(warning)))
    }

    /// Applies an element that does not set the date or time two digits at a time.
    fn apply_other(
        &mut self,
        name: &str,
        text: &str,
    ) -> Result<(Change, Option<&'static str>), Diagnostic> {
        let interval = || {
            let cause = "is not an interval; write S, N, H, D, M, E or Y, then -99 to 99";
            Interval::parse(text).ok_or_else(|| Diagnostic::time(17, cause))
        };
        let (mut change, mut warning) = (Change::Other, None);
        match (name, text.as_bytes()) {
            ("DJ", _) => {
                self.clock.set_day_of_year(text)?;
                (self.offset, change) = (None, Change::Time);
            }
            ("DR", _) => (self.offset, change) = (Some(interval()?), Change::Offset),
            ("DI", _) => change = Change::Step(interval()?),
            ("DC", _) => {
                let created = self.clock.parse_creation(text).or_else(|diagnostic| {
                    warning = Some("was taken as yymmddhh; add the minutes");
                    self.clock.parse_creation_yymmddhh(text).ok_or(diagnostic)
                });
                self.created = Some(created?);
            }
            ("DU", [units @ (b'E' | b'S')]) => self.metric = *units == b'S',
            ("DQ", &[letter]) if value::is_qualifier(letter) => self.qualifier = letter.into(),
            ("DV", b"Z") => self.variable = VariableDuration::Default,
            ("DV", _) => {
                self.variable = variable_duration(text)
                    .map_or(VariableDuration::Unset, VariableDuration::Duration);
                if matches!(self.variable, VariableDuration::Unset) {
                    warning = Some("gives no duration; write one such as DVH12");
                }
            }
            _ => return Err(Diagnostic::time(20, "is not a date or data element; correct it")),
        }
        Ok((change, warning))
    }

    /// The explicit time with its offset.
    pub(super) fn local_time(&self) -> Result<LocalTime, Diagnostic> {
        let local_time = self.clock.local_time()?;
        self.offset.map_or(Ok(local_time), |offset| local_time.after(offset, 1))
    }

    /// Emits the value in `word` at the current time. Only a bad time is returned as an error; any
    /// other problem is reported here.
    pub(super) fn emit<'a>(
        &self,
        lid: Lid,
        code: Code,
        word: Span<'a>,
        out: &mut Output<'_, '_>,
    ) -> DecodeResult<'a> {
        let mut local_time = self.local_time();
        if code.at_last_7am {
            if self.clock.zone == Zone::UTC || self.offset.is_some() {
                let cause = "is for 7 AM (HY, QY or PY); give it a local zone and no DR";
                out.report(Diagnostic::code(35, cause).quoting(word), word);
                return Ok(());
            }
            local_time = local_time.and_then(LocalTime::last_7am);
        }
        let time =
            local_time.and_then(LocalTime::to_utc).map_err(|diagnostic| diagnostic.at(word))?;
        self.emit_at(lid, code, time, word, out);
        Ok(())
    }

    /// Emits the value in `word` at `time`, or reports why it cannot be decoded.
    pub(super) fn emit_at(
        &self,
        lid: Lid,
        code: Code,
        time: Time,
        word: Span<'_>,
        out: &mut Output<'_, '_>,
    ) {
        let decoded = self
            .parameter(code)
            .and_then(|parameter| Ok((parameter, value::parse(word.text, code, self.metric)?)));
        let (parameter, decoded) = match decoded {
            Ok(decoded) => decoded,
            Err(diagnostic) => return out.report(diagnostic.quoting(word), word),
        };
        if let Some(cause) = decoded.warning.filter(|cause| out.is_first_warning(cause)) {
            out.report(Diagnostic::irregular(cause).quoting(word), word);
        }
        let is_forecast = parameter.type_source.has_issuances();
        let issued = self.created.or(self.sent).filter(|_| is_forecast);
        let cause = "this forecast has no creation time, so it counts as made when stored; \
                     put a DC element before it";
        if is_forecast && issued.is_none() && out.is_first_warning(cause) {
            out.report(Diagnostic::irregular(cause).with_number(36), word);
        }
        out.value(Value {
            gauge: Gauge::Lid(lid),
            parameter,
            sensor: None,
            datum: None,
            time,
            issued,
            value: decoded.number,
            qualifier: decoded.qualifier.unwrap_or(self.qualifier),
            revised: self.revised,
        });
    }

    /// The code's parameter, with the duration `V` replaced by the one that `DV` gave.
    fn parameter(&self, code: Code) -> Result<Parameter, Diagnostic> {
        let duration = match self.variable {
            _ if code.parameter.duration != VARIABLE => return Ok(code.parameter),
            VariableDuration::Duration(duration) => duration,
            VariableDuration::Default => code.default_duration(),
            VariableDuration::Unset => {
                return Err(Diagnostic::code(32, "has the duration V; put a DV element before it"));
            }
        };
        Ok(Parameter { duration, ..code.parameter })
    }
}

/// Drops the word after a `DV` element that lacks its count, so that the `3.5` in `DVH 3.5` is not
/// taken for a value.
pub(super) fn drop_stray_count<'a>(element: Span<'a>, rest: &mut Span<'a>) {
    if matches!(element.text.as_bytes(), [b'D', b'V', unit] if *unit != b'Z') {
        rest.next_word();
    }
}

/// The duration number for the text of a `DV` element, such as `H12`.
fn variable_duration(text: &str) -> Option<u16> {
    let (unit, count) = text.split_at_checked(1)?;
    let base = match unit {
        "N" => 0,
        "H" => 1000,
        "D" => 2000,
        "M" => 3000,
        "Y" => 4000,
        "S" => 7000,
        _ => return None,
    };
    digits(count).filter(|count| *count <= 99).map(|count| base + count as u16)
}
