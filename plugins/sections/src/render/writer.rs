//! Carrying out a template's steps.

use std::collections::BTreeSet;

use freshet_plugin_sdk::messages::{Code, PointFacts};

use super::{
    Run, Stopped, evaluate,
    page::Page,
    print::{Chunk, Printer},
};
use crate::{
    fault::{self, Fault},
    scope::{self, Scope, Window},
    section::Section,
    syntax::{
        Phrase, Piece, Repeat, Step, Style, TemplateFile, condition::Condition, format::Format,
        reference::Reference,
    },
    variables::Value,
};

/// Writes one use of a template.
pub(super) struct Writer<'a> {
    pub run: &'a mut Run,
    pub page: &'a mut Page,
    file: &'a TemplateFile,
    /// In a table: the points that have had their row, and the group last headed.
    pub listed: BTreeSet<String>,
    pub group: Option<String>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(run: &'a mut Run, page: &'a mut Page, file: &'a TemplateFile) -> Self {
        Self { run, page, file, listed: BTreeSet::new(), group: None }
    }

    pub(super) fn report(&mut self, fault: &Fault) -> Result<(), Stopped> {
        self.run.report(fault, &self.file.name, "");
        self.run.spend(fault.message.len())
    }

    pub(super) fn steps(&mut self, steps: &[Step], scope: &Scope) -> Result<(), Stopped> {
        for step in steps {
            self.run.spend(1)?;
            match step {
                Step::Phrase(phrase) => self.phrase(phrase, scope)?,
                Step::Paragraph => self.page.blank_line(),
                Step::Choose(branches) => self.choose(branches, scope)?,
                Step::Repeat(repeat, body) => self.repeat(repeat, body, scope)?,
                Step::Literal(text) => self.write(Style::Plain, vec![Chunk::Text(text.clone())])?,
                Step::Row(row) => self.rows(row, scope)?,
                Step::Fault(fault) => self.report(fault)?,
            }
        }
        Ok(())
    }

    fn choose(
        &mut self,
        branches: &[(Condition, Vec<Step>)],
        scope: &Scope,
    ) -> Result<(), Stopped> {
        for (condition, body) in branches {
            if let Condition::Faulty(fault) = condition {
                self.report(fault)?;
            }
            let mut work = 0;
            let holds = evaluate::holds(condition, scope, &mut work);
            self.run.spend(work)?;
            if holds {
                return self.steps(body, scope);
            }
        }
        Ok(())
    }

    fn repeat(&mut self, repeat: &Repeat, body: &[Step], scope: &Scope) -> Result<(), Stopped> {
        self.run.spend(scope.points.len())?;
        let mut points = scope.points.to_vec();
        let sets = match repeat {
            Repeat::Impact => {
                return scope.point.into_iter().flat_map(scope::impacts).try_for_each(|impact| {
                    self.steps(body, &Scope { impact: Some(impact), ..*scope })
                });
            }
            Repeat::Event => {
                return points.iter().try_for_each(|it| self.steps(body, &scope.at_point(it)));
            }
            Repeat::Action(action) => {
                points.retain(|it| it.event.as_ref().is_some_and(|event| event.action == *action));
                vec![points]
            }
            Repeat::Alike(references) => self.alike(references, scope)?,
        };
        for mut points in sets {
            points.sort_by_key(|point| scope.product.position(scope::lid(point)));
            if let Some(first) = points.first() {
                self.steps(body, &Scope { points: &points, ..scope.at_point(first) })?;
            }
        }
        Ok(())
    }

    /// The points that agree in some variables, in order of first appearance.
    fn alike<'s>(
        &mut self,
        references: &[Reference],
        scope: &Scope<'s>,
    ) -> Result<Vec<Vec<&'s PointFacts>>, Stopped> {
        let mut sets: Vec<(Vec<Option<Value>>, Vec<_>)> = Vec::new();
        for &point in scope.points {
            let (at_point, mut work) = (scope.at_point(point), sets.len());
            let values = references.iter().map(|it| evaluate::value(it, &at_point, &mut work));
            let key: Vec<_> = values.collect();
            self.run.spend(work)?;
            match sets.iter_mut().find(|(other, _)| *other == key) {
                Some((_, points)) => points.push(point),
                None => sets.push((key, vec![point])),
            }
        }
        Ok(sets.into_iter().map(|(_, points)| points).collect())
    }

    fn phrase(&mut self, phrase: &Phrase, scope: &Scope) -> Result<(), Stopped> {
        let mut windows = phrase.times.windows(scope.now());
        let mut chunks = Vec::new();
        for piece in &phrase.pieces {
            match piece {
                Piece::Text(text) => {
                    chunks.push(Chunk::Text(without_spare_stop(text, chunks.last()).into()));
                }
                Piece::Value(reference) => {
                    let value =
                        self.value(reference, reference.format.as_ref(), scope, &mut windows)?;
                    // A phrase of nothing but the trend has nothing to say without a forecast.
                    if value.is_none() && phrase.is_only_the_trend() {
                        return Ok(());
                    }
                    if matches!(value, None | Some(Value::Unset(_))) {
                        self.report_missing(reference, scope);
                    }
                    let printer = Printer { reference, scope, phrases: &self.run.phrases };
                    chunks.push(printer.in_phrase(value));
                }
                Piece::Fault(fault) => {
                    self.report(fault)?;
                    if fault.kind == fault::MISPLACED_VARIABLE {
                        break;
                    }
                }
            }
        }
        let in_county = scope.group.is_some_and(|group| group.county.is_some());
        let unmarked = in_county || self.file.section == Section::Header;
        let style = match phrase.style {
            Style::Bullet | Style::Indent if unmarked => Style::Plain,
            style => style,
        };
        self.write(style, chunks)
    }

    /// The value of a variable that is about to be written in `format`.
    pub(super) fn value(
        &mut self,
        reference: &Reference,
        format: Option<&Format>,
        scope: &Scope,
        windows: &mut impl Iterator<Item = Window>,
    ) -> Result<Option<Value>, Stopped> {
        if matches!(format, Some(Format::Time(format)) if format.name() == "T_PHRASE") {
            self.run.diagnostics.append(&mut self.run.phrase_faults);
        }
        let window = if reference.takes_window() { windows.next() } else { None };
        let mut work = 0;
        let value = evaluate::value(reference, &Scope { window, ..*scope }, &mut work);
        self.run.spend(work)?;
        if let Some(Value::Code(code)) = value {
            self.report_empty_ugc(code, reference, scope);
        }
        Ok(value)
    }

    fn report_empty_ugc(&mut self, code: Code, reference: &Reference, scope: &Scope) {
        let key = match code {
            Code::CountyUgc if scope.points.iter().all(|point| point.counties.is_empty()) => {
                "counties"
            }
            Code::ZoneUgc if scope.points.iter().all(|point| point.zones.is_empty()) => "zones",
            _ => return,
        };
        let message = format!("{} is empty, because no point has {key}", reference.written);
        let fault = fault::EMPTY_UGC.at(
            reference.place,
            message,
            format!("give the points `{key}` in office.toml"),
        );
        self.run.report(&fault, &self.file.name, "");
    }

    fn report_missing(&mut self, reference: &Reference, scope: &Scope) {
        let name = &reference.written;
        let message = format!("{name} is missing, which leaves a hole in the sentence");
        let help = format!("print the phrase only `if: ( {name} NE MISSING )`");
        let fault = fault::MISSING_VALUE.at(reference.place, message, help);
        self.run.report(&fault, &self.file.name, scope.lid.unwrap_or_default());
    }

    /// Puts a phrase or row on the page, with each code on a line of its own.
    pub(super) fn write(&mut self, style: Style, chunks: Vec<Chunk>) -> Result<(), Stopped> {
        let own_line =
            matches!(self.file.section, Section::Header | Section::Headline | Section::Tabular);
        let (mut text, mut coded) = (String::new(), false);
        for chunk in chunks {
            match chunk {
                Chunk::Text(more) => {
                    self.run.spend(more.len())?;
                    text.push_str(if coded && text.is_empty() {
                        more.trim_start_matches(' ')
                    } else {
                        &more
                    });
                }
                Chunk::Code(code) => {
                    let before = std::mem::take(&mut text);
                    if !before.trim().is_empty() {
                        self.page.write(style, before, own_line);
                    }
                    self.page.code(code);
                    coded = true;
                }
            }
        }
        if !coded || !text.is_empty() {
            self.page.write(style, text, own_line);
        }
        Ok(())
    }
}

/// `<ImpactDescr>.` ends in one full stop, whether or not the statement has its own.
fn without_spare_stop<'t>(text: &'t str, before: Option<&Chunk>) -> &'t str {
    let stopped = matches!(before, Some(Chunk::Text(value)) if value.ends_with(['.', '!', '?']));
    text.strip_prefix('.').filter(|rest| stopped && !rest.starts_with('.')).unwrap_or(text)
}
