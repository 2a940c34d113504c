//! Reads USGS instantaneous values in RDB, which has a table for each site, in local time.

use freshet_codes::Finding;

use super::{
    row,
    samples::{SampleSet, SeriesLabels},
    sites::site_number,
};
use crate::{
    findings::quote,
    hints::DateOrder,
    item::Sink,
    table::{self, Row, Table},
};

/// A column of values from one sensor.
struct ValueColumn<'a> {
    index: usize,
    id: &'a str,
    parameter: &'a str,
    statistic: &'a str,
    /// The name of the column that holds this one's qualifiers.
    qualifiers: String,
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
    let (mut samples, mut starts, mut end) = (SampleSet::default(), Vec::new(), 0);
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
            read_site(&table, order, &mut samples, sink);
        }
    }
    samples.emit(sink);
}

/// Adds the samples in one site's table.
fn read_site(table: &Table<'_>, order: DateOrder, samples: &mut SampleSet, sink: &mut Sink<'_>) {
    let mut columns = Vec::new();
    for (index, title) in table.header.iter().enumerate() {
        // A title is the sensor, the parameter and any statistic. `cd` marks a column of
        // qualifiers.
        let parts: Vec<&str> = title.split(['_', ' ', '-']).collect();
        let [id, parameter, ref rest @ ..] = parts[..] else { continue };
        let is_qualifiers = rest.last().is_some_and(|last| last.eq_ignore_ascii_case("cd"));
        let statistic = rest.first().copied().unwrap_or_default();
        if is_qualifiers || !parameter.bytes().all(|byte| byte.is_ascii_digit()) {
            continue;
        } else if samples.quantity(parameter, statistic).is_some() {
            let qualifiers = table::column_name(title) + "cd";
            columns.push(ValueColumn { index, id, parameter, statistic, qualifiers });
        }
    }
    if columns.is_empty() {
        return;
    }
    for row in table.rows().filter(|row| !row.as_ref().is_ok_and(is_width_row)) {
        if let Err(finding) = row.and_then(|row| read_row(&row, &columns, order, samples, sink)) {
            sink.finding(finding);
        }
    }
}

fn read_row(
    row: &Row,
    columns: &[ValueColumn<'_>],
    order: DateOrder,
    samples: &mut SampleSet,
    sink: &mut Sink<'_>,
) -> Result<(), Finding> {
    let site = row.text("siteno");
    if site_number(site).is_none() {
        return Err(row.bad_row(&format!("{} is not a USGS site number; correct it", quote(site))));
    }
    let time = row::time(row, row.text("datetime"), row.text("tzcd"), order)?;
    // A row that ends early says nothing of the columns that it lacks, so it withdraws none.
    for column in columns.iter().filter(|column| column.index < row.width()) {
        let &ValueColumn { index, id, parameter, statistic, ref qualifiers } = column;
        let labels = SeriesLabels { site, parameter, statistic, id, unit: "" };
        match (samples.series(&labels), row::number(row, row.cell(index))) {
            (Some(series), Ok(number)) => samples.add(&series, time, number, row.text(qualifiers)),
            (_, Err(finding)) => sink.finding(finding),
            (None, _) => {}
        }
    }
    Ok(())
}
