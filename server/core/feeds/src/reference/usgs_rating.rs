//! Reads a USGS stage-discharge rating in RDB.

use freshet_codes::Finding;
use freshet_river::{Measure, Rating};

use super::{fields, import::Import};
use crate::{rules, table::Table, usgs};

pub(super) const COLUMNS: &[&str] = &["indep", "dep"];

/// The spacing of a rating's rows in feet, close enough for straight lines to follow the curve.
const STEP: f64 = 0.1;
/// The most steps into which the gap between two rows of a base rating is divided.
const MAX_STEPS: f64 = 50.0;

#[derive(Debug, Clone)]
pub(super) struct SiteRating {
    site: String,
    rating: Rating,
}

/// The value of `KEY=value` or `KEY="value"` in the header comments that start with `subject`.
fn header_value<'a>(text: &'a str, subject: &str, key: &str) -> Option<&'a str> {
    let comments = text.lines().take_while(|line| !line.starts_with("INDEP"));
    let mut about = comments.filter_map(|line| line.split_once("//")?.1.strip_prefix(subject));
    let value = about.find_map(|line| Some(line.split_once(&format!(" {key}="))?.1))?;
    value.trim_start_matches('"').split(['"', ' ', '\t']).next()
}

impl SiteRating {
    /// Parses a rating. An expanded rating is thinned, and a logarithmic base rating is
    /// interpolated.
    pub(super) fn read(text: &str, table: &Table<'_>) -> Result<Self, Finding> {
        let text = &text.to_ascii_uppercase();
        let bad = |message| rules::BAD_SETTING.finding(message);
        let site = header_value(text, "STATION", "NUMBER").and_then(usgs::site_number);
        let site =
            site.ok_or_else(|| bad("the rating has lost its STATION line; fetch it again"))?;
        if header_value(text, "RATING", "TYPE").is_some_and(|kind| kind != "STGQ") {
            return Err(bad("the rating is not of stage and discharge; fetch that one"));
        }
        let mut rows = Vec::new();
        for row in table.rows().filter(|row| !row.as_ref().is_ok_and(usgs::rdb::is_width_row)) {
            let row = row?;
            let pair = row.number("indep")?.zip(row.number("dep")?).filter(|(stage, flow)| {
                fields::level_range(Measure::Stage).contains(stage)
                    && fields::level_range(Measure::Flow).contains(flow)
            });
            rows.push(pair.ok_or_else(|| row.bad_row("this is no stage and flow; correct it"))?);
        }
        if rows.windows(2).any(|pair| pair[1].0 <= pair[0].0 || pair[1].1 < pair[0].1) {
            return Err(bad("the rating's flow does not rise with its stage; fetch it again"));
        }
        if crate::table::has_columns(&table.header, &["shift"]) {
            // An expanded rating has a row for each hundredth of a foot.
            let last = rows.last().copied();
            rows.dedup_by(|next, kept| next.0 - kept.0 < STEP - 1e-6);
            rows.extend(last);
        } else if header_value(text, "RATING", "EXPANSION") == Some("LOGARITHMIC") {
            if rows.len() > crate::limits::RATING_ROWS {
                return Err(rules::TOO_LARGE.finding("the base rating has too many rows"));
            }
            rows = expand(&rows, &offsets(text));
        }
        let rating = Rating::new(rows).ok_or_else(|| bad("a rating needs two rows or more"))?;
        Ok(Self { site, rating })
    }

    /// Gives the rating to each point with the site's number. Returns whether there was such a
    /// point.
    pub(super) fn apply(&self, import: &mut Import<'_>) -> bool {
        let mut found = false;
        for point in &mut import.office.points {
            if point.usgs_id.as_ref().is_some_and(|site| usgs::same_site(site, &self.site)) {
                (point.rating, found) = (Some(self.rating.clone()), true);
            }
        }
        found
    }

    /// The finding that no point has the site's number.
    pub(super) fn unmatched(&self) -> Finding {
        let site = &self.site;
        rules::UNKNOWN_SITE
            .finding(format!("no point has the USGS number {site}; set the point's `usgs_id`"))
    }
}

/// The rating's offsets, each as the stage from which it applies and the offset itself.
fn offsets(text: &str) -> Vec<(f64, f64)> {
    let number = |key: String| header_value(text, "RATING", &key)?.parse::<f64>().ok();
    let offset = |n: u8| {
        let from = if n == 1 { f64::MIN } else { number(format!("BREAKPOINT{}", n - 1))? };
        Some((from, number(format!("OFFSET{n}"))?))
    };
    (1..=9).map_while(offset).collect()
}

/// Adds interpolated rows to a base rating. Between two rows, the log of the flow is linear in the
/// log of the stage minus the offset.
fn expand(rows: &[(f64, f64)], offsets: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut expanded = rows.to_vec();
    for pair in rows.windows(2) {
        let ((low, low_flow), (high, high_flow)) = (pair[0], pair[1]);
        let offset = offsets.iter().rfind(|(from, _)| *from <= low).map_or(0.0, |found| found.1);
        let power = (high_flow / low_flow).ln() / ((high - offset) / (low - offset)).ln();
        let steps = ((high - low) / STEP).round().min(MAX_STEPS);
        for step in 1..steps as u32 {
            let stage = ((low + (high - low) * f64::from(step) / steps) * 100.0).round() / 100.0;
            let flow = low_flow * ((stage - offset) / (low - offset)).powf(power);
            // From zero flow, or from the offset itself, the formula gives no usable flow. No row
            // is added, so the line stays straight.
            if low_flow < flow && flow < high_flow {
                expanded.push((stage, (flow * 100.0).round() / 100.0));
            }
        }
    }
    expanded
}
