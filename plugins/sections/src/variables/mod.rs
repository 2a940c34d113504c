//! The named variables. One table drives evaluation, checking and the reference page.

mod event;
pub(crate) mod lists;
pub(crate) mod table;
mod value;

pub(crate) use self::value::{Quantity, Unit, Value, nearest_in};
use crate::scope::Scope;

/// The VTEC actions that a template can name.
pub(crate) const ACTIONS: [&str; 7] = ["NEW", "CON", "EXT", "CAN", "EXP", "COR", "ROU"];

#[derive(Debug)]
pub(crate) struct Variable {
    pub name: &'static str,
    pub kind: Type,
    pub subject: Subject,
    /// The letters of the sections that may use it.
    pub sections: &'static str,
    /// Whether a `condition` record may test it.
    pub testable: bool,
    /// `None` when it is missing.
    pub value: fn(&Scope) -> Option<Value>,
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
    pub(crate) fn takes_window(&self) -> bool {
        self.name.starts_with("Spec")
    }

    pub(crate) fn is_trend(&self) -> bool {
        self.name == "FcstTrend"
    }
}

/// The manual's spellings of variables that the real program knows by other names.
pub(crate) const MANUAL_SPELLINGS: [(&str, &str); 3] = [
    ("PrevFcstCat", "PrevMaxFcstCat"),
    ("PrevFcstCatName", "PrevMaxFcstCatName"),
    ("PrevEventEndtime", "PrevEventEndTime"),
];

pub(crate) fn all() -> impl Iterator<Item = &'static Variable> {
    table::TOPICS.iter().flat_map(|topic| topic.variables)
}

pub(crate) fn named(name: &str) -> Option<&'static Variable> {
    let name = MANUAL_SPELLINGS.iter().find(|(old, _)| *old == name).map_or(name, |(_, new)| new);
    all().find(|variable| variable.name == name)
}
