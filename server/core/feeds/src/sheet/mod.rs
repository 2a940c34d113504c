//! Readings in plain CSV, as spreadsheets save it.

mod columns;

use chrono::{Datelike, MappedLocalTime, TimeDelta};
use freshet_codes::{Finding, Time};
use freshet_river::{Element, Measure, Parameter, TypeSource};

use self::columns::{Column, Columns, Role};
use crate::{
    DateOrder, Gauge, Hints, Options, Value,
    item::Sink,
    rules,
    series::Unit,
    table::{
        BadNumber, Row, Table,
        dates::{self, Written},
    },
    text::quote,
    usgs,
};

pub(crate) fn is_header(cells: &[String]) -> bool {
    Columns::read(cells).are_readings()
}

/// A bad row loses only itself. A doubt that a flag would settle stops the file before any value.
pub(crate) fn read(
    mut table: Table<'_>,
    options: &Options,
    hints: Hints,
    sink: &mut Sink<'_>,
) -> Result<(), Finding> {
    table.decimal = hints.decimal;
    let columns = Columns::read(&table.header);
    let at_header = |finding: Finding| finding.at_line(table.lines_before);
    let unread = columns.check(&table.header).map_err(at_header)?;
    let mut sheet = Sheet { columns, options, hints, order: DateOrder::MonthFirst, is_hhmm: false };
    sheet.is_hhmm = table
        .rows()
        .flatten()
        .any(|row| matches!(sheet.bare_clock(&row), Some(clock) if clock.len() > 2));
    sheet.order = hints.date_order.map_or_else(|| sheet.order_shown(&table), Ok)?;

    let (mut values, mut faults) = (Vec::new(), Vec::from_iter(unread.map(at_header)));
    for row in table.rows() {
        let read = match row {
            Ok(row) if sheet.is_heading(&row, &table.header)? => continue,
            Ok(row) => sheet.values(&row),
            Err(fault) => vec![Err(fault)],
        };
        for outcome in read {
            match outcome {
                Ok(value) => values.push(value),
                Err(doubt) if doubt.code == rules::AMBIGUOUS.code => return Err(doubt),
                Err(fault) if faults.len() < crate::limits::BAD_ROWS => faults.push(fault),
                Err(_) => {
                    let limit = crate::limits::BAD_ROWS;
                    faults.into_iter().take(10).for_each(|fault| sink.finding(fault));
                    let message = format!("over {limit} rows are bad, so none was read; mend them");
                    return Err(rules::TOO_LARGE.finding(message));
                }
            }
        }
    }
    if values.iter().any(|it| it.parameter.type_source.has_issuances() && it.issued.is_none()) {
        let message = "a forecast has no time of issue, so it counts as made now and displaces any other; add an `issued` column";
        faults.push(at_header(rules::UNDATED_FORECAST.finding(message)));
    }
    faults.into_iter().for_each(|fault| sink.finding(fault));
    values.into_iter().for_each(|value| sink.value(value));
    Ok(())
}

fn doubt(row: &Row, message: &str) -> Finding {
    rules::AMBIGUOUS.finding(message).at_line(row.line)
}

struct Sheet<'a> {
    columns: Columns,
    options: &'a Options,
    hints: Hints,
    order: DateOrder,
    /// Times of day are numbers such as 1830, from which a spreadsheet drops the leading zeros.
    is_hhmm: bool,
}

