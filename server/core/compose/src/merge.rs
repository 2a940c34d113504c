//! Keeps a forecaster's edits when the wording under them is written afresh.
//!
//! The merge is by paragraph and bullet: one that was edited stays as edited, and every other
//! follows the new codes and data.

use freshet_codes::Finding;
use serde::{Deserialize, Serialize};
use similar::{Algorithm, DiffOp, capture_diff_slices};

use crate::{
    document::{Document, Owner},
    rules::KEPT_WORDING,
};

/// A paragraph or bullet, with any blank line before it.
type Unit<'a> = &'a [String];

/// The finding on a paragraph that was kept as edited. It stands until that is edited again.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Kept {
    /// The paragraph, as [`lost_edits`] would give it.
    pub(crate) words: String,
    pub(crate) finding: Finding,
}

/// What came of carrying edits over.
#[derive(Default)]
pub(crate) struct Carried {
    pub(crate) kept: Vec<Kept>,
    /// On the wording that was set aside.
    pub(crate) findings: Vec<Finding>,
    pub(crate) set_aside: Vec<String>,
}

/// Puts the edits made in `old` into `fresh`.
pub(crate) fn carry_edits(old: &Document, fresh: &mut Document) -> Carried {
    let mut carried = Carried::default();
    let mut wording: Vec<Vec<String>> =
        fresh.slots.iter().map(|slot| slot.drafted.clone()).collect();
    for (index, slot) in old.slots.iter().enumerate() {
        let Some(edited) = &slot.edited else { continue };
        let lid = match &slot.owner {
            Owner::Segment(key) => key.parse().ok(),
            _ => None,
        };
        let finding = |message: String| Finding { lid, ..KEPT_WORDING.finding(message) };

        match (0..wording.len()).find(|&new| fresh.place(new) == old.place(index)) {
            Some(new) => {
                let (merged, displaced) = merge(&slot.drafted, edited, &wording[new]);
                wording[new] = merged;
                for (words, displaced) in displaced {
                    let finding = finding(kept_message(&words, &displaced));
                    carried.kept.push(Kept { words, finding });
                }
            }
            None => {
                let message = "a part that you edited is no longer in the draft; its wording is set aside with it";
                carried.findings.push(finding(message.into()));
                carried.set_aside.push(edited.join("\n"));
            }
        }
    }
    fresh.reword(wording);
    carried
}

fn kept_message(kept: &str, displaced: &str) -> String {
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

/// The paragraphs and bullets that were written by hand in `before`, and are not in `after`.
pub(crate) fn lost_edits(before: &Document, after: &Document) -> Vec<String> {
    let mut lost = Vec::new();
    for (old, new) in before.slots.iter().zip(&after.slots) {
        let elsewhere: Vec<String> =
            [&old.drafted[..], new.wording()].into_iter().flat_map(units).map(words).collect();
        lost.extend(
            units(old.wording())
                .into_iter()
                .map(words)
                .filter(|unit| !unit.is_empty() && !elsewhere.contains(unit)),
        );
    }
    lost
}

/// Applies the changes from `base` to `edited` on top of `fresh`.
///
/// Where both changed a unit the edit wins, and is returned with the fresh text that it displaced.
fn merge(
    base: &[String],
    edited: &[String],
    fresh: &[String],
) -> (Vec<String>, Vec<(String, String)>) {
    let base = units(base);
    let (by_hand, afresh) =
        (Revision::of(&base, &units(edited)), Revision::of(&base, &units(fresh)));
    let (mut merged, mut displaced): (Vec<Unit>, _) = (Vec::new(), Vec::new());
    for index in 0..=base.len() {
        merged.extend(&afresh.before[index]);
        merged.extend(
            by_hand.before[index].iter().filter(|unit| !afresh.before[index].contains(unit)),
        );
        let Some(&unit) = base.get(index) else { break };
        let (own, new) = (by_hand.becomes[index], afresh.becomes[index]);
        if own == Some(unit) {
            merged.extend(new);
            continue;
        }
        merged.extend(own);
        if new != Some(unit) && new != own {
            displaced.push((words(own.unwrap_or_default()), words(new.unwrap_or_default())));
        }
    }
    (merged.concat(), displaced)
}

fn units(lines: &[String]) -> Vec<Unit<'_>> {
    let opens_bullet =
        |line: &str| ["* ", "- "].iter().any(|mark| line.trim_start().starts_with(mark));
    lines
        .chunk_by(|line, next| line.is_empty() || !next.is_empty() && !opens_bullet(next))
        .collect()
}

