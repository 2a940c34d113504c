//! Conditions: comparisons joined by AND and OR, which apply left to right.

use std::cmp::Ordering;

use super::reference::{Context, Reference};
use crate::{
    diagnostic::{self, Diagnostic},
    span::Span,
    variables::Type,
};

const MAX_DEPTH: usize = 32;

#[derive(Debug)]
pub(crate) enum Condition {
    Fixed(bool),
    /// A condition that could not be parsed. It is false, and an error in a product that tests it.
    Invalid(Diagnostic),
    Compare(Box<(Operand, Operator, Operand)>),
    /// `EQ MISSING` when `missing` is true, and `NE MISSING` when it is false.
    Missing {
        operand: Box<Operand>,
        missing: bool,
    },
    Chain(Box<Condition>, Vec<(Join, Condition)>),
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Join {
    And,
    Or,
}

#[derive(Debug)]
pub(crate) enum Operand {
    Variable(Reference),
    Number(f64),
    Text(String),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Operator {
    name: &'static str,
    pub holds: fn(Ordering) -> bool,
}

const OPERATORS: [Operator; 8] = [
    Operator { name: "EQ", holds: Ordering::is_eq },
    Operator { name: "NE", holds: Ordering::is_ne },
    Operator { name: "LT", holds: Ordering::is_lt },
    Operator { name: "LE", holds: Ordering::is_le },
    Operator { name: "GE", holds: Ordering::is_ge },
    Operator { name: "GT", holds: Ordering::is_gt },
    Operator { name: "SEQ", holds: Ordering::is_eq },
    Operator { name: "SNE", holds: Ordering::is_ne },
];

/// Parses one condition.
pub(super) struct ConditionParser<'a> {
    /// The words not yet parsed, in reverse order so that `pop` gives the next.
    words: Vec<Span<'a>>,
    /// The span at the end of the condition, which stands in for a missing word.
    end: Span<'a>,
    context: Context,
    /// Whether any variable may be tested, as in `if`. A `condition` record may test only some.
    any_variable: bool,
    pub warnings: Vec<Diagnostic>,
    pub references: Vec<Reference>,
}

impl<'a> ConditionParser<'a> {
    pub(super) fn new(value: Span<'a>, context: Context, any_variable: bool) -> Self {
        let mut words: Vec<_> = value.words().collect();
        words.reverse();
        let end = value.after(value.text.trim_end().len());
        Self { words, end, context, any_variable, warnings: Vec::new(), references: Vec::new() }
    }

    pub(super) fn parse(&mut self) -> Result<Condition, Diagnostic> {
        let start = self.words.last().copied().unwrap_or(self.end);
        if let ([_], "TRUE" | "FALSE") = (&self.words[..], start.text) {
            return Ok(Condition::Fixed(start.text == "TRUE"));
        }
        let (condition, bare) = self.parse_chain(0)?;
        if let Some(word) = self.words.pop() {
            return Err(expected(word, "the end of the condition", "check that parentheses pair"));
        }
        if bare {
            let (message, help) = ("the condition has no outer parentheses", "add them");
            self.warnings.push(start.diagnostic(diagnostic::DOUBTFUL_CONDITION, message, help));
        }
        Ok(condition)
    }

    fn peek(&self) -> &str {
        self.words.last().map_or("", |word| word.text)
    }

    fn next(&mut self) -> Span<'a> {
        self.words.pop().unwrap_or(self.end)
    }

    /// Parses a comparison, or parenthesised conditions joined by AND and OR. The flag is false
    /// only if one pair of parentheses encloses everything parsed.
    fn parse_chain(&mut self, depth: usize) -> Result<(Condition, bool), Diagnostic> {
        if self.peek() != "(" {
            return Ok((self.comparison()?, true));
        }
        let first = self.parse_parenthesised(depth)?;
        let mut rest = Vec::new();
        loop {
            let join = match self.peek() {
                "AND" => Join::And,
                "OR" => Join::Or,
                ")" | "" if rest.is_empty() => return Ok((first, false)),
                ")" | "" => return Ok((Condition::Chain(Box::new(first), rest), true)),
                _ => return Err(expected(self.next(), "AND, OR or `)`", "write them in capitals")),
            };
            self.next();
            rest.push((join, self.parse_parenthesised(depth)?));
        }
    }

    /// Parses a condition in parentheses.
    fn parse_parenthesised(&mut self, depth: usize) -> Result<Condition, Diagnostic> {
        let help = "put each comparison in its own parentheses: ( ( a GT b ) AND ( c EQ d ) )";
        let open = self.next();
        if open.text != "(" {
            return Err(expected(open, "`(`", help));
        }
        if depth == MAX_DEPTH {
            let message = format!("parentheses are nested more than {MAX_DEPTH} deep");
            return Err(open.diagnostic(diagnostic::BAD_CONDITION, message, "split the condition"));
        }
        let (condition, _) = self.parse_chain(depth + 1)?;
        match self.next() {
            close if close.text == ")" => Ok(condition),
            other => Err(expected(other, "`)`", help)),
        }
    }

