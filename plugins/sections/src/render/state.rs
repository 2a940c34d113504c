//! The work budget and the diagnostics of the product being rendered.

use std::collections::BTreeSet;

use freshet_phrasing::TimePhrases;
use freshet_plugin_sdk::messages::{self, File};

use crate::{
    diagnostic::{self, Diagnostic, SourcePos},
    error::Error,
};

/// The work allowed for one product, where writing one character costs 1. A warning for a thousand
/// points fits with room to spare.
const WORK_BUDGET: usize = 10_000_000;

/// The state shared by all the passages of one product.
pub(super) struct RenderState {
    pub phrases: TimePhrases,
    /// The errors in `timephra.dat`, held back until a template uses `T_PHRASE`.
    pub time_phrase_errors: Vec<messages::Diagnostic>,
    pub diagnostics: Vec<messages::Diagnostic>,
    /// Whether a line has opened a SHEF message.
    pub has_shef: bool,
    /// The file, position, message and lid of each diagnostic reported, so that none is repeated.
    reported: BTreeSet<(String, SourcePos, String, String)>,
    /// The work that may still be done.
    budget: usize,
}

impl RenderState {
    /// Starts with a full budget, and the time phrases found in the office's `files`.
    pub(super) fn new(files: &[File]) -> Self {
        let (phrases, mut time_phrase_errors) = TimePhrases::from_files(files);
        time_phrase_errors.retain(|diagnostic| diagnostic.error);
        let (diagnostics, reported) = Default::default();
        Self {
            phrases,
            time_phrase_errors,
            diagnostics,
            has_shef: false,
            reported,
            budget: WORK_BUDGET,
        }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.budget == 0
    }

    /// Records that the product reached a diagnostic. Each is recorded once per `lid`.
    pub(super) fn report(&mut self, diagnostic: &Diagnostic, file: &str, lid: &str) {
        let key = (file.into(), diagnostic.pos, diagnostic.message.clone(), lid.into());
        // Other warnings can be found without the facts, and are left to `check`.
        let reportable = diagnostic.kind.error || diagnostic.kind == diagnostic::UNKNOWN_POINT;
        if reportable && self.reported.insert(key) {
            self.diagnostics
                .push(messages::Diagnostic { lid: lid.into(), ..diagnostic.to_message(file) });
        }
    }

    /// Charges `work` to the budget, and fails once the budget is used up.
    pub(super) fn spend(&mut self, work: usize) -> Result<(), Error> {
        self.budget = self.budget.saturating_sub(work);
        if self.is_exhausted() { Err(Error::BudgetExhausted) } else { Ok(()) }
    }
}
