//! The inputs and the results of a cycle.

use freshet_codes::{Finding, Time};
use freshet_grids::{GuidanceGrid, Rainfall};
use freshet_river::Reading;
use serde::{Deserialize, Serialize};

use super::{Alert, Check};
use crate::mdr;

/// The data that a cycle reads. The order of each list never matters, and anything dated after the
/// cycle's time is ignored.
#[derive(Debug, Clone, Copy, Default)]
pub struct Inputs<'a> {
    pub guidance: &'a [Reading],
    pub guidance_grids: &'a [GuidanceGrid],
    pub rainfall: &'a [Rainfall],
    pub reports: &'a [mdr::Report],
    pub action_values: &'a [mdr::ActionValue],
    /// The alerts already raised. This must include those within
    /// [`Config::look_back`](crate::Config::look_back), and the two newest of each
    /// [`Alert::subject`].
    pub earlier_alerts: &'a [Alert],
}

/// How near one area is to its thresholds, by every rule that applies to it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AreaStatus {
    pub area: String,
    pub name: String,
    /// The greatest [`Check::ratio`]; `None` if nothing could be compared.
    pub ratio: Option<f64>,
    /// The highest [`Check::level`].
    pub level: u8,
    /// The area's checks, highest ratio first.
    pub checks: Vec<Check>,
    /// The notes on missing or stale data from all the checks, without repeats.
    pub notes: Vec<Finding>,
}

/// The text products of a cycle. Each is `None` if its kind of rule is not in use.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Documents {
    pub guidan: Option<String>,
    pub ffazon: Option<String>,
    pub msgmdr: Option<String>,
    /// The map of hourly MDR levels.
    #[serde(default)]
    pub dr3: Option<String>,
    /// The map of three-hour MDR sums.
    #[serde(default)]
    pub sr3: Option<String>,
    /// What those two maps show, for drawing.
    #[serde(default)]
    pub mdr_map: Option<mdr::MdrMap>,
    pub tab: Option<String>,
    /// FAB is written only when an accumulation raises an alert.
    pub fab: Option<String>,
}

impl Documents {
    /// Each document's name, such as `GUIDAN`, with its text.
    pub fn by_name(&self) -> [(&'static str, Option<&str>); 7] {
        let Self { guidan, ffazon, msgmdr, dr3, sr3, tab, fab, .. } = self;
        [
            ("GUIDAN", guidan),
            ("FFAZON", ffazon),
            ("MSGMDR", msgmdr),
            ("DR3", dr3),
            ("SR3", sr3),
            ("TAB", tab),
            ("FAB", fab),
        ]
        .map(|(name, text)| (name, text.as_deref()))
    }
}

/// What a cycle found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Cycle {
    pub time: Time,
    /// Each area's status, highest ratio first. Areas where nothing could be compared come last.
    #[serde(rename = "standings")]
    pub area_statuses: Vec<AreaStatus>,
    /// The new alerts that this cycle raised.
    pub alerts: Vec<Alert>,
    pub documents: Documents,
}
