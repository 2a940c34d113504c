//! Joins two people's edits of one text, paragraph by paragraph.

use std::ops::Range;

use freshet_codes::text::ascii;
use similar::{Algorithm, DiffOp, capture_diff_slices};

#[derive(Debug, PartialEq)]
pub(crate) struct Merged {
    /// Where both changed a paragraph, it has mine.
    pub(crate) text: String,
    /// Their version of each such place; empty where they removed it.
    pub(crate) displaced: Vec<String>,
}

/// A text's paragraphs, and each one as it stays through the server's tidying and rewrapping.
struct Paragraphs {
    texts: Vec<String>,
    keys: Vec<String>,
}

impl Paragraphs {
    fn of(text: &str) -> Self {
        let lines: Vec<&str> = text.lines().collect();
        let paragraphs = lines.split(|line| line.trim().is_empty()).filter(|run| !run.is_empty());
        let texts: Vec<String> = paragraphs.map(|run| run.join("\n")).collect();
        let keys = texts.iter().map(|text| ascii(text).split_whitespace().collect()).collect();
        Self { texts, keys }
    }
}

/// Where each paragraph of `base` is in `other`, if it is there unchanged.
fn places(base: &Paragraphs, other: &Paragraphs) -> Vec<Option<usize>> {
    let mut places = vec![None; base.keys.len()];
    for change in capture_diff_slices(Algorithm::Myers, &base.keys, &other.keys) {
        if let DiffOp::Equal { old_index, new_index, len } = change {
            (0..len).for_each(|offset| places[old_index + offset] = Some(new_index + offset));
        }
    }
    places
}

/// Applies what changed from `base` to `mine` on top of `theirs`.
pub(crate) fn merge(base: &str, mine: &str, theirs: &str) -> Merged {
    let [base, mine, theirs] = [base, mine, theirs].map(Paragraphs::of);
    let (mut merged, mut displaced) = (Vec::<&str>::new(), Vec::new());
    let mut settle = |[old, own, other]: [Range<usize>; 3]| {
        let is_untouched = mine.texts[own.clone()] == base.texts[old.clone()];
        let (old, own_keys) = (&base.keys[old], &mine.keys[own.clone()]);
        let other_keys = &theirs.keys[other.clone()];
        let side = if is_untouched || own_keys == old && other_keys != old {
            &theirs.texts[other]
        } else {
            if other_keys != old && other_keys != own_keys {
                displaced.push(theirs.texts[other].join("\n\n"));
            }
            &mine.texts[own]
        };
        merged.extend(side.iter().map(String::as_str));
    };

    let shared = places(&base, &mine).into_iter().zip(places(&base, &theirs)).enumerate();
    let mut from = [0; 3];
    for at in shared.filter_map(|(old, (own, other))| Some([old, own?, other?])) {
        let between = [0, 1, 2].map(|side| from[side]..at[side]);
        in_steps(between).into_iter().for_each(&mut settle);
        settle(at.map(|index| index..index + 1));
        from = at.map(|index| index + 1);
    }
    let rest = [from[0]..base.keys.len(), from[1]..mine.keys.len(), from[2]..theirs.keys.len()];
    in_steps(rest).into_iter().for_each(&mut settle);
    Merged { text: merged.join("\n\n") + "\n", displaced }
}

/// Where nobody added or removed a paragraph, edits of neighbouring ones are separate.
fn in_steps(runs: [Range<usize>; 3]) -> Vec<[Range<usize>; 3]> {
    if runs.iter().any(|run| run.len() != runs[0].len()) {
        return vec![runs];
    }
    let step = |offset| runs.clone().map(|run| run.start + offset..run.start + offset + 1);
    (0..runs[0].len()).map(step).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const BASE: &str = "CODES\n\nThe river is rising.\n\nStay away.\n\n$$\n";

    #[test]
    fn edits_of_neighbouring_paragraphs_are_both_kept() {
        let merged = merge(BASE, &BASE.replace("rising", "high"), &BASE.replace("away", "home"));
        assert_eq!(merged.text, "CODES\n\nThe river is high.\n\nStay home.\n\n$$\n");
        assert!(merged.displaced.is_empty());
    }

    #[test]
    fn their_change_of_spacing_is_kept() {
        let merged = merge(BASE, &BASE.replace("rising", "high"), &BASE.replace("away", "a way"));
        assert_eq!(merged.text, "CODES\n\nThe river is high.\n\nStay a way.\n\n$$\n");
    }

    #[test]
    fn a_new_paragraph_goes_in_under_new_codes() {
        let mine = BASE.replace("$$", "Move cattle.\n\n$$");
        let merged = merge(BASE, &mine, &BASE.replace("CODES", "LATER"));
        assert_eq!(merged.text, mine.replace("CODES", "LATER"));
        assert!(merged.displaced.is_empty());
    }

    #[test]
    fn two_edits_of_one_paragraph_are_reported() {
        let mine = BASE.replace("away", "home");
        let merged = merge(BASE, &mine, &BASE.replace("away", "dry"));
        assert_eq!(merged, Merged { text: mine, displaced: vec!["Stay dry.".into()] });
    }

    #[test]
    fn my_own_edit_is_known_again_after_the_server_has_tidied_it() {
        let mine = BASE.replace("Stay away.", "Don’t go near it.");
        let merged = merge(BASE, &mine, &BASE.replace("Stay away.", "Don't go\nnear it."));
        assert_eq!(merged, Merged { text: mine, displaced: Vec::new() });
    }
}
