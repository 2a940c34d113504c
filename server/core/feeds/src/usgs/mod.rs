//! Reads observations of the US Geological Survey, which identifies gauges by site number.

pub(crate) mod csv;
pub(crate) mod json;
mod levels;
mod parameters;
mod qualifiers;
pub(crate) mod rdb;
mod row;
mod samples;
mod sites;

pub use self::{
    levels::{PointReadings, readings_at},
    parameters::usgs_parameter_codes,
    sites::{Recipient, Sites},
};
pub(crate) use self::{
    qualifiers::shef_qualifier,
    sites::{same_site, site_number},
};
