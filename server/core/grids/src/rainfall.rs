//! A grid with its period, and what a user may have to say about a file.

use std::str::FromStr;

use chrono::{Datelike, TimeDelta};
use freshet_codes::{BadCode, Finding, Time};
use serde::{Deserialize, Serialize};

use crate::{Grid, Projection, Shape, rules};

pub const MM_PER_INCH: f64 = 25.4;
/// Ten days.
const LONGEST_MINUTES: u32 = 14_400;

/// Whether the rain has fallen.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Observed,
    Forecast,
}

impl FromStr for Kind {
    type Err = BadCode;

    fn from_str(text: &str) -> Result<Self, BadCode> {
        match text.to_ascii_lowercase().as_str() {
            "observed" => Ok(Self::Observed),
            "forecast" => Ok(Self::Forecast),
            _ => Err(BadCode::new(text, "observed or forecast")),
        }
    }
}

/// What an ASCII grid's numbers are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Units {
    Millimetres,
    Inches,
}

impl FromStr for Units {
    type Err = BadCode;

    fn from_str(text: &str) -> Result<Self, BadCode> {
        match text.to_ascii_lowercase().as_str() {
            "mm" | "millimetres" | "millimeters" => Ok(Self::Millimetres),
            "in" | "inch" | "inches" => Ok(Self::Inches),
            _ => Err(BadCode::new(text, "mm or in")),
        }
    }
}

/// What a file may leave unsaid. A file's content comes before this, and this before its name.
///
/// Findings call these `--kind`, `--end`, `--period`, `--issued`, `--units` and `--projection`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Told {
    pub kind: Option<Kind>,
    pub end: Option<Time>,
    pub minutes: Option<u32>,
    /// When a forecast was made; by default, now.
    pub issued: Option<Time>,
    pub units: Option<Units>,
    pub projection: Option<Projection>,
}

impl Told {
    /// An error that names every option in `needed` that is not given.
    pub(crate) fn lacking(&self, needed: &[&str]) -> Finding {
        let options = [
            (self.kind.is_none(), "--kind", "observed or forecast"),
            (self.end.is_none(), "--end", "when the period ends, such as 2026-05-06T16:00:00Z"),
            (self.minutes.is_none(), "--period", "its length in minutes"),
            (self.units.is_none(), "--units", "mm or in"),
            (self.projection.is_none(), "--projection", "latlon, hrap, albers or a .prj file"),
        ];
        let lacking = options.iter().filter(|(lacks, option, _)| *lacks && needed.contains(option));
        let list: Vec<_> = lacking.map(|(_, option, what)| format!("{option} ({what})")).collect();
        rules::UNTOLD.finding(format!("the grid does not say enough; give {}", list.join(", ")))
    }
}

/// The rain that fell, or is forecast to fall, in one period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Rainfall {
    /// Its source, such as `MRMS_RadarOnly`.
    pub product: String,
    pub end: Time,
    pub minutes: u32,
    /// When a forecast was made. An observation has none.
    pub issued: Option<Time>,
    pub grid: Grid,
}

/// Which rain a grid holds. A grid that is sent again or revised has the same, and replaces it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Period {
    pub product: String,
    pub end: Time,
    pub minutes: u32,
    pub issued: Option<Time>,
}

impl Rainfall {
    pub(crate) fn checked(self) -> Result<Self, Finding> {
        let (minutes, end) = (self.minutes, freshet_codes::whole_minute(self.end));
        if (1..=LONGEST_MINUTES).contains(&minutes) && (1900..=9999).contains(&end.year()) {
            return Ok(Self { end, ..self });
        }
        Err(rules::UNTOLD.finding(format!(
            "{minutes} minutes to {end} is not a possible period; \
             check --end, and that --period is from 1 to {LONGEST_MINUTES}"
        )))
    }

    pub fn start(&self) -> Time {
        self.end.checked_sub_signed(TimeDelta::minutes(self.minutes.into())).unwrap_or(self.end)
    }

    /// All but its cells.
    pub fn period(&self) -> Period {
        let Self { end, minutes, issued, .. } = *self;
        Period { product: self.product.clone(), end, minutes, issued }
    }

    /// Only the rectangle round some areas, or a warning if it covers none of them.
    pub fn cropped<'a>(
        &self,
        shapes: impl IntoIterator<Item = &'a Shape>,
    ) -> Result<Self, Finding> {
        let grid = self.grid.cropped(shapes).ok_or_else(|| {
            let layout = self.grid.layout();
            let [x, y] = layout.centre([layout.columns as i32 / 2, layout.rows as i32 / 2]);
            rules::ELSEWHERE.finding(format!(
                "the grid, centred at longitude {x:.1} and latitude {y:.1}, covers none of the \
                 watched areas, so it was not kept; check --projection and the areas"
            ))
        })?;
        Ok(Self { product: self.product.clone(), grid, ..*self })
    }
}
