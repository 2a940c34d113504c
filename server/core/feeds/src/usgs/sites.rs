//! Finds the forecast points for a USGS site number.

use std::{borrow::Cow, collections::BTreeMap};

use freshet_codes::{Finding, Lid};
use freshet_river::Point;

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
pub struct Sites<'a> {
    by_site: BTreeMap<&'a str, Vec<&'a Point>>,
    by_lid: BTreeMap<Lid, &'a Point>,
}

impl<'a> Sites<'a> {
    /// Adds some points. Of two with one lid and site, the first stands.
    pub fn add(&mut self, points: impl IntoIterator<Item = &'a Point>) {
        for point in points {
            self.by_lid.entry(point.lid).or_insert(point);
            let Some(site) = &point.usgs_id else { continue };
            let at_site = self.by_site.entry(comparison_key(site)).or_default();
            if at_site.iter().all(|other| other.lid != point.lid) {
                at_site.push(point);
            }
        }
    }

    /// Finds the points that a site's readings go to.
    ///
    /// `given` is the point that the user named, which chooses among points that share the number.
    /// It is also used for an unknown site that is `alone` in its file, unless `given` has another
    /// number.
    pub fn points(
        &self,
        site: &str,
        given: Option<Lid>,
        alone: bool,
    ) -> Result<Vec<Cow<'a, Point>>, Finding> {
        let points = self.by_site.get(comparison_key(site)).map_or(&[][..], Vec::as_slice);
        let is_chosen = points.iter().any(|point| Some(point.lid) == given);
        let message = match (points, given.filter(|_| alone)) {
            ([_, ..], _) => {
                let wanted = points.iter().filter(|point| !is_chosen || Some(point.lid) == given);
                return Ok(wanted.map(|&point| Cow::Borrowed(point)).collect());
            }
            ([], Some(given)) => match self.by_lid.get(&given) {
                None => return Ok(vec![Cow::Owned(Point::new(given))]),
                Some(&point) if point.usgs_id.is_none() => return Ok(vec![Cow::Borrowed(point)]),
                Some(_) => format!(
                    "the file is of USGS site {site}, and {given} has another number; \
                     fetch its own file, or correct its `usgs_id`"
                ),
            },
            ([], None) => format!(
                "no point has the USGS number {site}, so its readings were not stored; \
                 set the point's `usgs_id`{}",
                if alone { ", or give --lid" } else { "" }
            ),
        };
        Err(rules::UNKNOWN_SITE.finding(message))
    }
}
