//! Reads observations of the US Geological Survey, which identifies gauges by site number.

pub(crate) mod json;
pub(crate) mod rdb;
mod samples;
mod sites;

pub use self::sites::Sites;
pub(crate) use self::sites::{same_site, site_number};
