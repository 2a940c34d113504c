//! Three-way merge of wording, paragraph by paragraph.
//!
//! A merge applies the changes from `base` to `mine` on top of `theirs`. It never loses my words:
//! where both sides changed the same place it keeps mine, and reports what that displaced.
//!
//! The three versions are cut into regions that correspond, and [`merge`] picks one side of each.
//! How they are cut depends on who "they" are:
//!
//! - The plugins, in [`merge_redraft`]. They rewrite most paragraphs on every refresh, so a
//!   paragraph is followed through rewording, and what both sides added is all kept.
//! - A colleague, in [`merge_edits`]. Nothing is guessed about a person's changes, so changes that
//!   cannot be told apart are one conflict.

use std::slice;

use freshet_codes::text::ascii;
use similar::{Algorithm, DiffOp, capture_diff_slices};

/// The Sørensen-Dice similarity above which one paragraph is taken for a rewording of another.
const REWORDING_SIMILARITY: f64 = 0.45;

/// The unit of merging.
#[derive(Debug, PartialEq)]
struct Paragraph<'a> {
    lines: &'a [String],
    /// What is compared to tell whether two paragraphs say the same.
    key: String,
}

/// The paragraphs that stand at one place in each of the three versions.
#[derive(Clone, Copy, Default)]
struct Region<'a> {
    base: &'a [Paragraph<'a>],
    mine: &'a [Paragraph<'a>],
    theirs: &'a [Paragraph<'a>],
}

/// Returns the merged paragraphs, and the regions that both sides changed in different ways.
fn merge(regions: Vec<Region<'_>>) -> (Vec<&Paragraph<'_>>, Vec<Region<'_>>) {
    let same = |a, b| keys(a) == keys(b);
    let (mut merged, mut conflicts) = (Vec::new(), Vec::new());
    for region in regions {
        let Region { base, mine, theirs } = region;
        let they_changed = !same(theirs, base);
        // A change of spacing alone is kept, unless the other side has changed the words.
        if mine == base || same(mine, base) && they_changed {
            merged.extend(theirs);
            continue;
        }
        merged.extend(mine);
        if they_changed && !same(theirs, mine) {
            conflicts.push(region);
        }
    }
    (merged, conflicts)
}

/// The result of merging two people's edits of one text.
#[derive(Debug, PartialEq)]
pub struct MergedText {
    /// The merged text. Where both people changed a paragraph, it has my version.
    pub text: String,
    /// Their version of each place that both changed; empty where they deleted it.
    pub displaced: Vec<String>,
}

/// Applies my edit of `base` on top of `theirs`, a colleague's edit of the same text.
///
/// Paragraphs are compared as ASCII and without white space, so that an edit is still recognised
/// after the server has tidied and rewrapped it.
pub fn merge_edits(base: &str, mine: &str, theirs: &str) -> MergedText {
    let lines = [base, mine, theirs].map(|text| Vec::from_iter(text.lines().map(String::from)));
    let [base, mine, theirs] = lines.each_ref().map(|lines| split_at_blank_lines(lines));
    let (merged, conflicts) = merge(regions_between_unchanged(&base, &mine, &theirs));
    MergedText {
        text: text_of(merged) + "\n",
        displaced: conflicts.iter().map(|region| text_of(region.theirs)).collect(),
    }
}

/// A paragraph that the forecaster edited and the plugins then rewrote. Each version is on one
/// line, and is empty if that side deleted the paragraph.
pub(crate) struct Overlap {
    pub(crate) edited: String,
    pub(crate) redrafted: String,
}

/// Applies a forecaster's edit of the wording `base` on top of the same wording drafted again.
/// Returns the merged lines, and the places where the edit displaced new wording.
pub(crate) fn merge_redraft(
    base: &[String],
    edited: &[String],
    redrafted: &[String],
) -> (Vec<String>, Vec<Overlap>) {
    let [base, mine, theirs] = [base, edited, redrafted].map(split_at_bullets);
    let (merged, conflicts) = merge(regions_by_similarity(&base, &mine, &theirs));
    let overlap = |region: &Region| Overlap {
        edited: one_line(region.mine),
        redrafted: one_line(region.theirs),
    };
    (
        merged.iter().flat_map(|paragraph| paragraph.lines).cloned().collect(),
        conflicts.iter().map(overlap).collect(),
    )
}

