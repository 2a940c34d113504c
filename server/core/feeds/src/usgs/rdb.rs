//! Reads USGS instantaneous values in RDB, which has a table for each site, in local time.

use freshet_codes::{Finding, Time};
use freshet_river::Element;

use super::samples::{INSTANT_STATISTICS, Sample, SampleSet, is_missing, parameter, site};
use crate::{
    findings::quote,
    hints::DateOrder,
    item::Sink,
    table::{
        self, Row, Table,
        dates::{self, ParsedDateTime},
    },
    units::Unit,
};

/// A column of instantaneous values from one sensor.
struct ValueColumn<'a> {
    index: usize,
    title: &'a str,
    /// The name of the column that holds this one's qualifiers.
    qualifiers: String,
    element: Element,
    unit: Unit,
}

pub(crate) fn is_header(cells: &[String]) -> bool {
    table::has_columns(cells, &["agencycd", "siteno", "datetime"])
}

/// Whether a row is the one under the header that gives each column's width, as in `5s` or `14n`.
pub(crate) fn is_width_row(row: &Row) -> bool {
    let kind = row.cell(0).trim_start_matches(|c: char| c.is_ascii_digit());
    kind.len() < row.cell(0).len() && ["s", "n", "d"].iter().any(|it| kind.eq_ignore_ascii_case(it))
}

/// Splits the text at each header, and reads every site's table. A bad row is reported and skipped.
pub(crate) fn read(text: &str, first_line: usize, order: DateOrder, sink: &mut Sink<'_>) {
    let (mut series, mut starts, mut end) = (SampleSet::default(), Vec::new(), 0);
    for (index, line) in text.split_inclusive('\n').enumerate() {
        let may_be_header =
            line.as_bytes().windows(6).any(|word| word.eq_ignore_ascii_case(b"agency"));
        if may_be_header && table::candidate_splits(line).any(|(_, cells)| is_header(&cells)) {
            starts.push((end, first_line - 1 + index));
        }
        end += line.len();
    }
    let ends = starts.iter().skip(1).map(|start| start.0).chain([end]);
    for (&(start, lines_before), end) in starts.iter().zip(ends) {
        if let Some(mut table) = Table::with_header(&text[start..end], is_header) {
            table.lines_before += lines_before;
            read_site(&table, order, &mut series, sink);
        }
    }
    series.emit(sink);
}

/// Adds the samples in one site's table to `series`.
fn read_site(table: &Table<'_>, order: DateOrder, series: &mut SampleSet, sink: &mut Sink<'_>) {
    let mut columns = Vec::new();
    for (index, title) in table.header.iter().enumerate() {
        // A title is the sensor, the parameter and any statistic. `cd` marks a column of
        // qualifiers.
        let parts: Vec<&str> = title.split(['_', ' ', '-']).collect();
        let Some((element, unit)) = parts.get(1).and_then(|code| parameter(code)) else { continue };
        match parts.get(2).copied().unwrap_or_default() {
            _ if parts.last().is_some_and(|last| last.eq_ignore_ascii_case("cd")) => {}
            statistic if INSTANT_STATISTICS.contains(&statistic) => {
                let qualifiers = table::column_name(title) + "cd";
                columns.push(ValueColumn { index, title, qualifiers, element, unit });
            }
            _ => series.has_statistics = true,
        }
    }
    if columns.is_empty() {
        return;
    }
    for row in table.rows().filter(|row| !row.as_ref().is_ok_and(is_width_row)) {
        let ((site, time), row) = match row.and_then(|row| Ok((site_and_time(&row, order)?, row))) {
            Ok(parsed) => parsed,
            Err(finding) => {
                sink.finding(finding);
                continue;
            }
        };
        for ValueColumn { index, title, qualifiers, element, unit } in &columns {
            let cell = row.cell(*index);
            match row.read_number(cell) {
                Ok(Some(number)) => {
                    let estimated = row.text(qualifiers).split([':', ',', ' ']).any(|it| it == "e");
                    let sample = Sample { time, value: unit.to_feet_or_kcfs(number), estimated };
                    series.add(&site, *element, title, sample);
                }
                Err(error) if !is_missing(cell) => {
                    sink.finding(row.bad_row(&format!("{} {error}", quote(cell))));
                }
                _ => {}
            }
        }
    }
}

fn site_and_time(row: &Row, order: DateOrder) -> Result<(String, Time), Finding> {
    let site = site(row.text("siteno")).map_err(|bad| row.bad_row(&bad.message))?;
    let (stamp, zone) = (row.text("datetime"), row.text("tzcd"));
    let time = ParsedDateTime::parse(stamp).and_then(|written| {
        let offset = written.offset.or_else(|| dates::utc_offset(zone))?;
        Some((written.local(order, None)? - offset).and_utc())
    });
    let time = time.ok_or_else(|| {
        let stamp = quote(&format!("{stamp} {zone}"));
        row.bad_row(&format!("{stamp} is not a time such as 2031-05-04 18:00 CDT; fetch it again, or give --date-order"))
    })?;
    Ok((site, time))
}
