//! The characters that word processors and web pages put in place of those that TOML needs.

use std::borrow::Cow;

use toml::de::DeTable;

use crate::reference::fields::is_invisible;

/// Whether a character looks like a blank, but is not one to TOML.
fn is_odd_blank(character: char) -> bool {
    character.is_whitespace() && !character.is_ascii()
}

/// The text with a blank for each no-break space or the like, and with no invisible characters.
pub(crate) fn with_plain_blanks(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let visible = text.chars().filter(|c| !is_invisible(*c));
    visible.map(|c| if is_odd_blank(c) { ' ' } else { c }).collect()
}

/// The text to read. Valid TOML is left as it is, since its strings may hold such blanks by choice.
pub(crate) fn readable(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || DeTable::parse(text).is_ok() {
        text.into()
    } else {
        with_plain_blanks(text)
    }
}

/// Names the first character of a faulty line that is easily mistaken for another, or overlooked.
pub(super) fn likely_cause(line: &str) -> Option<String> {
    line.chars().take(1000).take_while(|c| *c != '#').find_map(|character| {
        let (name, advice) = match character {
            '\u{2018}'..='\u{201f}' | '«' | '»' | '′' | '″' => {
                ("a curly quote", "put straight quotes (\") round text")
            }
            '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a dash", "type a hyphen (-) for a minus"),
            '\t' | '\r' => return None,
            _ if is_odd_blank(character) => ("a no-break or other special space", "retype it"),
            _ if is_invisible(character) || character.is_control() => {
                ("an invisible character", "retype the line")
            }
            _ => return None,
        };
        Some(format!("the line has {name}, U+{:04X}: {advice}", u32::from(character)))
    })
}
