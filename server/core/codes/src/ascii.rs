//! Spells any text in printable ASCII, without changing a number or its sign.
//!
//! Plain transliteration would: it makes `10³` into `103`, `2½` into `21/2` and `→5` into `-5`.

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉₊₋";
/// What the characters of [`SUPERSCRIPTS`] and [`SUBSCRIPTS`] stand for, in the same order.
const ON_THE_LINE: &str = "0123456789+-";

/// Spells text in printable ASCII with LF line ends. Control characters are dropped.
///
/// ```
/// use freshet_codes::text::ascii;
///
/// assert_eq!(ascii("Río: 5 × 10³ cfs, 2½ ft, −4°F"), "Rio: 5 x 10^3 cfs, 2 1/2 ft, -4 deg F");
/// ```
pub fn ascii(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(character) = rest.chars().next() {
        let length = match character {
            ' '..='~' | '\n' | '\r' => 1,
            _ => run_length(rest, SUPERSCRIPTS).max(run_length(rest, SUBSCRIPTS)),
        };
        let piece;
        (piece, rest) = rest.split_at(length.max(character.len_utf8()));
        match character {
            ' '..='~' | '\n' => out.push(character),
            '\r' if rest.starts_with(['\r', '\n']) => {}
            '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => out.push('\n'),
            '\t' => out.push(' '),
            _ if length > 0 => push_raised_or_lowered(&mut out, piece, rest),
            _ => push_other(&mut out, character, rest),
        }
    }
    out
}

/// The length in bytes of the run of `characters` that opens `text`.
fn run_length(text: &str, characters: &str) -> usize {
    text.len() - text.trim_start_matches(|c: char| characters.contains(c)).len()
}

fn ends_in_digit(text: &str) -> bool {
    text.ends_with(|last: char| last.is_ascii_digit())
}

fn starts_with_number(text: &str) -> bool {
    text.strip_prefix('.').unwrap_or(text).starts_with(char::is_numeric)
}

/// Adds a blank, unless the line is empty or ends in one.
fn push_blank(out: &mut String) {
    if out.ends_with(|last: char| !last.is_whitespace()) {
        out.push(' ');
    }
}

/// Adds a run of superscripts or subscripts: a power, an index, or one half of a fraction.
fn push_raised_or_lowered(out: &mut String, run: &str, rest: &str) {
    let is_raised = run_length(run, SUPERSCRIPTS) > 0;
    let is_numerator = rest.starts_with('⁄')
        || rest.strip_prefix('/').is_some_and(|below| run_length(below, SUBSCRIPTS) > 0);
    match (is_raised && !is_numerator, ends_in_digit(out)) {
        (true, _) => out.push('^'),
        (false, true) => out.push(if is_raised { ' ' } else { '_' }),
        (false, false) => {}
    }
    let plain = SUPERSCRIPTS.chars().chain(SUBSCRIPTS.chars()).zip(ON_THE_LINE.chars().cycle());
    out.extend(run.chars().filter_map(|c| Some(plain.clone().find(|pair| pair.0 == c)?.1)));
    if rest.starts_with(|next: char| next.is_ascii_digit()) {
        out.push(' ');
    }
}

/// Adds the spelling of any other character that is not printable ASCII. `rest` follows it.
fn push_other(out: &mut String, character: char, rest: &str) {
    let (after_number, before_number) = (ends_in_digit(out), starts_with_number(rest));
    let is_between_numbers = after_number && before_number;
    let before_minus = rest.strip_prefix(['-', '−']).is_some_and(starts_with_number);
    let spelt = match character {
        '–' | '—' | '‒' | '―' if after_number && before_minus => " to ",
        '–' | '—' | '‒' | '―' if is_between_numbers => "-",
        // Without the blank, the dash would be the number's sign.
        '—' | '―' if before_number => "-- ",
        '·' | '⋅' | '∙' if is_between_numbers && is_power_of_ten(rest) => " x ",
        '·' if is_between_numbers => ".",
        '°' | '˚' => " deg ",
        'º' if after_number && rest.starts_with(['F', 'C']) => " deg ",
        '℉' => " deg F",
        '℃' => " deg C",
        '‰' => " per mille ",
        '£' => " GBP ",
        '§' => " section ",
        '¢' => " cents ",
        '√' => " sqrt ",
        '∞' => " infinity ",
        '→' | '⇒' | '⟶' | '➔' | '➜' | '➡' => " -> ",
        '←' | '⇐' | '⟵' | '⬅' => " <- ",
        '↑' | '⬆' | '▲' => " up ",
        '↓' | '⬇' | '▼' => " down ",
        '″' => "\"",
        '±' => "+/-",
        '∓' => "-/+",
        '≈' | '≃' | '≅' | '∼' => "~",
        '≤' | '≦' | '⩽' => "<=",
        '≥' | '≧' | '⩾' => ">=",
        '≠' => "!=",
        '≮' => " not <",
        '≯' => " not >",
        '≰' => " not <=",
        '≱' => " not >=",
        // The stroke that negates the sign before it.
        '\u{338}' if out.ends_with(['=', '<', '>']) => return out.insert(out.len() - 1, '!'),
        // The invisible plus of a mixed fraction, and a word processor's line and page breaks.
        '\u{2064}' => " ",
        '\u{b}' | '\u{c}' if !out.ends_with('\n') && !out.is_empty() => " ",
        '\u{feff}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => "",
        _ if character.is_control() => {
            if is_between_numbers {
                " "
            } else {
                ""
            }
        }
        _ => return push_transliterated(out, character, before_number),
    };
    let words = spelt.trim();
    if spelt.starts_with(' ') {
        push_blank(out);
    }
    out.push_str(words);
    let is_word_next = rest.starts_with(|next: char| next.is_alphanumeric() || "-−".contains(next));
    if spelt.ends_with(' ') && is_word_next {
        push_blank(out);
    }
}

