//! A grid of rainfall, with its source and the period that it covers.

use chrono::{Datelike, TimeDelta};
use freshet_codes::{Finding, Time};
use serde::{Deserialize, Serialize};

use crate::{Grid, Shape, rules};

pub const MM_PER_INCH: f64 = 25.4;
/// The longest period that a grid may cover: ten days.
const MAX_PERIOD_MINUTES: u32 = 14_400;

/// The rain that fell, or is forecast to fall, in one period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Rainfall {
    /// The grid's source, such as `MRMS_RadarOnly`.
    pub product: String,
    pub end: Time,
    pub minutes: u32,
    /// When the forecast was made; `None` for observed rain.
    pub issued: Option<Time>,
    pub grid: Grid,
}

/// The identity of a [`Rainfall`]. A grid that is sent again or revised has the same identity as
/// the original, and replaces it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Period {
    pub product: String,
    pub end: Time,
    pub minutes: u32,
    pub issued: Option<Time>,
}

impl Rainfall {
    /// Drops the seconds from the end time, and refuses a period of impossible length or date.
    pub(crate) fn checked(self) -> Result<Self, Finding> {
        let (minutes, end) = (self.minutes, freshet_codes::whole_minute(self.end));
        if (1..=MAX_PERIOD_MINUTES).contains(&minutes) && (1900..=9999).contains(&end.year()) {
            return Ok(Self { end, ..self });
        }
        Err(rules::HINT_NEEDED.finding(format!(
            "{minutes} minutes to {end} is not a possible period; \
             check --end, and that --period is from 1 to {MAX_PERIOD_MINUTES}"
        )))
    }

    /// When the period begins.
    pub fn start(&self) -> Time {
        self.end.checked_sub_signed(TimeDelta::minutes(self.minutes.into())).unwrap_or(self.end)
    }

    /// The source and times that identify this grid.
    pub fn period(&self) -> Period {
        let Self { end, minutes, issued, .. } = *self;
        Period { product: self.product.clone(), end, minutes, issued }
    }

    /// A copy cut down to the rectangle round `shapes`, or a warning if the grid covers none of
    /// them.
    pub fn cropped<'a>(
        &self,
        shapes: impl IntoIterator<Item = &'a Shape>,
    ) -> Result<Self, Finding> {
        Ok(Self { product: self.product.clone(), grid: self.grid.cropped(shapes)?, ..*self })
    }
}
