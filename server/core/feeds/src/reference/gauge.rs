//! A public description of one gauge, from NWPS or AHPS, and how it is merged into a point.

use chrono_tz::Tz;
use freshet_codes::{Finding, Lid, OfficeId};
use freshet_river::{Element, Impact, PastCrest, Rating, Thresholds};

use super::{fields::point_lid, import::Import};
use crate::rules;

/// What a public source says of one gauge. A field that is unset or empty leaves the point's value
/// as it is.
#[derive(Debug, Clone)]
pub(super) struct GaugeDescription {
    pub(super) lid: Lid,
    /// The gauge's line number, if it comes from a list of gauges.
    pub(super) line: Option<usize>,
    pub(super) office: Option<OfficeId>,
    pub(super) office_name: Option<String>,
    pub(super) time_zone: Option<Tz>,
    /// The full name, with both the river and the place.
    pub(super) name: Option<String>,
    pub(super) element: Option<Element>,
    pub(super) stages: Thresholds,
    pub(super) flows: Thresholds,
    pub(super) bankfull: Option<f64>,
    pub(super) impacts: Vec<Impact>,
    pub(super) crests: Vec<PastCrest>,
    pub(super) rating: Option<Rating>,
    pub(super) county: Option<String>,
    pub(super) state: Option<String>,
    pub(super) position: Option<(f64, f64)>,
    pub(super) zero_datum: Option<f64>,
    pub(super) usgs_id: Option<String>,
}

impl GaugeDescription {
    pub(super) fn new(lid: &str) -> Result<Self, Finding> {
        Ok(Self {
            lid: point_lid(lid).map_err(|error| rules::BAD_SETTING.finding(error.to_string()))?,
            line: None,
            office: None,
            office_name: None,
            time_zone: None,
            name: None,
            element: None,
            stages: Thresholds::default(),
            flows: Thresholds::default(),
            bankfull: None,
            impacts: Vec::new(),
            crests: Vec::new(),
            rating: None,
            county: None,
            state: None,
            position: None,
            zero_datum: None,
            usgs_id: None,
        })
    }

    /// Merges this description into its point, adding the point if the office lacks it.
    pub(super) fn apply(&self, import: &mut Import<'_>) {
        let index = match import.ensure_point(self.lid) {
            Ok(index) => index,
            Err(finding) => return import.findings.push(finding.in_file(import.file)),
        };
        if import.gauge_office_name.is_none() && self.office == Some(import.office.id) {
            import.gauge_office_name.clone_from(&self.office_name);
        }
        import.gauge_time_zone = import.gauge_time_zone.or(self.time_zone);
        import.record_source(self.lid, "lid", self.line);
        let Thresholds { flood, moderate, major, .. } = self.stages;
        for (key, level) in [("flood", flood), ("moderate", moderate), ("major", major)] {
            if level.is_some() {
                import.record_source(self.lid, key, self.line);
            }
        }

        let point = &mut import.office.points[index];
        match self.name.as_deref().map(|name| (name, split_name(name))) {
            Some((_, Some(NameParts { river, proximity, place }))) => {
                (point.river, point.proximity, point.name) = (river, proximity.into(), place);
            }
            Some((name, None)) => point.name = name.into(),
            None => {}
        }
        point.element = self.element.unwrap_or(point.element);
        point.stages = overlay(self.stages, point.stages);
        point.flows = overlay(self.flows, point.flows);
        point.bankfull = self.bankfull.or(point.bankfull);
        if !self.impacts.is_empty() {
            point.impacts.clone_from(&self.impacts);
        }
        if !self.crests.is_empty() {
            point.crests.clone_from(&self.crests);
        }
        point.rating = self.rating.clone().or(point.rating.take());
        if let Some(county) = &self.county {
            point.county.clone_from(county);
        }
        if let Some(state) = &self.state {
            point.state.clone_from(state);
        }
        if self.position.is_some() {
            (point.latitude, point.longitude) = self.position.unzip();
        }
        point.zero_datum = self.zero_datum.or(point.zero_datum);
        point.usgs_id = self.usgs_id.clone().or(point.usgs_id.take());
    }
}

/// Takes each threshold from `new` if it is set there, and otherwise from `old`.
fn overlay(new: Thresholds, old: Thresholds) -> Thresholds {
    Thresholds {
        action: new.action.or(old.action),
        flood: new.flood.or(old.flood),
        moderate: new.moderate.or(old.moderate),
        major: new.major.or(old.major),
        record: new.record.or(old.record),
    }
}

/// The parts of a gauge's full name.
struct NameParts {
    river: String,
    /// The word that joins the river to the place, such as `at` or `near`.
    proximity: &'static str,
    place: String,
}

/// Splits a name such as `Alder River AT Millbrook` or `Alder River 2 SW Millbrook` at its first
/// proximity.
fn split_name(name: &str) -> Option<NameParts> {
    let words: Vec<&str> = name.split(' ').collect();
    let is_bearing = |word: &str| word.len() <= 3 && word.chars().all(|c| "NSEW".contains(c));
    let proximity = |index: usize| match words[index].to_ascii_lowercase().as_str() {
        "at" => Some(("at", 1)),
        "near" | "nr" => Some(("near", 1)),
        "above" | "abv" => Some(("above", 1)),
        "below" | "blw" => Some(("below", 1)),
        "in" => Some(("in", 1)),
        miles if miles.parse::<u8>().is_ok() && is_bearing(words[index + 1]) => {
            Some((if miles == "0" { "at" } else { "near" }, 2))
        }
        // The miles and the bearing may be run together, as in "30SW".
        both if both.starts_with(|c: char| c.is_ascii_digit()) => {
            let bearing = words[index].trim_start_matches(|c: char| c.is_ascii_digit());
            (!bearing.is_empty() && is_bearing(bearing)).then_some(("near", 1))
        }
        _ => None,
    };
    let (index, (proximity, length)) =
        (1..words.len() - 1).find_map(|index| Some((index, proximity(index)?)))?;
    // NWPS tells rivers of one name apart by state, as in "Green River (WA)".
    let river = match &words[..index] {
        [river @ .., state] if state.len() == 4 && state.starts_with('(') => river,
        river => river,
    };
    let place = &words[index + length..];
    (!place.is_empty()).then(|| NameParts {
        river: river.join(" "),
        proximity,
        place: place.join(" "),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reference::fields::one_line;

    #[test]
    fn a_name_is_split_at_its_first_proximity() {
        let split = |name| {
            split_name(&one_line(name))
                .map(|NameParts { river, proximity, place }| format!("{river}|{proximity}|{place}"))
        };
        for (name, parts) in [
            ("Alder River  AT Millbrook", "Alder River|at|Millbrook"),
            ("Alder River (WA) nr Millbrook", "Alder River|near|Millbrook"),
            ("Alder Creek at Mill Road at Dale", "Alder Creek|at|Mill Road at Dale"),
            ("Alder River 2 WSW Millbrook", "Alder River|near|Millbrook"),
            ("Alder Creek 30SW Dale", "Alder Creek|near|Dale"),
            ("Alder River 0 NW Millbrook", "Alder River|at|Millbrook"),
            ("North 10 Mile Creek below Dale Dam", "North 10 Mile Creek|below|Dale Dam"),
        ] {
            assert_eq!(split(name).as_deref(), Some(parts));
        }
        assert_eq!([split("Lake Alder"), split("Alder River 2 W"), split("")], [None, None, None]);
    }
}
