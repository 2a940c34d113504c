//! A forecast point's reference data. It is stored as JSON, so a new field needs a default.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate};
use chrono_tz::Tz;
use freshet_codes::{AreaKind, Lid, OfficeId, Polygon, Ugc};
use serde::{Deserialize, Serialize};

use crate::{Element, Rating, Thresholds, TypeSource};

/// A gauge that warnings are issued for. An unset habit is the office's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Point {
    /// The gauge's id.
    pub lid: Lid,
    /// The place, such as `Millbrook`.
    pub name: String,
    /// Such as `Alder River`.
    pub river: String,
    /// Such as `at` or `near`.
    pub proximity: String,
    /// The id of its [`Group`](crate::Group).
    pub group: Option<String>,
    /// The areas that its warnings go to.
    pub counties: Vec<Ugc>,
    /// The same, for products that go by zone.
    pub zones: Vec<Ugc>,
    /// The ground that its warnings cover.
    pub polygon: Option<Polygon>,
    /// What it is forecast in: `HG` for stage, `QR` for flow, and so on.
    pub element: Element,
    /// In feet.
    pub stages: Thresholds,
    /// In cfs.
    pub flows: Thresholds,
    /// The stage at which the river fills its banks.
    pub bankfull: Option<f64>,
    /// What floods at each level.
    pub impacts: Vec<Impact>,
    /// Its past crests.
    pub crests: Vec<PastCrest>,
    /// Needed to turn its stages into flows, and back.
    pub rating: Option<Rating>,
    /// What impacts and past crests are looked up by, when that is not what it is forecast in.
    pub compare_by: Option<Measure>,
    /// 1 is the best. Sources not listed come last.
    pub source_ranks: BTreeMap<TypeSource, u32>,
    /// False lets older forecasts fill in around the newest.
    pub use_latest_forecast: bool,
    /// How far back observations count.
    pub look_back_hours: Option<f64>,
    /// How far ahead forecast values count.
    pub look_forward_hours: Option<f64>,
    /// The age at which its latest observation is stale.
    #[serde(default)]
    pub stale_hours: Option<f64>,
    /// How long a warning runs on after the river falls below flood level.
    pub end_shift_hours: Option<f64>,
    /// A change smaller than this counts as steady.
    pub change_threshold: Option<f64>,
    /// Where the gauge keeps another time than its office.
    pub time_zone: Option<Tz>,
    /// The variant that words its trend.
    pub trend: Option<String>,
    /// Unset, it is told from `reach`, as RiverPro did.
    pub kind: Option<GaugeKind>,
    /// The stretch of river that it stands for.
    pub reach: String,
    /// A description of the area affected.
    pub area: String,
    /// Where the gauge stands: a county's name and a state's postal code.
    pub county: String,
    /// Such as `IA`.
    pub state: String,
    /// In degrees north.
    pub latitude: Option<f64>,
    /// In degrees east.
    pub longitude: Option<f64>,
    /// The elevation of a stage of zero, in feet.
    pub zero_datum: Option<f64>,
    /// Its USGS site number, by which files from there are matched to it.
    pub usgs_id: Option<String>,
    /// Its primary and then its secondary backup office. Empty means the office's.
    #[serde(default)]
    pub backup: Vec<OfficeId>,
    /// Those left unset are worked out from its thresholds.
    #[serde(default)]
    pub limits: Limits,
    /// Free-form values for plugins.
    pub attributes: BTreeMap<String, String>,
}

/// What a gauge can believably report, in feet or, at a point forecast by flow, in cfs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    /// A level under this is suspect.
    pub lowest: Option<f64>,
    /// So is one over this.
    pub highest: Option<f64>,
    /// The greatest rise or fall in an hour.
    pub change_per_hour: Option<f64>,
}

/// The two ways of saying how high a river is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    /// In feet.
    Stage,
    /// In cubic feet a second.
    Flow,
}

