//! The state of parsing one template, and the records that stand alone. `blocks` handles nesting.

use std::{mem, sync::Arc};

use super::{
    ast::{Phrase, Piece, Row, RowSubject, Step, Style, Uses},
    columns::{Columns, GroupNames, MissingData},
    condition::{Condition, ConditionParser},
    format::Format,
    keyword::{Block, Keyword},
    phrase,
    record::Record,
    reference::{Context, Reference},
    spectime::SpecTimes,
};
use crate::{
    diagnostic::{self, Diagnostic, SourcePos},
    section::Section,
    span::Span,
};

pub(super) struct Parser<'a> {
    pub section: Section,
    /// The records not yet parsed.
    pub records: &'a [Record],
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The blocks that enclose the next record, outermost first.
    pub open: Vec<Block>,
    pub uses: Uses,
    pub formats: Formats,
    times: Arc<SpecTimes>,
    group_names: GroupNames,
    missing: Arc<MissingData>,
    /// How many plain, bullet and indented phrases have been parsed outside any block.
    phrases: usize,
}

/// The `formats` and `varlist` records in force, and the results cached from them at first use.
#[derive(Default)]
pub(super) struct Formats {
    columns: Columns,
    bindings: Option<Vec<(Reference, Option<Format>)>>,
    /// Whether a row has checked the formats, the variables and the `spectime` against each other.
    checked: bool,
}

impl<'a> Parser<'a> {
    pub(super) fn new(
        section: Section,
        records: &'a [Record],
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self {
            section,
            records,
            diagnostics,
            open: Vec::new(),
            uses: Uses::default(),
            formats: Formats::default(),
            times: Arc::default(),
            group_names: GroupNames::default(),
            missing: Arc::default(),
            phrases: 0,
        }
    }

    /// Records a diagnostic, and returns the step that reports it again when rendering reaches it.
    pub(super) fn report(&mut self, diagnostic: Diagnostic) -> Step {
        self.diagnostics.push(diagnostic.clone());
        Step::Diagnostic(diagnostic)
    }

    pub(super) fn warn_unused(&mut self, pos: SourcePos, message: impl Into<String>, help: &str) {
        self.diagnostics.push(diagnostic::UNUSED_RECORD.at(pos, message, help));
    }

    pub(super) fn is_in(&self, block: Block) -> bool {
        self.open.contains(&block)
    }

    pub(super) fn context(&self) -> Context {
        let in_point_block = self.is_in(Block::Action) || self.is_in(Block::Alike);
        Context { section: self.section, in_point_block }
    }

    /// Whether `formats`, `varlist` and `spectime` records apply from their line onward. In other
    /// sections the last of each governs the whole template.
    pub(super) fn settings_apply_in_order(&self) -> bool {
        matches!(self.section, Section::Headline | Section::Tabular)
    }

    /// Applies the template's last `formats`, `varlist` and `spectime`, and warns of earlier ones.
    pub(super) fn apply_last_settings(&mut self) -> Vec<Step> {
        let mut steps = Vec::new();
        for keyword in [Keyword::Formats, Keyword::Varlist, Keyword::SpecTime] {
            if !keyword.sections().contains(self.section.letter()) {
                continue;
            }
            let records = self.records.iter().filter(|record| record.keyword == Ok(keyword));
            let records: Vec<_> = records.collect();
            let Some((last, earlier)) = records.split_last() else { continue };
            for record in earlier {
                let message = format!("the record on line {} replaces this", last.pos().line);
                self.warn_unused(record.pos(), message, "a template has one of each; merge them");
            }
            steps.extend(self.apply_setting(keyword, last.value()));
        }
        steps
    }

