//! A forecaster's changes to the recommended codes.

use freshet_codes::{Action, Cause, Record, Time};
use serde::{Deserialize, Serialize};

use crate::{Flood, Mark, When};

/// What is unset follows the data. A time may be changed to [`When::Zeros`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Changes {
    /// Left alone, CON and EXT follow from the begin and end.
    pub action: Option<Action>,
    /// The H-VTEC immediate cause.
    pub cause: Option<Cause>,
    /// The H-VTEC record status.
    pub record: Option<Record>,
    /// When the event begins.
    pub begin: Option<When>,
    /// When it ends.
    pub end: Option<When>,
    /// When the river rises to flood level.
    pub rise: Option<When>,
    /// When it crests.
    pub crest: Option<When>,
    /// When it falls below flood level.
    pub fall: Option<When>,
    /// Severity and record are derived from it afresh.
    pub crest_value: Option<f64>,
}

impl Changes {
    /// These changes and then `later`. A new crest value undoes an earlier choice of record.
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
        }
    }

    /// Without those that made sense only for the event as it stood when they were made.
    pub fn without_timing(self) -> Self {
        Self { action: None, begin: None, end: None, ..self }
    }

    /// Whether the codes may now tell a different story from the series.
    pub fn overrides_hydrograph(&self) -> bool {
        self.rise.or(self.crest).or(self.fall).is_some() || self.crest_value.is_some()
    }

    /// Applies the changes to the H-VTEC times and the crest value.
    pub(crate) fn retime(&self, mut flood: Flood, now: Time) -> Flood {
        let marks = [
            (self.rise, &mut flood.rise),
            (self.crest, &mut flood.crest.at),
            (self.fall, &mut flood.fall),
        ];
        for (change, mark) in marks {
            if let Some(change) = change {
                *mark = change.resolve(now).map(|time| Mark::given(time, now));
            }
        }
        flood.crest.value = self.crest_value.or(flood.crest.value);
        flood
    }
}
