//! Turning one template's records into steps.

use std::{mem, sync::Arc};

use super::{
    Columns, GroupNames, MissingData, Phrase, Piece, Row, RowSubject, Step, Style, Uses,
    condition::{self, Condition},
    format::Format,
    keyword::{Block, Keyword},
    phrase,
    record::{Record, Span},
    reference::{Position, Reference},
    spectime::SpecTimes,
};
use crate::{
    fault::{self, Fault, Place},
    section::Section,
};

pub(super) fn parse(
    section: Section,
    records: &[Record],
    faults: &mut Vec<Fault>,
) -> (Vec<Step>, Uses) {
    let mut parser = Parser {
        section,
        records,
        faults,
        open: Vec::new(),
        uses: Uses::default(),
        formats: Formats::default(),
        times: Arc::default(),
        group_names: GroupNames::default(),
        missing: Arc::default(),
        phrases: 0,
    };
    let mut steps = if parser.reads_in_order() { Vec::new() } else { parser.read_ahead() };
    steps.extend(parser.body());
    if section == Section::Tabular {
        steps.push(parser.row(RowSubject::OtherPoints));
    }
    (steps, parser.uses)
}

pub(super) struct Parser<'a> {
    pub section: Section,
    /// Those not yet read.
    pub records: &'a [Record],
    faults: &'a mut Vec<Fault>,
    pub open: Vec<Block>,
    pub uses: Uses,
    pub formats: Formats,
    times: Arc<SpecTimes>,
    group_names: GroupNames,
    missing: Arc<MissingData>,
    /// How many have been read outside any block.
    phrases: usize,
}

/// The formats in force, and what is worked out from them when first used.
#[derive(Default)]
pub(super) struct Formats {
    columns: Columns,
    bindings: Option<Vec<(Reference, Option<Format>)>>,
    /// Whether a row has checked them, and the `spectime` record, against each other.
    checked: bool,
}

