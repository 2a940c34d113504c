//! Turns one row of a table into values.

use chrono::{Datelike, MappedLocalTime, TimeDelta};
use freshet_codes::{Finding, Time};
use freshet_river::{Parameter, TypeSource};

use super::{
    columns::{Column, Columns, Role},
    quantity::{Quantities, Quantity},
    words,
};
use crate::{
    Gauge, Hints, Options, Value,
    error::Error,
    findings::quote,
    hints::DateOrder,
    rules,
    table::{
        Row, Table,
        dates::{self, ParsedDateTime},
    },
    units::Unit,
    usgs,
};

const ROWS_SEARCHED_FOR_A_ZONE: usize = 50;

/// Turns the rows of one table into values.
pub(super) struct RowReader<'a> {
    columns: &'a Columns,
    quantities: Quantities<'a>,
    options: &'a Options,
    hints: Hints,
    order: DateOrder,
    /// Whether times of day are numbers such as 1830, from which a spreadsheet drops leading zeros.
    is_hhmm: bool,
    /// Whether any of the first rows states its zone, so that one which does not is only a bad row.
    has_zones: bool,
}

/// What a row gives for one column of stages or flows.
pub(super) enum Entry {
    /// A value, which is missing if its cell is blank or says so.
    Value { value: Value, column: Column, unknown_flag: Option<String> },
    /// The row is of this quantity, which is neither a stage nor a flow.
    OtherQuantity(String),
}

impl<'a> RowReader<'a> {
    /// Works out from all of the rows how their times are written.
    pub(super) fn new(
        table: &Table<'_>,
        columns: &'a Columns,
        options: &'a Options,
        hints: Hints,
    ) -> Result<Self, Finding> {
        let (quantities, order) = (Quantities::new(table, columns, hints), DateOrder::MonthFirst);
        let mut reader =
            Self { columns, quantities, options, hints, order, is_hhmm: false, has_zones: false };
        let is_hhmm = |row| reader.numeric_time_of_day(&row).is_some_and(|time| time.len() > 2);
        reader.is_hhmm = table.rows().flatten().any(is_hhmm);
        let has_zone = |row: Row| {
            !reader.cell(&row, Role::Zone).is_empty()
                || ParsedDateTime::parse(&reader.timestamp(&row))
                    .is_some_and(|it| it.offset.is_some())
        };
        reader.has_zones = table.rows().flatten().take(ROWS_SEARCHED_FOR_A_ZONE).any(has_zone);
        reader.order = hints.date_order.map_or_else(|| reader.infer_date_order(table), Ok)?;
        Ok(reader)
    }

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
    pub(super) fn is_repeated_header(&self, row: &Row, header: &[String]) -> Result<bool, Finding> {
        if self.timestamp(row).contains(|c: char| c.is_ascii_digit()) {
            return Ok(false);
        }
        let cells: Vec<String> = (0..header.len()).map(|index| row.cell(index).into()).collect();
        if cells.iter().zip(header).all(|(cell, title)| cell.eq_ignore_ascii_case(title)) {
            Ok(true)
        } else if Columns::read(&cells).are_readings() {
            Err(row.ambiguous(
                "a second header differs from the first; put each table in a file of its own",
            ))
        } else if self.columns.levels().any(|it| Unit::from_name(row.cell(it.index)).is_some()) {
            Err(row.ambiguous(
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
                    let message = format!("{} has no time zone; {advice}", quote(text));
                    if self.has_zones { row.bad_row(&message) } else { row.ambiguous(&message) }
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

    /// What the row gives for each column of stages or flows.
    pub(super) fn entries(&self, row: &Row) -> Vec<Result<Entry, Finding>> {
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
        let entry = |column: &Column| {
            let quantity = match self.quantities.of(row, column) {
                Ok(Quantity::Other(name)) => return Ok(Some(Entry::OtherQuantity(name))),
                Ok(Quantity::Level(element, unit)) => Ok((element, unit)),
                Err(finding) => Err(finding),
            };
            let number = number(row, column)?;
            let described = quantity.and_then(|quantity| {
                Ok((quantity, self.type_source(row, column, issued.is_some())?))
            });
            let ((element, unit), type_source) = match described {
                Err(_) if number.is_none() => return Ok(None),
                described => described?,
            };
            // A gap in a forecast must not hide a good one, and a log's future rows are blank.
            if number.is_none() && (type_source.has_issuances() || time > self.options.now) {
                return Ok(None);
            }
            let (qualifier, unknown_flag) = self.qualifier(row, unit);
            let value = Value {
                gauge: gauge.clone(),
                parameter: Parameter::instant(element, type_source),
                sensor: words::sensor(self.cell(row, Role::Sensor), &gauge)
                    .filter(|_| self.source_as_series(row).is_none()),
                datum: None,
                time,
                issued: issued.filter(|_| type_source.has_issuances()),
                value: number.map(|number| unit.to_feet_or_kcfs(number)),
                qualifier,
                revised: true,
            };
            Ok(Some(Entry::Value { value, column: *column, unknown_flag }))
        };
        self.columns.levels().filter_map(|column| entry(column).transpose()).collect()
    }

    /// The qualifier that the row's flags give a value in `unit`, and any flag that is not known.
    fn qualifier(&self, row: &Row, unit: Unit) -> (char, Option<String>) {
        let roles = [None, Some(unit.measure)].map(Role::Qualifier);
        let columns = roles.into_iter().flat_map(|role| self.columns.all(role));
        let flags = Vec::from_iter(columns.map(|column| row.cell(column.index))).join(" ");
        words::qualifier(&flags).map_or(('Z', Some(flags.trim().into())), |known| (known, None))
    }

    /// The row's series, if that only says whether it is observed or forecast.
    fn source_as_series<'r>(&self, row: &'r Row) -> Option<&'r str> {
        let series = self.cell(row, Role::Sensor);
        let sources = ["observed", "obs", "forecast", "fcst"];
        sources.iter().any(|source| series.eq_ignore_ascii_case(source)).then_some(series)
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
        let stated = match self.cell(row, Role::Source) {
            "" => self.source_as_series(row).unwrap_or_default().to_ascii_uppercase(),
            source => source.to_ascii_uppercase(),
        };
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
    if words::explains_gap(cell) {
        return Ok(None);
    }
    row.read_number(cell).map_err(|error| match error {
        Error::AmbiguousNumber => {
            let advice = "give --decimal point or --decimal comma";
            row.ambiguous(&format!(
                "{} may have a decimal or a thousands mark; {advice}",
                quote(cell)
            ))
        }
        _ => row.bad_row(&format!("{} {error}", quote(cell))),
    })
}
