//! A forecast point's reference data. It is stored as JSON, so a new field needs a default.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{Datelike, NaiveDate};
use chrono_tz::Tz;
use freshet_codes::{AreaKind, Lid, OfficeId, Polygon, Ugc};
use serde::{Deserialize, Serialize};

use crate::{
    CriteriaSettings, Element, Measure, Rating, Sensor, SeriesId, Thresholds, TypeSource,
    VerticalDatum,
};

/// A gauge that warnings are issued for. Where the office has a setting of the same name, `None`
/// here means the office's value.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Point {
    /// The gauge's id.
    pub lid: Lid,
    /// The place, such as `Millbrook`.
    pub name: String,
    /// The river's name, such as `Alder River`.
    pub river: String,
    /// The word between the river and the place, such as `at` or `near`.
    pub proximity: String,
    /// The id of the point's [`Group`](crate::Group).
    pub group: Option<String>,
    /// The counties that the point's warnings go to.
    pub counties: Vec<Ugc>,
    /// The zones that the point's products go to, when they are issued by zone.
    pub zones: Vec<Ugc>,
    /// The ground that the point's warnings cover.
    pub polygon: Option<Polygon>,
    /// The SHEF element that the point is forecast in: `HG` for stage, `QR` for flow, and so on.
    pub element: Element,
    /// The stage thresholds, in feet.
    pub stages: Thresholds,
    /// The flow thresholds, in cfs.
    pub flows: Thresholds,
    /// The stage at which the river fills its banks.
    pub bankfull: Option<f64>,
    /// What floods at each level.
    pub impacts: Vec<Impact>,
    /// The gauge's past crests.
    pub crests: Vec<PastCrest>,
    /// The rating that converts the point's stages to flows, and back.
    pub rating: Option<Rating>,
    /// The measure that impacts and past crests are looked up by, if not the one that the point is
    /// forecast in.
    pub compare_by: Option<Measure>,
    /// The order of preference among data sources. Rank 1 is the best, and sources not listed come
    /// last.
    pub source_ranks: BTreeMap<TypeSource, u32>,
    /// The sources in `source_ranks` that are first because a gauge file names them as official.
    /// A later gauge file may replace them.
    #[serde(default)]
    pub official_sources: BTreeSet<TypeSource>,
    /// The sources whose values are never used, such as a faulty spare sensor.
    #[serde(default)]
    pub ignored_sources: Vec<TypeSource>,
    /// Whether only the newest forecast is used. If false, older forecasts fill in around it.
    pub use_latest_forecast: bool,
    /// How far back observations count.
    pub look_back_hours: Option<f64>,
    /// How far ahead forecast values count.
    pub look_forward_hours: Option<f64>,
    /// The age at which the latest observation is stale.
    #[serde(default)]
    pub stale_hours: Option<f64>,
    /// The criteria that the point sets for judging its data.
    #[serde(default)]
    pub criteria: CriteriaSettings,
    /// How long a warning runs on after the river falls below flood level.
    pub end_shift_hours: Option<f64>,
    /// A change smaller than this counts as steady.
    pub change_threshold: Option<f64>,
    /// The gauge's time zone, if it differs from the office's.
    pub time_zone: Option<Tz>,
    /// The trend variant that words the point's trend phrase.
    pub trend: Option<String>,
    /// The kind of gauge. If unset, it is inferred from `reach`, as RiverPro did.
    pub kind: Option<GaugeKind>,
    /// The stretch of river that the point represents.
    pub reach: String,
    /// A description of the area affected.
    pub area: String,
    /// The name of the county where the gauge stands.
    pub county: String,
    /// The postal code of the state where the gauge stands, such as `IA`.
    pub state: String,
    /// The gauge's latitude, in degrees north.
    pub latitude: Option<f64>,
    /// The gauge's longitude, in degrees east.
    pub longitude: Option<f64>,
    /// The elevation of a stage of zero, in feet.
    pub zero_datum: Option<f64>,
    /// The datum that `zero_datum` is measured from.
    #[serde(default)]
    pub vertical_datum: Option<VerticalDatum>,
    /// The USGS site number, by which USGS files are matched to the point.
    pub usgs_id: Option<String>,
    /// The site's series that are this point's, by USGS's ids. Empty means all of them.
    #[serde(default)]
    pub usgs_series: Vec<Sensor>,
    /// The feet to add to a USGS gage height to get the point's level.
    #[serde(default)]
    pub usgs_offset: Option<f64>,
    /// The point's primary and then its secondary backup office. Empty means the office's backups.
    #[serde(default)]
    pub backup: Vec<OfficeId>,
    /// The limits of a plausible reading. Any left unset get wide defaults, mostly from the
    /// thresholds.
    #[serde(default)]
    pub limits: Limits,
    /// Free-form values for plugins.
    pub attributes: BTreeMap<String, String>,
}

