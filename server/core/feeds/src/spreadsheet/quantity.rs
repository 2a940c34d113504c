//! Works out what a row's number is of, and in which unit.

use freshet_codes::Finding;
use freshet_river::{Element, Measure};

use super::{
    columns::{Column, Columns, Role},
    words::{self, TitleUnit},
};
use crate::{
    Hints,
    findings::quote,
    table::{Row, Table, column_name},
    units::Unit,
};

/// Columns of free text, whose words say nothing of what a row measures.
const NOTES: [&str; 8] =
    ["note", "notes", "remark", "remarks", "comment", "comments", "weather", "conditions"];

pub(super) enum Quantity {
    Level(Element, Unit),
    /// Neither a stage nor a flow. Holds the cell that says so.
    Other(String),
}

/// What a cell such as `Gage height, feet`, `QR` or `00065` says of its row's value.
#[derive(Clone, Copy)]
struct Named {
    measure: Measure,
    element: Option<Element>,
    unit: Option<Unit>,
}

impl Named {
    fn in_words(cell: &str) -> Option<Self> {
        let Column { role: Role::Level(Some(measure)), unit, is_forecast: false, .. } =
            Column::read(0, cell)?
        else {
            return None;
        };
        Some(Self { measure, element: None, unit })
    }

    fn in_words_or_code(cell: &str) -> Option<Self> {
        // These are USGS's codes, whose leading zeros a spreadsheet drops.
        let (element, unit) = match cell.trim_start_matches('0') {
            "65" => (Some(Element::STAGE), Some(Unit::FEET)),
            "60" => (Some(Element::FLOW), Some(Unit::CFS)),
            _ => (level_element(cell), None),
        };
        let coded = element.map(|it| Self { measure: it.measure(), element, unit });
        coded.or_else(|| Self::in_words(cell))
    }
}

/// Whether a cell says that its row's value is not an observed stage or flow.
fn is_other(cell: &str) -> bool {
    let is_forecast = |it: Column| it.is_forecast && it.role != Role::Level(None);
    words::names_other_quantity(cell) || Column::read(0, cell).is_some_and(is_forecast)
}

fn level_element(code: &str) -> Option<Element> {
    code.parse().ok().filter(|it: &Element| it.is_flow() || it.as_str().starts_with('H'))
}

/// All that a table and the user say about its quantities and units.
pub(super) struct Quantities<'a> {
    columns: &'a Columns,
    hints: Hints,
    /// The columns that are not known to name a row's quantity, but may.
    descriptive: Vec<usize>,
    stage_title: TitleUnit,
    flow_title: TitleUnit,
}

impl<'a> Quantities<'a> {
    pub(super) fn new(table: &Table<'_>, columns: &'a Columns, hints: Hints) -> Self {
        let may_describe = |index: &usize| match columns.at(*index) {
            Some(column) => column.role == Role::Sensor,
            None => !NOTES.contains(&column_name(&table.header[*index]).as_str()),
        };
        Self {
            columns,
            hints,
            descriptive: (0..table.header.len()).filter(may_describe).collect(),
            stage_title: TitleUnit::read(table.title, Measure::Stage),
            flow_title: TitleUnit::read(table.title, Measure::Flow),
        }
    }

    /// What a row's number in a column is.
    pub(super) fn of(&self, row: &Row, column: &Column) -> Result<Quantity, Finding> {
        let cells = |role| self.columns.all(role).map(|column| row.cell(column.index));
        let coded = match cells(Role::Element).next().unwrap_or_default() {
            "" => None,
            code => Some(level_element(code).ok_or_else(|| {
                row.bad_row(&format!("{} is no stage or flow element, such as HG", quote(code)))
            })?),
        };
        let described = || self.descriptive.iter().map(|index| row.cell(*index));
        let named = match (column.role, coded) {
            (Role::Level(Some(measure)), _) => Some(Named { measure, element: None, unit: None }),
            (_, Some(coded)) => Some(Named { measure: coded.measure(), element: None, unit: None }),
            _ if self.columns.find(Role::Parameter).is_some() => {
                let named = cells(Role::Parameter).find_map(Named::in_words_or_code);
                match (named, cells(Role::Parameter).find(|cell| !cell.is_empty())) {
                    (Some(named), _) => Some(named),
                    (None, Some(other)) => return Ok(Quantity::Other(other.into())),
                    (None, None) => return Err(row.bad_row("the row has no parameter; add it")),
                }
            }
            _ => match described().find(|cell| is_other(cell)) {
                Some(other) => return Ok(Quantity::Other(other.into())),
                None => described().find_map(Named::in_words),
            },
        };
        let measure = named.map(|named| named.measure);
        let unit = match self.stated_unit(row, column)?.or(named.and_then(|named| named.unit)) {
            Some(unit) => unit,
            None if measure.is_none() && self.columns.find(Role::Unit).is_some() => {
                return Err(row.bad_row("the row has no unit; write ft, m, cfs, kcfs or cms"));
            }
            None => self.usual_unit(row, measure)?,
        };
        if let Some(measure) = measure.filter(|measure| *measure != unit.measure) {
            let name = measure.name();
            return Err(row.bad_row(&format!("the unit is not one of {name}; correct it")));
        }
        let usual = if unit.measure == Measure::Flow { Element::FLOW } else { Element::STAGE };
        let element = coded.or(named.and_then(|named| named.element));
        Ok(Quantity::Level(
            element.filter(|it| it.measure() == unit.measure).unwrap_or(usual),
            unit,
        ))
    }

    /// The unit in the column's title or the row's unit cell. The cell is for a column of any
    /// quantity, or one whose title has no unit.
    fn stated_unit(&self, row: &Row, column: &Column) -> Result<Option<Unit>, Finding> {
        let name = self.columns.find(Role::Unit).map_or("", |column| row.cell(column.index));
        if name.is_empty() || column.unit.is_some() && self.columns.levels().count() > 1 {
            return Ok(column.unit);
        }
        let unit = Unit::from_name(&words::with_plain_units(name)).ok_or_else(|| {
            row.bad_row(&format!("{} is no unit; write ft, m, cfs, kcfs or cms", quote(name)))
        })?;
        if column.unit.is_some_and(|titled| !words::is_same(titled, unit)) {
            let message =
                format!("{} is not the unit in the column's title; correct one", quote(name));
            return Err(row.bad_row(&message));
        }
        Ok(Some(unit))
    }

    /// The unit of a value that states none: from the title rows, or else from the user.
    fn usual_unit(&self, row: &Row, measure: Option<Measure>) -> Result<Unit, Finding> {
        let titled = |title| match title {
            TitleUnit::Stated(unit) => Some(unit),
            _ => None,
        };
        let (stage, flow) = (titled(self.stage_title), titled(self.flow_title));
        let Hints { stage_unit, flow_unit, .. } = self.hints;
        let (unit, advice) = match measure {
            Some(Measure::Stage) => (
                stage
                    .or(stage_unit)
                    .or(matches!(self.stage_title, TitleUnit::Unstated).then_some(Unit::FEET)),
                "the rows above the header name a unit that may be that of the stages; \
                 put it in the column's title, as in `stage (m)`, or give --units ft or m",
            ),
            Some(Measure::Flow) => {
                (flow.or(flow_unit), "the flows have no unit; give --units cfs, kcfs or cms")
            }
            None => (
                stage.or(stage_unit).xor(flow.or(flow_unit)),
                "the values may be stages or flows; give --units ft, cfs or the like",
            ),
        };
        unit.ok_or_else(|| row.ambiguous(advice))
    }
}
