//! Plain text: splitting it into lines, and making it printable ASCII within the line width.

use textwrap::{Options, WordSeparator, WordSplitter};

pub use crate::ascii::ascii;

/// The longest line that a product may have.
pub const WIDTH: usize = 69;

/// The fixed wording that opens a test product and each of its segments.
pub const TEST_OPENING: &str = "...THIS MESSAGE IS FOR TEST PURPOSES ONLY...";
/// The fixed wording that closes a test product and each of its segments.
pub const TEST_CLOSING: &str = "THIS IS A TEST MESSAGE. DO NOT TAKE ACTION BASED ON THIS.";

/// Splits text saved on any system into lines, dropping a byte-order mark.
///
/// Lines end at LF or, if the text has none, at CR. A CR before an LF stays in its line.
pub fn split_lines(text: &str) -> impl Iterator<Item = &str> {
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    text.trim_start_matches('\u{feff}').split(line_end)
}

/// The indent of the lines that continue `line`: under the text of a bullet, else its own.
pub fn hanging_indent(line: &str) -> usize {
    let words = line.trim_start();
    let marker = if words.starts_with("* ") || words.starts_with("- ") { 2 } else { 0 };
    line.len() - words.len() + marker
}

/// Wraps one ASCII line, keeping its indent. Only a word wider than a line is split.
pub fn wrap(line: &str, width: usize) -> Vec<String> {
    let line = line.trim_end();
    if line.len() <= width {
        return vec![line.into()];
    }
    let words = line.trim_start();
    let first = " ".repeat((line.len() - words.len()).min(width / 2));
    let later = " ".repeat(hanging_indent(line).min(width / 2));
    let options = Options::new(width)
        .initial_indent(&first)
        .subsequent_indent(&later)
        .word_separator(WordSeparator::AsciiSpace)
        .word_splitter(WordSplitter::NoHyphenation)
        .wrap_algorithm(textwrap::WrapAlgorithm::FirstFit);
    let lines = textwrap::wrap(words, options);
    lines.iter().map(|line| line.trim_end().to_owned()).filter(|line| !line.is_empty()).collect()
}

/// Text from an adapter, a peer or a user as one line of up to 1000 characters, for storing in a log.
pub fn log_line(text: &str) -> String {
    text.chars().take(1000).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bullet_wraps_under_its_text() {
        assert_eq!(wrap("* one two three", 10), ["* one two", "  three"]);
        assert_eq!(wrap("  - one two three", 11), ["  - one two", "    three"]);
        assert_eq!(wrap("abcdefghijkl", 10), ["abcdefghij", "kl"]);
    }
}
