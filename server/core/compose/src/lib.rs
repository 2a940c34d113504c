//! From a forecaster's [`DraftRequest`] to a [`Draft`], and from a draft to the final [`Product`].
//!
//! Plugins write the wording, and a forecaster may edit it. The codes between the wording (UGC,
//! VTEC, date lines, `$$`) are kept as data: a draft prints them with placeholders, and a product
//! with their final values. So no edit or template can change a code, and a draft can be given new
//! codes without losing its edits.
//!
//! Start at [`Draft::new`], [`Draft::edit`], [`Draft::redraft`], [`Draft::finish`] and
//! [`Product::correct`]. The crate is pure: the time and all data are arguments.

mod assemble;
mod calls_to_action;
mod carry;
mod code;
mod compare;
mod context;
mod correction;
mod data_product;
mod document;
mod draft;
mod edit;
mod error;
mod expiry;
mod facts;
mod finish;
mod imported;
mod issued_words;
mod layout;
mod library;
mod merge;
mod missing_templates;
mod names;
mod ordering;
mod paragraphs;
mod plan;
mod plan_point;
mod planned_point;
mod point_record;
mod product;
mod prose;
mod radio;
mod radio_sources;
mod reference;
mod repeat;
mod request;
mod review;
pub mod rules;
mod saved_settings;
mod speech;
mod style;
mod towers;
mod trial;
mod wording;

pub use calls_to_action::CallToAction;
pub use context::{DraftContext, IssuanceCounter, PointData};
pub use correction::{Correction, correction_refusal};
pub use draft::{Draft, DraftPoint};
pub use error::Error;
pub use expiry::Expiry;
pub use finish::FinishedDraft;
pub use library::{NamedSettings, OfficeFile, TemplateLibrary, check_files};
pub use merge::{MergedText, merge_edits};
pub use missing_templates::missing_templates;
pub use names::office_line_name;
pub use point_record::PointRecord;
pub use product::{Product, Segment, SegmentVtec};
pub use prose::Prose;
pub use radio::Tower;
pub use radio_sources::RadioSources;
pub use reference::PointReference;
pub use request::{Amendment, DraftRequest};
pub use review::{is_begin_changed, is_cleared_by_refresh, read_finding};
pub use wording::{ReadingSource, ReadingSpan};
