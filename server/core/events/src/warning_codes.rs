//! Keeps codes that no warning may have (R40) out of its follow-ups.

use freshet_codes::{Action, Record, Severity};

use crate::{Crest, Flood};

impl Flood {
    /// Replaces such a code with "unknown". It comes from an imported warning, or from a crest just
    /// below flood level while the evidence does not yet allow a cancellation.
    pub(crate) fn for_warning(self, action: Action) -> Self {
        let (severity, crest) = match self.severity {
            Severity::NotGiven => (Severity::Unknown, self.crest),
            Severity::None if !action.ends_event() => (Severity::Unknown, Crest::default()),
            severity => (severity, self.crest),
        };
        let record =
            if self.record == Record::NotApplicable { Record::Unknown } else { self.record };
        Self { severity, crest, record, ..self }
    }
}