impl Sheet<'_> {
    fn cell<'r>(&self, row: &'r Row, role: Role) -> &'r str {
        self.columns.find(role).map_or("", |column| row.cell(column.index))
    }

    fn bare_clock<'r>(&self, row: &'r Row) -> Option<&'r str> {
        let is_bare = |clock: &&str| {
            (1..=4).contains(&clock.len()) && clock.bytes().all(|byte| byte.is_ascii_digit())
        };
        Some(self.cell(row, Role::Time)).filter(is_bare)
    }

    fn stamp(&self, row: &Row) -> String {
        let date = self.cell(row, Role::Date);
        match self.bare_clock(row).filter(|_| self.is_hhmm) {
            Some(clock) => format!("{date} {clock:0>4}"),
            None => format!("{date} {}", self.cell(row, Role::Time)).trim().into(),
        }
    }

    /// Whether a row repeats the header. One that changes what the columns mean stops the file.
    fn is_heading(&self, row: &Row, header: &[String]) -> Result<bool, Finding> {
        if self.stamp(row).contains(|c: char| c.is_ascii_digit()) {
            return Ok(false);
        }
        let cells: Vec<String> = (0..header.len()).map(|index| row.cell(index).into()).collect();
        if cells.iter().zip(header).all(|(cell, title)| cell.eq_ignore_ascii_case(title)) {
            Ok(true)
        } else if is_header(&cells) {
            Err(doubt(
                row,
                "a second header differs from the first; put each table in a file of its own",
            ))
        } else if self.columns.levels().any(|it| Unit::named(row.cell(it.index)).is_some()) {
            Err(doubt(
                row,
                "this row holds units; put each in its column's title, as in `stage (ft)`",
            ))
        } else {
            Ok(false)
        }
    }

    /// Forecasts may run into next year.
    fn last_year(&self) -> Option<i32> {
        Some(self.options.now.year() + 1)
    }

    fn order_shown(&self, table: &Table<'_>) -> Result<DateOrder, Finding> {
        let stamps = || {
            let rows = table.rows().flatten();
            rows.flat_map(|row| {
                [self.stamp(&row), self.cell(&row, Role::Issued).into()].map(|it| (row.line, it))
            })
            .filter_map(|(line, text)| Some((Written::read(&text)?, line, text)))
        };
        let all: Vec<Written> = stamps().map(|stamp| stamp.0).collect();
        dates::order(&all, self.last_year()).map_err(|place| {
            let (line, text) = stamps().nth(place).map_or((1, String::new()), |it| (it.1, it.2));
            let message = format!(
                "the order of day and month in {} cannot be told from the file; \
                 give --date-order mdy, dmy or ymd",
                quote(&text)
            );
            rules::AMBIGUOUS.finding(message).at_line(line)
        })
    }

    fn time(&self, row: &Row, text: &str, roles: &[Role]) -> Result<Time, Finding> {
        let bad = |cause: &str| row.fault(&format!("{} {cause}", quote(text)));
        let malformed = || match text.parse::<f64>() {
            Ok(20_000.0..80_000.0) => bad("is a spreadsheet's day number; format it as a date"),
            _ => bad("is not a date and time; write one such as 2031-05-04 18:00"),
        };
        let written = Written::read(text).ok_or_else(malformed)?;
        written.clock.ok_or_else(|| bad("has no time of day; add one, such as 18:00"))?;
        let local = written.local(self.order, self.last_year()).ok_or_else(malformed)?;
        let titled = || roles.iter().find_map(|role| self.columns.find(*role)?.offset);
        let beside = self.cell(row, Role::Zone);
        let fixed = |offset: TimeDelta| Ok((local - offset).and_utc());
        let zone = match (written.offset.or_else(|| dates::offset(beside)), beside) {
            (Some(offset), _) => return fixed(offset),
            (None, "") => match titled() {
                Some(offset) => return fixed(offset),
                None => self.hints.time_zone.ok_or_else(|| {
                    let advice = "give --time-zone, such as UTC or America/Chicago";
                    doubt(row, &format!("{} has no time zone; {advice}", quote(text)))
                })?,
            },
            (None, name) => name.parse().map_err(|_| {
                row.fault(&format!("{} is not a time zone; write one such as CDT", quote(name)))
            })?,
        };
        match local.and_local_timezone(zone) {
            MappedLocalTime::Single(time) => Ok(time.to_utc()),
            MappedLocalTime::Ambiguous(..) => {
                Err(bad("comes twice as the clocks go back; add its zone, such as CDT or CST"))
            }
            MappedLocalTime::None => Err(bad("is skipped as the clocks go forward; correct it")),
        }
    }

    fn gauge(&self, row: &Row) -> Result<Gauge, Finding> {
        let id = self.cell(row, Role::Gauge);
        if self.columns.find(Role::Gauge).is_none() {
            return Ok(self.options.lid.map_or(Gauge::Unnamed, Gauge::Lid));
        }
        let gauge = usgs::site_number(id).map(Gauge::Usgs).or(id.parse().ok().map(Gauge::Lid));
        gauge.ok_or_else(|| {
            row.fault(&format!("{} is no gauge's id; write its lid or USGS number", quote(id)))
        })
    }

    fn values(&self, row: &Row) -> Vec<Result<Value, Finding>> {
        let placed = || {
            let time = self.time(row, &self.stamp(row), &[Role::Time, Role::Date])?;
            let issued = Some(self.cell(row, Role::Issued)).filter(|text| !text.is_empty());
            let roles = [Role::Issued, Role::Time, Role::Date];
            let issued = issued.map(|text| self.time(row, text, &roles)).transpose()?;
            Ok((self.gauge(row)?, time, issued))
        };
        let (gauge, time, issued) = match placed() {
            Ok(placed) => placed,
            Err(fault) => return vec![Err(fault)],
        };
        let value = |column: &Column| {
            let Some(number) = number(row, column)? else { return Ok(None) };
            let (element, unit) = self.element(row, column)?;
            let type_source = self.source(row, column, issued.is_some())?;
            Ok(Some(Value {
                gauge: gauge.clone(),
                parameter: Parameter::instant(element, type_source),
                time,
                issued: issued.filter(|_| type_source.has_issuances()),
                value: Some(unit.reading(number)),
                qualifier: 'Z',
                revised: true,
            }))
        };
        self.columns.levels().filter_map(|column| value(column).transpose()).collect()
    }

    fn element(&self, row: &Row, column: &Column) -> Result<(Element, Unit), Finding> {
        let hints = &self.hints;
        let coded = match self.cell(row, Role::Element) {
            "" => None,
            code => {
                let is_level = |it: &Element| it.is_flow() || it.as_str().starts_with('H');
                Some(code.parse().ok().filter(is_level).ok_or_else(|| {
                    row.fault(&format!("{} is no stage or flow element, such as HG", quote(code)))
                })?)
            }
        };
        let stated = match (column.unit, self.cell(row, Role::Unit)) {
            (None, name) if !name.is_empty() => Some(Unit::named(name).ok_or_else(|| {
                row.fault(&format!("{} is no unit; write ft, m, cfs, kcfs or cms", quote(name)))
            })?),
            (unit, _) => unit,
        };
        let measure = match column.role {
            Role::Level(Some(measure)) => Some(measure),
            _ => coded.map(Element::measure),
        };
        let unit = stated.or(match measure {
            Some(Measure::Stage) => hints.stage_unit.or(Some(Unit::FEET)),
            Some(Measure::Flow) => hints.flow_unit,
            None => hints.stage_unit.xor(hints.flow_unit),
        });
        let unit = unit.ok_or_else(|| match measure {
            Some(_) => doubt(row, "the flows have no unit; give --units cfs, kcfs or cms"),
            None => {
                doubt(row, "the values may be stages or flows; give --units ft, cfs or the like")
            }
        })?;
        if let Some(measure) = measure.filter(|measure| *measure != unit.measure) {
            let name = measure.name();
            return Err(row.fault(&format!("the unit is not one of {name}; correct it")));
        }
        let usual = if unit.measure == Measure::Flow { Element::FLOW } else { Element::STAGE };
        Ok((coded.filter(|it| it.measure() == unit.measure).unwrap_or(usual), unit))
    }

    fn source(&self, row: &Row, column: &Column, is_issued: bool) -> Result<TypeSource, Finding> {
        // Beside a forecast column, a plain one is observed whether or not the row has an issue time.
        let is_forecast = column.is_forecast
            || is_issued && !self.columns.levels().any(|other| other.is_forecast);
        let stated = self.cell(row, Role::Source).to_ascii_uppercase();
        let code = match stated.as_str() {
            "FORECAST" | "FCST" => "FF",
            "" if is_forecast => "FF",
            "" | "OBSERVED" | "OBS" => "RZ",
            code => code,
        };
        let is_known = |it: &TypeSource| it.is_observed() || it.has_issuances();
        code.parse().ok().filter(is_known).ok_or_else(|| {
            let advice = "write observed, forecast or a SHEF code such as RG";
            row.fault(&format!("{} is no kind of reading; {advice}", quote(code)))
        })
    }
}

fn number(row: &Row, column: &Column) -> Result<Option<f64>, Finding> {
    let cell = row.cell(column.index);
    row.read_number(cell).map_err(|bad| match bad {
        BadNumber::Ambiguous => {
            let advice = "give --decimal point or --decimal comma";
            doubt(row, &format!("{} may have a decimal or a thousands mark; {advice}", quote(cell)))
        }
        BadNumber::Malformed => row.fault(&format!("{} is not a number; correct it", quote(cell))),
    })
}
