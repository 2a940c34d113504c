//! The value of one reading, with SHEF's paired values unpacked.

use chrono::{DateTime, Utc};
use freshet_plugin_sdk::{messages::Reading, time};

/// A reading reduced to the fields that an element variable can print.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sample {
    pub time: DateTime<Utc>,
    pub value: f64,
    /// The flow at this stage, or the stage at this flow, by the gauge's rating.
    pub rated: Option<f64>,
    pub estimated: bool,
}

impl Sample {
    /// Converts a reading; `None` if it has no time, or is not a paired value with the wanted
    /// `key`.
    pub(super) fn from_reading(reading: &Reading, key: Option<u32>) -> Option<Self> {
        let value = match key {
            Some(key) => unpack_paired(reading.value, key)?,
            None => reading.value,
        };
        let (time, estimated) = (time::read(reading.time)?, reading.qualifier == "E");
        Some(Self { time, value, rated: reading.rated, estimated })
    }
}

/// Unpacks a SHEF paired value, `key.dddd`, if it has this `key`. The reading is the fraction times
/// 1000, with the packed value's sign; a fraction of 9999 means missing.
fn unpack_paired(packed: f64, key: u32) -> Option<f64> {
    let tenths = (packed.abs().fract() * 10_000.0).round();
    (packed.abs().trunc() == f64::from(key) && tenths != 9999.0)
        .then(|| (tenths / 10.0).copysign(packed))
}