/// The lines of each paragraph and bullet that `edited` adds to `base`, leaving out rewordings.
pub(crate) fn inserted_paragraphs(base: &[String], edited: &[String]) -> Vec<Vec<String>> {
    let [base, edited] = [base, edited].map(split_at_bullets);
    let inserted = Alignment::new(&base, &edited).inserted_before.into_iter().flatten();
    let lines =
        |it: &Paragraph| Vec::from_iter(it.lines.iter().filter(|it| !it.is_empty()).cloned());
    // A paragraph that has only gained a blank line before it is not new.
    let known = base.iter().map(lines).collect::<Vec<_>>();
    inserted.map(lines).filter(|lines| !lines.is_empty() && !known.contains(lines)).collect()
}

/// Each paragraph and bullet of some wording on one line, as an [`Overlap`] gives it.
pub(crate) fn one_line_paragraphs(lines: &[String]) -> Vec<String> {
    split_at_bullets(lines).chunks(1).map(one_line).collect()
}

/// Splits lines into paragraphs, dropping the blank lines. Keys ignore spacing and typography.
fn split_at_blank_lines(lines: &[String]) -> Vec<Paragraph<'_>> {
    let key = |lines: &[String]| ascii(&lines.join("\n")).split_whitespace().collect();
    let runs = lines.split(|line| line.trim().is_empty()).filter(|run| !run.is_empty());
    runs.map(|lines| Paragraph { lines, key: key(lines) }).collect()
}

/// Splits lines into paragraphs and bullets, each with any blank line before it. Keys are exact.
fn split_at_bullets(lines: &[String]) -> Vec<Paragraph<'_>> {
    let opens_bullet =
        |line: &str| ["* ", "- "].iter().any(|mark| line.trim_start().starts_with(mark));
    lines
        .chunk_by(|line, next| line.is_empty() || !next.is_empty() && !opens_bullet(next))
        .map(|lines| Paragraph { lines, key: lines.join("\n") })
        .collect()
}

fn keys<'a>(paragraphs: &'a [Paragraph]) -> Vec<&'a str> {
    paragraphs.iter().map(|paragraph| paragraph.key.as_str()).collect()
}

fn diff(base: &[Paragraph], other: &[Paragraph]) -> Vec<DiffOp> {
    capture_diff_slices(Algorithm::Myers, &keys(base), &keys(other))
}

/// Joins paragraphs, with a blank line between them.
fn text_of<'a>(paragraphs: impl IntoIterator<Item = &'a Paragraph<'a>>) -> String {
    Vec::from_iter(paragraphs.into_iter().map(|paragraph| paragraph.lines.join("\n"))).join("\n\n")
}

fn one_line(paragraphs: &[Paragraph]) -> String {
    text_of(paragraphs).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Cuts the versions at each paragraph that neither side changed. What lies between two such
/// paragraphs is one region, unless it has the same number of paragraphs in all three versions:
/// then each paragraph is a region, so that edits of neighbouring ones do not conflict.
fn regions_between_unchanged<'a>(
    base: &'a [Paragraph],
    mine: &'a [Paragraph],
    theirs: &'a [Paragraph],
) -> Vec<Region<'a>> {
    let mut regions = Vec::new();
    let mut add = |from: [usize; 3], to: [usize; 3]| {
        let (base, mine, theirs) =
            (&base[from[0]..to[0]], &mine[from[1]..to[1]], &theirs[from[2]..to[2]]);
        if mine.len() == base.len() && theirs.len() == base.len() {
            regions.extend((0..base.len()).map(|at| Region {
                base: &base[at..=at],
                mine: &mine[at..=at],
                theirs: &theirs[at..=at],
            }));
        } else {
            regions.push(Region { base, mine, theirs });
        }
    };
    let positions = unchanged_at(base, mine).into_iter().zip(unchanged_at(base, theirs));
    let mut from = [0; 3];
    for at in positions.enumerate().filter_map(|(old, (own, other))| Some([old, own?, other?])) {
        add(from, at);
        from = at.map(|index| index + 1);
        add(at, from);
    }
    add(from, [base.len(), mine.len(), theirs.len()]);
    regions
}

/// The index in `other` of each paragraph of `base`; `None` if it was changed or deleted.
fn unchanged_at(base: &[Paragraph], other: &[Paragraph]) -> Vec<Option<usize>> {
    let mut indices = vec![None; base.len()];
    for change in diff(base, other) {
        if let DiffOp::Equal { old_index, new_index, len } = change {
            (0..len).for_each(|offset| indices[old_index + offset] = Some(new_index + offset));
        }
    }
    indices
}

