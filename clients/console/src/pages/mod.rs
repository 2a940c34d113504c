//! One module for each page, with the handlers of its forms. `diff` and `point_parts` are shared.

pub(crate) mod choose;
pub(crate) mod correction;
pub(crate) mod deliveries;
mod diff;
pub(crate) mod draft;
pub(crate) mod issue;
pub(crate) mod offices;
pub(crate) mod overview;
pub(crate) mod point;
mod point_parts;
pub(crate) mod product;
pub(crate) mod products;
pub(crate) mod rain;
pub(crate) mod session;
pub(crate) mod templates;
