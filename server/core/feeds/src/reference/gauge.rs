//! What a public description of one gauge adds to its point.

use std::ops::RangeInclusive;

use chrono_tz::Tz;
use freshet_codes::{Finding, Lid, OfficeId, Ugc, state_name};
use freshet_river::{Element, Impact, Measure, PastCrest, Rating, Thresholds};

use super::{import::Import, office_toml::LONGEST_NAME};
use crate::{rules, text::quote};

/// Whatever is unset or empty leaves the point as it is.
#[derive(Debug, Clone)]
pub(super) struct GaugeFile {
    pub(super) lid: Lid,
    /// In a list of gauges.
    pub(super) line: Option<usize>,
    pub(super) office: Option<OfficeId>,
    pub(super) office_name: Option<String>,
    pub(super) time_zone: Option<Tz>,
    /// The river and the place in one.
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

impl GaugeFile {
    pub(super) fn new(lid: &str) -> Result<Self, Finding> {
        Ok(Self {
            lid: point_lid(lid).map_err(|cause| rules::BAD_SETTING.finding(cause))?,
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

    pub(super) fn apply(&self, import: &mut Import<'_>) {
        let index = match import.point(self.lid) {
            Ok(index) => index,
            Err(finding) => return import.findings.push(finding.in_file(import.file)),
        };
        if import.gauge_office_name.is_none() && self.office == Some(import.office.id) {
            import.gauge_office_name.clone_from(&self.office_name);
        }
        import.gauge_time_zone = import.gauge_time_zone.or(self.time_zone);
        import.note(self.lid, "lid", self.line);
        let Thresholds { flood, moderate, major, .. } = self.stages;
        for (key, level) in [("flood", flood), ("moderate", moderate), ("major", major)] {
            if level.is_some() {
                import.note(self.lid, key, self.line);
            }
        }

        let point = &mut import.office.points[index];
        match self.name.as_deref().map(|name| (name, split_name(name))) {
            Some((_, Some(parts))) => (point.river, point.proximity, point.name) = parts,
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

fn overlay(new: Thresholds, old: Thresholds) -> Thresholds {
    Thresholds {
        action: new.action.or(old.action),
        flood: new.flood.or(old.flood),
        moderate: new.moderate.or(old.moderate),
        major: new.major.or(old.major),
        record: new.record.or(old.record),
    }
}

pub(super) fn point_lid(text: &str) -> Result<Lid, String> {
    text.trim().parse().ok().filter(Lid::fits_vtec).ok_or_else(|| {
        format!("{} cannot go in H-VTEC; write five letters or digits, such as AMAT2", quote(text))
    })
}

pub(super) fn is_usgs_id(text: &str) -> bool {
    (8..=15).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The code of a county, if the state is one and the number can be a county's.
pub(super) fn county(state: &str, number: u32) -> Option<Ugc> {
    area(&format!("{state}C{number:03}"))
}

pub(super) fn zone(state: &str, number: u32) -> Option<Ugc> {
    area(&format!("{state}Z{number:03}"))
}

fn area(code: &str) -> Option<Ugc> {
    code.parse().ok().filter(|area: &Ugc| state_name(area.state()).is_some())
}

/// The feet or cfs that reference data may have. Neither -999 nor -9999 can pass for a level.
pub(super) fn range(measure: Measure) -> RangeInclusive<f64> {
    match measure {
        Measure::Stage => -500.0..=30_000.0,
        Measure::Flow => 0.0..=100_000_000.0,
    }
}

pub(super) fn is_on_earth(&(latitude, longitude): &(f64, f64)) -> bool {
    latitude != 0.0 && latitude.abs() <= 90.0 && longitude.abs() <= 180.0
}

/// Text with each run of blanks, line ends and control characters made one blank.
pub(super) fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// A name on one line, unless it is empty or too long to be one.
pub(super) fn name(text: &str) -> Option<String> {
    Some(one_line(text)).filter(|name| (1..=LONGEST_NAME).contains(&name.chars().count()))
}

/// The zone for the POSIX-style names that gauge files use.
pub(super) fn time_zone(name: &str) -> Option<Tz> {
    Some(match name.trim().to_ascii_uppercase().as_str() {
        "EST5EDT" => Tz::America__New_York,
        "CST6CDT" => Tz::America__Chicago,
        "MST7MDT" => Tz::America__Denver,
        "MST7" | "MST" => Tz::America__Phoenix,
        "PST8PDT" => Tz::America__Los_Angeles,
        "AKST9AKDT" | "AKST9ADT" | "AST9ADT" => Tz::America__Anchorage,
        "HST10" | "HST" => Tz::Pacific__Honolulu,
        "AST4" | "AST" => Tz::America__Puerto_Rico,
        _ => return name.trim().parse().ok(),
    })
}

/// The river, proximity and place in `Alder River AT Millbrook` or `Alder River 2 SW Millbrook`.
fn split_name(name: &str) -> Option<(String, String, String)> {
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
    (!place.is_empty()).then(|| (river.join(" "), proximity.into(), place.join(" ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_split_at_its_first_proximity() {
        let split = |name| split_name(&one_line(name)).map(|(a, b, c)| format!("{a}|{b}|{c}"));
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
