//! The text of a phrase: words, variables and forced line ends.

use super::{
    Piece,
    record::Span,
    reference::{Position, Reference},
};
use crate::fault::{self, Fault};

/// Faults that print are left among the pieces; warnings go to `warnings`.
pub(super) fn parse(value: Span, position: Position, warnings: &mut Vec<Fault>) -> Vec<Piece> {
    let fixed = position.section.is_fixed_text();
    let (mut pieces, mut text, mut rest) = (Vec::new(), String::new(), value);
    let words = |text: &mut String| Piece::Text(std::mem::take(text).replace("||", "\n"));

    while let Some(open) = rest.text.find('<') {
        text.push_str(&rest.text[..open]);
        rest = rest.after(open);
        let close = rest.text[1..].find(['<', '>']).map(|at| at + 1);
        let Some(close) = close.filter(|&at| rest.text[at..].starts_with('>')) else {
            if !fixed {
                let help = "close the variable's name with `>`, or write \"less than\"";
                let fault = rest.fault(fault::UNCLOSED_VARIABLE, "this `<` is never closed", help);
                pieces.extend([words(&mut text), Piece::Fault(fault)]);
            }
            text.push('<');
            rest = rest.after(1);
            continue;
        };
        let word = rest.slice(0..close + 1);
        rest = rest.after(close + 1);
        match Reference::parse(word).and_then(|reference| reference.allowed_at(position)) {
            Ok(reference) => pieces.extend([words(&mut text), Piece::Value(reference)]),
            // These sections have always printed such text, often as a prompt to the forecaster.
            Err(fault) if fixed => {
                if fault.kind != fault::UNKNOWN_VARIABLE {
                    let message = format!("{}, and prints as it stands", fault.message);
                    warnings.push(fault::LITERAL_VARIABLE.at(fault.place, message, fault.help));
                }
                text.push_str(word.text);
            }
            Err(fault) => pieces.extend([words(&mut text), Piece::Fault(fault)]),
        }
    }
    text.push_str(rest.text);
    pieces.push(words(&mut text));
    pieces
}

/// Warns of an `&` in a phrase too long for one line, as when an editor has joined two.
pub(super) fn joined_line(value: Span) -> Option<Fault> {
    let mut marks = value.text.match_indices(" & ").map(|(at, _)| value.after(at + 1));
    let mark = marks.find(|mark| mark.place().column > 60)?;
    let help = "if it was meant to continue the line, break the line after it";
    Some(mark.fault(fault::CONTINUATION, "this `&` is not last on its line, so it prints", help))
}
