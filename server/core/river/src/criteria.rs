//! The numbers by which a river's data are judged. An office or a point may set each of them.

use chrono::TimeDelta;

use crate::{CriteriaSettings, Measure, Office, Point, hours};

/// A difference between two levels: in feet for a stage, and in percent for a flow.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Tolerance {
    /// This many feet.
    Feet(f64),
    /// This share of the level.
    Percent(f64),
}

impl Tolerance {
    /// The difference at `level`, in the level's own unit.
    pub fn at(self, level: f64) -> f64 {
        match self {
            Self::Feet(feet) => feet,
            Self::Percent(percent) => level.abs() * percent / 100.0,
        }
    }
}

/// The criteria in force at a point: its own, else its office's, else the defaults.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Criteria {
    /// How long an observation shows the present: the point's `stale_hours`.
    pub fresh_for: TimeDelta,
    /// How long readings must stay below flood level to end a warning by themselves.
    pub hold: TimeDelta,
    /// How far below flood level one reading must be to end a warning, if the forecast agrees.
    pub margin: Tolerance,
    /// How far above a forecast the river must be to overtake it.
    pub overtaken: Tolerance,
    /// A warning is not yet due for a flood that begins further ahead than this. `None` if the
    /// look-forward is limited, since that limit then decides.
    pub lead: Option<TimeDelta>,
    /// The last part of a warning, in which it is extended unless the data show that it may expire.
    pub final_period: TimeDelta,
    /// A begin or end that moves by less than this can wait for the next routine follow-up.
    pub small_move: TimeDelta,
    /// How long later readings must stay with a jump upward for it to be believed.
    pub confirm: TimeDelta,
}

impl Criteria {
    /// The criteria at one of an office's points.
    pub fn for_point(office: &Office, point: &Point) -> Self {
        let setting = |field: fn(&CriteriaSettings) -> Option<f64>, default: f64| {
            field(&point.criteria).or(field(&office.criteria)).unwrap_or(default)
        };
        let (margin, overtaken) = match point.measure() {
            Measure::Stage => (
                Tolerance::Feet(setting(|it| it.margin_feet, 0.2)),
                Tolerance::Feet(setting(|it| it.overtaken_feet, 1.0)),
            ),
            Measure::Flow => (
                Tolerance::Percent(setting(|it| it.margin_percent, 2.0)),
                Tolerance::Percent(setting(|it| it.overtaken_percent, 25.0)),
            ),
        };
        let sees_whole_forecast = office.look_forward_at(point).is_none();
        Self {
            fresh_for: hours(point.stale_hours.unwrap_or(office.stale_hours)),
            hold: hours(setting(|it| it.hold_hours, 2.0)),
            margin,
            overtaken,
            lead: sees_whole_forecast.then(|| hours(setting(|it| it.lead_hours, 120.0))),
            final_period: hours(setting(|it| it.final_hours, 3.0)),
            small_move: hours(setting(|it| it.small_move_minutes, 60.0) / 60.0),
            confirm: hours(setting(|it| it.confirm_minutes, 30.0) / 60.0),
        }
    }
}
