//! Pairing `formats` with `varlist`, and the other records that shape a table's rows.

use std::sync::Arc;

use super::{
    format::{self, Format, Item},
    reference::{Context, Reference},
};
use crate::{
    diagnostic::{self, Diagnostic, SourcePos},
    span::Span,
};

/// The `formats` and `varlist` records in force. Rows share them.
#[derive(Debug, Clone, Default)]
pub(crate) struct Columns {
    items: Arc<[Item]>,
    formats_error: Option<Arc<Diagnostic>>,
    variables: Arc<[Reference]>,
    varlist_error: Option<Arc<Diagnostic>>,
}

/// One cell of a table row: fixed text, or a variable with its format.
pub(crate) enum Cell<'a> {
    Fixed(&'a str),
    Value(&'a Reference, &'a Format),
}

/// Whether a table heads each forecast group with its name, as a `grpname` record sets.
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
    /// The text to print for a missing value; `None` uses the office's text.
    pub text: Option<String>,
}

impl Columns {
    /// Replaces the formats. An invalid record leaves no formats, and returns its diagnostic.
    pub(super) fn set_formats(&mut self, value: Span) -> Option<Diagnostic> {
        let items = format::parse(value);
        let diagnostic = items.as_ref().err().cloned();
        self.items = items.unwrap_or_default().into();
        self.formats_error = diagnostic.clone().map(Arc::new);
        diagnostic
    }

    /// Replaces the variables, keeping those before the first invalid one. With a `context`, each
    /// must be allowed there; without one, that is checked where a phrase uses the variable.
    pub(super) fn set_variables(
        &mut self,
        value: Span,
        context: Option<Context>,
    ) -> Vec<Diagnostic> {
        let (mut variables, mut diagnostics) = (Vec::new(), Vec::new());
        for word in value.words() {
            let reference = Reference::parse(word).and_then(|reference| match context {
                Some(context) => reference.allowed_at(context),
                None => Ok(reference),
            });
            match reference {
                Ok(reference) if diagnostics.is_empty() => variables.push(reference),
                Ok(_) => {}
                Err(diagnostic) => diagnostics.push(diagnostic),
            }
        }
        self.variables = variables.into();
        self.varlist_error = diagnostics.first().cloned().map(Arc::new);
        diagnostics
    }

    /// The diagnostics that voided the `formats` record or cut the `varlist` short.
    pub(crate) fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.formats_error.as_deref().into_iter().chain(self.varlist_error.as_deref())
    }

    pub(super) fn variables(&self) -> &[Reference] {
        &self.variables
    }

    fn formats(&self) -> impl Iterator<Item = (&Format, SourcePos)> {
        self.items.iter().filter_map(|item| match item {
            Item::Value(format, pos) => Some((format, *pos)),
            Item::Fixed(_) => None,
        })
    }

    /// Pairs each variable with its format for use in phrases: the first format given for it, or
    /// `None` if that does not suit its type. With fewer formats than variables, nothing is paired.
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

    /// Warns of formats and variables that differ in type or in number.
    pub(super) fn mismatches(&self, in_table: bool) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        let mut warn = |pos, message: String, help: &str| {
            warnings.push(diagnostic::FORMAT_MISMATCH.at(pos, message, help));
        };
        for (variable, (format, pos)) in self.variables.iter().zip(self.formats()) {
            // The manual has authors give <EventTime> a time format, which it ignores.
            let exempt = variable.written == "<EventTime>" && matches!(format, Format::Time(_));
            if !format.suits(variable.kind()) && !exempt {
                let (name, kind) = (&variable.written, variable.kind().in_words());
                let help = "the first format goes with the first variable, and so on";
                warn(pos, format!("this format does not suit {name}, which is {kind}"), help);
            }
        }
        if self.diagnostics().next().is_some() {
            return warnings;
        }
        let help = "give one format for each variable in `varlist`";
        if let Some(bare) = self.variables.get(self.formats().count()) {
            let outcome =
                if in_table { "it is not printed" } else { "none of the formats is used" };
            warn(bare.pos, format!("{} has no format, so {outcome}", bare.written), help);
        }
        if let Some((_, pos)) = self.formats().nth(self.variables.len()) {
            warn(pos, "no variable is left for this format".into(), help);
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
    /// Returns this rule as updated by a `msgdata` record.
    pub(super) fn updated_by(&self, value: Span) -> Self {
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
