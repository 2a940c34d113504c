//! Reading the blocks of a template: `if`, action, alike, event and impact.

use std::mem;

use super::{
    Repeat, Step,
    condition::Condition,
    keyword::{Block, Keyword},
    parser::Parser,
    record::{Record, Span},
    reference::Reference,
};
use crate::{
    fault::{self, Fault},
    section::Section,
    variables::ACTIONS,
};

const DEEPEST: usize = 16;

impl<'a> Parser<'a> {
    /// The next record, unless it ends the block being read.
    pub(super) fn next_in_body(&mut self) -> Option<&'a Record> {
        let (record, rest) = self.records.split_first()?;
        let ends = match record.keyword {
            // These do not nest, so the one before must have lacked its end.
            Ok(Keyword::Begin(Block::Action | Block::Alike)) => self.position().among_points,
            Ok(Keyword::Begin(block)) => block != Block::If && self.is_in(block),
            Ok(keyword) => keyword.closes().is_some_and(|block| self.is_in(block)),
            Err(_) => false,
        };
        (!ends).then(|| {
            self.records = rest;
            record
        })
    }

    pub(super) fn block(&mut self, block: Block, begin: &Record) -> Vec<Step> {
        let place = begin.place();
        if self.open.len() == DEEPEST {
            let message = format!("blocks are nested more than {DEEPEST} deep");
            return vec![self.fault(fault::UNBALANCED_BLOCK.at(place, message, "use `elseif:`"))];
        }
        let placed = self.section != Section::Headline
            || self.position().among_points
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
                self.fault(fault::MISPLACED_RECORD.at(place, message, help))
            }
            Err(fault) => self.fault(fault),
        }];
        if self.take(closer).is_none() {
            let (message, help) =
                (format!("this `{opener}:` is never closed"), format!("add `{}:`", closer.name()));
            steps.push(self.fault(fault::UNBALANCED_BLOCK.at(place, message, help)));
        }
        steps
    }

    /// Reads the next record if it has this keyword.
    fn take(&mut self, keyword: Keyword) -> Option<&'a Record> {
        let (record, rest) = self.records.split_first()?;
        (record.keyword == Ok(keyword)).then(|| {
            self.records = rest;
            record
        })
    }

    fn repeat(&mut self, repeat: Result<Repeat, Fault>) -> Result<Step, Fault> {
        let body = self.body();
        Ok(Step::Repeat(repeat?, body))
    }

    fn alike(&mut self, value: Span) -> Result<Repeat, Fault> {
        let references = value.words().map(|word| {
            let reference = Reference::parse(word)?.allowed_at(self.position())?;
            self.uses.note(&reference);
            Ok(reference)
        });
        references.collect::<Result<_, _>>().map(Repeat::Alike)
    }

    fn branches(&mut self, begin: &Record) -> Step {
        let mut branches = vec![(self.condition(begin.value(), true), self.body())];
        while let Some(record) = self.take(Keyword::ElseIf) {
            branches.push((self.condition(record.value(), true), self.body()));
        }
        if let Some(record) = self.take(Keyword::Else) {
            let stray = record.value().words().next().map(|word| {
                let message = "`else:` takes no condition";
                self.fault(word.fault(fault::BAD_RECORD, message, "did you mean `elseif:`?"))
            });
            branches.push((Condition::Fixed(true), stray.into_iter().chain(self.body()).collect()));
        }
        Step::Choose(branches)
    }
}

fn action(value: Span) -> Result<Repeat, Fault> {
    let word = value.words().next().unwrap_or(value);
    let code = word.text.trim().to_ascii_uppercase();
    if ACTIONS.contains(&code.as_str()) {
        return Ok(Repeat::Action(code));
    }
    let help = format!("use one of: {}", ACTIONS.join(", "));
    Err(word.fault(fault::BAD_RECORD, format!("`{code}` is not a VTEC action"), help))
}
