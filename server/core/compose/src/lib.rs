//! From a forecaster's [`Order`] to a [`Draft`], and from a draft to the final [`Product`].
//!
//! Plugins write the wording. The codes between it are kept as data, and are written as
//! placeholders in a draft and as their final values at issue time.

mod assemble;
mod coded;
mod correction;
mod desk;
mod document;
mod draft;
mod edit;
mod expiry;
mod facts;
mod figures;
mod finish;
mod imported;
mod layout;
mod library;
mod merge;
mod order;
mod plan;
mod product;
mod prose;
mod radio;
pub mod rules;
mod sequence;
mod wording;

pub use correction::Corrected;
pub use desk::{Desk, River};
pub use draft::{Draft, DraftPoint};
pub use expiry::Expiry;
pub use finish::Finished;
pub use library::{Library, OfficeFile, check_files};
pub use order::{Amendment, Order};
pub use product::{Product, Sent, SentVtec};
pub use prose::Prose;
pub use radio::Tower;
pub use wording::{ReadingSource, Span};

/// Why no draft could be made. Each message says what to do.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum DraftError {
    /// The order names something that does not exist.
    #[error("{0}")]
    BadOrder(String),
    /// The office's data or setup do not allow it.
    #[error("{0}")]
    NotReady(String),
    /// A plugin, or the reading of what it asked for, failed.
    #[error("the wording could not be written: {0}")]
    Wording(String),
}

/// Such as `; did you mean AMAT2?`, or nothing if no name is close.
fn suggestion<'a>(wanted: &str, names: impl Iterator<Item = &'a str>) -> String {
    let close = freshet_codes::nearest(wanted, names);
    close.map_or_else(String::new, |name| format!("; did you mean {name}?"))
}
