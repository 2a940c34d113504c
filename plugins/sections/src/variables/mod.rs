//! The named variables. One table drives evaluation, checking and the reference page.

mod clause;
mod daily;
mod definition;
mod event;
pub(crate) mod lists;
pub(crate) mod table;
mod value;

pub(crate) use self::{
    definition::{Subject, Type, Variable},
    value::{Quantity, Unit, Value},
};

/// The VTEC actions that a template can name.
pub(crate) const ACTIONS: [&str; 7] = ["NEW", "CON", "EXT", "CAN", "EXP", "COR", "ROU"];

/// Pairs of a variable's name in the RiverPro manual and its name in RiverPro itself.
pub(crate) const MANUAL_SPELLINGS: [(&str, &str); 3] = [
    ("PrevFcstCat", "PrevMaxFcstCat"),
    ("PrevFcstCatName", "PrevMaxFcstCatName"),
    ("PrevEventEndtime", "PrevEventEndTime"),
];

pub(crate) fn all() -> impl Iterator<Item = &'static Variable> {
    table::TOPICS.iter().flat_map(|topic| topic.variables)
}

/// Looks a variable up by its name in RiverPro or in the RiverPro manual.
pub(crate) fn find(name: &str) -> Option<&'static Variable> {
    let name = MANUAL_SPELLINGS.iter().find(|(old, _)| *old == name).map_or(name, |(_, new)| new);
    all().find(|variable| variable.name == name)
}
