//! What reading a file gives.

use std::ops::ControlFlow;

use freshet_codes::{Finding, Level, Lid, Time};
use freshet_river::{Parameter, Reading};

use crate::rules;

/// What a file may leave unsaid.
#[derive(Debug, Clone, Copy)]
pub struct Options {
    /// Settles the year of a date that has none, and the month of a WMO heading.
    pub now: Time,
    /// The gauge, where the file names none.
    pub lid: Option<Lid>,
}

/// Whose value it is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Gauge {
    /// A location id.
    Lid(Lid),
    /// A USGS site number.
    Usgs(String),
    /// Neither the file nor the options say.
    Unnamed,
}

/// A [`Reading`] whose gauge may still have to be looked up.
#[derive(Debug, Clone, PartialEq)]
pub struct Value {
    /// Where it was read.
    pub gauge: Gauge,
    /// What it is a value of.
    pub parameter: Parameter,
    /// When it holds; for a period, its end.
    pub time: Time,
    /// When a forecast was made, if the file says. An observation has none.
    pub issued: Option<Time>,
    /// In SHEF's English units. `None` was reported missing.
    pub value: Option<f64>,
    /// SHEF's data qualifier; `Z` for none.
    pub qualifier: char,
    /// Whether it replaces a stored value.
    pub revised: bool,
}

impl Value {
    /// This value as a reading at `lid`.
    pub fn reading(&self, lid: Lid) -> Reading {
        let &Self { parameter, time, issued, value, qualifier, revised, .. } = self;
        Reading { lid, parameter, time, issued, value, qualifier, revised }
    }
}

/// One thing found in a file.
#[derive(Debug, Clone, PartialEq)]
pub enum Item {
    /// An observation or a forecast.
    Value(Value),
    /// The text of an issued product, from its WMO heading on, with LF line ends.
    Product(String),
    /// Something wrong with the file, with its name and place.
    Finding(Finding),
}

/// Where every reader puts its items. It names the file, and falls silent once told to stop.
pub(crate) struct Sink<'a> {
    name: &'a str,
    /// The gauge that was given, until a value for another has been reported.
    expected: Option<Lid>,
    each: &'a mut dyn FnMut(Item) -> ControlFlow<()>,
    pub(crate) stopped: bool,
    pub(crate) gave_data: bool,
    pub(crate) gave_error: bool,
}

impl<'a> Sink<'a> {
    pub(crate) fn new(
        name: &'a str,
        expected: Option<Lid>,
        each: &'a mut dyn FnMut(Item) -> ControlFlow<()>,
    ) -> Self {
        Self { name, expected, each, stopped: false, gave_data: false, gave_error: false }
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
        self.gave_data = true;
        self.give(Item::Value(value));
    }

    pub(crate) fn product(&mut self, text: String) {
        self.gave_data = true;
        self.give(Item::Product(text));
    }

    pub(crate) fn finding(&mut self, finding: Finding) {
        self.gave_error |= finding.level > Level::Warning;
        self.give(Item::Finding(finding.in_file(self.name)));
    }

    fn give(&mut self, item: Item) {
        self.stopped = self.stopped || (self.each)(item).is_break();
    }
}
