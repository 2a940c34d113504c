//! Instantaneous values in RDB: a table for each site, in local time.

use freshet_codes::Finding;

use super::{INSTANT, Sample, Series, is_missing, parameter, site};
use crate::{
    DateOrder,
    item::Sink,
    table::{
        self, Row, Table,
        dates::{self, Written},
    },
    text::quote,
};

pub(crate) fn is_header(cells: &[String]) -> bool {
    table::has_columns(cells, &["agencycd", "siteno", "datetime"])
}

/// Whether a row is the one under the header that gives each column's width, as in `5s` or `14n`.
pub(crate) fn is_widths(row: &Row) -> bool {
    let kind = row.cell(0).trim_start_matches(|c: char| c.is_ascii_digit());
    kind.len() < row.cell(0).len() && ["s", "n", "d"].iter().any(|it| kind.eq_ignore_ascii_case(it))
}

pub(crate) fn read(text: &str, first_line: usize, order: DateOrder, sink: &mut Sink<'_>) {
    let (mut series, mut starts, mut end) = (Series::default(), Vec::new(), 0);
    for (index, line) in text.split_inclusive('\n').enumerate() {
        let may_be = line.as_bytes().windows(6).any(|word| word.eq_ignore_ascii_case(b"agency"));
        if may_be && table::splits(line).any(|(_, cells)| is_header(&cells)) {
            starts.push((end, first_line - 1 + index));
        }
        end += line.len();
    }
    let ends = starts.iter().skip(1).map(|start| start.0).chain([end]);
    for (&(start, lines_before), end) in starts.iter().zip(ends) {
        if let Some(mut table) = Table::under(&text[start..end], is_header) {
            table.lines_before += lines_before;
            read_site(&table, order, &mut series, sink);
        }
    }
    series.give(sink);
}

fn read_site(table: &Table<'_>, order: DateOrder, series: &mut Series, sink: &mut Sink<'_>) {
    let mut columns = Vec::new();
    for (index, title) in table.header.iter().enumerate() {
        // The sensor, the parameter and any statistic. `cd` marks a column of qualifiers.
        let parts: Vec<&str> = title.split(['_', ' ', '-']).collect();
        let Some(kind) = parts.get(1).and_then(|code| parameter(code)) else { continue };
        match parts.get(2).copied().unwrap_or_default() {
            _ if parts.last().is_some_and(|last| last.eq_ignore_ascii_case("cd")) => {}
            statistic if INSTANT.contains(&statistic) => {
                columns.push((index, title, table::column_name(title) + "cd", kind));
            }
            _ => series.has_statistics = true,
        }
    }
    if columns.is_empty() {
        return;
    }
    for row in table.rows().filter(|row| !row.as_ref().is_ok_and(is_widths)) {
        let (site, time, row) = match row.and_then(|row| place(row, order)) {
            Ok(placed) => placed,
            Err(fault) => {
                sink.finding(fault);
                continue;
            }
        };
        for (index, title, qualifiers, (element, unit)) in &columns {
            let cell = row.cell(*index);
            match row.read_number(cell) {
                Ok(Some(number)) => {
                    let estimated = row.text(qualifiers).split([':', ',', ' ']).any(|it| it == "e");
                    let sample = Sample { time, value: unit.reading(number), estimated };
                    series.add(&site, *element, title, sample);
                }
                Err(_) if !is_missing(cell) => {
                    sink.finding(
                        row.fault(&format!("{} is not a number; correct it", quote(cell))),
                    );
                }
                _ => {}
            }
        }
    }
}

fn place(row: Row, order: DateOrder) -> Result<(String, freshet_codes::Time, Row), Finding> {
    let site = site(row.text("siteno")).map_err(|bad| row.fault(&bad.message))?;
    let (stamp, zone) = (row.text("datetime"), row.text("tzcd"));
    let time = Written::read(stamp).and_then(|written| {
        let offset = written.offset.or_else(|| dates::offset(zone))?;
        Some((written.local(order, None)? - offset).and_utc())
    });
    let time = time.ok_or_else(|| {
        let stamp = quote(&format!("{stamp} {zone}"));
        row.fault(&format!("{stamp} is not a time such as 2031-05-04 18:00 CDT; fetch it again, or give --date-order"))
    })?;
    Ok((site, time, row))
}
