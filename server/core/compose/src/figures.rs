//! Checks that a correction leaves the numbers and flood categories in the wording as they were.

use freshet_codes::{Finding, Level};

use crate::rules::R34;

/// A number followed by one of these words is a level, a flow or a time.
const UNITS: [&str; 12] =
    ["feet", "foot", "ft", "meters", "metres", "m", "cfs", "kcfs", "cms", "inches", "am", "pm"];
const CATEGORIES: [&str; 3] = ["minor", "moderate", "major"];

/// Two lists from the wording, each in order: its levels, times and flood categories, and its other
/// numbers.
fn figures(lines: &[String]) -> [Vec<String>; 2] {
    let text = lines.join(" ").to_lowercase().replace("...", " ");
    let bare = |word| str::trim_matches(word, |c: char| !c.is_ascii_alphanumeric() && c != '-');
    let words: Vec<&str> = text.split_whitespace().map(bare).collect();
    let [mut river, mut others] = [Vec::new(), Vec::new()];
    for (index, &word) in words.iter().enumerate() {
        let next = words.get(index + 1).copied().unwrap_or_default();
        let is_number = word.contains(|c: char| c.is_ascii_digit());
        if is_number && UNITS.contains(&next) {
            river.push(format!("{word} {next}"));
        } else if is_number {
            others.push(word.to_owned());
        } else if CATEGORIES.contains(&word)
            && (next.starts_with("fl") || ["severity", "to"].contains(&next))
        {
            river.push(word.to_owned());
        }
    }
    [river, others]
}

/// Describes the first difference between two lists of figures, such as "adds `911`".
fn first_difference(old: &[String], new: &[String]) -> Option<String> {
    let same = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    match (old.get(same), new.get(same)) {
        (None, None) => None,
        (_, Some(now)) if new.len() > old.len() => Some(format!("adds `{now}`")),
        (Some(was), Some(now)) if new.len() == old.len() => {
            Some(format!("changes `{was}` to `{now}`"))
        }
        (was, _) => was.map(|was| format!("removes `{was}`")),
    }
}

/// A conflict if a level, a time or a flood category changes, and an error if another number does.
pub(crate) fn figure_change_finding(old: &[String], new: &[String]) -> Option<Finding> {
    let ([old_river, old_others], [new_river, new_others]) = (figures(old), figures(new));
    if let Some(what) = first_difference(&old_river, &new_river) {
        return Some(R34.finding(format!(
            "the correction {what}; levels, times and flood categories can be changed only by a new product"
        )));
    }
    let what = first_difference(&old_others, &new_others)?;
    let message =
        format!("the correction {what}; override this only if that is no figure of the flood");
    Some(R34.finding(message).as_level(Level::Error))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SENT: &str = "WHAT...Minor flooding. At 9:30 AM teh stage was 12.4 feet.";

    fn summary(old: &str, new: &str) -> Option<String> {
        let finding = figure_change_finding(&[SENT.into()], &[SENT.replace(old, new)])?;
        Some(
            finding
                .message
                .split(';')
                .next()
                .unwrap()
                .replace("the correction", &finding.level.to_string()),
        )
    }

    #[test]
    fn words_may_change() {
        assert_eq!(summary("flooding. At", "FLOODING of a major road...at"), None);
    }

    #[test]
    fn levels_times_and_categories_may_not() {
        assert_eq!(
            summary("12.4", "-12.4").unwrap(),
            "conflict changes `12.4 feet` to `-12.4 feet`"
        );
        assert_eq!(
            summary("feet", "meters").unwrap(),
            "conflict changes `12.4 feet` to `12.4 meters`"
        );
        assert_eq!(summary("Minor", "Major").unwrap(), "conflict changes `minor` to `major`");
        assert_eq!(summary("At 9:30 AM", "Today").unwrap(), "conflict removes `9:30 am`");
    }

    #[test]
    fn another_number_needs_a_reason() {
        assert_eq!(summary("feet.", "feet. Call 911.").unwrap(), "error adds `911`");
    }
}
