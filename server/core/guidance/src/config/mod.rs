//! What an office watches, and by which rules.

mod file;
mod geojson;
mod statistic;

use std::collections::BTreeSet;

use chrono::TimeDelta;
use freshet_codes::{Finding, Lid, Time, format_utc};
use freshet_grids::{Rainfall, Shape};
use serde::{Deserialize, Serialize};

pub(crate) use self::file::is_config_file;
pub use self::statistic::Statistic;
use crate::{format::rounded, rules};

/// The configuration of an office's rainfall watch. Make one with [`Config::from_files`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Config {
    pub settings: Settings,
    pub areas: Vec<Area>,
    pub guidance: GuidanceRule,
    /// The radars that send MDR reports. The MDR rule runs only if there is at least one.
    pub radars: Vec<Radar>,
    pub table: MdrTable,
    pub accumulations: Vec<Accumulation>,
}

impl Config {
    /// How far back a cycle looks: a grid or radar report that ends longer ago is of no use to it.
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

    /// A warning if a grid is implausibly wet, or if no rule can use it at `now`. The grid is
    /// stored all the same.
    pub fn rainfall_warning(&self, rainfall: &Rainfall, now: Time) -> Option<Finding> {
        let (end, period) = (format_utc(rainfall.end), rainfall.minutes);
        let max_mm = rainfall.grid.summary().max_mm.unwrap_or(0.0);
        let is_observed = rainfall.issued.is_none();
        // Jennings's envelope of the world's greatest rainfalls.
        let message = if max_mm > 422.0 * (f64::from(period) / 60.0).powf(0.475) {
            format!(
                "{max_mm:.0} mm in {period} minutes would be a world record; check --units and --period"
            )
        } else if is_observed && rainfall.end > now {
            format!(
                "its period ends {end}, so it is not used until then; if it is a forecast, give --kind forecast"
            )
        } else if rainfall.end <= now - self.look_back() {
            format!("its period ended {end}, which is too long ago for any rule")
        } else if rainfall.issued == Some(rainfall.start()) && rainfall.end <= now {
            format!(
                "it is marked as a forecast, but its period ended {end}; if it is observed, give --kind observed"
            )
        } else if is_observed && period > self.longest_minutes() {
            format!("no rule adds up as long as its {period} minutes, so only the map can use it")
        } else {
            return None;
        };
        Some(rules::DOUBTFUL.finding(message))
    }

    /// How far ahead a cycle looks: a forecast that begins later is of no use to it.
    pub fn look_ahead(&self) -> TimeDelta {
        let ahead = self.accumulations.iter().map(|accumulation| accumulation.forecast_minutes);
        TimeDelta::minutes(ahead.max().unwrap_or(0).into())
    }

    /// The zones, counties and headwaters whose guidance is used.
    pub fn guidance_locations(&self) -> BTreeSet<Lid> {
        self.areas.iter().filter_map(|area| area.guidance).collect()
    }
}

/// The settings that all the rules share: the `[watch]` table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// The `client` of TAB and FAB documents.
    pub client: String,
    /// How often the watch should run when no data arrive.
    pub update_minutes: u32,
    /// The least time before an alert is repeated at the same level.
    pub latency_minutes: u32,
    /// The age beyond which a grid or radar report is late, and no longer counts as current.
    pub late_minutes: u32,
}

impl Settings {
    /// The start of the update interval that contains `time`. Servers whose clocks are seconds
    /// apart nearly always agree on it.
    pub fn update_start(&self, time: Time) -> Time {
        let update = i64::from(self.update_minutes.max(1)) * 60;
        Time::from_timestamp(time.timestamp().div_euclid(update) * update, 0).unwrap_or(time)
    }

    /// A warning if the cycle that ran at `ran` is more than two update intervals from `now`.
    pub fn overdue_warning(&self, ran: Time, now: Time) -> Option<Finding> {
        ((now - ran).abs() > TimeDelta::minutes(2 * i64::from(self.update_minutes))).then(|| {
            rules::OVERDUE.finding(format!(
                "this is as the watch found it at {}; run it now with `freshet rain run`",
                format_utc(ran)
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
    /// The location whose guidance applies. By default a zone or county uses its own, and a region
    /// has only gridded guidance.
    pub guidance: Option<Lid>,
    pub shape: Shape,
}

/// The settings of the rule that compares rainfall with flash flood guidance.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct GuidanceRule {
    /// The durations to compare. An empty list turns the rule off.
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

impl Radar {
    /// Whether a word can be a radar's id: three letters or digits, at least one a letter.
    pub(crate) fn is_valid_id(word: &str) -> bool {
        word.len() == 3
            && word.bytes().all(|byte| byte.is_ascii_alphanumeric())
            && word.bytes().any(|byte| byte.is_ascii_alphabetic())
    }
}

/// For each band of three-hour guidance, in ascending order, the MDR sums that are likely to
/// produce that much rain.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MdrTable(Vec<MdrTableRow>);

/// The MDR sums for one band of three-hour guidance.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MdrTableRow {
    /// The bottom of the band, in inches.
    pub from: f64,
    /// The top of the band, in inches, inclusive. If `None`, the band runs up to the next one.
    pub to: Option<f64>,
    /// The sums that give the guidance rainfall with a probability of 30, 50, 70 and 90%. The last
    /// two may be absent.
    pub sums: Vec<u8>,
}

impl Default for MdrTable {
    fn default() -> Self {
        let row = |from, to, sums: &[u8]| MdrTableRow { from, to, sums: sums.into() };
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

impl MdrTable {
    /// The row for guidance of `inches`, and whether the guidance lies within that row's band. The
    /// row is the nearest at or below the guidance, or else the first.
    pub fn row(&self, inches: f64) -> Option<(&MdrTableRow, bool)> {
        let inches = rounded(inches, 1);
        let row = self.0.iter().rfind(|row| row.from <= inches).or(self.0.first())?;
        Some((row, row.from <= inches && row.to.is_none_or(|to| inches <= to)))
    }
}

/// A rule that compares past plus forecast rain with fixed thresholds, as MeteoSwiss's NowPAL does.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Accumulation {
    pub name: String,
    /// The ids of the areas that the rule applies to. An empty list means every area.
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
    /// The amounts at which each alert level begins, in ascending order.
    pub thresholds_mm: Vec<f64>,
    /// Overrides [`Settings::latency_minutes`] for this rule.
    pub latency_minutes: Option<u32>,
}

impl Accumulation {
    /// Whether the rule applies to the area with this id.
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
