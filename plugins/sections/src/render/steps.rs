//! Runs a template's steps: its phrases, conditions and repeating blocks.

use freshet_plugin_sdk::messages::PointFacts;

use super::{
    evaluate,
    print::{Chunk, Printer},
    writer::Writer,
};
use crate::{
    diagnostic,
    error::Error,
    scope::{self, Scope},
    section::Section,
    syntax::{Phrase, Piece, Repeat, Step, Style, condition::Condition, reference::Reference},
    variables::Value,
};

impl Writer<'_> {
    pub(super) fn run_steps(&mut self, steps: &[Step], scope: &Scope) -> Result<(), Error> {
        for step in steps {
            self.state.spend(1)?;
            match step {
                Step::Phrase(phrase) => self.write_phrase(phrase, scope)?,
                Step::Paragraph => self.layout.blank_line(),
                Step::Choose(branches) => self.run_first_branch(branches, scope)?,
                Step::Repeat(repeat, body) => self.run_repeat(repeat, body, scope)?,
                Step::Literal(text) => self.write(Style::Plain, vec![Chunk::Text(text.clone())])?,
                Step::Row(row) => self.write_rows(row, scope)?,
                Step::Diagnostic(diagnostic) => self.report(diagnostic)?,
            }
        }
        Ok(())
    }

    /// Runs the first branch whose condition holds.
    fn run_first_branch(
        &mut self,
        branches: &[(Condition, Vec<Step>)],
        scope: &Scope,
    ) -> Result<(), Error> {
        for (condition, body) in branches {
            if let Condition::Invalid(diagnostic) = condition {
                self.report(diagnostic)?;
            }
            let mut work = 0;
            let holds = evaluate::holds(condition, scope, &mut work);
            self.state.spend(work)?;
            if holds {
                return self.run_steps(body, scope);
            }
        }
        Ok(())
    }

    /// Runs a block's body for each impact, point or set of points that `repeat` selects.
    fn run_repeat(&mut self, repeat: &Repeat, body: &[Step], scope: &Scope) -> Result<(), Error> {
        self.state.spend(scope.points.len())?;
        let mut points = scope.points.to_vec();
        let sets = match repeat {
            Repeat::Impact => {
                return scope.point.into_iter().flat_map(scope::impacts).try_for_each(|impact| {
                    self.run_steps(body, &Scope { impact: Some(impact), ..*scope })
                });
            }
            Repeat::Event => {
                return points.iter().try_for_each(|it| self.run_steps(body, &scope.at_point(it)));
            }
            Repeat::Action(action) => {
                points.retain(|it| it.event.as_ref().is_some_and(|event| event.action == *action));
                vec![points]
            }
            Repeat::Alike(references) => self.group_alike(references, scope)?,
        };
        for mut points in sets {
            points.sort_by_key(|point| scope.product.position(scope::lid(point)));
            if let Some(first) = points.first() {
                self.run_steps(body, &Scope { points: &points, ..scope.at_point(first) })?;
            }
        }
        Ok(())
    }

    /// Groups the points whose values of `references` are equal, in order of first appearance.
    fn group_alike<'s>(
        &mut self,
        references: &[Reference],
        scope: &Scope<'s>,
    ) -> Result<Vec<Vec<&'s PointFacts>>, Error> {
        let mut sets: Vec<(Vec<Option<Value>>, Vec<_>)> = Vec::new();
        for &point in scope.points {
            let (at_point, mut work) = (scope.at_point(point), sets.len());
            let values = references.iter().map(|it| evaluate::value(it, &at_point, &mut work));
            let key: Vec<_> = values.collect();
            self.state.spend(work)?;
            match sets.iter_mut().find(|(other, _)| *other == key) {
                Some((_, points)) => points.push(point),
                None => sets.push((key, vec![point])),
            }
        }
        Ok(sets.into_iter().map(|(_, points)| points).collect())
    }

    fn write_phrase(&mut self, phrase: &Phrase, scope: &Scope) -> Result<(), Error> {
        let mut windows = phrase.times.windows(scope.now());
        let mut chunks = Vec::new();
        for piece in &phrase.pieces {
            match piece {
                Piece::Text(text) => {
                    chunks.push(Chunk::Text(without_duplicate_stop(text, chunks.last()).into()));
                }
                Piece::Value(reference) => {
                    let value =
                        self.value(reference, reference.format.as_ref(), scope, &mut windows)?;
                    // A phrase that is only `<FcstTrend>` is dropped, without an error, when there
                    // is no trend.
                    if value.is_none() && phrase.is_only_the_trend() {
                        return Ok(());
                    }
                    if matches!(value, None | Some(Value::Unset(_))) {
                        self.report_missing(reference, scope);
                    }
                    let printer = Printer { reference, scope, phrases: &self.state.phrases };
                    chunks.push(printer.in_phrase(value));
                }
                Piece::Diagnostic(diagnostic) => {
                    self.report(diagnostic)?;
                    if diagnostic.kind == diagnostic::MISPLACED_VARIABLE {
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
}

/// Drops a leading full stop from `text` if the value before it already ends a sentence, so that
/// `<ImpactDescr>.` ends in exactly one.
fn without_duplicate_stop<'t>(text: &'t str, before: Option<&Chunk>) -> &'t str {
    let stopped = matches!(before, Some(Chunk::Text(value)) if value.ends_with(['.', '!', '?']));
    text.strip_prefix('.').filter(|rest| stopped && !rest.starts_with('.')).unwrap_or(text)
}
