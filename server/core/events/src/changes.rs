//! A forecaster's changes to the recommended codes.

use freshet_codes::{Action, Cause, Record, Time};
use serde::{Deserialize, Serialize};

use crate::{Flood, FloodTime, ProposedTime};

/// The codes that a forecaster has set by hand on one segment. A field left unset follows the data.
/// A time may be changed to [`ProposedTime::Zeros`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Changes {
    /// The VTEC action. If unset, the choice between CON and EXT follows from the begin and end.
    pub action: Option<Action>,
    /// The H-VTEC immediate cause.
    pub cause: Option<Cause>,
    /// The H-VTEC record status.
    pub record: Option<Record>,
    /// When the event begins.
    pub begin: Option<ProposedTime>,
    /// When the event ends.
    pub end: Option<ProposedTime>,
    /// When the river rises to flood level.
    pub rise: Option<ProposedTime>,
    /// When the river crests.
    pub crest: Option<ProposedTime>,
    /// When the river falls below flood level.
    pub fall: Option<ProposedTime>,
    /// The crest's stage or flow. Severity and record status are derived again from this value.
    pub crest_value: Option<f64>,
    /// Whether to drop what was set by hand in the event's earlier products.
    pub reset: bool,
}

impl Changes {
    /// Combines these changes with `later` ones, which win. A new crest value undoes an earlier
    /// choice of record status.
    pub fn then(self, later: Self) -> Self {
        Self {
            action: later.action.or(self.action),
            cause: later.cause.or(self.cause),
            record: later.record.or(self.record.filter(|_| later.crest_value.is_none())),
            begin: later.begin.or(self.begin),
            end: later.end.or(self.end),
            rise: later.rise.or(self.rise),
            crest: later.crest.or(self.crest),
            fall: later.fall.or(self.fall),
            crest_value: later.crest_value.or(self.crest_value),
            reset: later.reset || self.reset,
        }
    }

    /// Drops the action, begin and end, which made sense only for the event as it stood when they
    /// were chosen.
    pub fn without_timing(self) -> Self {
        Self { action: None, begin: None, end: None, ..self }
    }

    /// Whether the rise, crest or fall was set by hand, so that the codes may disagree with the
    /// hydrograph.
    pub fn overrides_hydrograph(&self) -> bool {
        self.rise.or(self.crest).or(self.fall).is_some() || self.crest_value.is_some()
    }

    /// Applies the changes to the H-VTEC times and the crest value.
    pub(crate) fn apply_to_flood(&self, mut flood: Flood, now: Time) -> Flood {
        let flood_times = [
            (self.rise, &mut flood.rise),
            (self.crest, &mut flood.crest.at),
            (self.fall, &mut flood.fall),
        ];
        for (change, flood_time) in flood_times {
            if let Some(change) = change {
                *flood_time = change.resolve(now).map(|time| FloodTime::external(time, now));
            }
        }
        flood.crest.value = self.crest_value.or(flood.crest.value);
        flood
    }
}
