//! The options for reading a file, and the items that reading produces.

use std::ops::ControlFlow;

use freshet_codes::{Finding, Level, Lid, Time};
use freshet_river::{Parameter, Reading, Sensor, VerticalDatum};

use crate::rules;

/// Context that a file of readings may not supply itself.
#[derive(Debug, Clone, Copy)]
pub struct Options {
    /// The current time, which decides the year of a date that has none, and the month of a WMO
    /// heading.
    pub now: Time,
    /// The gauge to use if the file names none.
    pub lid: Option<Lid>,
}

/// How a file identifies the gauge that a value belongs to.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gauge {
    /// A location id.
    Lid(Lid),
    /// A USGS site number.
    Usgs(String),
    /// Neither the file nor the options name a gauge.
    Unnamed,
}

/// A [`Reading`] whose gauge may still have to be looked up.
#[derive(Debug, Clone, PartialEq)]
pub struct Value {
    /// The gauge that the value is for.
    pub gauge: Gauge,
    /// The SHEF parameter that was measured or forecast.
    pub parameter: Parameter,
    /// The sensor, if the file tells several apart under one parameter code.
    pub sensor: Option<Sensor>,
    /// The datum, if the value is an elevation above a stated one.
    pub datum: Option<VerticalDatum>,
    /// The time at which the value is valid; for a period, the period's end.
    pub time: Time,
    /// When a forecast was made, if the file says. An observation has none.
    pub issued: Option<Time>,
    /// The number in SHEF's English units, or `None` if it was reported missing.
    pub value: Option<f64>,
    /// SHEF's data qualifier; `Z` for none.
    pub qualifier: char,
    /// Whether the value replaces one already stored for the same time.
    pub revised: bool,
}

impl Value {
    /// This value as a reading at `lid`.
    pub fn reading(&self, lid: Lid) -> Reading {
        let &Self { parameter, sensor, time, issued, value, qualifier, revised, .. } = self;
        Reading { lid, parameter, sensor, time, issued, value, qualifier, revised }
    }
}

/// One thing found in a file.
#[derive(Debug, Clone, PartialEq)]
pub enum Item {
    /// An observation or a forecast.
    Value(Value),
    /// A gap in an observed series, which withdraws any value stored for that time.
    Withdrawn(Value),
    /// The text of an issued product, from its WMO heading on, with LF line ends.
    Product(String),
    /// A problem with the file, with the file's name and any known position.
    Finding(Finding),
}

/// Passes every reader's items to the caller's callback. Adds the file's name to each finding, and
/// drops all items once the callback has asked to stop.
pub(crate) struct Sink<'a> {
    name: &'a str,
    /// The gauge in the options. Cleared after the one warning that the file names another gauge.
    expected: Option<Lid>,
    each: &'a mut dyn FnMut(Item) -> ControlFlow<()>,
    pub(crate) stopped: bool,
    pub(crate) emitted_data: bool,
    pub(crate) emitted_error: bool,
}

impl<'a> Sink<'a> {
    pub(crate) fn new(
        name: &'a str,
        expected: Option<Lid>,
        each: &'a mut dyn FnMut(Item) -> ControlFlow<()>,
    ) -> Self {
        Self { name, expected, each, stopped: false, emitted_data: false, emitted_error: false }
    }

    pub(crate) fn value(&mut self, value: Value) {
        if let Gauge::Lid(named) = value.gauge
            && let Some(given) = self.expected.take_if(|given| *given != named)
        {
            self.finding(rules::OTHER_GAUGE.finding(format!(
                "the file names {named}, so its values are not taken for {given}; \
                 --lid is only for files that name no gauge"
            )));
        }
        self.emitted_data = true;
        self.emit(Item::Value(value));
    }

    /// Passes on a value from a format in which a later copy of a series replaces an earlier one.
    pub(crate) fn value_or_withdrawal(&mut self, value: Value) {
        if value.value.is_some() { self.value(value) } else { self.emit(Item::Withdrawn(value)) }
    }

    pub(crate) fn product(&mut self, text: String) {
        self.emitted_data = true;
        self.emit(Item::Product(text));
    }

    pub(crate) fn finding(&mut self, finding: Finding) {
        self.emitted_error |= finding.level > Level::Warning;
        self.emit(Item::Finding(finding.in_file(self.name)));
    }

    fn emit(&mut self, item: Item) {
        self.stopped = self.stopped || (self.each)(item).is_break();
    }
}