/// The limits of a plausible reading, in feet or, at a point forecast by flow, in cfs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    /// A level under this is suspect.
    pub lowest: Option<f64>,
    /// A level over this is suspect.
    pub highest: Option<f64>,
    /// The greatest plausible rise or fall in an hour.
    pub change_per_hour: Option<f64>,
}

/// The kinds of gauge that trend phrases tell apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum GaugeKind {
    /// A gauge on an open river.
    Regular,
    /// A gauge at a weir, which is said to overflow where a river is said to flood.
    Weir,
    /// A gauge at a weir that has phrases of its own.
    SpecialWeir,
    /// A gauge that rises and falls with the tide.
    Tidal,
}

/// What floods at a level.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Impact {
    /// Whether `level` is a stage or a flow.
    pub measure: Measure,
    /// The level at which the impact begins.
    pub level: f64,
    /// The impact's wording, as products print it.
    pub statement: String,
    /// The part of the year when the impact applies. `None` is the whole year.
    pub season: Option<Season>,
}

/// A part of the year, from one month and day to another, both included. It may run over New Year.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Season {
    /// The first month and day.
    pub from: (u32, u32),
    /// The last month and day.
    pub to: (u32, u32),
}

impl Season {
    /// Whether a date of any year is in the season.
    pub fn contains(self, date: NaiveDate) -> bool {
        let day = (date.month(), date.day());
        if self.from <= self.to {
            self.from <= day && day <= self.to
        } else {
            self.from <= day || day <= self.to
        }
    }
}

/// A crest in the gauge's history.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PastCrest {
    /// The day of the crest.
    pub date: NaiveDate,
    /// The crest's stage, in feet.
    pub stage: Option<f64>,
    /// The crest's flow, in cfs.
    pub flow: Option<f64>,
    /// Whether the crest is left out of comparisons, as when it was read against an older datum.
    pub suppressed: bool,
}

impl PastCrest {
    /// The crest's stage or flow.
    pub fn level(&self, measure: Measure) -> Option<f64> {
        match measure {
            Measure::Stage => self.stage,
            Measure::Flow => self.flow,
        }
    }
}

impl Point {
    /// A stage gauge of which nothing is known but its id.
    pub fn new(lid: Lid) -> Self {
        Self {
            lid,
            name: lid.to_string(),
            river: String::new(),
            proximity: "at".into(),
            group: None,
            counties: Vec::new(),
            zones: Vec::new(),
            polygon: None,
            element: Element::STAGE,
            stages: Thresholds::default(),
            flows: Thresholds::default(),
            bankfull: None,
            impacts: Vec::new(),
            crests: Vec::new(),
            rating: None,
            compare_by: None,
            source_ranks: BTreeMap::new(),
            official_sources: BTreeSet::new(),
            ignored_sources: Vec::new(),
            use_latest_forecast: true,
            look_back_hours: None,
            look_forward_hours: None,
            stale_hours: None,
            criteria: CriteriaSettings::default(),
            end_shift_hours: None,
            change_threshold: None,
            time_zone: None,
            trend: None,
            kind: None,
            reach: String::new(),
            area: String::new(),
            county: String::new(),
            state: String::new(),
            latitude: None,
            longitude: None,
            zero_datum: None,
            vertical_datum: None,
            usgs_id: None,
            usgs_series: Vec::new(),
            usgs_offset: None,
            backup: Vec::new(),
            limits: Limits::default(),
            attributes: BTreeMap::new(),
        }
    }

    /// The point's counties or zones.
    pub fn areas(&self, kind: AreaKind) -> &[Ugc] {
        match kind {
            AreaKind::County => &self.counties,
            AreaKind::Zone => &self.zones,
        }
    }

    /// A source's place in the order of preference, where lower is better.
    pub(crate) fn source_rank(&self, source: TypeSource) -> u32 {
        self.source_ranks.get(&source).copied().unwrap_or(u32::MAX)
    }

