//! Action values that a forecaster has changed.

use freshet_codes::{Finding, Time};
use freshet_river::Reading;
use serde::{Deserialize, Serialize};

use super::products::Label;
use crate::{Config, excerpt, rules, values::InForce};

/// A forecaster's threshold for one area, which holds until new guidance comes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ActionValue {
    pub area: String,
    pub value: u8,
    pub set: Time,
    /// The issue of guidance that it was set under.
    pub guidance_issued: Time,
}

impl ActionValue {
    /// Ties a value to the area's three-hour guidance as it stands now.
    pub fn new(
        config: &Config,
        guidance: &[Reading],
        area: &str,
        value: u32,
        now: Time,
    ) -> Result<Self, Finding> {
        let fault =
            |cause: &str| rules::ACTION_VALUE.finding(format!("{:?}: {cause}", excerpt(area)));
        let area = config.areas.iter().find(|known| known.id.eq_ignore_ascii_case(area));
        let area = area.ok_or_else(|| fault("no watched area has this id"))?;
        let value = u8::try_from(value).ok().filter(|value| (1..100).contains(value));
        let value = value.ok_or_else(|| fault("an action value is from 1 to 99"))?;
        let guidance = area.guidance.and_then(|lid| InForce::among(guidance, now).get(lid, 3));
        let guidance =
            guidance.ok_or_else(|| fault("it has no 3-hour guidance; ingest some first"))?;
        Ok(Self { area: area.id.clone(), value, set: now, guidance_issued: guidance.issued })
    }
}

/// The area ids and action values of an edited GUIDAN, where they are written `[14]` or `(14)`.
pub fn read_guidan(text: &str) -> (Vec<(String, u32)>, Vec<Finding>) {
    let (mut values, mut findings, mut heading) = (Vec::new(), Vec::new(), None);
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if Label::is_heading(line) {
            heading = Some(line);
        } else if let Some((row, rest)) = line.rsplit_once(['[', '(']) {
            let id = heading.and_then(|heading| Label::id(heading, row));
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
