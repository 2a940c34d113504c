//! Tests the watch, its readers and its products through the public API.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a helper that fails should fail its test")]

mod accumulation;
mod conformance;
mod generator;
mod gridded;
mod mdr;
mod properties;
mod rain;
mod readers;

use std::ops::ControlFlow;

use freshet_codes::{Finding, Time};
use freshet_guidance::{
    Config, Item,
    grids::{Field, Grid, GridHints, Layout, Projection, Rainfall},
};
use freshet_river::Reading;

/// Parses `HH:MM` as a time on 6 May 2031, or else a full date and time.
fn at(time: &str) -> Time {
    let day = if time.contains('T') { "" } else { "2031-05-06T" };
    format!("{day}{time}:00Z").parse().unwrap()
}

fn config(text: &str) -> Config {
    let (config, findings) = Config::from_files(&[("watch.toml", text)]);
    assert_eq!(findings, []);
    config
}

/// The TOML of a rectangular `[[area]]` between two corners.
fn area(id: &str, [west, south]: [f64; 2], [east, north]: [f64; 2]) -> String {
    let ring = [[west, south], [east, south], [east, north], [west, north]];
    format!(
        "[[area]]\nid = '{id}'\ngeojson = '{{\"type\": \"Polygon\", \"coordinates\": [{ring:?}]}}'\n"
    )
}

/// A grid of one row of cells a degree across, east from 91 W along 32 N. A negative amount is
/// missing.
fn rain(end: &str, minutes: u32, mm: &[f64]) -> Rainfall {
    let (projection, columns) = (Projection::LatLon, mm.len());
    let layout = Layout { projection, corner: [-91.0, 32.0], step: [1.0; 2], columns, rows: 1 };
    let grid = Grid::from_fn(layout, |[column, _]| Some(mm[column as usize])).unwrap();
    Rainfall { product: "TEST".into(), end: at(end), minutes, issued: None, grid }
}

/// Decodes SHEF text into readings, and panics on any finding.
fn shef(text: &str, now: Time) -> Vec<Reading> {
    let mut readings = Vec::new();
    let options = freshet_feeds::Options { now, lid: None };
    freshet_feeds::read("shef", text.as_bytes(), &options, &mut |item| {
        match item {
            freshet_feeds::Item::Value(value) => match value.gauge {
                freshet_feeds::Gauge::Lid(lid) => readings.push(value.reading(lid)),
                _ => panic!("{value:?}"),
            },
            other => panic!("{other:?}"),
        }
        ControlFlow::Continue(())
    });
    readings
}

/// Guidance readings for 1, 3 and 6 hours, from rows such as `MSZ001 1.0/2.0/3.0`.
fn guidance(issued: &str, rows: &str) -> Vec<Reading> {
    let (day, made) = (at(issued).format("%Y%m%d"), at(issued).format("%Y%m%d%H%M"));
    shef(&format!(".B RFC {day} Z DH12/DC{made}/PPHCF/PPTCF/PPQCF\n{rows}\n.END\n"), at(issued))
}

/// The items of one file, sorted by kind.
#[derive(Default)]
struct FileItems {
    guidance: Vec<Reading>,
    rainfall: Vec<Rainfall>,
    reports: Vec<freshet_guidance::mdr::Report>,
    findings: Vec<Finding>,
}

fn read(bytes: impl AsRef<[u8]>, now: Time) -> FileItems {
    let (bytes, mut read) = (bytes.as_ref(), FileItems::default());
    let format = freshet_guidance::sniff(bytes).unwrap();
    for item in freshet_guidance::read(format, "file", bytes, &GridHints::default(), now) {
        match item {
            Item::Guidance(reading) => read.guidance.push(reading),
            Item::Grid(Field::Rain(rainfall)) => read.rainfall.push(rainfall),
            Item::Grid(other) => panic!("{other:?}"),
            Item::Report(report) => read.reports.push(report),
            Item::Finding(finding) => read.findings.push(finding),
        }
    }
    read
}

fn messages(findings: &[Finding]) -> Vec<&str> {
    findings.iter().map(|finding| finding.message.as_str()).collect()
}
