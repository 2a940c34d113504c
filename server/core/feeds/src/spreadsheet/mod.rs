//! Reads stages and flows in plain CSV, as spreadsheets save it.
//!
//! An ambiguous date order, time zone, decimal mark or unit is not guessed. It refuses the whole
//! file, with a finding that names the flag to give.

mod columns;

use chrono::{Datelike, MappedLocalTime, TimeDelta};
use freshet_codes::{Finding, Time};
use freshet_river::{Element, Measure, Parameter, TypeSource};

use self::columns::{Column, Columns, Role};
use crate::{
    Gauge, Hints, Options, Value,
    error::Error,
    findings::quote,
    hints::DateOrder,
    item::Sink,
    rules,
    table::{
        Row, Table,
        dates::{self, ParsedDateTime},
    },
    units::Unit,
    usgs,
};

pub(crate) fn is_header(cells: &[String]) -> bool {
    Columns::read(cells).are_readings()
}

/// Reads a table of readings. A bad row is reported and skipped. An ambiguity is returned as an
/// error before any value is emitted.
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
    let mut reader =
        RowReader { columns, options, hints, order: DateOrder::MonthFirst, is_hhmm: false };
    reader.is_hhmm = table
        .rows()
        .flatten()
        .any(|row| matches!(reader.numeric_time_of_day(&row), Some(time_of_day) if time_of_day.len() > 2));
    reader.order = hints.date_order.map_or_else(|| reader.infer_date_order(&table), Ok)?;

    let (mut values, mut findings) = (Vec::new(), Vec::from_iter(unread.map(at_header)));
    for row in table.rows() {
        let read = match row {
            Ok(row) if reader.is_repeated_header(&row, &table.header)? => continue,
            Ok(row) => reader.values(&row),
            Err(finding) => vec![Err(finding)],
        };
        for outcome in read {
            match outcome {
                Ok(value) => values.push(value),
                Err(finding) if finding.code == rules::AMBIGUOUS.code => return Err(finding),
                Err(finding) if findings.len() < crate::limits::BAD_ROWS => findings.push(finding),
                Err(_) => {
                    let limit = crate::limits::BAD_ROWS;
                    findings.into_iter().take(10).for_each(|finding| sink.finding(finding));
                    let message = format!("over {limit} rows are bad, so none was read; mend them");
                    return Err(rules::TOO_LARGE.finding(message));
                }
            }
        }
    }
    if values.iter().any(|it| it.parameter.type_source.has_issuances() && it.issued.is_none()) {
        let message = "a forecast has no time of issue, so it counts as made now and displaces any other; add an `issued` column";
        findings.push(at_header(rules::UNDATED_FORECAST.finding(message)));
    }
    findings.into_iter().for_each(|finding| sink.finding(finding));
    values.into_iter().for_each(|value| sink.value(value));
    Ok(())
}

/// The finding for an ambiguity in a row, which refuses the whole file.
fn ambiguous(row: &Row, message: &str) -> Finding {
    rules::AMBIGUOUS.finding(message).at_line(row.line)
}

/// Turns the rows of one table into values.
struct RowReader<'a> {
    columns: Columns,
    options: &'a Options,
    hints: Hints,
    order: DateOrder,
    /// Whether times of day are numbers such as 1830, from which a spreadsheet drops leading zeros.
    is_hhmm: bool,
}

