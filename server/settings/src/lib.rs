//! Product settings: which sections a product has, in what order, and from which templates.

mod settings;

pub use settings::{
    Order, PointChoice, RadioHeader, Section, Segmenting, Settings, Subsection, Templates,
};
