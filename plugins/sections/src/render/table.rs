//! Writes the rows of a tabular template.

use std::collections::BTreeMap;

use freshet_plugin_sdk::messages::PointFacts;

use super::{
    evaluate,
    print::{Chunk, Printer},
    writer::Writer,
};
use crate::{
    ascii::printable,
    diagnostic,
    error::Error,
    scope::{self, Scope},
    syntax::{Cell, GroupNames, Row, RowSubject, Style},
    variables::{Value, lists},
};

/// The heading of the points that have neither a group nor a river.
const OTHER_POINTS: &str = "Other locations";

/// Whether a point has no group, in which case its river or else its name stands in for one.
fn is_ungrouped(point: &PointFacts) -> bool {
    let Some(place) = &point.location else { return false };
    point.group == *if place.river.is_empty() { &place.name } else { &place.river }
}

/// The heading over a point's row: its group, or else its river.
fn heading(point: &PointFacts, scope: &Scope) -> Option<String> {
    if is_ungrouped(point) && point.location.as_ref()?.river.is_empty() {
        return Some(OTHER_POINTS.into());
    }
    let group = scope.product.facts.groups.iter().find(|group| group.id == point.group)?;
    Some(printable(&lists::group_name(group)))
}

/// Moves each point that has no group up to the points above it that have the same heading, and
/// those with no river to the end. Points in groups keep the order that the settings gave them.
fn gathered_by_river<'p>(points: Vec<&'p PointFacts>, scope: &Scope) -> Vec<&'p PointFacts> {
    let mut places = BTreeMap::from([(Some(OTHER_POINTS.to_ascii_uppercase()), usize::MAX)]);
    let mut placed = Vec::new();
    for (index, point) in points.into_iter().enumerate() {
        let heading = heading(point, scope).map(|text| text.to_ascii_uppercase());
        let place = places.entry(heading).or_insert(index);
        if !is_ungrouped(point) {
            *place = index;
        }
        placed.push((*place, point));
    }
    placed.sort_by_key(|(place, _)| *place);
    placed.into_iter().map(|(_, point)| point).collect()
}

impl Writer<'_> {
    /// Writes a row once for each point or location that its subject selects.
    pub(super) fn write_rows(&mut self, row: &Row, scope: &Scope) -> Result<(), Error> {
        match &row.subject {
            RowSubject::Nothing => self.write_row(row, scope),
            RowSubject::Location(lid) => self.write_row(row, &scope.at_location(lid)),
            RowSubject::Point(lid, pos) => {
                self.state.spend(scope.points.len())?;
                let is_other_gauge = scope.product.facts.other_gauges.contains(lid);
                if is_other_gauge || scope.product.location(lid).is_none() {
                    let message = format!("the office has no point {lid}");
                    let help = match is_other_gauge {
                        true => "it is another gauge, so use `locid:`",
                        false => "mend the id, or remove the line",
                    };
                    self.report(&diagnostic::UNKNOWN_POINT.at(*pos, message, help))?;
                }
                let Some(point) = scope.points.iter().find(|point| scope::lid(point) == lid) else {
                    return Ok(());
                };
                self.listed_lids.insert(lid.clone());
                self.write_point_row(row, point, scope)
            }
            RowSubject::OtherPoints => {
                self.group = None;
                let mut others = scope.points.to_vec();
                others.retain(|point| !self.listed_lids.contains(scope::lid(point)));
                if row.group_names != GroupNames::Off {
                    others = gathered_by_river(others, scope);
                }
                others.into_iter().try_for_each(|point| self.write_point_row(row, point, scope))
            }
        }
    }

    /// Writes a point's row, under a group heading if `grpname` is on and the group has changed.
    fn write_point_row(
        &mut self,
        row: &Row,
        point: &PointFacts,
        scope: &Scope,
    ) -> Result<(), Error> {
        if row.group_names != GroupNames::Off
            && let Some(heading) = heading(point, scope)
            && self.group.as_ref().is_none_or(|last| !last.eq_ignore_ascii_case(&heading))
        {
            self.group = Some(heading.clone());
            if row.group_names == GroupNames::AfterBlankLine {
                self.layout.blank_line();
            }
            self.write(Style::Plain, vec![Chunk::Text(heading)])?;
        }
        self.write_row(row, &scope.at_point(point))
    }

    /// Writes one row, unless the `msgdata` rule skips it for missing values.
    fn write_row(&mut self, row: &Row, scope: &Scope) -> Result<(), Error> {
        row.columns.diagnostics().try_for_each(|diagnostic| self.report(diagnostic))?;
        let mut windows = row.times.windows(scope.now());
        let mut chunks = Vec::new();
        let (mut values, mut missing, mut non_text_missing) = (0, 0, false);
        for cell in row.columns.cells() {
            self.state.spend(1)?;
            chunks.push(match cell {
                Cell::Fixed(text) => Chunk::Text(text.into()),
                Cell::Value(reference, format) => {
                    let value = self.value(reference, Some(format), scope, &mut windows)?;
                    values += 1;
                    if evaluate::is_missing(value.as_ref()) && value != Some(Value::FurtherNotice) {
                        missing += 1;
                        non_text_missing |= !reference.kind().is_text();
                    }
                    let printer = Printer { reference, scope, phrases: &self.state.phrases };
                    printer.in_table(value, format, row.missing.text.as_deref())
                }
            });
        }
        let skipped = (row.missing.skip_if_any && non_text_missing)
            || (row.missing.skip_if_all && values > 0 && missing == values);
        if skipped || chunks.is_empty() { Ok(()) } else { self.write(Style::Plain, chunks) }
    }
}