impl RowReader<'_> {
    fn cell<'r>(&self, row: &'r Row, role: Role) -> &'r str {
        self.columns.find(role).map_or("", |column| row.cell(column.index))
    }

    /// The row's time of day, if it is written as one to four digits alone.
    fn numeric_time_of_day<'r>(&self, row: &'r Row) -> Option<&'r str> {
        let is_bare = |time_of_day: &&str| {
            (1..=4).contains(&time_of_day.len())
                && time_of_day.bytes().all(|byte| byte.is_ascii_digit())
        };
        Some(self.cell(row, Role::Time)).filter(is_bare)
    }

    /// The row's date and time cells, joined into one text.
    fn timestamp(&self, row: &Row) -> String {
        let date = self.cell(row, Role::Date);
        match self.numeric_time_of_day(row).filter(|_| self.is_hhmm) {
            Some(time_of_day) => format!("{date} {time_of_day:0>4}"),
            None => format!("{date} {}", self.cell(row, Role::Time)).trim().into(),
        }
    }

    /// Whether a row repeats the header. A different header or a row of units is an error, because
    /// it changes what the columns mean.
    fn is_repeated_header(&self, row: &Row, header: &[String]) -> Result<bool, Finding> {
        if self.timestamp(row).contains(|c: char| c.is_ascii_digit()) {
            return Ok(false);
        }
        let cells: Vec<String> = (0..header.len()).map(|index| row.cell(index).into()).collect();
        if cells.iter().zip(header).all(|(cell, title)| cell.eq_ignore_ascii_case(title)) {
            Ok(true)
        } else if is_header(&cells) {
            Err(ambiguous(
                row,
                "a second header differs from the first; put each table in a file of its own",
            ))
        } else if self.columns.levels().any(|it| Unit::from_name(row.cell(it.index)).is_some()) {
            Err(ambiguous(
                row,
                "this row holds units; put each in its column's title, as in `stage (ft)`",
            ))
        } else {
            Ok(false)
        }
    }

    /// The latest year that two digits can stand for. Forecasts may run into next year.
    fn last_year(&self) -> Option<i32> {
        Some(self.options.now.year() + 1)
    }

    /// Infers the date order from all the dates in the table.
    fn infer_date_order(&self, table: &Table<'_>) -> Result<DateOrder, Finding> {
        let timestamps = || {
            let rows = table.rows().flatten();
            rows.flat_map(|row| {
                [self.timestamp(&row), self.cell(&row, Role::Issued).into()]
                    .map(|it| (row.line, it))
            })
            .filter_map(|(line, text)| Some((ParsedDateTime::parse(&text)?, line, text)))
        };
        let all: Vec<ParsedDateTime> = timestamps().map(|timestamp| timestamp.0).collect();
        dates::infer_order(&all, self.last_year(), |index| {
            let (line, text) =
                timestamps().nth(index).map_or((1, String::new()), |it| (it.1, it.2));
            let message = format!(
                "the order of day and month in {} cannot be told from the file; \
                 give --date-order mdy, dmy or ymd",
                quote(&text)
            );
            rules::AMBIGUOUS.finding(message).at_line(line)
        })
    }

    /// Parses a date and time into UTC. The zone comes from the first of these that gives one: the
    /// text, the row's zone column, the titles of the columns with `roles`, and the user's hint.
    fn time(&self, row: &Row, text: &str, roles: &[Role]) -> Result<Time, Finding> {
        let bad = |cause: &str| row.bad_row(&format!("{} {cause}", quote(text)));
        let malformed = || match text.parse::<f64>() {
            Ok(20_000.0..80_000.0) => bad("is a spreadsheet's day number; format it as a date"),
            _ => bad("is not a date and time; write one such as 2031-05-04 18:00"),
        };
        let written = ParsedDateTime::parse(text).ok_or_else(malformed)?;
        written.time_of_day.ok_or_else(|| bad("has no time of day; add one, such as 18:00"))?;
        let local = written.local(self.order, self.last_year()).ok_or_else(malformed)?;
        let title_offset = || roles.iter().find_map(|role| self.columns.find(*role)?.offset);
        let zone_cell = self.cell(row, Role::Zone);
        let fixed = |offset: TimeDelta| Ok((local - offset).and_utc());
        let zone = match (written.offset.or_else(|| dates::utc_offset(zone_cell)), zone_cell) {
            (Some(offset), _) => return fixed(offset),
            (None, "") => match title_offset() {
                Some(offset) => return fixed(offset),
                None => self.hints.time_zone.ok_or_else(|| {
                    let advice = "give --time-zone, such as UTC or America/Chicago";
                    ambiguous(row, &format!("{} has no time zone; {advice}", quote(text)))
                })?,
            },
            (None, name) => name.parse().map_err(|_| {
                row.bad_row(&format!("{} is not a time zone; write one such as CDT", quote(name)))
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
            row.bad_row(&format!("{} is no gauge's id; write its lid or USGS number", quote(id)))
        })
    }

    /// The row's value or finding for each column of stages or flows. A missing number gives
    /// neither.
    fn values(&self, row: &Row) -> Vec<Result<Value, Finding>> {
        let row_key = || {
            let time = self.time(row, &self.timestamp(row), &[Role::Time, Role::Date])?;
            let issued = Some(self.cell(row, Role::Issued)).filter(|text| !text.is_empty());
            let roles = [Role::Issued, Role::Time, Role::Date];
            let issued = issued.map(|text| self.time(row, text, &roles)).transpose()?;
            Ok((self.gauge(row)?, time, issued))
        };
        let (gauge, time, issued) = match row_key() {
            Ok(row_key) => row_key,
            Err(finding) => return vec![Err(finding)],
        };
        let value = |column: &Column| {
            let Some(number) = number(row, column)? else { return Ok(None) };
            let (element, unit) = self.element(row, column)?;
            let type_source = self.type_source(row, column, issued.is_some())?;
            Ok(Some(Value {
                gauge: gauge.clone(),
                parameter: Parameter::instant(element, type_source),
                sensor: None,
                datum: None,
                time,
                issued: issued.filter(|_| type_source.has_issuances()),
                value: Some(unit.to_feet_or_kcfs(number)),
                qualifier: 'Z',
                revised: true,
            }))
        };
        self.columns.levels().filter_map(|column| value(column).transpose()).collect()
    }

    /// The element and unit of a row's value in a column.
    fn element(&self, row: &Row, column: &Column) -> Result<(Element, Unit), Finding> {
        let hints = &self.hints;
        let coded = match self.cell(row, Role::Element) {
            "" => None,
            code => {
                let is_level = |it: &Element| it.is_flow() || it.as_str().starts_with('H');
                Some(code.parse().ok().filter(is_level).ok_or_else(|| {
                    row.bad_row(&format!("{} is no stage or flow element, such as HG", quote(code)))
                })?)
            }
        };
        let stated = match (column.unit, self.cell(row, Role::Unit)) {
            (None, name) if !name.is_empty() => Some(Unit::from_name(name).ok_or_else(|| {
                row.bad_row(&format!("{} is no unit; write ft, m, cfs, kcfs or cms", quote(name)))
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
            Some(_) => ambiguous(row, "the flows have no unit; give --units cfs, kcfs or cms"),
            None => ambiguous(
                row,
                "the values may be stages or flows; give --units ft, cfs or the like",
            ),
        })?;
        if let Some(measure) = measure.filter(|measure| *measure != unit.measure) {
            let name = measure.name();
            return Err(row.bad_row(&format!("the unit is not one of {name}; correct it")));
        }
        let usual = if unit.measure == Measure::Flow { Element::FLOW } else { Element::STAGE };
        Ok((coded.filter(|it| it.measure() == unit.measure).unwrap_or(usual), unit))
    }

    /// The SHEF type and source of a row's value in a column.
    fn type_source(
        &self,
        row: &Row,
        column: &Column,
        is_issued: bool,
    ) -> Result<TypeSource, Finding> {
        // If the table has a forecast column, an unmarked column is observed even in a row with an
        // issue time.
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
            row.bad_row(&format!("{} is no kind of reading; {advice}", quote(code)))
        })
    }
}

fn number(row: &Row, column: &Column) -> Result<Option<f64>, Finding> {
    let cell = row.cell(column.index);
    row.read_number(cell).map_err(|error| match error {
        Error::AmbiguousNumber => {
            let advice = "give --decimal point or --decimal comma";
            ambiguous(
                row,
                &format!("{} may have a decimal or a thousands mark; {advice}", quote(cell)),
            )
        }
        _ => row.bad_row(&format!("{} {error}", quote(cell))),
    })
}
