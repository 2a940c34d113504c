//! The draft page: its codes on the hydrograph, its wording, and the text that would go out.

mod change;
mod codes;
mod page;
mod view;
mod wording;

pub(crate) use change::change;
pub(crate) use page::{fetch_draft, show};
pub(crate) use view::is_open;
