//! Guessing which name a mistyped one was meant to be.

/// No name is longer, and comparing takes time in proportion to the length.
const LONGEST_WORD: usize = 60;

/// The known name that `word` is a slip or two away from, or else the first half of, in any case.
///
/// ```
/// use freshet_codes::nearest;
///
/// let keys = ["kind", "framing", "late_after_seconds"];
/// assert_eq!(nearest("KNID", keys), Some("kind"));
/// assert_eq!(nearest("late_after", keys), Some("late_after_seconds"));
/// assert_eq!(nearest("late", keys), None);
/// assert_eq!(nearest("flood", keys), None);
/// ```
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = (word.len() <= LONGEST_WORD).then(|| word.to_lowercase())?;
    let scored = known.into_iter().filter_map(|name| {
        let lower = (name.len() <= 2 * word.len()).then(|| name.to_lowercase())?;
        let slips = strsim::osa_distance(&word, &lower);
        (slips <= (name.len() + 1) / 4 || lower.starts_with(&word)).then_some((slips, name))
    });
    scored.min().map(|(_, name)| name)
}
