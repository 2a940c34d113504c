//! Gathers findings that say the same thing, so that fifty of them are read as one.

use std::collections::HashMap;

use crate::Finding;

/// The fewest findings with one message that are shown as one.
const FEWEST_SAME: usize = 3;
/// The fewest that are shown as one although their figures differ, which hides those figures.
const FEWEST_SIMILAR: usize = 5;

/// A finding, and those that it stands for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Alike<'a> {
    /// The finding to show.
    pub first: &'a Finding,
    /// The later findings that are like it.
    pub others: Vec<&'a Finding>,
}

impl Alike<'_> {
    /// Whether all the findings have one message, so that none says more than the first.
    pub fn is_same(&self) -> bool {
        self.others.iter().all(|other| other.message == self.first.message)
    }

    /// Says where the others are, as in `the same at ABCI4, DEFI4`; `None` if there are none.
    pub fn elsewhere(&self) -> Option<String> {
        let place = |finding: &Finding| match (finding.lid, finding.line) {
            (Some(lid), _) => Some(lid.to_string()),
            (None, line) => line.map(|line| format!("line {line}")),
        };
        let mut places = Vec::from_iter(self.others.iter().filter_map(|other| place(other)));
        places.dedup();
        let how = if self.is_same() { "the same" } else { "likewise" };
        match self.others.len() {
            0 => None,
            count if places.is_empty() => Some(format!("{how} {count} more times")),
            _ => Some(format!("{how} at {}", places.join(", "))),
        }
    }
}

/// Gathers findings of one rule, level and file that have the same message, or that give the same
/// advice for many points. Every finding is in one group, and the order is kept.
pub fn gather_alike(findings: &[Finding]) -> Vec<Alike<'_>> {
    let key = |finding: &Finding, words: String| {
        (finding.code.clone(), finding.level.to_string(), finding.file.clone(), words)
    };
    let similar = |finding: &Finding| finding.lid.map(|_| key(finding, advice(finding)));
    let same = |finding: &Finding| key(finding, finding.message.clone());
    let (mut similar_counts, mut same_counts) = (HashMap::new(), HashMap::new());
    for finding in findings {
        *similar_counts.entry(similar(finding)).or_insert(0_usize) += 1;
        *same_counts.entry(same(finding)).or_insert(0_usize) += 1;
    }

    let (mut groups, mut positions) = (Vec::<Alike>::new(), HashMap::new());
    for finding in findings {
        let (similar, same) = (similar(finding), same(finding));
        let shared = match similar_counts.get(&similar).copied() {
            Some(FEWEST_SIMILAR..) if similar.is_some() => similar,
            _ => (same_counts.get(&same) >= Some(&FEWEST_SAME)).then_some(same),
        };
        let position = shared.map(|key| *positions.entry(key).or_insert(groups.len()));
        match position.and_then(|position| groups.get_mut(position)) {
            Some(group) => group.others.push(finding),
            None => groups.push(Alike { first: finding, others: Vec::new() }),
        }
    }
    groups
}

/// A message's last clause, which says what to do, without its point's id or any figures.
fn advice(Finding { message, lid, .. }: &Finding) -> String {
    let clause = message.rsplit("; ").next().unwrap_or_default();
    let clause = lid.map_or(clause.into(), |lid| clause.replace(lid.as_str(), ""));
    clause.replace(|c: char| c.is_ascii_digit(), "")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Level;

    fn at(point: usize, message: &str) -> Finding {
        Finding::new("stale", Level::Warning, message)
            .for_point(format!("PT{point:03}").parse().unwrap())
    }

    fn shown(findings: &[Finding]) -> Vec<String> {
        gather_alike(findings).iter().map(|alike| alike.elsewhere().unwrap_or_default()).collect()
    }

    #[test]
    fn one_message_is_shown_once_from_three_on() {
        let findings = [1, 2, 3].map(|point| at(point, "it is old; check it"));
        assert_eq!(shown(&findings[..2]), ["", ""]);
        assert_eq!(shown(&findings), ["the same at PT002, PT003"]);
    }

    #[test]
    fn figures_are_hidden_only_among_many() {
        let findings =
            [1, 2, 3, 4, 5].map(|point| at(point, &format!("{point} ft is old; check it")));
        assert_eq!(shown(&findings[..4]).len(), 4);
        assert_eq!(shown(&findings), ["likewise at PT002, PT003, PT004, PT005"]);
    }

    #[test]
    fn a_graver_finding_or_other_advice_is_never_hidden() {
        let mut findings = Vec::from_iter((1..=5).map(|point| at(point, "it is old; check it")));
        findings.push(at(6, "it is old; check it").as_level(Level::Error));
        findings.push(at(7, "it is old; reject it"));
        assert_eq!(shown(&findings), ["the same at PT002, PT003, PT004, PT005", "", ""]);
    }

    #[test]
    fn rows_of_a_file_are_gathered_only_if_they_say_the_same() {
        let row = |line, message: &str| Finding::new("row", Level::Error, message).at_line(line);
        assert_eq!(
            shown(&[4, 5, 9].map(|line| row(line, "no time"))),
            ["the same at line 5, line 9"]
        );
        assert_eq!(
            shown(&[1, 2, 3, 4, 5].map(|line| row(line, &format!("x{line}; mend it")))).len(),
            5
        );
    }
}