impl Measure {
    /// `stage` or `flow`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stage => "stage",
            Self::Flow => "flow",
        }
    }

    /// A level with its unit, such as `17.0 ft`, with the digits needed to tell it from a threshold.
    pub fn describe(self, level: f64) -> String {
        match self {
            Self::Stage => {
                let hundredths = format!("{level:.2}");
                format!("{} ft", hundredths.strip_suffix('0').unwrap_or(&hundredths))
            }
            Self::Flow => format!("{level:.0} cfs"),
        }
    }
}

/// The kinds of gauge that trend phrases tell apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum GaugeKind {
    /// On an open river.
    Regular,
    /// At a weir, which overflows where a river floods.
    Weir,
    /// At a weir that has phrases of its own.
    SpecialWeir,
    /// Rising and falling with the tide.
    Tidal,
}

/// What floods at a level.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Impact {
    /// What `level` is in.
    pub measure: Measure,
    /// Where it begins.
    pub level: f64,
    /// As products print it.
    pub statement: String,
    /// Unset for the whole year.
    pub season: Option<Season>,
}

/// From one month and day to another, both included. It may run over New Year.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Season {
    /// The first month and day.
    pub from: (u32, u32),
    /// The last.
    pub to: (u32, u32),
}

impl Season {
    /// Whether a date of any year is in it.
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
    /// The day that it crested.
    pub date: NaiveDate,
    /// In feet.
    pub stage: Option<f64>,
    /// In cfs.
    pub flow: Option<f64>,
    /// Never offered for comparison, as when it was read against an older datum.
    pub suppressed: bool,
}

impl PastCrest {
    /// Its stage or its flow.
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
            use_latest_forecast: true,
            look_back_hours: None,
            look_forward_hours: None,
            stale_hours: None,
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
            usgs_id: None,
            backup: Vec::new(),
            limits: Limits::default(),
            attributes: BTreeMap::new(),
        }
    }

    /// Its counties or its zones.
    pub fn areas(&self, kind: AreaKind) -> &[Ugc] {
        match kind {
            AreaKind::County => &self.counties,
            AreaKind::Zone => &self.zones,
        }
    }

    /// The id of its group. Points with none are grouped by river.
    pub fn group_key(&self) -> &str {
        let ungrouped = if self.river.is_empty() { &self.name } else { &self.river };
        self.group.as_ref().unwrap_or(ungrouped)
    }

    /// The impacts that are in the measure that it is looked up by.
    pub fn comparable_impacts(&self) -> impl Iterator<Item = &Impact> {
        self.impacts.iter().filter(|impact| impact.measure == self.comparison_measure())
    }

    /// The past crests that a flood may be compared with, and their levels.
    pub fn comparable_crests(&self) -> impl Iterator<Item = (&PastCrest, f64)> {
        let offered = self.crests.iter().filter(|crest| !crest.suppressed);
        offered.filter_map(|crest| Some((crest, crest.level(self.comparison_measure())?)))
    }

    /// What its levels are.
    pub fn measure(&self) -> Measure {
        self.element.measure()
    }

    /// What its impacts and past crests are looked up by.
    pub fn comparison_measure(&self) -> Measure {
        self.compare_by.unwrap_or(self.measure())
    }

    /// The thresholds that its levels are graded by.
    pub fn thresholds(&self) -> &Thresholds {
        self.thresholds_in(self.measure())
    }

    /// Its stage thresholds or its flow thresholds.
    pub fn thresholds_in(&self, measure: Measure) -> &Thresholds {
        match measure {
            Measure::Stage => &self.stages,
            Measure::Flow => &self.flows,
        }
    }

    /// The proximity and the place, without the river even if the name repeats it.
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

    /// Such as `Alder River at Millbrook`.
    pub fn full_name(&self) -> String {
        match self.place() {
            (_, place) if self.river.is_empty() => place.into(),
            (proximity, place) => format!("{} {proximity} {place}", self.river),
        }
    }

    /// Its `kind`, or else the one that its reach names.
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
