//! Merges a gauge's description into its point.

use freshet_codes::Finding;
use freshet_river::{Element, Measure, Point, Thresholds};

use super::{
    GaugeDescription,
    name::{self, NameParts},
};
use crate::{
    reference::{fields, import::Import, official},
    rules,
};

/// A flood stage that moves by this many feet is more likely on another datum than resurveyed.
const DOUBTFUL_MOVE: f64 = 10.0;

impl GaugeDescription {
    /// Merges this description into its point, adding the point if the office lacks it.
    pub(crate) fn apply(&self, import: &mut Import<'_>) {
        let index = match import.ensure_point(self.lid) {
            Ok(index) => index,
            Err(finding) => return import.findings.push(finding.in_file(import.file)),
        };
        if import.gauge_office_name.is_none() && self.office == Some(import.office.id) {
            import.gauge_office_name.clone_from(&self.office_name);
        }
        import.gauge_time_zones.extend(self.time_zone);
        import.record_source(self.lid, "lid", self.line);
        let Thresholds { flood, moderate, major, .. } = self.stages;
        for (key, level) in [("flood", flood), ("moderate", moderate), ("major", major)] {
            if level.is_some() {
                import.record_source(self.lid, key, self.line);
            }
        }

        let (point, mut findings) = (&mut import.office.points[index], self.findings.clone());
        if !self.merge_name(point, &mut findings) {
            import.riverless.insert(self.lid);
        }
        point.stages = merge_thresholds(Measure::Stage, self.stages, point.stages, &mut findings);
        point.flows = merge_thresholds(Measure::Flow, self.flows, point.flows, &mut findings);
        self.merge_series(point, &mut findings);
        self.merge_place(point, &mut findings);
        self.merge_zero_datum(point);
        point.bankfull = self.bankfull.or(point.bankfull);
        if !self.impacts.is_empty() {
            point.impacts.clone_from(&self.impacts);
        }
        if !self.crests.is_empty() {
            point.crests.clone_from(&self.crests);
        }
        point.rating = self.rating.clone().or(point.rating.take());
        point.usgs_id = self.usgs_id.clone().or(point.usgs_id.take());
        import.findings.extend(findings.into_iter().map(|found| self.locate(found, import.file)));
    }

    /// Returns whether the name may say what water the gauge is on, as `Lake Alder` does.
    fn merge_name(&self, point: &mut Point, findings: &mut Vec<Finding>) -> bool {
        let Some(full) = &self.name else { return point.name != point.lid.as_str() };
        let Some(NameParts { river, proximity, place }) = name::split(full) else {
            if full.rsplit(' ').next().and_then(name::proximity).is_some() {
                let message = format!("its name, {full:?}, has no place; set `river` and `name`");
                findings.push(rules::DOUBTFUL.finding(message));
            }
            point.name.clone_from(full);
            return full.contains(' ');
        };
        (point.proximity, point.name) = (proximity.into(), place);
        let has_river = !river.is_empty();
        if has_river {
            point.river = river;
        }
        has_river
    }

    /// Sets the element, and ranks the official sources. A point is judged in a measure that it has
    /// a flood level in, whatever its gauge reports.
    fn merge_series(&self, point: &mut Point, findings: &mut Vec<Finding>) {
        let named = || self.series.iter().map(|series| series.element);
        let element = (named().chain([point.element, Element::STAGE, Element::FLOW]))
            .find(|element| point.thresholds_in(element.measure()).flood_level().is_some());
        point.element = element.or(named().next()).unwrap_or(point.element);
        if let Some(other) = named().find(|element| *element != point.element) {
            findings.push(rules::DOUBTFUL.finding(format!(
                "it is judged by {}, but has an official series of {other}; \
                 check its thresholds' unit and its `element`",
                point.element
            )));
        }
        let sources = self.series.iter().map(|series| series.type_source);
        for source in sources.filter(|source| source.is_observed() || source.is_forecast()) {
            if let Some(preferred) = official::rank_first(point, source) {
                findings.push(rules::DOUBTFUL.finding(format!(
                    "its official source is {source}, but the office ranks {preferred} ahead, \
                     which stands; check [point.source_ranks]"
                )));
            }
        }
    }

    fn merge_place(&self, point: &mut Point, findings: &mut Vec<Finding>) {
        if let Some(county) = &self.county {
            let has_changed = fields::area_key(county) != fields::area_key(&point.county);
            if has_changed && !point.county.is_empty() && !point.counties.is_empty() {
                findings.push(rules::DOUBTFUL.finding(format!(
                    "its county was {} and is now {county}; check the codes in `counties`",
                    point.county
                )));
            }
            point.county.clone_from(county);
        }
        if let Some(state) = &self.state {
            point.state.clone_from(state);
        }
        if self.position.is_some() {
            (point.latitude, point.longitude) = self.position.unzip();
        }
    }

    fn merge_zero_datum(&self, point: &mut Point) {
        let Some((feet, datum)) = self.zero_datum else { return };
        // A flood stage above the zero may itself be an elevation, from which nothing may be taken.
        let is_stage = point.stages.flood_level().is_none_or(|flood| flood < feet);
        let datum = datum.filter(|_| is_stage);
        let has_moved = point.zero_datum != Some(feet);
        point.vertical_datum = datum.or(point.vertical_datum.filter(|_| !has_moved));
        point.zero_datum = Some(feet);
    }
}

/// Takes each threshold from `new` if it is set there, and otherwise from `old`. The result is in
/// order: a flood level is always kept, and a category that falls below another is not.
fn merge_thresholds(
    measure: Measure,
    new: Thresholds,
    old: Thresholds,
    findings: &mut Vec<Finding>,
) -> Thresholds {
    let categories = || [new.flood, new.moderate, new.major].into_iter().flatten();
    if !categories().is_sorted() && old.flood_level().is_some() {
        let levels: Vec<String> = categories().map(|level| measure.describe(level)).collect();
        findings.push(rules::SKIPPED.finding(format!(
            "its thresholds ({}) are out of order, so it keeps those that it has; check them",
            levels.join(", ")
        )));
        return old;
    }
    let mut merged = Thresholds {
        action: new.action.or(old.action),
        flood: new.flood.or(old.flood),
        moderate: new.moderate.or(old.moderate),
        major: new.major.or(old.major),
        record: new.record.or(old.record),
    };
    if new.flood_level().is_none() {
        return merged;
    }
    let mut below = merged.flood.map(|level| ("flood", level));
    for (name, level) in [("moderate", &mut merged.moderate), ("major", &mut merged.major)] {
        if let Some((lower, low)) = below
            && let Some(high) = level.take_if(|high| *high < low)
        {
            findings.push(rules::SKIPPED.finding(format!(
                "{name} ({}) is below {lower} ({}), and is not used; \
                 set the right levels in an office file",
                measure.describe(high),
                measure.describe(low)
            )));
        }
        below = level.map(|level| (name, level)).or(below);
    }
    if let (Measure::Stage, Some(from), Some(to)) = (measure, old.flood, merged.flood)
        && (to - from).abs() >= DOUBTFUL_MOVE
    {
        findings.push(rules::DOUBTFUL.finding(format!(
            "its flood stage moves from {} to {}; check that its readings are on the same datum",
            measure.describe(from),
            measure.describe(to)
        )));
    }
    merged
}
