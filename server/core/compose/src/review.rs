//! Rules that a client needs in order to show a draft to a forecaster.

use freshet_codes::Time;
use freshet_events::rules::{CODES_CHANGED, CONTRADICTED, STALE};

use crate::rules::{NEWER_READINGS, OLD_DRAFT};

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
