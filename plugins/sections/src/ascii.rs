//! Reduces text to printable ASCII, which is all that a product may contain.

/// Replaces control and white-space characters with a blank, and other non-ASCII ones with `?`.
pub(crate) fn printable(text: &str) -> String {
    let ascii = |character: char| match character {
        ' '..='~' => character,
        _ if character.is_control() || character.is_whitespace() => ' ',
        _ => '?',
    };
    text.chars().map(ascii).collect()
}
