//! What a forecaster has decided by hand for an event. It is stored as JSON.

use freshet_codes::Time;
use serde::{Deserialize, Serialize};

use crate::{Changes, Flood, ProposedTime};

/// A forecaster's decisions that carry into an event's next products.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct HandSet {
    /// When the latest of the decisions was made; `None` if there are none.
    pub decided: Option<Time>,
    /// Whether the warning was opened though the data did not call for one, and its crest is not past.
    pub opened: bool,
    /// The crest, crest value, end and fall that were set.
    pub codes: Changes,
    /// The levels of the impact statements that were chosen.
    pub impacts: Option<Vec<f64>>,
    /// The crest that the data gave at the decision. The forecaster saw it, so it is no news later.
    pub(crate) data_crest: Option<f64>,
    /// The fall that the data gave at the decision.
    pub(crate) data_fall: Option<Time>,
}

/// A part of a [`HandSet`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum HandSetPart {
    /// The decision to open the warning.
    Opening,
    /// The crest's time or value.
    Crest,
    /// The event's end, or the river's fall.
    End,
    /// The choice of impact statements.
    Impacts,
}

impl HandSetPart {
    /// The part's name in a sentence.
    pub fn name(self) -> &'static str {
        match self {
            Self::Opening => "opening",
            Self::Crest => "crest",
            Self::End => "end",
            Self::Impacts => "choice of impacts",
        }
    }
}

impl HandSet {
    /// The parts that are set.
    pub fn parts(&self) -> Vec<HandSetPart> {
        let Changes { crest, crest_value, end, fall, .. } = self.codes;
        let parts = [
            (self.opened, HandSetPart::Opening),
            (crest.is_some() || crest_value.is_some(), HandSetPart::Crest),
            (end.or(fall).is_some(), HandSetPart::End),
            (self.impacts.is_some(), HandSetPart::Impacts),
        ];
        parts.into_iter().filter_map(|(is_set, part)| is_set.then_some(part)).collect()
    }

    /// Whether nothing is set.
    pub fn is_empty(&self) -> bool {
        self.parts().is_empty()
    }

    /// Records a choice of impact statements, made at `now`.
    pub fn choose_impacts(&mut self, levels: Vec<f64>, now: Time) {
        (self.impacts, self.decided) = (Some(levels), Some(now));
    }

    /// These decisions with a draft's added. `opens` says whether the draft opens a warning by hand.
    pub(crate) fn with(mut self, changes: &Changes, opens: bool, data: &Flood, now: Time) -> Self {
        let fix = |time: Option<ProposedTime>| time.map(|time| time.resolve(now).into());
        let added = Changes {
            crest: fix(changes.crest),
            crest_value: changes.crest_value,
            end: fix(changes.end),
            fall: fix(changes.fall),
            ..Changes::default()
        };
        let is_decision = opens || added != Changes::default();
        if is_decision || self.is_empty() {
            self.decided = is_decision.then_some(now);
            (self.data_crest, self.data_fall) = (data.crest.value, data.fall.map(|fall| fall.time));
        }
        Self { opened: self.opened || opens, codes: self.codes.then(added), ..self }
    }

    /// What stands in the product that ends the event: only a crest that has passed.
    pub(crate) fn for_last_product(mut self, now: Time) -> Self {
        self.clear(HandSetPart::Opening);
        self.clear(HandSetPart::End);
        if self.codes.crest.and_then(|crest| crest.resolve(now)).is_none_or(|crest| crest > now) {
            self.clear(HandSetPart::Crest);
        }
        self
    }

    pub(crate) fn clear(&mut self, part: HandSetPart) {
        match part {
            HandSetPart::Opening => self.opened = false,
            HandSetPart::Crest => (self.codes.crest, self.codes.crest_value) = (None, None),
            HandSetPart::End => (self.codes.end, self.codes.fall) = (None, None),
            HandSetPart::Impacts => self.impacts = None,
        }
    }
}