fn words(unit: Unit) -> String {
    unit.iter().flat_map(|line| line.split_whitespace()).collect::<Vec<_>>().join(" ")
}

/// How one version differs from the base, unit by unit.
struct Revision<'a> {
    /// What each unit of the base has become; `None` if it is gone.
    becomes: Vec<Option<Unit<'a>>>,
    /// What has been put before each unit, and after the last.
    before: Vec<Vec<Unit<'a>>>,
}

impl<'a> Revision<'a> {
    fn of(base: &[Unit<'a>], other: &[Unit<'a>]) -> Self {
        let mut revision =
            Self { becomes: vec![None; base.len()], before: vec![Vec::new(); base.len() + 1] };
        for change in capture_diff_slices(Algorithm::Myers, base, other) {
            let (old, mut new) = (change.old_range(), &other[change.new_range()]);
            let in_step = matches!(change, DiffOp::Equal { .. }) || old.len() == new.len();
            for index in old.clone() {
                let Some(successor) = (if in_step { Some(0) } else { likest(base[index], new) })
                else {
                    continue;
                };
                revision.before[index].extend(&new[..successor]);
                revision.becomes[index] = Some(new[successor]);
                new = &new[successor + 1..];
            }
            revision.before[old.end].extend(new);
        }
        revision
    }
}

/// Which of the candidates is a rewording of `unit`, if any is.
fn likest(unit: Unit, candidates: &[Unit]) -> Option<usize> {
    let own = words(unit);
    let likeness =
        candidates.iter().map(|candidate| strsim::sorensen_dice(&own, &words(candidate)));
    let (index, best) = likeness.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
    (best > 0.45).then_some(index)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn merged(base: &str, edited: &str, fresh: &str) -> (String, Vec<String>) {
        let lines = |text: &str| text.lines().map(String::from).collect::<Vec<_>>();
        let (merged, displaced) = merge(&lines(base), &lines(edited), &lines(fresh));
        (merged.join("\n"), displaced.into_iter().map(|(_, fresh)| fresh).collect())
    }

    #[test]
    fn an_added_paragraph_stays_while_the_rest_follows_the_codes() {
        let base = "...IN EFFECT...\n\n* WHEN...Until Monday.";
        let edited = "...IN EFFECT...\n\nMill Road is shut.\n\n* WHEN...Until Monday.";
        let fresh = "...NOW IN EFFECT...\n\n* WHEN...Until Tuesday.";
        let wanted = "...NOW IN EFFECT...\n\nMill Road is shut.\n\n* WHEN...Until Tuesday.";
        assert_eq!(merged(base, edited, fresh), (wanted.into(), vec![]));
    }

    #[test]
    fn an_edited_bullet_stays_and_what_it_displaces_is_reported() {
        let base = "  - At 9 AM the stage was 12.0 feet.\n  - Forecast...A crest of 14.0 feet.";
        let edited =
            "  - At 9 AM the stage was 12.0 feet.\n  - Forecast...A sharp crest of 14.0 feet.";
        let fresh = "  - At 10 AM the stage was 12.4 feet.\n  - Recent Activity...None.\n  - Forecast...A crest of 15.0 feet.";
        let wanted = "  - At 10 AM the stage was 12.4 feet.\n  - Recent Activity...None.\n  - Forecast...A sharp crest of 14.0 feet.";
        assert_eq!(
            merged(base, edited, fresh),
            (wanted.into(), vec!["- Forecast...A crest of 15.0 feet.".into()])
        );
    }

    #[test]
    fn a_deletion_stays_and_an_edit_outlives_its_paragraph() {
        assert_eq!(merged("One.\n\nTwo.", "One.", "First.\n\nTwo.").0, "First.");
        assert_eq!(
            merged("One.\n\nTwo.", "One.\n\nTwo, too.", "One."),
            ("One.\n\nTwo, too.".into(), vec![String::new()])
        );
    }
}