    fn comparison(&mut self) -> Result<Condition, Diagnostic> {
        let left = self.operand()?;
        let word = self.next();
        let operator = OPERATORS.into_iter().find(|operator| operator.name == word.text);
        let help =
            "use LT, LE, EQ, NE, GE or GT, or SEQ or SNE for text; TRUE takes no parentheses";
        let operator = operator.ok_or_else(|| expected(word, "an operator", help))?;
        let (left, right) = match (left, self.operand()?) {
            (Some(left), Some(right)) => (left, right),
            (Some(operand), None) | (None, Some(operand)) if matches!(word.text, "EQ" | "NE") => {
                let (operand, missing) = (Box::new(operand), word.text == "EQ");
                return Ok(Condition::Missing { operand, missing });
            }
            _ => {
                let (message, help) =
                    ("this is never true", "test a variable with EQ or NE MISSING");
                self.warnings.push(word.diagnostic(diagnostic::DOUBTFUL_CONDITION, message, help));
                return Ok(Condition::Fixed(false));
            }
        };
        let mismatch =
            |message, help| Err(word.diagnostic(diagnostic::BAD_CONDITION, message, help));
        match (left.is_text(), right.is_text(), operator.name.starts_with('S')) {
            (true, true, true) | (false, false, false) => {}
            (true, true, false) => {
                return mismatch("this operator is for numbers", "use SEQ or SNE");
            }
            (false, false, true) => return mismatch("this operator is for text", "use EQ or NE"),
            _ => return mismatch("text is compared with a number", "compare like with like"),
        }
        self.warnings.extend(
            impossible_comparison(&left, &right).or_else(|| impossible_comparison(&right, &left)),
        );
        Ok(Condition::Compare(Box::new((left, operator, right))))
    }

    /// Parses an operand. Returns `None` for the word `MISSING`.
    fn operand(&mut self) -> Result<Option<Operand>, Diagnostic> {
        let word = self.next();
        if word.between('<', '>').is_some() {
            let reference = Reference::parse(word)?.allowed_at(self.context)?;
            if !self.any_variable && !reference.is_testable() {
                let message = format!("a condition record cannot test {}", word.text);
                return Err(word.diagnostic(
                    diagnostic::MISPLACED_VARIABLE,
                    message,
                    "use an `if:` block",
                ));
            }
            self.references.push(reference.clone());
            return Ok(Some(Operand::Variable(reference)));
        }
        Ok(Some(match (word.text, word.between('"', '"'), word.number()) {
            ("MISSING", ..) => return Ok(None),
            ("TRUE", ..) => Operand::Number(1.0),
            ("FALSE", ..) => Operand::Number(0.0),
            (_, Some(text), _) => Operand::Text(text.text.into()),
            (_, _, Some(number)) => Operand::Number(number),
            _ => {
                let help = "use a <Variable>, a number, \"text\", TRUE, FALSE or MISSING";
                return Err(expected(word, "a value", help));
            }
        }))
    }
}

impl Operand {
    fn is_text(&self) -> bool {
        match self {
            Self::Variable(reference) => reference.kind().is_text(),
            Self::Number(_) => false,
            Self::Text(_) => true,
        }
    }
}

/// Warns if a variable with a fixed set of values is compared with a word outside that set.
fn impossible_comparison(variable: &Operand, word: &Operand) -> Option<Diagnostic> {
    let (Operand::Variable(reference), Operand::Text(word)) = (variable, word) else { return None };
    let Type::OneOf(words) = reference.kind() else { return None };
    (reference.case.is_none() && !words.contains(&word.as_str())).then(|| {
        let message = format!("{} is never \"{word}\"", reference.written);
        let help = format!("it is one of: {}", words.join(", "));
        diagnostic::DOUBTFUL_CONDITION.at(reference.pos, message, help)
    })
}

fn expected(found: Span, wanted: &str, help: &str) -> Diagnostic {
    let (found_text, help) = match found.text {
        "" => ("the end of the line".into(), help),
        "&" => ("`&`".into(), "`&` continues a line only as its last character"),
        text if text.len() > 1 && text.contains(['(', ')']) => {
            (format!("`{text}`"), "put a blank on each side of every parenthesis")
        }
        text => (format!("`{text}`"), help),
    };
    found.diagnostic(
        diagnostic::BAD_CONDITION,
        format!("expected {wanted}, found {found_text}"),
        help,
    )
}
