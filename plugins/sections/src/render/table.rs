//! Writes the rows of a tabular template.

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

impl Writer<'_> {
    /// Writes a row once for each point or location that its subject selects.
    pub(super) fn write_rows(&mut self, row: &Row, scope: &Scope) -> Result<(), Error> {
        match &row.subject {
            RowSubject::Nothing => self.write_row(row, scope),
            RowSubject::Location(lid) => self.write_row(row, &scope.at_location(lid)),
            RowSubject::Point(lid, pos) => {
                self.state.spend(scope.points.len())?;
                if scope.product.location(lid).is_none() {
                    let message = format!("the office has no point {lid}");
                    self.report(&diagnostic::UNKNOWN_POINT.at(
                        *pos,
                        message,
                        "mend the id, or remove the line",
                    ))?;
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
        if row.group_names != GroupNames::Off && self.group.as_ref() != Some(&point.group) {
            self.group = Some(point.group.clone());
            if let Some(group) = scope.product.facts.groups.iter().find(|it| it.id == point.group) {
                if row.group_names == GroupNames::AfterBlankLine {
                    self.layout.blank_line();
                }
                self.write(Style::Plain, vec![Chunk::Text(printable(&lists::group_name(group)))])?;
            }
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