fn is_power_of_ten(text: &str) -> bool {
    text.strip_prefix("10").is_some_and(|power| run_length(power, SUPERSCRIPTS) > 0)
}

/// Adds a character's usual transliteration. One that is no digit, such as `½` or `①`, is kept
/// apart from the digits beside it.
fn push_transliterated(out: &mut String, character: char, before_number: bool) {
    let spelt = deunicode::deunicode_char(character).unwrap_or("?");
    let spelt: String = spelt.chars().filter(|c| matches!(c, ' '..='~')).collect();
    if spelt.is_empty() && ends_in_digit(out) && before_number {
        return out.push(' ');
    } else if !spelt.contains(|c: char| c.is_ascii_digit()) {
        return out.push_str(&spelt);
    }
    let (spelt, is_digit) = (spelt.trim(), is_decimal_digit(character));
    if !is_digit && ends_in_digit(out) && starts_with_number(spelt) {
        out.push(' ');
    }
    out.push_str(spelt);
    if !is_digit && before_number && !spelt.ends_with('/') {
        out.push(' ');
    }
}

/// Whether a character is one of the ten digits of some script.
fn is_decimal_digit(character: char) -> bool {
    crate::macros::pattern!(r"\d").is_match(character.encode_utf8(&mut [0; 4]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typed_characters_become_ascii() {
        assert_eq!(ascii("“Cañon” isn’t dry…\r\r\n\u{3}2½ ft"), "\"Canon\" isn't dry...\n2 1/2 ft");
    }

    #[test]
    fn numbers_keep_their_value_and_sign() {
        for (typed, spelt) in [
            ("4 × 10⁴ ft³/s", "4 x 10^4 ft^3/s"),
            ("2·10⁻¹² and 12·5 ft", "2 x 10^-12 and 12.5 ft"),
            ("crest of 17.2¹ ft", "crest of 17.2^1 ft"),
            ("10²5", "10^2 5"),
            ("3¹⁄₁₆, 3¹/₂ and 3\u{2064}1⁄2", "3 1/16, 3 1/2 and 3 1/2"),
            ("1¾ or ¼ or ½5", "1 3/4 or 1/4 or 1/2 5"),
            ("H₂O at gate 7₂", "H2O at gate 7_2"),
            ("−0.4 ft", "-0.4 ft"),
            ("12–15, 12—15 and −5–−3", "12-15, 12-15 and -5 to -3"),
            ("the crest—18 ft—is near", "the crest-- 18 ft--is near"),
            ("14→16, ↓2", "14 -> 16, down 2"),
            ("32°F, 0 °C, 45°, 50ºF, 5℃", "32 deg F, 0 deg C, 45 deg, 50 deg F, 5 deg C"),
            ("±0.5, ≥3, ≤4, ≈9, ≠0, =\u{338}1, ≯2", "+/-0.5, >=3, <=4, ~9, !=0, !=1, not >2"),
            ("a slope of 2‰.", "a slope of 2 per mille."),
            ("6′ 4″", "6' 4\""),
            ("１５ and ١٥", "15 and 15"),
            ("12\u{b}15, 12\u{96}15, 1\u{200b}5", "12 15, 12 15, 15"),
            ("138\u{202f}000\u{a0}cfs", "138 000 cfs"),
        ] {
            assert_eq!(ascii(typed), spelt);
        }
    }

    /// Only a digit, or a character that takes up no room, may join the digits on its two sides.
    #[test]
    fn no_visible_sign_runs_two_numbers_together() {
        let is_visible = crate::macros::pattern!(r"[\pL\pN\pP\pS--\d]");
        for character in '\u{80}'..='\u{33ff}' {
            let spelt = ascii(&format!("7{character}7"));
            assert!(spelt.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\n')), "{character:?}");
            if is_visible.is_match(&character.to_string()) {
                assert!(!spelt.bytes().all(|byte| byte.is_ascii_digit()), "{character:?}: {spelt}");
            }
        }
    }
}
