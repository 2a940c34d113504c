//! Tells when two values of a file are for the same reading.

use freshet_codes::Time;
use freshet_river::{Parameter, Sensor};

use crate::{Gauge, Value};

/// What a value shares with any that would replace it in the store.
pub(crate) type ReadingKey = (String, Parameter, Option<Sensor>, Time, Option<Time>);

pub(crate) fn key_of(value: &Value) -> ReadingKey {
    let gauge = match &value.gauge {
        Gauge::Lid(lid) => lid.to_string(),
        Gauge::Usgs(site) => site.clone(),
        Gauge::Unnamed => String::new(),
    };
    (gauge, value.parameter, value.sensor, value.time, value.issued)
}
