//! A gauge that is not a forecast point. It is stored as JSON, so a new field needs a default.

use std::collections::BTreeMap;

use chrono_tz::Tz;
use freshet_codes::Lid;
use serde::{Deserialize, Serialize};

use crate::{
    point::Point,
    reading::{Element, TypeSource},
    thresholds::Thresholds,
};

/// What a table can print of a gauge that the office does not warn for, such as a lake or a rain
/// gauge. Each field means what it does in a [`Point`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[allow(missing_docs, reason = "the fields are documented in `Point`")]
pub struct Location {
    pub name: Option<String>,
    pub river: String,
    pub proximity: Option<String>,
    pub reach: String,
    pub area: String,
    pub county: String,
    pub state: String,
    pub latitude: Option<f64>,
    pub longitude: Option<f64>,
    pub time_zone: Option<Tz>,
    pub element: Option<Element>,
    pub action: Option<f64>,
    pub flood: Option<f64>,
    pub flood_flow: Option<f64>,
    pub bankfull: Option<f64>,
    pub zero_datum: Option<f64>,
    pub source_ranks: BTreeMap<TypeSource, u32>,
}

impl Location {
    /// The location in the form of a point, so that both are named and described by the same rules.
    pub fn as_point(&self, lid: Lid) -> Point {
        let (own, blank) = (self.clone(), Point::new(lid));
        Point {
            name: own.name.unwrap_or(blank.name),
            river: own.river,
            proximity: own.proximity.unwrap_or(blank.proximity),
            reach: own.reach,
            area: own.area,
            county: own.county,
            state: own.state,
            latitude: own.latitude,
            longitude: own.longitude,
            time_zone: own.time_zone,
            element: own.element.unwrap_or(blank.element),
            stages: Thresholds { action: own.action, flood: own.flood, ..blank.stages },
            flows: Thresholds { flood: own.flood_flow, ..blank.flows },
            bankfull: own.bankfull,
            zero_datum: own.zero_datum,
            source_ranks: own.source_ranks,
            ..blank
        }
    }
}
