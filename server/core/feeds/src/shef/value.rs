//! Parses SHEF values: numbers, qualifiers, traces and the spellings of missing.

use super::{code::Code, diagnostic::Diagnostic};

/// The amount that a trace stands for: in inches, whatever the units of the message.
const TRACE: f64 = 0.001;
/// The most characters in a number, which is more than any measurement needs.
const MAX_NUMBER_LENGTH: usize = 24;

#[derive(Default)]
pub(super) struct Decoded {
    pub(super) number: Option<f64>,
    pub(super) qualifier: Option<char>,
    pub(super) warning: Option<&'static str>,
}

pub(super) fn is_qualifier(letter: u8) -> bool {
    letter.is_ascii_uppercase() && !b"IO".contains(&letter)
}

fn is_missing(word: &str) -> bool {
    matches!(word, "M" | "MM" | "+" | "-")
}

fn is_irregular_missing(word: &str) -> bool {
    matches!(word, "X" | "MSG" | "M.M" | "M.MM" | "NAN") || word.bytes().all(|byte| byte == b'*')
}

/// Whether a word is a value, or at least is not meant as a code.
pub(super) fn is_meant_as_value(word: &str) -> bool {
    !matches!(word.as_bytes(), [b'A'..=b'Z', b'A'..=b'Z', ..])
        || is_missing(word)
        || is_irregular_missing(word)
}

/// Parses a value into English units. Rain in English units with no decimal point is in hundredths
/// of an inch.
pub(super) fn parse(word: &str, code: Code, metric: bool) -> Result<Decoded, Diagnostic> {
    const ODD_MISSING: Option<&str> = Some("and any like it were taken as missing; write M");
    let element = code.parameter.element.as_str();
    let is_rain = matches!(element, "PP" | "PC");
    if is_missing(word) {
        return Ok(Decoded::default());
    } else if is_irregular_missing(word) {
        return Ok(Decoded { warning: ODD_MISSING, ..Decoded::default() });
    } else if word == "T" {
        if !is_rain && !matches!(element, "SD" | "SF" | "SW") {
            return Err(Diagnostic::value(
                31,
                "is a trace, which only rain and snow have; give a number",
            ));
        }
        return Ok(Decoded { number: Some(TRACE), ..Decoded::default() });
    }

    let qualifier = word.bytes().last().filter(|last| is_qualifier(*last)).map(char::from);
    let numeral = qualifier.and_then(|letter| word.strip_suffix(letter)).unwrap_or(word);
    let is_plain = numeral.len() <= MAX_NUMBER_LENGTH
        && numeral.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'+' | b'-'));
    let number = (numeral.parse::<f64>().ok())
        .filter(|number| is_plain && crate::units::is_plausible(*number))
        .ok_or_else(|| {
            Diagnostic::value(78, "is not a value; write a number such as 12.5, or M")
        })?;
    let mut warning = qualifier
        .filter(|letter| !"GMSVWPFQBRZEDLT".contains(*letter))
        .map(|_| "has a reserved qualifier, which was kept; check it");
    let number = if number.trunc() == -9999.0 {
        None
    } else if number == -999.0 {
        // Forecast centres end a series with -999.
        warning = ODD_MISSING;
        None
    } else if metric {
        Some(number * code.conversion.factor + code.conversion.addend)
    } else if is_rain && !numeral.contains('.') {
        Some(number / 100.0)
    } else {
        Some(number)
    };
    Ok(Decoded { number, qualifier, warning })
}
