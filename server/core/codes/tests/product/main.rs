//! Reading, checking and guarding product text.

mod conformance;
mod guard;
mod legitimate;
mod properties;
mod reading;
mod rules;
mod sample;
mod wording;
