//! Tests of the grid readers and geometry. This file builds small grid files byte by byte.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a helper that fails should fail its test")]

mod conformance;
mod eccodes;
mod geometry;
mod grib;
mod guidance;
mod message;
mod properties;
mod readers;

use std::io::Write;

use freshet_codes::{Finding, Time};
use freshet_grids::{Field, Grid, GridHints, Kind, Projection, Rainfall, Units};

use crate::message::Message;

const ASCII: &str = "NCOLS 3\nnrows 2\nxllcorner -91\nyllcorner 32\ncellsize 0.5\n\
    NODATA_value 99\n1 2 99\n0 0.5 -1\n";

fn at(time: &str) -> Time {
    format!("{time}:00Z").parse().unwrap()
}

/// A complete set of hints: an observed hour, in millimetres, on longitude and latitude.
fn all_hints() -> GridHints {
    GridHints {
        kind: Some(Kind::Observed),
        end: Some(at("2031-05-06T12:00")),
        minutes: Some(60),
        issued: None,
        units: Some(Units::Millimetres),
        projection: Some(Projection::LatLon),
    }
}

fn fields(name: &str, bytes: &[u8], hints: &GridHints) -> Vec<Result<Field, Finding>> {
    freshet_grids::read(name, bytes, hints, at("2031-05-06T18:00")).collect()
}

/// Reads a file that holds one grid of rain.
fn read(name: &str, bytes: &[u8], hints: &GridHints) -> Result<Rainfall, Finding> {
    let [field] = fields(name, bytes, hints).try_into().unwrap();
    field.map(rain)
}

fn rain(field: Field) -> Rainfall {
    let Field::Rain(rainfall) = field else { panic!("{field:?}") };
    rainfall
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// An XMRG file of two rows at HRAP (700, 300). Cell n holds n millimetres, but the first is
/// missing.
fn xmrg(big_endian: bool, columns: i16, second_header: &[u8]) -> Vec<u8> {
    let long = |n: i32| if big_endian { n.to_be_bytes() } else { n.to_le_bytes() };
    let short = |n: i16| if big_endian { n.to_be_bytes() } else { n.to_le_bytes() };
    let row = |row: i16| {
        let cells = row * columns..(row + 1) * columns;
        cells.flat_map(|n| short(if n == 0 { -1 } else { n * 100 })).collect()
    };
    let records =
        [[700, 300, columns.into(), 2].map(long).concat(), second_header.into(), row(0), row(1)];
    let framed = |record: &Vec<u8>| {
        [&long(record.len() as i32)[..], record, &long(record.len() as i32)].concat()
    };
    records.iter().filter(|record| !record.is_empty()).flat_map(framed).collect()
}

/// An MRMS file of three columns from 91 W and two rows from 33 N. The north row is -3, -1 and 0,
/// and the south row 1.5, 2 and 80 mm.
fn mrms(parameter: u8) -> Vec<u8> {
    let pixels = [0, 20, 30, 45, 50, 830].map(u16::to_be_bytes).concat();
    let image = message::png(png::ColorType::Grayscale, png::BitDepth::Sixteen, &pixels);
    let packing = [&[41][..], &(-30f32).to_be_bytes(), &[0, 0, 0, 1, 16]].concat();
    Message::mrms(parameter).set(5, 10, &packing).data(&image).bytes()
}

/// The amounts in a grid of three columns and two rows, south row first.
fn cells(grid: &Grid) -> Vec<Option<f64>> {
    (0..2).flat_map(|row| (0..3).map(move |column| grid.mm([column, row]))).collect()
}

/// A grid's identity on one line: its source, end, minutes and time of issue.
fn period(rain: &Rainfall) -> String {
    let freshet_grids::Period { product, end, minutes, issued } = rain.period();
    let stamp = |time: Time| time.format("%Y%m%dT%H%MZ").to_string();
    format!("{product}/{}/{minutes}/{}", stamp(end), issued.map_or("observed".into(), stamp))
}
