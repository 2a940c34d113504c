//! Reads the CSV of the USGS OGC API, which has one `value` column for every parameter.

use freshet_codes::Finding;

use super::{
    row,
    samples::{SampleSet, SeriesLabels},
};
use crate::{
    hints::DateOrder,
    item::Sink,
    table::{self, Row, Table, dates::ParsedDateTime},
};

pub(crate) fn is_header(cells: &[String]) -> bool {
    table::has_columns(cells, &["monitoringlocationid", "parametercode", "time", "value"])
}

/// Reads each row by its parameter code. A bad row is reported and skipped.
pub(crate) fn read(table: &Table<'_>, order: DateOrder, sink: &mut Sink<'_>) {
    let mut samples = SampleSet::default();
    for row in table.rows() {
        if let Err(finding) = row.and_then(|row| read_row(&row, order, &mut samples)) {
            sink.finding(finding);
        }
    }
    samples.emit(sink);
}

fn read_row(row: &Row, order: DateOrder, samples: &mut SampleSet) -> Result<(), Finding> {
    let labels = SeriesLabels {
        site: row.text("monitoringlocationid"),
        parameter: row.text("parametercode"),
        statistic: row.text("statisticid"),
        id: row.text("timeseriesid"),
        unit: row.text("unitofmeasure"),
    };
    let Some(series) = samples.series(&labels) else { return Ok(()) };
    let stamp = row.text("time");
    if ParsedDateTime::parse(stamp).is_some_and(|written| written.time_of_day.is_none()) {
        samples.skip_statistics();
        return Ok(());
    }
    // The service gives every time in UTC, and a spreadsheet drops the offset that says so.
    let time = row::time(row, stamp, "UTC", order)?;
    samples.add(&series, time, row::number(row, row.text("value"))?, row.text("qualifier"));
    Ok(())
}
