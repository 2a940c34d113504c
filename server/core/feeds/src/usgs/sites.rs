//! Finds the forecast points for a USGS site number.

use std::{borrow::Cow, collections::BTreeMap};

use freshet_codes::{Finding, Lid, OfficeId};
use freshet_river::{Office, Point};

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

/// A point that a site's readings go to.
#[derive(Debug, Clone)]
pub struct Recipient<'a> {
    /// The point.
    pub point: Cow<'a, Point>,
    /// The point's office, if others have a point with that lid. Each says for itself which site,
    /// series and datum are the point's, so each has its own copy of the readings.
    pub only_for: Option<OfficeId>,
}

/// An index of forecast points by USGS site number.
#[derive(Debug, Clone, Default)]
pub struct Sites<'a> {
    by_site: BTreeMap<&'a str, Vec<(OfficeId, &'a Point)>>,
    by_lid: BTreeMap<Lid, Vec<(OfficeId, &'a Point)>>,
}

impl<'a> Sites<'a> {
    /// Adds an office's points.
    pub fn add(&mut self, office: &'a Office) {
        for point in &office.points {
            self.by_lid.entry(point.lid).or_default().push((office.id, point));
            if let Some(site) = &point.usgs_id {
                self.by_site.entry(comparison_key(site)).or_default().push((office.id, point));
            }
        }
    }

    /// Finds the points that a site's readings go to.
    ///
    /// `given` is the point that the user named, which chooses among points that share the number.
    /// It is also used for an unknown site that is `alone` in its file, unless `given` has another
    /// number.
    pub fn recipients(
        &self,
        site: &str,
        given: Option<Lid>,
        alone: bool,
    ) -> Result<Vec<Recipient<'a>>, Finding> {
        let mut points = self.by_site.get(comparison_key(site)).cloned().unwrap_or_default();
        if points.iter().any(|(_, point)| Some(point.lid) == given) {
            points.retain(|(_, point)| Some(point.lid) == given);
        }
        let given = given.filter(|_| alone && points.is_empty());
        if let Some(given) = given {
            let Some(named) = self.by_lid.get(&given) else {
                return Ok(vec![Recipient {
                    point: Cow::Owned(Point::new(given)),
                    only_for: None,
                }]);
            };
            points.extend(named.iter().filter(|(_, point)| point.usgs_id.is_none()));
        }
        let recipient = |(office, point): (OfficeId, &'a Point)| {
            let is_shared = self.by_lid.get(&point.lid).is_some_and(|all| all.len() > 1);
            Recipient { point: Cow::Borrowed(point), only_for: is_shared.then_some(office) }
        };
        let message = match given {
            _ if !points.is_empty() => return Ok(points.into_iter().map(recipient).collect()),
            Some(given) => format!(
                "the file is of USGS site {site}, and {given} has another number; \
                 fetch its own file, or correct its `usgs_id`"
            ),
            None => format!(
                "no point has the USGS number {site}, so its readings were not stored; \
                 set the point's `usgs_id`{}",
                if alone { ", or give --lid" } else { "" }
            ),
        };
        Err(rules::UNKNOWN_SITE.finding(message))
    }
}
