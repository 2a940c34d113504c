//! Guessing which name a mistyped one was meant to be.

/// The name that `word` is most likely a misspelling of, if any is close.
pub fn closest_name<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > 40 {
        return None;
    }
    let word = word.to_ascii_lowercase();
    let scored = names.into_iter().map(|name| {
        let lower = name.to_ascii_lowercase();
        let distance = strsim::osa_distance(&word, &lower);
        // Of equally close names, the one that starts the same way is the likelier.
        let shared = word.bytes().zip(lower.bytes()).take_while(|(a, b)| a == b).count();
        ((distance, usize::MAX - shared), name)
    });
    let ((distance, _), name) = scored.min_by_key(|(score, _)| *score)?;
    (distance <= (word.len() / 3).max(1)).then_some(name)
}
