//! What an office watches, and by which rules.

mod file;
mod geojson;
mod statistic;

use std::collections::BTreeSet;

use chrono::TimeDelta;
use freshet_codes::{Finding, Lid, Time};
use freshet_grids::{Rainfall, Shape};
use serde::{Deserialize, Serialize};

pub(crate) use self::file::is_config_file;
pub use self::statistic::Statistic;

/// An office's watch. Make one with [`Config::from_files`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Config {
    pub settings: Settings,
    pub areas: Vec<Area>,
    pub guidance: GuidanceRule,
    /// The MDR rule runs if there are any.
    pub radars: Vec<Radar>,
    pub table: Table,
    pub accumulations: Vec<Accumulation>,
}

impl Config {
    /// How long before now the oldest grid or radar report that a cycle can use may end.
    pub fn look_back(&self) -> TimeDelta {
        let longest = self.longest_minutes().max(240);
        TimeDelta::minutes(i64::from(longest) + i64::from(self.settings.late_minutes))
    }

    /// The longest period of observed rain that any rule adds up.
    fn longest_minutes(&self) -> u32 {
        let guidance = self.guidance.hours.iter().map(|hours| hours.saturating_mul(60));
        let past = self.accumulations.iter().map(|accumulation| accumulation.past_minutes);
        guidance.chain(past).max().unwrap_or(0)
    }

    /// Why a grid that is kept needs a second look, if it does.
    pub fn doubt(&self, rainfall: &Rainfall, now: Time) -> Option<Finding> {
        let (end, period) = (rainfall.end.format("%Y-%m-%d %H:%MZ"), rainfall.minutes);
        let most = rainfall.grid.summary().max_mm.unwrap_or(0.0);
        let is_observed = rainfall.issued.is_none();
        // Jennings's envelope of the world's greatest rainfalls.
        let message = if most > 422.0 * (f64::from(period) / 60.0).powf(0.475) {
            format!(
                "{most:.0} mm in {period} minutes would be a world record; check --units and --period"
            )
        } else if is_observed && rainfall.end > now {
            format!(
                "its period ends {end}, so it is not used until then; if it is a forecast, give --kind forecast"
            )
        } else if rainfall.end <= now - self.look_back() {
            format!("its period ended {end}, which is too long ago for any rule")
        } else if is_observed && period > self.longest_minutes() {
            format!("no rule adds up as long as its {period} minutes, so only the map can use it")
        } else {
            return None;
        };
        Some(crate::rules::DOUBTFUL.finding(message))
    }

    /// How long after now the latest forecast that a cycle can use may begin.
    pub fn look_ahead(&self) -> TimeDelta {
        let ahead = self.accumulations.iter().map(|accumulation| accumulation.forecast_minutes);
        TimeDelta::minutes(ahead.max().unwrap_or(0).into())
    }

    /// The zones, counties and headwaters whose guidance is used.
    pub fn guidance_locations(&self) -> BTreeSet<Lid> {
        self.areas.iter().filter_map(|area| area.guidance).collect()
    }

    /// The part of a grid worth storing, or a warning if it covers no area.
    pub fn crop(&self, rainfall: &Rainfall) -> Result<Rainfall, Finding> {
        rainfall.cropped(self.areas.iter().map(|area| &area.shape))
    }
}

/// What all rules share.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// The `client` of TAB and FAB documents.
    pub client: String,
    /// How often the watch should run when no data arrive.
    pub update_minutes: u32,
    /// How long an alert is not repeated at the same level.
    pub latency_minutes: u32,
    /// How old the newest rainfall or radar report may be and still stand for the present.
    pub late_minutes: u32,
}

impl Settings {
    /// The start of the update that a time falls in, which is the same for servers seconds apart.
    pub fn update_at(&self, time: Time) -> Time {
        let update = i64::from(self.update_minutes.max(1)) * 60;
        Time::from_timestamp(time.timestamp().div_euclid(update) * update, 0).unwrap_or(time)
    }