impl Parser<'_> {
    /// Notes a fault, and gives the step that reports it when reached.
    pub(super) fn fault(&mut self, fault: Fault) -> Step {
        self.faults.push(fault.clone());
        Step::Fault(fault)
    }

    fn unused(&mut self, place: Place, message: impl Into<String>, help: &str) {
        self.faults.push(fault::UNUSED_RECORD.at(place, message, help));
    }

    pub(super) fn is_in(&self, block: Block) -> bool {
        self.open.contains(&block)
    }

    pub(super) fn position(&self) -> Position {
        let among_points = self.is_in(Block::Action) || self.is_in(Block::Alike);
        Position { section: self.section, among_points }
    }

    /// Whether formats apply from where they stand. Elsewhere the last govern the whole template.
    fn reads_in_order(&self) -> bool {
        matches!(self.section, Section::Headline | Section::Tabular)
    }

    fn read_ahead(&mut self) -> Vec<Step> {
        let mut steps = Vec::new();
        for keyword in [Keyword::Formats, Keyword::Varlist, Keyword::SpecTime] {
            if !keyword.sections().contains(self.section.letter()) {
                continue;
            }
            let records = self.records.iter().filter(|record| record.keyword == Ok(keyword));
            let records: Vec<_> = records.collect();
            let Some((last, earlier)) = records.split_last() else { continue };
            for record in earlier {
                let message = format!("the record on line {} replaces this", last.place().line);
                self.unused(record.place(), message, "a template has one of each; merge them");
            }
            steps.extend(self.setting(keyword, last.value()));
        }
        steps
    }

    /// Takes in a `formats`, `varlist` or `spectime` record.
    fn setting(&mut self, keyword: Keyword, value: Span) -> Vec<Step> {
        let in_table = self.section == Section::Tabular;
        let position = in_table.then(|| self.position());
        let Formats { columns, bindings, checked } = &mut self.formats;
        (*bindings, *checked) = (None, false);
        let faults = match keyword {
            Keyword::Formats => columns.set_formats(value).into_iter().collect(),
            Keyword::Varlist => columns.set_variables(value, position),
            _ => {
                let times = SpecTimes::parse(value);
                let fault = times.as_ref().err().cloned();
                self.times = Arc::new(times.unwrap_or_default());
                return fault.map(|fault| self.fault(fault)).into_iter().collect();
            }
        };
        if in_table && keyword == Keyword::Varlist {
            columns.variables().iter().for_each(|reference| self.uses.note(reference));
        }
        let steps: Vec<_> = faults.into_iter().map(|fault| self.fault(fault)).collect();
        // In a table it is the rows that reach these faults.
        if in_table { Vec::new() } else { steps }
    }

    pub(super) fn body(&mut self) -> Vec<Step> {
        let mut steps = Vec::new();
        let mut waiting: Option<(Condition, Place)> = None;
        while let Some(record) = self.next_in_body() {
            let place = record.place();
            let guarded = match self.keyword(record) {
                Ok(Keyword::Condition) => {
                    match (self.condition_record(record), &waiting) {
                        (Some(_), Some((_, first))) => {
                            let message = format!("line {}'s condition has no phrase", first.line);
                            let help = "remove one, or join them with AND";
                            steps
                                .push(self.fault(fault::DOUBLE_CONDITION.at(place, message, help)));
                        }
                        (Some(condition), None) => waiting = Some((condition, place)),
                        (None, _) => {}
                    }
                    continue;
                }
                Ok(Keyword::Phrase(style)) => self.phrase(record, style, waiting.is_some()),
                Ok(Keyword::Paragraph) => vec![Step::Paragraph],
                Ok(keyword) => {
                    steps.extend(self.other_record(keyword, record));
                    continue;
                }
                Err(_) if record.is_blank() => continue,
                // It may be a misspelt phrase, whose condition must not pass to the next one.
                Err(fault) => vec![self.fault(fault)],
            };
            match waiting.take() {
                Some((condition, _)) => steps.push(Step::Choose(vec![(condition, guarded)])),
                None => steps.extend(guarded),
            }
        }
        if let Some((_, place)) = waiting {
            self.unused(place, "no phrase follows this condition", "add one, or remove it");
        }
        steps
    }

    fn keyword(&self, record: &Record) -> Result<Keyword, Fault> {
        let keyword = record.keyword.clone()?;
        if keyword.sections().contains(self.section.letter()) {
            return Ok(keyword);
        }
        let message = format!("a {} template takes no `{}:`", self.section.name(), keyword.name());
        let help = match keyword {
            Keyword::Phrase(_) if self.section == Section::Tabular => "use `literal:`".into(),
            _ => format!("it belongs in: {}", Section::list(keyword.sections())),
        };
        Err(fault::MISPLACED_RECORD.at(record.place(), message, help))
    }

    fn other_record(&mut self, keyword: Keyword, record: &Record) -> Vec<Step> {
        let value = record.value();
        let word = value.words().next().map(|word| word.text);
        let step = match (keyword, word) {
            (Keyword::Formats | Keyword::Varlist | Keyword::SpecTime, _) => {
                return if self.reads_in_order() { self.setting(keyword, value) } else { vec![] };
            }
            (Keyword::GroupNames, Some(word)) => {
                self.group_names = GroupNames::parse(word);
                return Vec::new();
            }
            (Keyword::MissingData, _) => {
                self.missing = Arc::new(self.missing.then(value));
                return Vec::new();
            }
            (Keyword::Begin(block), _) => return self.block(block, record),
            (Keyword::Literal, _) => Step::Literal(value.text.replace("||", "\n")),
            (Keyword::OtherRow, _) => self.row(RowSubject::Nothing),
            (Keyword::PointRow, Some(lid)) => {
                self.uses.points.push(lid.to_ascii_uppercase());
                self.row(RowSubject::Point(lid.to_ascii_uppercase(), record.place()))
            }
            (Keyword::PlaceRow, Some(lid)) => {
                self.uses.places.push(lid.to_ascii_uppercase());
                self.row(RowSubject::Place(lid.to_ascii_uppercase()))
            }
            _ => {
                let (name, place) = (keyword.name(), record.place());
                self.fault(match keyword.closes() {
                    Some(block) => {
                        let begin = Keyword::Begin(block).name();
                        let message = format!("this `{name}:` follows no `{begin}:`");
                        fault::UNBALANCED_BLOCK.at(place, message, "remove it, or open the block")
                    }
                    None => {
                        let help = "write it after the colon";
                        fault::BAD_RECORD.at(place, format!("`{name}:` lacks its value"), help)
                    }
                })
            }
        };
        vec![step]
    }

    pub(super) fn condition(&mut self, value: Span, any_variable: bool) -> Condition {
        let mut reader = condition::Reader::new(value, self.position(), any_variable);
        let condition = reader.read();
        reader.references.iter().for_each(|reference| self.uses.note(reference));
        self.faults.extend(reader.warnings);
        condition.unwrap_or_else(|fault| {
            self.faults.push(fault.clone());
            Condition::Faulty(fault)
        })
    }

    /// `None` where RiverPro ignores the record.
    fn condition_record(&mut self, record: &Record) -> Option<Condition> {
        let obeyed = match self.section {
            Section::Summary | Section::Roundup => true,
            Section::Headline => !self.is_in(Block::Action) || self.is_in(Block::Event),
            _ => false,
        };
        if !obeyed {
            let message = "a condition is ignored here, and its phrase always prints";
            self.unused(record.place(), message, "put the phrase between `if:` and `endif:`");
        }
        obeyed.then(|| self.condition(record.value(), false))
    }

    fn phrase(&mut self, record: &Record, style: Style, has_condition: bool) -> Vec<Step> {
        let place = record.place();
        if !record.has_keyword() && !record.is_blank() {
            let message = "this line has no keyword, so it is taken for a phrase";
            let help = "start it with `phrasestr:`, or end the line before with `&`";
            self.faults.push(fault::NO_KEYWORD.at(place, message, help));
        }
        self.faults.extend(phrase::joined_line(record.value()));
        let mut pieces = phrase::parse(record.value(), self.position(), self.faults);
        for piece in &mut pieces {
            match piece {
                Piece::Text(_) => {}
                Piece::Value(reference) => self.bind(reference),
                Piece::Fault(fault) => self.faults.push(fault.clone()),
            }
        }
        let references = pieces.iter().filter_map(|piece| match piece {
            Piece::Value(reference) => Some(reference),
            _ => None,
        });
        self.faults.extend(untimed(references, &self.times));

        // RiverPro's limits hold for its own records, outside blocks.
        if self.open.is_empty() && matches!(style, Style::Plain | Style::Bullet | Style::Indent) {
            self.phrases += 1;
            let dropped = match self.section {
                Section::Summary | Section::Roundup if !has_condition => {
                    let message = "this phrase has no condition, so it never prints";
                    Some(fault::UNPAIRED_PHRASE.at(place, message, "put `condition: TRUE` above"))
                }
                Section::Impact | Section::Compare if self.phrases > 1 => {
                    let message = "only the first phrase of this template prints";
                    Some(fault::UNUSED_RECORD.at(place, message, "use `appendstr:` for more"))
                }
                _ => None,
            };
            match dropped {
                Some(_) if record.value().text.trim().is_empty() => return Vec::new(),
                Some(fault) => return vec![self.fault(fault)],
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
            self.faults.extend(columns.mismatches(false));
            columns.bindings()
        });
        if reference.format.is_none() {
            let bound = bindings.iter().find(|(bound, _)| bound.shares_format(reference));
            reference.format = bound.and_then(|(_, format)| format.clone());
        }
    }

    fn row(&mut self, subject: RowSubject) -> Step {
        let columns = self.formats.columns.clone();
        if !mem::replace(&mut self.formats.checked, true) {
            self.faults.extend(columns.mismatches(true));
            self.faults.extend(untimed(columns.variables().iter(), &self.times));
        }
        let (times, missing) = (self.times.clone(), self.missing.clone());
        Step::Row(Row { subject, columns, times, group_names: self.group_names, missing })
    }
}

/// The first `<Spec...>` variable for which the `spectime` record has no time left.
fn untimed<'r>(
    references: impl Iterator<Item = &'r Reference>,
    times: &SpecTimes,
) -> Option<Fault> {
    let spare = references.filter(|reference| reference.takes_window()).nth(times.count())?;
    let message = format!("`spectime` has no time left for {}", spare.written);
    let help = "each use, of a value or of its time, takes the next three numbers";
    Some(fault::FEW_SPECTIMES.at(spare.place, message, help))
}
