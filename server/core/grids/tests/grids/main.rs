//! Tests of the grid readers and geometry. This file builds small grid files byte by byte.

#![allow(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

mod conformance;
mod geometry;
mod properties;
mod readers;

use std::io::Write;

use freshet_codes::{Finding, Time};
use freshet_grids::{GridHints, Kind, Projection, Rainfall, Units};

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

fn read(name: &str, bytes: &[u8], hints: &GridHints) -> Result<Rainfall, Finding> {
    freshet_grids::read(name, bytes, hints, at("2031-05-06T18:00"))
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
fn grib(parameter: u8) -> Vec<u8> {
    let mut image = Vec::new();
    let mut encoder = png::Encoder::new(&mut image, 3, 2);
    encoder.set_depth(png::BitDepth::Sixteen);
    let pixels = [0, 20, 30, 45, 50, 830].map(u16::to_be_bytes).concat();
    encoder.write_header().unwrap().write_image_data(&pixels).unwrap();

    let section = |number: u8, length: usize, fields: &[(usize, &[u8])]| {
        let mut bytes = vec![0; length];
        for (at, field) in
            [(0, &(length as u32).to_be_bytes()[..]), (4, &[number])].iter().chain(fields)
        {
            bytes[*at..at + field.len()].copy_from_slice(field);
        }
        bytes
    };
    let long = u32::to_be_bytes;
    let size = [long(3), long(2)].concat();
    let first = [long(32_995_000), long(269_005_000)].concat();
    let body = [
        section(1, 21, &[(12, &2031u16.to_be_bytes()), (14, &[5, 6, 12, 2])]),
        section(3, 72, &[(30, &size), (46, &first), (63, &long(10_000)), (67, &long(10_000))]),
        section(4, 34, &[(9, &[6, parameter])]),
        section(
            5,
            21,
            &[(5, &long(6)), (10, &[41]), (11, &(-30f32).to_be_bytes()), (18, &[1, 16])],
        ),
        section(6, 6, &[(5, &[255])]),
        section(7, 5 + image.len(), &[(5, &image)]),
    ]
    .concat();
    [&b"GRIB\0\0\xd1\x02"[..], &(body.len() as u64 + 20).to_be_bytes(), &body, b"7777"].concat()
}