/// Makes a region of each paragraph of `base` and what each side turned it into, and a region of
/// each paragraph that a side inserted. Their insertions go before mine.
fn regions_by_similarity<'a>(
    base: &'a [Paragraph],
    mine: &'a [Paragraph],
    theirs: &'a [Paragraph],
) -> Vec<Region<'a>> {
    let (mine, theirs) = (Alignment::new(base, mine), Alignment::new(base, theirs));
    let mut regions = Vec::new();
    for index in 0..=base.len() {
        let their_insertions = &theirs.inserted_before[index];
        for inserted in their_insertions {
            regions.push(Region { theirs: slice::from_ref(inserted), ..Region::default() });
        }
        for inserted in &mine.inserted_before[index] {
            if !their_insertions.contains(inserted) {
                regions.push(Region { mine: slice::from_ref(inserted), ..Region::default() });
            }
        }
        if let Some(base) = base.get(index..=index) {
            regions.push(Region { base, mine: mine.became[index], theirs: theirs.became[index] });
        }
    }
    regions
}

/// How one version's paragraphs correspond to those of the base.
struct Alignment<'a> {
    /// The paragraph that each one of the base became; empty if it was deleted.
    became: Vec<&'a [Paragraph<'a>]>,
    /// The paragraphs inserted before each one of the base, and after the last.
    inserted_before: Vec<Vec<&'a Paragraph<'a>>>,
}

impl<'a> Alignment<'a> {
    /// Pairs paragraphs by position where a run kept its length, and otherwise by similarity.
    fn new(base: &[Paragraph], other: &'a [Paragraph]) -> Self {
        let mut became = vec![&other[..0]; base.len()];
        let mut inserted_before = vec![Vec::new(); base.len() + 1];
        for change in diff(base, other) {
            let (old, mut new) = (change.old_range(), &other[change.new_range()]);
            let by_position = old.len() == new.len();
            for index in old.clone() {
                let successor = if by_position { Some(0) } else { most_similar(&base[index], new) };
                let Some(successor) = successor else { continue };
                inserted_before[index].extend(&new[..successor]);
                became[index] = &new[successor..=successor];
                new = &new[successor + 1..];
            }
            inserted_before[old.end].extend(new);
        }
        Self { became, inserted_before }
    }
}

/// The index of the candidate that is a rewording of `paragraph`, if any is.
fn most_similar(paragraph: &Paragraph, candidates: &[Paragraph]) -> Option<usize> {
    let words = one_line(slice::from_ref(paragraph));
    let similarities =
        candidates.chunks(1).map(|candidate| strsim::sorensen_dice(&words, &one_line(candidate)));
    let (index, best) = similarities.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
    (best > REWORDING_SIMILARITY).then_some(index)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn merged(base: &str, edited: &str, fresh: &str) -> (String, Vec<String>) {
        let lines = |text: &str| text.lines().map(String::from).collect::<Vec<_>>();
        let (merged, displaced) = merge_redraft(&lines(base), &lines(edited), &lines(fresh));
        (merged.join("\n"), displaced.into_iter().map(|overlap| overlap.redrafted).collect())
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

    const BASE: &str = "CODES\n\nThe river is rising.\n\nStay away.\n\n$$\n";

    #[test]
    fn edits_of_neighbouring_paragraphs_are_both_kept() {
        let merged =
            merge_edits(BASE, &BASE.replace("rising", "high"), &BASE.replace("away", "home"));
        assert_eq!(merged.text, "CODES\n\nThe river is high.\n\nStay home.\n\n$$\n");
        assert!(merged.displaced.is_empty());
    }

    #[test]
    fn their_change_of_spacing_is_kept() {
        let merged =
            merge_edits(BASE, &BASE.replace("rising", "high"), &BASE.replace("away", "a way"));
        assert_eq!(merged.text, "CODES\n\nThe river is high.\n\nStay a way.\n\n$$\n");
    }

    #[test]
    fn a_new_paragraph_goes_in_under_new_codes() {
        let mine = BASE.replace("$$", "Move cattle.\n\n$$");
        let merged = merge_edits(BASE, &mine, &BASE.replace("CODES", "LATER"));
        assert_eq!(merged.text, mine.replace("CODES", "LATER"));
        assert!(merged.displaced.is_empty());
    }

    #[test]
    fn two_edits_of_one_paragraph_are_reported() {
        let mine = BASE.replace("away", "home");
        let merged = merge_edits(BASE, &mine, &BASE.replace("away", "dry"));
        assert_eq!(merged, MergedText { text: mine, displaced: vec!["Stay dry.".into()] });
    }

    #[test]
    fn my_own_edit_is_recognised_after_the_server_has_tidied_it() {
        let mine = BASE.replace("Stay away.", "Don’t go near it.");
        let merged = merge_edits(BASE, &mine, &BASE.replace("Stay away.", "Don't go\nnear it."));
        assert_eq!(merged, MergedText { text: mine, displaced: Vec::new() });
    }
}