    /// Applies a `formats`, `varlist` or `spectime` record, and returns steps that report its
    /// errors.
    fn apply_setting(&mut self, keyword: Keyword, value: Span) -> Vec<Step> {
        let in_table = self.section == Section::Tabular;
        let context = in_table.then(|| self.context());
        let Formats { columns, bindings, checked } = &mut self.formats;
        (*bindings, *checked) = (None, false);
        let diagnostics = match keyword {
            Keyword::Formats => columns.set_formats(value).into_iter().collect(),
            Keyword::Varlist => columns.set_variables(value, context),
            _ => {
                let times = SpecTimes::parse(value);
                let diagnostic = times.as_ref().err().cloned();
                self.times = Arc::new(times.unwrap_or_default());
                return diagnostic.map(|diagnostic| self.report(diagnostic)).into_iter().collect();
            }
        };
        if in_table && keyword == Keyword::Varlist {
            columns.variables().iter().for_each(|reference| self.uses.note(reference));
        }
        let steps: Vec<_> =
            diagnostics.into_iter().map(|diagnostic| self.report(diagnostic)).collect();
        // In a table, each row that uses the record reports these errors instead.
        if in_table { Vec::new() } else { steps }
    }

    /// The record's keyword, or a diagnostic if that is unknown or not allowed in this section.
    pub(super) fn keyword(&self, record: &Record) -> Result<Keyword, Diagnostic> {
        let keyword = record.keyword.clone()?;
        if keyword.sections().contains(self.section.letter()) {
            return Ok(keyword);
        }
        let message = format!("a {} template takes no `{}:`", self.section.name(), keyword.name());
        let help = match keyword {
            Keyword::Phrase(_) if self.section == Section::Tabular => "use `literal:`".into(),
            _ => format!("it belongs in: {}", Section::names_for_letters(keyword.sections())),
        };
        Err(diagnostic::MISPLACED_RECORD.at(record.pos(), message, help))
    }

    /// Parses a record that is not a condition, a phrase, a paragraph or the start of a block.
    pub(super) fn other_record(&mut self, keyword: Keyword, record: &Record) -> Vec<Step> {
        let value = record.value();
        let word = value.words().next().map(|word| word.text);
        let step = match (keyword, word) {
            (Keyword::Formats | Keyword::Varlist | Keyword::SpecTime, _) => {
                return if self.settings_apply_in_order() {
                    self.apply_setting(keyword, value)
                } else {
                    vec![]
                };
            }
            (Keyword::GroupNames, Some(word)) => {
                self.group_names = GroupNames::parse(word);
                return Vec::new();
            }
            (Keyword::MissingData, _) => {
                self.missing = Arc::new(self.missing.updated_by(value));
                return Vec::new();
            }
            (Keyword::Literal, _) => Step::Literal(value.text.replace("||", "\n")),
            (Keyword::MiscRow, _) => self.row(RowSubject::Nothing),
            (Keyword::PointRow, Some(lid)) => {
                self.uses.points.push(lid.to_ascii_uppercase());
                self.row(RowSubject::Point(lid.to_ascii_uppercase(), record.pos()))
            }
            (Keyword::LocationRow, Some(lid)) => {
                self.uses.locations.push(lid.to_ascii_uppercase());
                self.row(RowSubject::Location(lid.to_ascii_uppercase()))
            }
            _ => {
                let (name, pos) = (keyword.name(), record.pos());
                self.report(match keyword.closes() {
                    Some(block) => {
                        let begin = Keyword::Begin(block).name();
                        let message = format!("this `{name}:` follows no `{begin}:`");
                        diagnostic::UNBALANCED_BLOCK.at(
                            pos,
                            message,
                            "remove it, or open the block",
                        )
                    }
                    None => {
                        let help = "write it after the colon";
                        diagnostic::BAD_RECORD.at(pos, format!("`{name}:` lacks its value"), help)
                    }
                })
            }
        };
        vec![step]
    }

    /// Parses a condition. An invalid one is recorded, and becomes `Condition::Invalid`.
    pub(super) fn condition(&mut self, value: Span, any_variable: bool) -> Condition {
        let mut parser = ConditionParser::new(value, self.context(), any_variable);
        let condition = parser.parse();
        parser.references.iter().for_each(|reference| self.uses.note(reference));
        self.diagnostics.extend(parser.warnings);
        condition.unwrap_or_else(|diagnostic| {
            self.diagnostics.push(diagnostic.clone());
            Condition::Invalid(diagnostic)
        })
    }

