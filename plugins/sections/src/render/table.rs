//! The rows of a table.

use freshet_plugin_sdk::messages::PointFacts;

use super::{
    Stopped, evaluate,
    print::{Chunk, Printer},
    writer::Writer,
};
use crate::{
    fault,
    scope::{self, Scope},
    syntax::{Cell, GroupNames, Row, RowSubject, Style, record::printable},
    variables::{Value, lists},
};

impl Writer<'_> {
    pub(super) fn rows(&mut self, row: &Row, scope: &Scope) -> Result<(), Stopped> {
        match &row.subject {
            RowSubject::Nothing => self.row(row, scope),
            RowSubject::Place(lid) => self.row(row, &scope.at_place(lid)),
            RowSubject::Point(lid, place) => {
                self.run.spend(scope.points.len())?;
                if scope.product.location(lid).is_none() {
                    let message = format!("the office has no point {lid}");
                    self.report(&fault::UNKNOWN_POINT.at(
                        *place,
                        message,
                        "mend the id, or remove the line",
                    ))?;
                }
                let Some(point) = scope.points.iter().find(|point| scope::lid(point) == lid) else {
                    return Ok(());
                };
                self.listed.insert(lid.clone());
                self.point_row(row, point, scope)
            }
            RowSubject::OtherPoints => {
                self.group = None;
                let mut others = scope.points.to_vec();
                others.retain(|point| !self.listed.contains(scope::lid(point)));
                others.into_iter().try_for_each(|point| self.point_row(row, point, scope))
            }
        }
    }

    fn point_row(&mut self, row: &Row, point: &PointFacts, scope: &Scope) -> Result<(), Stopped> {
        if row.group_names != GroupNames::Off && self.group.as_ref() != Some(&point.group) {
            self.group = Some(point.group.clone());
            if let Some(group) = scope.product.facts.groups.iter().find(|it| it.id == point.group) {
                if row.group_names == GroupNames::AfterBlankLine {
                    self.page.blank_line();
                }
                self.write(Style::Plain, vec![Chunk::Text(printable(&lists::group_name(group)))])?;
            }
        }
        self.row(row, &scope.at_point(point))
    }

    fn row(&mut self, row: &Row, scope: &Scope) -> Result<(), Stopped> {
        row.columns.faults().try_for_each(|fault| self.report(fault))?;
        let mut windows = row.times.windows(scope.now());
        let mut chunks = Vec::new();
        let (mut values, mut missing, mut figure_missing) = (0, 0, false);
        for cell in row.columns.cells() {
            self.run.spend(1)?;
            chunks.push(match cell {
                Cell::Fixed(text) => Chunk::Text(text.into()),
                Cell::Value(reference, format) => {
                    let value = self.value(reference, Some(format), scope, &mut windows)?;
                    values += 1;
                    if evaluate::is_missing(value.as_ref()) && value != Some(Value::FurtherNotice) {
                        missing += 1;
                        figure_missing |= !reference.kind().is_text();
                    }
                    let printer = Printer { reference, scope, phrases: &self.run.phrases };
                    printer.in_table(value, format, row.missing.text.as_deref())
                }
            });
        }
        let skipped = (row.missing.skip_if_any && figure_missing)
            || (row.missing.skip_if_all && values > 0 && missing == values);
        if skipped || chunks.is_empty() { Ok(()) } else { self.write(Style::Plain, chunks) }
    }
}
