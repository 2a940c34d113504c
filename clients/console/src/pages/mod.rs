//! One module to a page, with the handlers of its forms.

pub(crate) mod choose;
pub(crate) mod correction;
pub(crate) mod deliveries;
pub(crate) mod draft;
pub(crate) mod issue;
pub(crate) mod offices;
pub(crate) mod overview;
pub(crate) mod point;
pub(crate) mod product;
pub(crate) mod products;
pub(crate) mod rain;
pub(crate) mod session;
pub(crate) mod templates;
