//! The text of a phrase: words, variables and forced line ends.

use super::{
    ast::Piece,
    reference::{Context, Reference},
};
use crate::{
    diagnostic::{self, Diagnostic},
    span::Span,
};

/// Splits a phrase into text and variables. Errors stay among the pieces, to be reported when the
/// phrase is written; warnings are added to `warnings`.
pub(super) fn parse(value: Span, context: Context, warnings: &mut Vec<Diagnostic>) -> Vec<Piece> {
    let fixed = context.section.is_fixed_text();
    let (mut pieces, mut text, mut rest) = (Vec::new(), String::new(), value);
    let words = |text: &mut String| Piece::Text(std::mem::take(text).replace("||", "\n"));

    while let Some(open) = rest.text.find('<') {
        text.push_str(&rest.text[..open]);
        rest = rest.after(open);
        let close = rest.text[1..].find(['<', '>']).map(|at| at + 1);
        let Some(close) = close.filter(|&at| rest.text[at..].starts_with('>')) else {
            if !fixed {
                let help = "close the variable's name with `>`, or write \"less than\"";
                let diagnostic = rest.diagnostic(
                    diagnostic::UNCLOSED_VARIABLE,
                    "this `<` is never closed",
                    help,
                );
                pieces.extend([words(&mut text), Piece::Diagnostic(diagnostic)]);
            }
            text.push('<');
            rest = rest.after(1);
            continue;
        };
        let word = rest.slice(0..close + 1);
        rest = rest.after(close + 1);
        match Reference::parse(word).and_then(|reference| reference.allowed_at(context)) {
            Ok(reference) => pieces.extend([words(&mut text), Piece::Value(reference)]),
            // RiverPro prints `<...>` literally in a basis or call to action, and offices use that
            // to prompt the forecaster.
            Err(diagnostic) if fixed => {
                if diagnostic.kind != diagnostic::UNKNOWN_VARIABLE {
                    let message = format!("{}, and prints as it stands", diagnostic.message);
                    warnings.push(diagnostic::LITERAL_VARIABLE.at(
                        diagnostic.pos,
                        message,
                        diagnostic.help,
                    ));
                }
                text.push_str(word.text);
            }
            Err(diagnostic) => pieces.extend([words(&mut text), Piece::Diagnostic(diagnostic)]),
        }
    }
    text.push_str(rest.text);
    pieces.push(words(&mut text));
    pieces
}

/// Warns of a lone `&` past column 60, which suggests that an editor has joined a continued line to
/// the next.
pub(super) fn joined_line_warning(value: Span) -> Option<Diagnostic> {
    let mut marks = value.text.match_indices(" & ").map(|(at, _)| value.after(at + 1));
    let mark = marks.find(|mark| mark.pos().column > 60)?;
    let help = "if it was meant to continue the line, break the line after it";
    Some(mark.diagnostic(
        diagnostic::CONTINUATION,
        "this `&` is not last on its line, so it prints",
        help,
    ))
}
