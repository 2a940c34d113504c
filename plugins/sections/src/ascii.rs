//! Reduces text to printable ASCII, which is all that a product may contain.
//!
//! The server spells names and files in ASCII before it hands them over. This guards only against a
//! caller that does not, and so marks a character and never guesses its meaning.

/// Replaces control and white-space characters with a blank, and other non-ASCII ones with `?`.
pub(crate) fn printable(text: &str) -> String {
    let ascii = |character: char| match character {
        ' '..='~' => character,
        _ if character.is_control() || character.is_whitespace() => ' ',
        _ => '?',
    };
    text.chars().map(ascii).collect()
}
