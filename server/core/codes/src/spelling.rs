//! Guessing which name a mistyped one was meant to be.

/// Longer words get no suggestion: no name is that long, and comparing takes time in proportion to
/// the length.
const MAX_WORD_LENGTH: usize = 60;

/// Suggests the known name that `word` was meant to be: one that it is a typo or two away from, or
/// that starts with it and is at most twice as long. Letter case is ignored.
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
    let word = (word.len() <= MAX_WORD_LENGTH).then(|| word.to_lowercase())?;
    let scored = known.into_iter().filter_map(|name| {
        let lower = (name.len() <= 2 * word.len()).then(|| name.to_lowercase())?;
        let distance = strsim::osa_distance(&word, &lower);
        (distance <= (name.len() + 1) / 4 || lower.starts_with(&word)).then_some((distance, name))
    });
    scored.min().map(|(_, name)| name)
}
