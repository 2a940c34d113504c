//! Rules that a client needs in order to show a draft to a forecaster.

use freshet_codes::{
    Action, Finding, Level, Lid, Time,
    rules::{R20, R55},
};
use freshet_events::rules::{CODES_CHANGED, CONTRADICTED, STALE};
use freshet_proto::v1;

use crate::{
    Product,
    rules::{NEWER_READINGS, OLD_DRAFT},
};

/// Whether refreshing a draft clears the finding with this code.
pub fn is_cleared_by_refresh(finding_code: &str) -> bool {
    let rules = [STALE, CONTRADICTED, CODES_CHANGED, OLD_DRAFT, NEWER_READINGS];
    rules.iter().any(|rule| rule.code == finding_code)
}

/// Whether a draft changes the begin that was last sent for an event. A begin that has passed is
/// coded as zeros, here `None`, which is no change.
pub fn is_begin_changed(previous: Option<Time>, proposed: Option<Time>) -> bool {
    proposed.is_some() && proposed != previous
}

/// Converts a finding from the API to the core type, which can be printed and gathered.
pub fn read_finding(finding: &v1::Finding) -> Finding {
    let level = match finding.level() {
        v1::FindingLevel::Warning => Level::Warning,
        v1::FindingLevel::Error => Level::Error,
        v1::FindingLevel::Conflict | v1::FindingLevel::Unspecified => Level::Conflict,
    };
    let position = |number: u32| (number > 0).then_some(number as usize);
    Finding {
        lid: finding.lid.parse().ok(),
        file: (!finding.file.is_empty()).then(|| finding.file.clone()),
        line: position(finding.line),
        column: position(finding.column),
        ..Finding::new(&finding.code, level, &finding.message)
    }
}

impl Product {
    /// Drops the warnings on the areas and polygon of each segment that opens no event. A follow-up
    /// repeats those of its event, so nothing can be done about them.
    pub fn drop_inherited_findings(&self, findings: &mut Vec<Finding>) {
        let opens_event = |lid: Lid| {
            let fresh = self.segments.iter().filter(|segment| !segment.repeated);
            let mut codes = fresh.filter_map(|segment| segment.vtec.as_ref());
            codes.any(|vtec| vtec.h_vtec.lid == lid && vtec.p_vtec.action == Action::New)
        };
        findings.retain(|finding| {
            finding.level != Level::Warning
                || ![R20.code, R55.code].contains(&finding.code.as_str())
                || finding.lid.is_none_or(opens_event)
        });
    }
}

#[cfg(test)]
mod tests {
    use chrono::TimeDelta;

    use super::*;

    #[test]
    fn a_refresh_clears_only_the_findings_about_being_out_of_date() {
        assert!(
            ["stale-draft", "old-draft", "newer-readings"].into_iter().all(is_cleared_by_refresh)
        );
        assert!(!is_cleared_by_refresh("no-wording"));
    }

    #[test]
    fn a_begin_that_becomes_zeros_is_not_changed() {
        let (early, late) = (Some(Time::default()), Some(Time::default() + TimeDelta::hours(1)));
        assert!(is_begin_changed(early, late) && is_begin_changed(None, late));
        assert!(!is_begin_changed(early, early) && !is_begin_changed(early, None));
    }
}
