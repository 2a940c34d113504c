//! JSON lines for the rainfall watch's file formats: grids, radar reports and NowPAL records.

use freshet_guidance::{
    grids::Rainfall,
    mdr::{Content, Echo, Report},
    nowpal::Record,
};
use serde_json::{Value, json};

/// Summarises a grid in one line, because a line for each cell would make millions.
pub(super) fn grid(rainfall: &Rainfall) -> Value {
    let (layout, summary) = (rainfall.grid.layout(), rainfall.grid.summary());
    let wettest_cell = summary.max_cell.map(|cell| layout.centre(cell));
    json!({
        "kind": "grid",
        "product": rainfall.product,
        "end": rainfall.end,
        "period_minutes": rainfall.minutes,
        "issued": rainfall.issued,
        "columns": layout.columns,
        "rows": layout.rows,
        "wet_cells": summary.wet_cells,
        "missing_cells": summary.missing_cells,
        "sum_mm": summary.sum_mm,
        "max_mm": summary.max_mm,
        "max_longitude": wettest_cell.map(|[longitude, _]| longitude),
        "max_latitude": wettest_cell.map(|[_, latitude]| latitude),
    })
}

pub(super) fn report(report: &Report) -> Value {
    let echo = |echo: &Echo| json!({ "south": echo.south, "east": echo.east, "level": echo.level });
    let echoes = match &report.content {
        Content::Echoes(echoes) => echoes.iter().map(echo).collect(),
        Content::NoData | Content::Undecodable(_) => Value::Null,
    };
    json!({ "kind": "radar_report", "site": report.site, "time": report.time, "echoes": echoes })
}

pub(super) fn record(Record { client, accu, region, header, data }: &Record) -> Value {
    json!({ "kind": "nowpal", "client": client, "accu": accu, "region": region, "header": header, "data": data })
}