    /// A warning if a cycle that ran then should have been followed by two more by now.
    pub fn overdue(&self, ran: Time, now: Time) -> Option<Finding> {
        ((now - ran).abs() > TimeDelta::minutes(2 * i64::from(self.update_minutes))).then(|| {
            crate::rules::OVERDUE.finding(format!(
                "this is as the watch found it at {}; run it now with `freshet rain run`",
                ran.format("%Y-%m-%d %H:%MZ")
            ))
        })
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            client: "freshet".into(),
            update_minutes: 10,
            latency_minutes: 60,
            late_minutes: 120,
        }
    }
}

/// A zone, county or named region.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Area {
    pub id: String,
    pub name: String,
    /// Whose guidance applies: by default a zone's or county's own, and none for a region.
    pub guidance: Option<Lid>,
    pub shape: Shape,
}

/// Rainfall against flash flood guidance.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct GuidanceRule {
    /// The durations compared. None turns the rule off.
    pub hours: Vec<u32>,
    pub statistic: Statistic,
    /// The percentages of guidance at which each alert level begins.
    pub percents: Vec<f64>,
}

impl Default for GuidanceRule {
    fn default() -> Self {
        Self {
            hours: vec![1, 3, 6],
            statistic: Statistic::Mean,
            percents: vec![100.0, 150.0, 200.0],
        }
    }
}

/// A radar that sends MDR reports.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Radar {
    pub id: String,
    pub latitude: f64,
    pub longitude: f64,
}

/// The three-hour MDR sums that give the guidance rainfall, in ascending rows.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Table(Vec<TableRow>);

/// The sums for one band of three-hour guidance.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TableRow {
    /// Inches.
    pub from: f64,
    /// Inches, inclusive. Without it the band runs up to the next.
    pub to: Option<f64>,
    /// For a probability of 30, 50, 70 and 90%. The last two may be absent.
    pub sums: Vec<u8>,
}

impl Default for Table {
    fn default() -> Self {
        let row = |from, to, sums: &[u8]| TableRow { from, to, sums: sums.into() };
        Self(vec![
            row(2.0, None, &[8, 11, 14, 19]),
            row(2.5, None, &[8, 11, 15, 20]),
            row(3.0, Some(3.4), &[9, 12, 16, 22]),
            row(4.0, None, &[10, 13, 17]),
            row(4.5, None, &[10, 14, 19]),
            row(5.0, None, &[11, 15, 20]),
        ])
    }
}

impl Table {
    /// The nearest row at or below this guidance, else the first, and whether it is in that band.
    pub fn row(&self, inches: f64) -> Option<(&TableRow, bool)> {
        let inches = crate::rounded(inches, 1);
        let row = self.0.iter().rfind(|row| row.from <= inches).or(self.0.first())?;
        Some((row, row.from <= inches && row.to.is_none_or(|to| inches <= to)))
    }
}

/// Past plus forecast rain against fixed thresholds, as NowPAL does it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Accumulation {
    pub name: String,
    /// Ids; none means every area.
    #[serde(default)]
    pub areas: Vec<String>,
    #[serde(default)]
    pub past_minutes: u32,
    #[serde(default)]
    pub forecast_minutes: u32,
    #[serde(default)]
    pub statistic: Statistic,
    #[serde(default)]
    pub preprocess: Preprocess,
    /// Ascending.
    pub thresholds_mm: Vec<f64>,
    /// By default, that of the [`Settings`].
    pub latency_minutes: Option<u32>,
}

impl Accumulation {
    pub(crate) fn covers(&self, area: &str) -> bool {
        self.areas.is_empty() || self.areas.iter().any(|id| id.eq_ignore_ascii_case(area))
    }
}

/// What is done to the cells before the statistic is taken.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Preprocess {
    #[default]
    None,
    /// Each cell takes the median of itself and its neighbours in the area, which removes specks.
    Median3x3,
}
