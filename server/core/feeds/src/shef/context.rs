//! The date and data elements (`DH`, `DC`, `DU` and the rest) in force for a value.

use freshet_codes::{Lid, Time};
use freshet_river::Parameter;

use super::{
    clock::{Clock, Field, Interval, Moment},
    code::{Code, VARIABLE},
    fault::{Fault, Out, Step},
    scan::{Span, digits},
    value,
    zone::Zone,
};
use crate::{Gauge, Value};

/// No physical element starts with D.
pub(super) fn is_element(word: &str) -> bool {
    word.starts_with('D')
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Context {
    clock: Clock,
    pub(super) offset: Option<Interval>,
    created: Option<Time>,
    /// The time in the WMO heading.
    sent: Option<Time>,
    variable: Variable,
    metric: bool,
    qualifier: char,
    revised: bool,
}

/// What the duration `V` stands for.
#[derive(Debug, Clone, Copy)]
enum Variable {
    Unset,
    Usual,
    Duration(u16),
}

/// What an element changed.
pub(super) enum Change {
    /// The explicit time, which cancels any offset.
    Time,
    Offset,
    Step(Interval),
    Other,
}

impl Context {
    pub(super) fn new(clock: Clock, revised: bool, sent: Option<Time>) -> Self {
        let (offset, created, variable) = (None, None, Variable::Unset);
        Self { clock, offset, created, sent, variable, metric: false, qualifier: 'Z', revised }
    }

    /// Applies the element `word`, taking from the `rest` of its field what strayed there.
    pub(super) fn take<'a>(
        &mut self,
        word: Span<'a>,
        rest: &mut Span<'a>,
        out: &mut Out<'_, '_>,
    ) -> Step<'a, Change> {
        let (change, irregular) = self.apply(word.text, false).map_err(|fault| fault.at(word))?;
        if let Some(cause) = irregular {
            out.report(Fault::irregular(cause).about(word), word);
        }
        drop_stray_count(word, rest);
        Ok(change)
    }

    /// Gives a warning too, if there is one. A date in the future is doubted for a `late_report`.
    pub(super) fn apply(
        &mut self,
        element: &str,
        late_report: bool,
    ) -> Result<(Change, Option<&'static str>), Fault> {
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
            return Err(Fault::NO_REPORT);
        }
        let earlier = self.clock;
        self.clock.set(first, text)?;
        self.offset = None;
        let moved = first == Field::Day
            && (late_report || self.clock.date().is_err())
            && self.clock.take_month_before(&earlier);
        let warning = "was taken to be in the month before; write DMmmdd to be sure";
        Ok((Change::Time, moved.then_some(warning)))
    }

    fn apply_other(
        &mut self,
        name: &str,
        text: &str,
    ) -> Result<(Change, Option<&'static str>), Fault> {
        let interval = || {
            let cause = "is not an interval; write S, N, H, D, M, E or Y, then -99 to 99";
            Interval::parse(text).ok_or_else(|| Fault::time(17, cause))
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
                let created = self.clock.creation(text).or_else(|fault| {
                    warning = Some("was taken as yymmddhh; add the minutes");
                    self.clock.creation_by_year(text).ok_or(fault)
                });
                self.created = Some(created?);
            }
            ("DU", [units @ (b'E' | b'S')]) => self.metric = *units == b'S',
            ("DQ", &[letter]) if value::is_qualifier(letter) => self.qualifier = letter.into(),
            ("DV", b"Z") => self.variable = Variable::Usual,
            ("DV", _) => {
                self.variable = variable_duration(text).map_or(Variable::Unset, Variable::Duration);
                if matches!(self.variable, Variable::Unset) {
                    warning = Some("gives no duration; write one such as DVH12");
                }
            }
            _ => return Err(Fault::time(20, "is not a date or data element; correct it")),
        }
        Ok((change, warning))
    }

    /// The explicit time with its offset.
    pub(super) fn moment(&self) -> Result<Moment, Fault> {
        let moment = self.clock.moment()?;
        self.offset.map_or(Ok(moment), |offset| moment.after(offset, 1))
    }

    /// Gives the value in `word`. Only a bad time is returned; any other fault is reported.
    pub(super) fn give<'a>(
        &self,
        lid: Lid,
        code: Code,
        word: Span<'a>,
        out: &mut Out<'_, '_>,
    ) -> Step<'a> {
        let mut moment = self.moment();
        if code.at_last_morning {
            if self.clock.zone == Zone::UTC || self.offset.is_some() {
                let cause = "is for 7 AM (HY, QY or PY); give it a local zone and no DR";
                out.report(Fault::code(35, cause).about(word), word);
                return Ok(());
            }
            moment = moment.and_then(Moment::last_morning);
        }
        let time = moment.and_then(Moment::time).map_err(|fault| fault.at(word))?;
        self.give_at(lid, code, time, word, out);
        Ok(())
    }

    pub(super) fn give_at(
        &self,
        lid: Lid,
        code: Code,
        time: Time,
        word: Span<'_>,
        out: &mut Out<'_, '_>,
    ) {
        let decoded = self
            .parameter(code)
            .and_then(|parameter| Ok((parameter, value::parse(word.text, code, self.metric)?)));
        let (parameter, decoded) = match decoded {
            Ok(decoded) => decoded,
            Err(fault) => return out.report(fault.about(word), word),
        };
        if let Some(cause) = decoded.warning.filter(|cause| out.is_news(cause)) {
            out.report(Fault::irregular(cause).about(word), word);
        }
        let is_forecast = parameter.type_source.has_issuances();
        let issued = self.created.or(self.sent).filter(|_| is_forecast);
        let cause = "this forecast has no creation time, so it counts as made when stored; \
                     put a DC element before it";
        if is_forecast && issued.is_none() && out.is_news(cause) {
            out.report(Fault::irregular(cause).numbered(36), word);
        }
        out.value(Value {
            gauge: Gauge::Lid(lid),
            parameter,
            time,
            issued,
            value: decoded.number,
            qualifier: decoded.qualifier.unwrap_or(self.qualifier),
            revised: self.revised,
        });
    }

    fn parameter(&self, code: Code) -> Result<Parameter, Fault> {
        let duration = match self.variable {
            _ if code.parameter.duration != VARIABLE => return Ok(code.parameter),
            Variable::Duration(duration) => duration,
            Variable::Usual => code.usual_duration(),
            Variable::Unset => {
                return Err(Fault::code(32, "has the duration V; put a DV element before it"));
            }
        };
        Ok(Parameter { duration, ..code.parameter })
    }
}

/// In `DVH 3.5` the count has strayed from its element, and must not pass for a value.
pub(super) fn drop_stray_count<'a>(element: Span<'a>, rest: &mut Span<'a>) {
    if matches!(element.text.as_bytes(), [b'D', b'V', unit] if *unit != b'Z') {
        rest.next_word();
    }
}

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