    /// Whether a series may be the point's. Of its own element, that rules out the ignored sources,
    /// and the USGS sensors that `usgs_series` does not name.
    pub fn takes_from(&self, series: SeriesId) -> bool {
        let is_passed_over = |sensor: Sensor| {
            sensor.has_usgs_form()
                && !self.usgs_series.is_empty()
                && !self.usgs_series.contains(&sensor)
        };
        series.element != self.element
            || !self.ignored_sources.contains(&series.type_source)
                && !series.sensor.is_some_and(is_passed_over)
    }

    /// The id of the point's group. Points with no group are grouped by river, or else by name.
    pub fn group_key(&self) -> &str {
        let ungrouped = if self.river.is_empty() { &self.name } else { &self.river };
        self.group.as_ref().unwrap_or(ungrouped)
    }

    /// The impacts that are given in the point's [comparison measure](Self::comparison_measure).
    pub fn comparable_impacts(&self) -> impl Iterator<Item = &Impact> {
        self.impacts.iter().filter(|impact| impact.measure == self.comparison_measure())
    }

    /// The past crests that a flood may be compared with, and their levels.
    pub fn comparable_crests(&self) -> impl Iterator<Item = (&PastCrest, f64)> {
        let offered = self.crests.iter().filter(|crest| !crest.suppressed);
        offered.filter_map(|crest| Some((crest, crest.level(self.comparison_measure())?)))
    }

    /// Whether the point's levels are stages or flows.
    pub fn measure(&self) -> Measure {
        self.element.measure()
    }

    /// The measure that the point's impacts and past crests are looked up by.
    pub fn comparison_measure(&self) -> Measure {
        self.compare_by.unwrap_or(self.measure())
    }

    /// The thresholds in the measure that the point is forecast in.
    pub fn thresholds(&self) -> &Thresholds {
        self.thresholds_in(self.measure())
    }

    /// The point's stage thresholds or flow thresholds.
    pub fn thresholds_in(&self, measure: Measure) -> &Thresholds {
        match measure {
            Measure::Stage => &self.stages,
            Measure::Flow => &self.flows,
        }
    }

    /// The proximity and the place, such as `("at", "Millbrook")`, without the river even if the
    /// point's name repeats it.
    pub fn place(&self) -> (&str, &str) {
        let after_river = (self.name.split_at_checked(self.river.len()))
            .filter(|(start, _)| !start.is_empty() && start.eq_ignore_ascii_case(&self.river))
            .and_then(|(_, rest)| rest.strip_prefix(' ')?.trim_start().split_once(' '));
        let is_proximity = |word: &str| {
            ["at", "near", "nr", "above", "below", "in", &self.proximity]
                .iter()
                .any(|known| word.eq_ignore_ascii_case(known))
        };
        match after_river {
            Some((word, place)) if is_proximity(word) => (word, place.trim_start()),
            _ => (&self.proximity, &self.name),
        }
    }

    /// The river, proximity and place, such as `Alder River at Millbrook`.
    pub fn full_name(&self) -> String {
        match self.place() {
            (_, place) if self.river.is_empty() => place.into(),
            (proximity, place) => format!("{} {proximity} {place}", self.river),
        }
    }

    /// The point's `kind` if that is set, or else the kind that its `reach` mentions.
    pub fn gauge_kind(&self) -> GaugeKind {
        let reach = self.reach.to_lowercase();
        let words = [
            ("special weir", GaugeKind::SpecialWeir),
            ("weir", GaugeKind::Weir),
            ("tidal", GaugeKind::Tidal),
        ];
        let by_reach = || words.iter().find(|(word, _)| reach.contains(word)).map(|found| found.1);
        self.kind.or_else(by_reach).unwrap_or(GaugeKind::Regular)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(name: &str) -> String {
        let point = Point::new("MLBZ9".parse().unwrap());
        Point { name: name.into(), river: "Alder River".into(), ..point }.full_name()
    }

    #[test]
    fn a_name_that_repeats_the_river_prints_it_once() {
        assert_eq!(named("Millbrook"), "Alder River at Millbrook");
        assert_eq!(named("Alder River near Millbrook"), "Alder River near Millbrook");
        assert_eq!(named("Alder River State Park"), "Alder River at Alder River State Park");
    }

    #[test]
    fn a_season_may_run_over_new_year() {
        let winter = Season { from: (11, 15), to: (3, 1) };
        let holds = |date: &str| winter.contains(date.parse().unwrap());
        assert!(holds("2030-11-15") && holds("2031-01-01") && holds("2031-03-01"));
        assert!(!holds("2031-03-02") && !holds("2030-11-14"));
    }
}
