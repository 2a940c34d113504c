//! A grid of flash flood guidance, with its source and its duration.

use chrono::Datelike;
use freshet_codes::{Finding, Time};
use serde::{Deserialize, Serialize};

use crate::{Grid, rules};

/// The durations for which guidance is made.
pub const GUIDANCE_HOURS: [u32; 5] = [1, 3, 6, 12, 24];

/// For each cell, the rain in `hours` that would cause flash flooding.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct GuidanceGrid {
    /// Who made the grid, such as `LMRFC`.
    pub source: String,
    /// The size and place of the grid as it was sent. A grid supersedes only those of the same
    /// source, region and duration.
    pub region: String,
    pub issued: Time,
    pub hours: u32,
    pub grid: Grid,
}

impl GuidanceGrid {
    /// Refuses a duration for which no guidance is made, and an impossible date.
    pub fn new(source: String, issued: Time, minutes: u32, grid: Grid) -> Result<Self, Finding> {
        let hours = GUIDANCE_HOURS.into_iter().find(|hours| hours * 60 == minutes);
        let hours = hours.filter(|_| (1900..=9999).contains(&issued.year())).ok_or_else(|| {
            rules::HINT_NEEDED.finding(format!(
                "guidance for {minutes} minutes, issued {issued}, is not possible; check --issued, \
                 and that --period is 60, 180, 360, 720 or 1440"
            ))
        })?;
        let (region, issued) = (grid.layout.label(), freshet_codes::whole_minute(issued));
        Ok(Self { source, region, issued, hours, grid })
    }
}

/// Whether a file's name marks it as flash flood guidance.
pub(crate) fn is_guidance_name(name: &str) -> bool {
    name.to_ascii_lowercase().contains("ffg")
}
