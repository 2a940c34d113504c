//! Parses a template's body and the blocks nested in it: `if`, action, alike, event and impact.

use std::mem;

use super::{
    ast::{Repeat, RowSubject, Step, Uses},
    condition::Condition,
    keyword::{Block, Keyword},
    parser::Parser,
    record::Record,
    reference::Reference,
};
use crate::{
    diagnostic::{self, Diagnostic, SourcePos},
    section::Section,
    span::Span,
    variables::ACTIONS,
};

const MAX_DEPTH: usize = 16;

/// Parses the records after a `name` record into the template's steps and what they need.
pub(super) fn parse_template(
    section: Section,
    records: &[Record],
    diagnostics: &mut Vec<Diagnostic>,
) -> (Vec<Step>, Uses) {
    let mut parser = Parser::new(section, records, diagnostics);
    let mut steps =
        if parser.settings_apply_in_order() { Vec::new() } else { parser.apply_last_settings() };
    steps.extend(parser.body());
    if section == Section::Tabular {
        steps.push(parser.row(RowSubject::OtherPoints));
    }
    (steps, parser.uses)
}

impl<'a> Parser<'a> {
    /// Parses records up to the end of the enclosing block, or of the template. A `condition`
    /// record guards the phrase that follows it.
    fn body(&mut self) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut pending_condition: Option<(Condition, SourcePos)> = None;
        while let Some(record) = self.next_in_body() {
            let pos = record.pos();
            let guarded = match self.keyword(record) {
                Ok(Keyword::Condition) => {
                    match (self.condition_record(record), &pending_condition) {
                        (Some(_), Some((_, first))) => {
                            let message = format!("line {}'s condition has no phrase", first.line);
                            let help = "remove one, or join them with AND";
                            steps.push(
                                self.report(diagnostic::DOUBLE_CONDITION.at(pos, message, help)),
                            );
                        }
                        (Some(condition), None) => pending_condition = Some((condition, pos)),
                        (None, _) => {}
                    }
                    continue;
                }
                Ok(Keyword::Phrase(style)) => {
                    self.phrase(record, style, pending_condition.is_some())
                }
                Ok(Keyword::Paragraph) => vec![Step::Paragraph],
                Ok(Keyword::Begin(block)) => {
                    steps.extend(self.block(block, record));
                    continue;
                }
                Ok(keyword) => {
                    steps.extend(self.other_record(keyword, record));
                    continue;
                }
                Err(_) if record.is_blank() => continue,
                // A bad record may be a misspelt phrase, so it uses up the pending condition.
                Err(diagnostic) => vec![self.report(diagnostic)],
            };
            match pending_condition.take() {
                Some((condition, _)) => steps.push(Step::Choose(vec![(condition, guarded)])),
                None => steps.extend(guarded),
            }
        }
        if let Some((_, pos)) = pending_condition {
            self.warn_unused(pos, "no phrase follows this condition", "add one, or remove it");
        }
        steps
    }

    /// Consumes the next record, unless that record ends the block being parsed.
    fn next_in_body(&mut self) -> Option<&'a Record> {
        let (record, rest) = self.records.split_first()?;
        let ends = match record.keyword {
            // Action and alike blocks do not nest, so a second one ends an unclosed first.
            Ok(Keyword::Begin(Block::Action | Block::Alike)) => self.context().in_point_block,
            Ok(Keyword::Begin(block)) => block != Block::If && self.is_in(block),
            Ok(keyword) => keyword.closes().is_some_and(|block| self.is_in(block)),
            Err(_) => false,
        };
        (!ends).then(|| {
            self.records = rest;
            record
        })
    }

    /// Parses the block that `begin` opens, including its closing record.
    fn block(&mut self, block: Block, begin: &Record) -> Vec<Step> {
        let pos = begin.pos();
        if self.open.len() == MAX_DEPTH {
            let message = format!("blocks are nested more than {MAX_DEPTH} deep");
            return vec![self.report(diagnostic::UNBALANCED_BLOCK.at(
                pos,
                message,
                "use `elseif:`",
            ))];
        }
        let placed = self.section != Section::Headline
            || self.context().in_point_block
            || !matches!(block, Block::Event | Block::Impact);
        self.open.push(block);
        let step = match block {
            Block::If => Ok(self.branches(begin)),
            Block::Action => self.repeat(action(begin.value())),
            Block::Alike => {
                let repeat = self.alike(begin.value());
                self.repeat(repeat)
            }
            Block::Impact => self.repeat(Ok(Repeat::Impact)),
            Block::Event => {
                let outer = mem::take(&mut self.formats);
                let step = self.repeat(Ok(Repeat::Event));
                self.formats = outer;
                step
            }
        };
        self.open.pop();

        let (opener, closer) = (Keyword::Begin(block).name(), Keyword::End(block));
        let mut steps = vec![match step {
            Ok(step) if placed => step,
            Ok(_) => {
                let message = format!("this `{opener}:` is outside any action block");
                let help = "move it between `action_begin:` and `action_end:`";
                self.report(diagnostic::MISPLACED_RECORD.at(pos, message, help))
            }
            Err(diagnostic) => self.report(diagnostic),
        }];
        if self.take(closer).is_none() {
            let (message, help) =
                (format!("this `{opener}:` is never closed"), format!("add `{}:`", closer.name()));
            steps.push(self.report(diagnostic::UNBALANCED_BLOCK.at(pos, message, help)));
        }
        steps
    }

    /// Consumes the next record if it has this keyword.
    fn take(&mut self, keyword: Keyword) -> Option<&'a Record> {
        let (record, rest) = self.records.split_first()?;
        (record.keyword == Ok(keyword)).then(|| {
            self.records = rest;
            record
        })
    }

    /// Parses the body of a repeating block. The body is consumed even if `repeat` is invalid.
    fn repeat(&mut self, repeat: Result<Repeat, Diagnostic>) -> Result<Step, Diagnostic> {
        let body = self.body();
        Ok(Step::Repeat(repeat?, body))
    }

    /// Parses the variables of an `alike_begin` record.
    fn alike(&mut self, value: Span) -> Result<Repeat, Diagnostic> {
        let references = value.words().map(|word| {
            let reference = Reference::parse(word)?.allowed_at(self.context())?;
            self.uses.note(&reference);
            Ok(reference)
        });
        references.collect::<Result<_, _>>().map(Repeat::Alike)
    }

    /// Parses the `if`, `elseif` and `else` branches of an `if` block.
    fn branches(&mut self, begin: &Record) -> Step {
        let mut branches = vec![(self.condition(begin.value(), true), self.body())];
        while let Some(record) = self.take(Keyword::ElseIf) {
            branches.push((self.condition(record.value(), true), self.body()));
        }
        if let Some(record) = self.take(Keyword::Else) {
            let stray = record.value().words().next().map(|word| {
                let message = "`else:` takes no condition";
                self.report(word.diagnostic(
                    diagnostic::BAD_RECORD,
                    message,
                    "did you mean `elseif:`?",
                ))
            });
            branches.push((Condition::Fixed(true), stray.into_iter().chain(self.body()).collect()));
        }
        Step::Choose(branches)
    }
}

/// Parses the VTEC action of an `action_begin` record.
fn action(value: Span) -> Result<Repeat, Diagnostic> {
    let word = value.words().next().unwrap_or(value);
    let code = word.text.trim().to_ascii_uppercase();
    if ACTIONS.contains(&code.as_str()) {
        return Ok(Repeat::Action(code));
    }
    let help = format!("use one of: {}", ACTIONS.join(", "));
    Err(word.diagnostic(diagnostic::BAD_RECORD, format!("`{code}` is not a VTEC action"), help))
}
