//! Readings as they arrive, and what a forecaster is told of them.

mod folder;
mod polling;
pub(crate) mod stand_in;
mod suspects;

use serde_json::Value;

use crate::harness::Freshet;

/// The values of a point's `observed` or `forecast` series.
fn values(freshet: &Freshet, lid: &str, series: &str) -> Vec<f64> {
    let readings = freshet.json(&format!("readings {lid}"));
    let value = |sample: &Value| sample["value"].as_f64().unwrap();
    readings[series].as_array().unwrap().iter().map(value).collect()
}
