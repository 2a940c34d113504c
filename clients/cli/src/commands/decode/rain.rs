//! JSON lines for the rainfall watch's file formats: grids, radar reports and NowPAL records.

use freshet_guidance::{
    grids::{Field, GuidanceGrid, Rainfall},
    mdr::{Content, Echo, Report},
    nowpal::Record,
};
use serde_json::{Value, json};

/// Summarises a grid in one line, because a line for each cell would make millions.
pub(super) fn grid(field: &Field) -> Value {
    match field {
        Field::Rain(rainfall) => rain_grid(rainfall),
        Field::Guidance(guidance) => guidance_grid(guidance),
    }
}

fn guidance_grid(guidance: &GuidanceGrid) -> Value {
    let (layout, summary) = (guidance.grid.layout(), guidance.grid.summary());
    let cells = layout.columns * layout.rows - summary.missing_cells;
    json!({
        "kind": "guidance_grid",
        "source": guidance.source,
        "issued": guidance.issued,
        "hours": guidance.hours,
        "columns": layout.columns,
        "rows": layout.rows,
        "missing_cells": summary.missing_cells,
        "mean_mm": (cells > 0).then(|| (summary.sum_mm / cells as f64 * 100.0).round() / 100.0),
        "max_mm": summary.max_mm,
    })
}

fn rain_grid(rainfall: &Rainfall) -> Value {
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
