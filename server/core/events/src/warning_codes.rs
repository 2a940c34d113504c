//! Keeps another system's irregular H-VTEC out of the follow-ups to an imported warning.

use freshet_codes::{Action, Record, Severity};

use crate::Flood;

impl Flood {
    /// Replaces a severity or record status that a warning may not have (R40) with "unknown". Only
    /// an imported crest keeps such a code, since it has no value to be graded by.
    pub(crate) fn for_warning(self, action: Action) -> Self {
        let severity = match self.severity {
            Severity::NotGiven => Severity::Unknown,
            Severity::None if self.crest.value.is_none() && !action.ends_event() => {
                Severity::Unknown
            }
            severity => severity,
        };
        let record =
            if self.record == Record::NotApplicable { Record::Unknown } else { self.record };
        Self { severity, record, ..self }
    }
}
