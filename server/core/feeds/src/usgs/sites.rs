//! Finds the forecast point for a USGS site number.

use std::collections::{BTreeMap, BTreeSet};

use freshet_codes::{Finding, Lid};
use freshet_river::Office;

use crate::rules;

/// Parses a site number, restoring the leading zero that a spreadsheet drops from one of eight
/// digits.
pub(crate) fn site_number(text: &str) -> Option<String> {
    let text = text.trim().to_ascii_uppercase();
    let digits = text.trim_start_matches("USGS").trim_start_matches(['-', ':', ' ']);
    let digits = digits.strip_suffix(".0").unwrap_or(digits);
    let fits = (7..=15).contains(&digits.len()) && digits.bytes().all(|b| b.is_ascii_digit());
    fits.then(|| format!("{digits:0>8}"))
}

/// A site number without leading zeros, for comparison. A spreadsheet drops the zero from longer
/// numbers too, where it cannot be restored.
fn comparison_key(site: &str) -> &str {
    site.trim_start_matches('0')
}

pub(crate) fn same_site(one: &str, other: &str) -> bool {
    comparison_key(one) == comparison_key(other)
}

/// An index of forecast points by USGS site number.
#[derive(Debug, Clone, Default)]
pub struct Sites(BTreeMap<String, BTreeSet<Lid>>);

impl Sites {
    /// Adds an office's points.
    pub fn add(&mut self, office: &Office) {
        for point in &office.points {
            if let Some(site) = &point.usgs_id {
                self.0.entry(comparison_key(site).into()).or_default().insert(point.lid);
            }
        }
    }

    /// Finds the point for a site.
    ///
    /// `given` is the point that the user named, which chooses among points that share the number.
    /// It is also used for an unknown site that is `alone` in its file, unless `given` has another
    /// number.
    pub fn point(&self, site: &str, given: Option<Lid>, alone: bool) -> Result<Lid, Finding> {
        let points =
            Vec::from_iter(self.0.get(comparison_key(site)).into_iter().flatten().copied());
        let is_numbered = |lid| self.0.values().any(|points| points.contains(&lid));
        let message = match (&points[..], given) {
            (_, Some(given)) if points.contains(&given) => return Ok(given),
            (&[only], _) => return Ok(only),
            ([], Some(given)) if alone && !is_numbered(given) => return Ok(given),
            ([], Some(given)) if alone => format!(
                "the file is of USGS site {site}, and {given} has another number; \
                 fetch its own file, or correct its `usgs_id`"
            ),
            ([], _) => format!(
                "no point has the USGS number {site}, so its readings were not stored; \
                 set the point's `usgs_id`{}",
                if alone { ", or give --lid" } else { "" }
            ),
            ([one, other, ..], _) => format!(
                "{one} and {other} both have the USGS number {site}, so its readings were not \
                 stored; correct one `usgs_id`, or choose with --lid"
            ),
        };
        Err(rules::UNKNOWN_SITE.finding(message))
    }
}
