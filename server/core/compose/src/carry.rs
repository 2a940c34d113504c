//! Carries a forecaster's edits over to a draft that has been drafted again.
//!
//! No edited words are lost. An edited paragraph stays as edited, every other follows the new codes
//! and data, and edited wording whose segment is gone is set aside with the draft.

use freshet_codes::Finding;
use serde::{Deserialize, Serialize};

use crate::{
    document::{Document, Owner},
    merge::{Overlap, merge_redraft, one_line_paragraphs},
    rules::KEPT_WORDING,
};

/// An edited paragraph that a refresh would otherwise have rewritten. Its finding stands until the
/// paragraph is edited again.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct MergeConflict {
    /// The edited paragraph on one line, as [`lost_edits`] would give it.
    #[serde(rename = "words")]
    pub(crate) paragraph: String,
    pub(crate) finding: Finding,
}

/// What the forecaster must be told after edits are carried over.
#[derive(Default)]
pub(crate) struct CarryOutcome {
    pub(crate) conflicts: Vec<MergeConflict>,
    /// A finding for each item of `set_aside`.
    pub(crate) findings: Vec<Finding>,
    /// Edited wording that has no place in the new document.
    pub(crate) set_aside: Vec<String>,
}

/// Merges the edits made in `old` into the matching slots of `fresh`.
pub(crate) fn carry_edits(old: &Document, fresh: &mut Document) -> CarryOutcome {
    let mut outcome = CarryOutcome::default();
    let mut wording: Vec<Vec<String>> =
        fresh.slots.iter().map(|slot| slot.drafted.clone()).collect();
    for (index, slot) in old.slots.iter().enumerate() {
        let Some(edited) = &slot.edited else { continue };
        let lid = match &slot.owner {
            Owner::Segment(key) => key.parse().ok(),
            _ => None,
        };
        let finding = |message: String| Finding { lid, ..KEPT_WORDING.finding(message) };

        match (0..wording.len()).find(|&new| fresh.slot_identity(new) == old.slot_identity(index)) {
            Some(new) => {
                let (merged, overlaps) = merge_redraft(&slot.drafted, edited, &wording[new]);
                wording[new] = merged;
                for Overlap { edited, redrafted } in overlaps {
                    let finding = finding(conflict_message(&edited, &redrafted));
                    outcome.conflicts.push(MergeConflict { paragraph: edited, finding });
                }
            }
            None => {
                let message = "a part that you edited is no longer in the draft; its wording is set aside with it, so copy back what is still wanted";
                outcome.findings.push(finding(message.into()));
                outcome.set_aside.push(edited.join("\n"));
            }
        }
    }
    fresh.set_wording(wording);
    outcome
}

fn conflict_message(kept: &str, displaced: &str) -> String {
    let check = match kept {
        "" => "check that it should still be left out".into(),
        _ => format!("check that {kept:?} is still true"),
    };
    match displaced {
        "" => format!(
            "your edit was kept, but the draft no longer has the wording it changed; {check}"
        ),
        _ => format!("your edit was kept where the draft would now say {displaced:?}; {check}"),
    }
}

/// The paragraphs and bullets that a forecaster wrote in `before`, and that are not in `after`.
pub(crate) fn lost_edits(before: &Document, after: &Document) -> Vec<String> {
    let mut lost = Vec::new();
    for (old, new) in before.slots.iter().zip(&after.slots) {
        let not_lost = [&old.drafted[..], new.wording()].map(one_line_paragraphs).concat();
        let paragraphs = one_line_paragraphs(old.wording()).into_iter();
        lost.extend(paragraphs.filter(|text| !text.is_empty() && !not_lost.contains(text)));
    }
    lost
}
