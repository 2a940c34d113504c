//! Pairing `formats` with `varlist`, and the other records that shape a table's rows.

use std::sync::Arc;

use super::{
    format::{self, Format, Item},
    record::Span,
    reference::{Position, Reference},
};
use crate::fault::{self, Fault, Place};

/// The `formats` and `varlist` records in force. Rows share them.
#[derive(Debug, Clone, Default)]
pub(crate) struct Columns {
    items: Arc<[Item]>,
    formats_fault: Option<Arc<Fault>>,
    variables: Arc<[Reference]>,
    varlist_fault: Option<Arc<Fault>>,
}

pub(crate) enum Cell<'a> {
    Fixed(&'a str),
    Value(&'a Reference, &'a Format),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum GroupNames {
    #[default]
    Off,
    On,
    AfterBlankLine,
}

/// What a table does about missing values.
#[derive(Debug, Clone, Default)]
pub(crate) struct MissingData {
    pub skip_if_any: bool,
    pub skip_if_all: bool,
    /// Unset, it is the office's.
    pub text: Option<String>,
}

impl Columns {
    pub(super) fn set_formats(&mut self, value: Span) -> Option<Fault> {
        let items = format::parse(value);
        let fault = items.as_ref().err().cloned();
        self.items = items.unwrap_or_default().into();
        self.formats_fault = fault.clone().map(Arc::new);
        fault
    }

    /// A bad variable ends the list. With no `position`, where each is used is checked there.
    pub(super) fn set_variables(&mut self, value: Span, position: Option<Position>) -> Vec<Fault> {
        let (mut variables, mut faults) = (Vec::new(), Vec::new());
        for word in value.words() {
            let reference = Reference::parse(word).and_then(|reference| match position {
                Some(position) => reference.allowed_at(position),
                None => Ok(reference),
            });
            match reference {
                Ok(reference) if faults.is_empty() => variables.push(reference),
                Ok(_) => {}
                Err(fault) => faults.push(fault),
            }
        }
        self.variables = variables.into();
        self.varlist_fault = faults.first().cloned().map(Arc::new);
        faults
    }

    /// What voided the formats or ended the variables.
    pub(crate) fn faults(&self) -> impl Iterator<Item = &Fault> {
        self.formats_fault.as_deref().into_iter().chain(self.varlist_fault.as_deref())
    }

    pub(super) fn variables(&self) -> &[Reference] {
        &self.variables
    }

    fn formats(&self) -> impl Iterator<Item = (&Format, Place)> {
        self.items.iter().filter_map(|item| match item {
            Item::Value(format, place) => Some((format, *place)),
            Item::Fixed(_) => None,
        })
    }

    /// Each variable's format outside a table: the first given it, if that suits.
    /// Too few formats void them all.
    pub(super) fn bindings(&self) -> Vec<(Reference, Option<Format>)> {
        let mut bindings: Vec<(Reference, _)> = Vec::new();
        if self.formats().count() >= self.variables.len() {
            for (variable, (format, _)) in self.variables.iter().zip(self.formats()) {
                if !bindings.iter().any(|(bound, _)| bound.shares_format(variable)) {
                    let format = format.suits(variable.kind()).then(|| format.clone());
                    bindings.push((variable.clone(), format));
                }
            }
        }
        bindings
    }

    /// The cells of a row. A format with no variable left prints nothing.
    pub(crate) fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        let mut variables = self.variables.iter();
        self.items.iter().map(move |item| match item {
            Item::Fixed(text) => Cell::Fixed(text),
            Item::Value(format, _) => {
                variables.next().map_or(Cell::Fixed(""), |variable| Cell::Value(variable, format))
            }
        })
    }

    /// Warnings about how the two records line up.
    pub(super) fn mismatches(&self, in_table: bool) -> Vec<Fault> {
        let mut warnings = Vec::new();
        let mut warn = |place, message: String, help: &str| {
            warnings.push(fault::FORMAT_MISMATCH.at(place, message, help));
        };
        for (variable, (format, place)) in self.variables.iter().zip(self.formats()) {
            // The manual has authors give <EventTime> a time format, which it ignores.
            let excused = variable.written == "<EventTime>" && matches!(format, Format::Time(_));
            if !format.suits(variable.kind()) && !excused {
                let (name, kind) = (&variable.written, variable.kind().in_words());
                let help = "the first format goes with the first variable, and so on";
                warn(place, format!("this format does not suit {name}, which is {kind}"), help);
            }
        }
        if self.faults().next().is_some() {
            return warnings;
        }
        let help = "give one format for each variable in `varlist`";
        if let Some(bare) = self.variables.get(self.formats().count()) {
            let outcome =
                if in_table { "it is not printed" } else { "none of the formats is used" };
            warn(bare.place, format!("{} has no format, so {outcome}", bare.written), help);
        }
        if let Some((_, place)) = self.formats().nth(self.variables.len()) {
            warn(place, "no variable is left for this format".into(), help);
        }
        warnings
    }
}

impl GroupNames {
    pub(super) fn parse(word: &str) -> Self {
        match word.to_ascii_uppercase().as_str() {
            "OFF" => Self::Off,
            "SKIP" => Self::AfterBlankLine,
            _ => Self::On,
        }
    }
}

impl MissingData {
    /// The rule after a `msgdata` record, which builds on this one.
    pub(super) fn then(&self, value: Span) -> Self {
        let mut words = value.words().map(|word| word.text.to_owned());
        match words.next() {
            Some(word) if word.eq_ignore_ascii_case("SKIP") => {
                Self { skip_if_any: true, ..self.clone() }
            }
            Some(word) if word.eq_ignore_ascii_case("SKIPALL") => {
                Self { skip_if_all: true, text: words.next(), ..*self }
            }
            text => Self { text, ..Self::default() },
        }
    }
}
