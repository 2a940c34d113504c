//! Conditions: comparisons joined by AND and OR, which apply left to right.

use std::cmp::Ordering;

use super::{
    record::Span,
    reference::{Position, Reference},
};
use crate::{
    fault::{self, Fault},
    variables::Type,
};

const DEEPEST: usize = 32;

#[derive(Debug)]
pub(crate) enum Condition {
    Fixed(bool),
    /// False, and an error in the product that tests it.
    Faulty(Fault),
    Compare(Box<(Operand, Operator, Operand)>),
    /// Holds if the operand is missing, or if it is not when `missing` is false.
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

/// Reads one condition.
pub(super) struct Reader<'a> {
    /// Reversed, so that the next is last.
    words: Vec<Span<'a>>,
    end: Span<'a>,
    position: Position,
    /// Whether it may test any variable, as `if` may.
    any_variable: bool,
    pub warnings: Vec<Fault>,
    pub references: Vec<Reference>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(value: Span<'a>, position: Position, any_variable: bool) -> Self {
        let mut words: Vec<_> = value.words().collect();
        words.reverse();
        let end = value.after(value.text.trim_end().len());
        Self { words, end, position, any_variable, warnings: Vec::new(), references: Vec::new() }
    }

    pub(super) fn read(&mut self) -> Result<Condition, Fault> {
        let start = self.words.last().copied().unwrap_or(self.end);
        if let ([_], "TRUE" | "FALSE") = (&self.words[..], start.text) {
            return Ok(Condition::Fixed(start.text == "TRUE"));
        }
        let (condition, bare) = self.inside(0)?;
        if let Some(word) = self.words.pop() {
            return Err(expected(word, "the end of the condition", "check that parentheses pair"));
        }
        if bare {
            let (message, help) = ("the condition has no outer parentheses", "add them");
            self.warnings.push(start.fault(fault::DOUBTFUL_CONDITION, message, help));
        }
        Ok(condition)
    }

    fn peek(&self) -> &str {
        self.words.last().map_or("", |word| word.text)
    }

    fn next(&mut self) -> Span<'a> {
        self.words.pop().unwrap_or(self.end)
    }

    /// What parentheses hold, and whether it is more than one parenthesised item.
    fn inside(&mut self, depth: usize) -> Result<(Condition, bool), Fault> {
        if self.peek() != "(" {
            return Ok((self.comparison()?, true));
        }
        let first = self.item(depth)?;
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
            rest.push((join, self.item(depth)?));
        }
    }

    fn item(&mut self, depth: usize) -> Result<Condition, Fault> {
        let help = "put each comparison in its own parentheses: ( ( a GT b ) AND ( c EQ d ) )";
        let open = self.next();
        if open.text != "(" {
            return Err(expected(open, "`(`", help));
        }
        if depth == DEEPEST {
            let message = format!("parentheses are nested more than {DEEPEST} deep");
            return Err(open.fault(fault::BAD_CONDITION, message, "split the condition"));
        }
        let (condition, _) = self.inside(depth + 1)?;
        match self.next() {
            close if close.text == ")" => Ok(condition),
            other => Err(expected(other, "`)`", help)),
        }
    }

    fn comparison(&mut self) -> Result<Condition, Fault> {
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
                self.warnings.push(word.fault(fault::DOUBTFUL_CONDITION, message, help));
                return Ok(Condition::Fixed(false));
            }
        };
        let mismatch = |message, help| Err(word.fault(fault::BAD_CONDITION, message, help));
        match (left.is_text(), right.is_text(), operator.name.starts_with('S')) {
            (true, true, true) | (false, false, false) => {}
            (true, true, false) => {
                return mismatch("this operator is for numbers", "use SEQ or SNE");
            }
            (false, false, true) => return mismatch("this operator is for text", "use EQ or NE"),
            _ => return mismatch("text is compared with a number", "compare like with like"),
        }
        self.warnings.extend(unheard_of(&left, &right).or_else(|| unheard_of(&right, &left)));
        Ok(Condition::Compare(Box::new((left, operator, right))))
    }

    /// `None` for MISSING.
    fn operand(&mut self) -> Result<Option<Operand>, Fault> {
        let word = self.next();
        if word.between('<', '>').is_some() {
            let reference = Reference::parse(word)?.allowed_at(self.position)?;
            if !self.any_variable && !reference.is_testable() {
                let message = format!("a condition record cannot test {}", word.text);
                return Err(word.fault(fault::MISPLACED_VARIABLE, message, "use an `if:` block"));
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

/// Warns of a word that the variable never holds.
fn unheard_of(variable: &Operand, word: &Operand) -> Option<Fault> {
    let (Operand::Variable(reference), Operand::Text(word)) = (variable, word) else { return None };
    let Type::OneOf(words) = reference.kind() else { return None };
    (reference.case.is_none() && !words.contains(&word.as_str())).then(|| {
        let message = format!("{} is never \"{word}\"", reference.written);
        let help = format!("it is one of: {}", words.join(", "));
        fault::DOUBTFUL_CONDITION.at(reference.place, message, help)
    })
}

fn expected(found: Span, wanted: &str, help: &str) -> Fault {
    let (found_text, help) = match found.text {
        "" => ("the end of the line".into(), help),
        "&" => ("`&`".into(), "`&` continues a line only as its last character"),
        text if text.len() > 1 && text.contains(['(', ')']) => {
            (format!("`{text}`"), "put a blank on each side of every parenthesis")
        }
        text => (format!("`{text}`"), help),
    };
    found.fault(fault::BAD_CONDITION, format!("expected {wanted}, found {found_text}"), help)
}
