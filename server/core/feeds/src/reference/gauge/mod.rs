//! A public description of one gauge, from NWPS, AHPS or the report of all gauges.
//!
//! An office cannot correct these files, so a field that cannot be used costs only itself, and
//! leaves a warning.

mod merge;
mod name;

use chrono_tz::Tz;
use freshet_codes::{Finding, Lid, OfficeId, state_name};
use freshet_river::{Impact, Measure, Parameter, PastCrest, Rating, Thresholds, VerticalDatum};

pub(super) use self::name::proximity;
use super::fields;
use crate::{findings::quote, rules, shef, usgs};

/// No river in the country is this many feet above the sea.
pub(super) const HIGHEST_STAGE: f64 = 15_000.0;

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
    /// The official forecast, and then the official observed series, where the source names them.
    pub(super) series: Vec<Parameter>,
    pub(super) stages: Thresholds,
    pub(super) flows: Thresholds,
    pub(super) bankfull: Option<f64>,
    pub(super) impacts: Vec<Impact>,
    pub(super) crests: Vec<PastCrest>,
    pub(super) rating: Option<Rating>,
    pub(super) county: Option<String>,
    pub(super) state: Option<String>,
    pub(super) position: Option<(f64, f64)>,
    /// The elevation of stage zero, and the datum that it is on.
    pub(super) zero_datum: Option<(f64, Option<VerticalDatum>)>,
    pub(super) usgs_id: Option<String>,
    /// The warnings on what could not be used.
    pub(super) findings: Vec<Finding>,
}

impl GaugeDescription {
    pub(super) fn new(lid: &str) -> Result<Self, Finding> {
        let lid = fields::point_lid(lid);
        Ok(Self {
            lid: lid.map_err(|error| rules::BAD_SETTING.finding(error.to_string()))?,
            line: None,
            office: None,
            office_name: None,
            time_zone: None,
            name: None,
            series: Vec::new(),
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
            findings: Vec::new(),
        })
    }

    pub(super) fn has_flood_level(&self) -> bool {
        self.stages.flood_level().or(self.flows.flood_level()).is_some()
    }

    /// Gives a finding the gauge's id, and its place in `file`.
    pub(super) fn locate(&self, finding: Finding, file: &str) -> Finding {
        Finding { line: finding.line.or(self.line), ..finding }.in_file(file).for_point(self.lid)
    }

    /// The value that was read. If it could not be, the finding is kept as a warning.
    pub(super) fn or_skip<T>(&mut self, read: Result<Option<T>, Finding>) -> Option<T> {
        read.unwrap_or_else(|Finding { message, line, .. }| {
            let finding = rules::SKIPPED.finding(format!("a value is not used: {message}"));
            self.findings.push(Finding { line, ..finding });
            None
        })
    }

    /// Parses a field that may be blank. `what` it should be, and its `key`, are for the warning.
    fn parse<T>(
        &mut self,
        text: &str,
        (what, key): (&str, &str),
        parse: impl Fn(&str) -> Option<T>,
    ) -> Option<T> {
        let text = Some(text.trim()).filter(|text| !text.is_empty())?;
        let value = parse(text);
        if value.is_none() {
            let message =
                format!("{} is not {what}, and is not used; set `{key}` instead", quote(text));
            self.findings.push(rules::SKIPPED.finding(message));
        }
        value
    }

    pub(super) fn set_name(&mut self, text: &str) {
        self.name = self.parse(text, ("a gauge's name", "name"), fields::clean_name);
    }

    pub(super) fn set_time_zone(&mut self, code: &str) {
        self.time_zone = self.parse(code, ("a known time zone", "time_zone"), fields::time_zone);
    }

    pub(super) fn set_usgs_id(&mut self, text: &str) {
        self.usgs_id = self.parse(text, ("a USGS site number", "usgs_id"), usgs::site_number);
    }

    pub(super) fn set_county(&mut self, county: &str, state: &str) {
        self.county = self.parse(county, ("a county's name", "county"), fields::clean_name);
        self.state = self.parse(state, ("a state's postal code", "state"), |code| {
            Some(code.to_ascii_uppercase()).filter(|code| state_name(code).is_some())
        });
    }

    pub(super) fn set_position(&mut self, latitude: Option<f64>, longitude: Option<f64>) {
        let given = latitude.zip(longitude).filter(|position| *position != (0.0, 0.0));
        self.position = given.filter(fields::is_valid_position);
        if let Some((latitude, longitude)) = given.filter(|_| self.position.is_none()) {
            self.findings.push(rules::SKIPPED.finding(format!(
                "{latitude}, {longitude} is not a position, and is not used; \
                 set `latitude` and `longitude` instead"
            )));
        }
    }

    /// Sets the official series from their SHEF codes, such as `HGIFF` and `HGIRG`.
    pub(super) fn set_series(&mut self, forecast: &str, observed: &str) {
        for code in [forecast, observed] {
            let what = ("the SHEF code of a stage or flow", "element");
            let series = self.parse(code, what, |code| {
                shef::parameter(code).filter(|Parameter { element, .. }| {
                    element.as_str().starts_with('H') || element.is_flow()
                })
            });
            self.series.extend(series);
        }
    }

    /// Sets the thresholds in one measure, but for those that are zero or cannot be right.
    pub(super) fn set_thresholds(&mut self, measure: Measure, mut levels: Thresholds) {
        let Thresholds { action, flood, moderate, major, record } = &mut levels;
        let named =
            [("action", action), ("flood", flood), ("moderate", moderate), ("major", major)];
        // Zero is the usual way to leave a flow or a record undefined, so it needs no warning.
        record.take_if(|level| *level == 0.0);
        let mut zeros = Vec::new();
        for (name, level) in named.into_iter().chain([("record", record)]) {
            if level.take_if(|level| *level == 0.0).is_some() && measure == Measure::Stage {
                zeros.push(name);
            }
            if let Some(level) = level.take_if(|level| !is_possible(measure, *level)) {
                self.findings.push(rules::SKIPPED.finding(format!(
                    "{name} cannot be {}, and is not used; set it in an office file",
                    measure.describe(level)
                )));
            }
        }
        if !zeros.is_empty() {
            self.findings.push(rules::SKIPPED.finding(format!(
                "a stage of zero is taken as undefined, for {}; set any real one in an office file",
                zeros.join(", ")
            )));
        }
        match measure {
            Measure::Stage => self.stages = levels,
            Measure::Flow => self.flows = levels,
        }
    }

    /// Sets the zero datum from elevations in feet, each with its datum's name. One on a known
    /// datum is preferred. An elevation of zero is how these files say that it is not known.
    pub(super) fn set_zero_datum<'a>(&mut self, given: impl IntoIterator<Item = (&'a str, f64)>) {
        let known = |name: &str| fields::VERTICAL_DATUMS.into_iter().find(|it| it.name() == name);
        self.zero_datum = (given.into_iter())
            .filter(|(_, feet)| *feet != 0.0 && is_possible(Measure::Stage, *feet))
            .map(|(name, feet)| (feet, known(&name.replace(' ', "").to_ascii_uppercase())))
            .min_by_key(|(_, datum)| datum.is_none());
    }
}

fn is_possible(measure: Measure, level: f64) -> bool {
    fields::level_range(measure).contains(&level)
        && (measure == Measure::Flow || level <= HIGHEST_STAGE)
}