    /// Parses a `condition` record. Where RiverPro ignores such a record, warns and returns `None`.
    pub(super) fn condition_record(&mut self, record: &Record) -> Option<Condition> {
        let applies = match self.section {
            Section::Summary | Section::Roundup => true,
            Section::Headline => !self.is_in(Block::Action) || self.is_in(Block::Event),
            _ => false,
        };
        if !applies {
            let message = "a condition is ignored here, and its phrase always prints";
            self.warn_unused(record.pos(), message, "put the phrase between `if:` and `endif:`");
        }
        applies.then(|| self.condition(record.value(), false))
    }

    /// Parses a phrase record, and binds its variables to their formats.
    pub(super) fn phrase(
        &mut self,
        record: &Record,
        style: Style,
        has_condition: bool,
    ) -> Vec<Step> {
        let pos = record.pos();
        if !record.has_keyword() && !record.is_blank() {
            let message = "this line has no keyword, so it is taken for a phrase";
            let help = "start it with `phrasestr:`, or end the line before with `&`";
            self.diagnostics.push(diagnostic::NO_KEYWORD.at(pos, message, help));
        }
        self.diagnostics.extend(phrase::joined_line_warning(record.value()));
        let mut pieces = phrase::parse(record.value(), self.context(), self.diagnostics);
        for piece in &mut pieces {
            match piece {
                Piece::Text(_) => {}
                Piece::Value(reference) => self.bind(reference),
                Piece::Diagnostic(diagnostic) => self.diagnostics.push(diagnostic.clone()),
            }
        }
        let references = pieces.iter().filter_map(|piece| match piece {
            Piece::Value(reference) => Some(reference),
            _ => None,
        });
        self.diagnostics.extend(spectime_shortfall(references, &self.times));

        // RiverPro's rules on which phrases print apply only to its own keywords, outside blocks.
        if self.open.is_empty() && matches!(style, Style::Plain | Style::Bullet | Style::Indent) {
            self.phrases += 1;
            let dropped = match self.section {
                Section::Summary | Section::Roundup if !has_condition => {
                    let message = "this phrase has no condition, so it never prints";
                    Some(diagnostic::UNPAIRED_PHRASE.at(
                        pos,
                        message,
                        "put `condition: TRUE` above",
                    ))
                }
                Section::Impact | Section::Compare if self.phrases > 1 => {
                    let message = "only the first phrase of this template prints";
                    Some(diagnostic::UNUSED_RECORD.at(pos, message, "use `appendstr:` for more"))
                }
                _ => None,
            };
            match dropped {
                Some(_) if record.value().text.trim().is_empty() => return Vec::new(),
                Some(diagnostic) => return vec![self.report(diagnostic)],
                None => {}
            }
        }
        vec![Step::Phrase(Phrase { style, pieces, times: self.times.clone() })]
    }

    /// Gives a phrase's variable the format that the template sets for it.
    fn bind(&mut self, reference: &mut Reference) {
        self.uses.note(reference);
        let Formats { columns, bindings, .. } = &mut self.formats;
        let bindings = bindings.get_or_insert_with(|| {
            self.diagnostics.extend(columns.mismatches(false));
            columns.bindings()
        });
        if reference.format.is_none() {
            let bound = bindings.iter().find(|(bound, _)| bound.shares_format(reference));
            reference.format = bound.and_then(|(_, format)| format.clone());
        }
    }

    /// Makes a table row from the formats and settings in force.
    pub(super) fn row(&mut self, subject: RowSubject) -> Step {
        let columns = self.formats.columns.clone();
        if !mem::replace(&mut self.formats.checked, true) {
            self.diagnostics.extend(columns.mismatches(true));
            self.diagnostics.extend(spectime_shortfall(columns.variables().iter(), &self.times));
        }
        let (times, missing) = (self.times.clone(), self.missing.clone());
        Step::Row(Row { subject, columns, times, group_names: self.group_names, missing })
    }
}

/// Warns of the first `<Spec...>` variable for which the `spectime` record has no time left.
fn spectime_shortfall<'r>(
    references: impl Iterator<Item = &'r Reference>,
    times: &SpecTimes,
) -> Option<Diagnostic> {
    let spare = references.filter(|reference| reference.takes_window()).nth(times.count())?;
    let message = format!("`spectime` has no time left for {}", spare.written);
    let help = "each use, of a value or of its time, takes the next three numbers";
    Some(diagnostic::FEW_SPECTIMES.at(spare.pos, message, help))
}
