//! Action values that a forecaster has changed.

use freshet_codes::{Finding, Time};
use freshet_grids::GuidanceGrid;
use freshet_river::Reading;
use serde::{Deserialize, Serialize};

use super::products::Label;
use crate::{Config, area_guidance::AllGuidance, format::excerpt, rules};

/// The MDR sum at which a forecaster wants one area to alert. It applies until new guidance is
/// issued for the area.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ActionValue {
    pub area: String,
    pub value: u8,
    /// When the forecaster set the value.
    pub set: Time,
    /// The issue time of the guidance that was in force when the value was set.
    pub guidance_issued: Time,
}

impl ActionValue {
    /// Makes an action value that is tied to the area's three-hour guidance in force at `now`.
    /// Refuses an unknown area, a value outside 1 to 99, and an area with no such guidance.
    pub fn new(
        config: &Config,
        guidance: &[Reading],
        grids: &[GuidanceGrid],
        area: &str,
        value: u32,
        now: Time,
    ) -> Result<Self, Finding> {
        let refusal =
            |cause: &str| rules::ACTION_VALUE.finding(format!("{:?}: {cause}", excerpt(area)));
        let area = config.areas.iter().find(|known| known.id.eq_ignore_ascii_case(area));
        let area = area.ok_or_else(|| refusal("no watched area has this id"))?;
        let value = u8::try_from(value).ok().filter(|value| (1..100).contains(value));
        let value = value.ok_or_else(|| refusal("an action value is from 1 to 99"))?;
        let guidance = AllGuidance::new(guidance, grids, now).for_area(area, 3).map(|it| it.whole);
        let guidance =
            guidance.ok_or_else(|| refusal("it has no 3-hour guidance; ingest some first"))?;
        Ok(Self { area: area.id.clone(), value, set: now, guidance_issued: guidance.updated })
    }
}

/// Reads the area ids and action values from an edited GUIDAN, where a value is written `[14]` or
/// `(14)`. Each row that cannot be read gives a finding.
pub fn read_guidan(text: &str) -> (Vec<(String, u32)>, Vec<Finding>) {
    let (mut values, mut findings, mut heading) = (Vec::new(), Vec::new(), None);
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if Label::is_heading(line) {
            heading = Some(line);
        } else if let Some((row, rest)) = line.rsplit_once(['[', '(']) {
            let id = heading.and_then(|heading| Label::parse_area_id(heading, row));
            match id.zip(rest.strip_suffix([']', ')']).and_then(|value| value.trim().parse().ok()))
            {
                Some(value) => values.push(value),
                None => {
                    let message = "expected a zone's row, ending in a value such as [14]";
                    findings.push(rules::ACTION_VALUE.finding(message).at_line(number));
                }
            }
        }
    }
    (values, findings)
}
