//! The types that define a named variable: its data type, its subject and where it is allowed.

use super::value::Value;
use crate::scope::Scope;

#[derive(Debug)]
pub(crate) struct Variable {
    pub name: &'static str,
    pub kind: Type,
    pub subject: Subject,
    /// The letters of the sections that may use the variable.
    pub sections: &'static str,
    /// Whether a `condition` record may test the variable.
    pub testable: bool,
    /// Computes the variable's value; `None` if it is missing.
    pub value: fn(&Scope) -> Option<Value>,
    /// The variable's description in `docs/variables.md`.
    #[cfg(test)]
    pub about: &'static str,
}

/// Variables that the reference page lists together.
pub(crate) struct Topic {
    #[cfg(test)]
    pub title: &'static str,
    pub variables: &'static [Variable],
}

/// What a variable describes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Subject {
    Product,
    /// The points of a headline's block.
    Block,
    Group,
    Point,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Type {
    Integer,
    Float,
    Text,
    /// Text that a phrase never cuts to a format's width.
    LongText,
    /// The name of a flood category.
    Category,
    OneOf(&'static [&'static str]),
    Time,
    Date,
}

impl Type {
    pub(crate) fn is_number(self) -> bool {
        matches!(self, Self::Integer | Self::Float)
    }

    pub(crate) fn is_time(self) -> bool {
        matches!(self, Self::Time | Self::Date)
    }

    pub(crate) fn is_text(self) -> bool {
        !self.is_number() && !self.is_time()
    }

    pub(crate) fn in_words(self) -> &'static str {
        match self {
            Self::Integer => "a whole number",
            Self::Float => "a number",
            Self::Text | Self::LongText | Self::Category | Self::OneOf(_) => "text",
            Self::Time => "a time",
            Self::Date => "a date",
        }
    }
}

impl Variable {
    /// Whether this is a `<Spec...>` variable, which uses up one `spectime` window.
    pub(crate) fn takes_window(&self) -> bool {
        self.name.starts_with("Spec")
    }

    pub(crate) fn is_trend(&self) -> bool {
        self.name == "FcstTrend"
    }
}
