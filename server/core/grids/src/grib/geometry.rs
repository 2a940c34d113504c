//! Reads where a field's cells lie, and the order in which it lists them.

use freshet_codes::Finding;

use super::section::Section;
use crate::{
    Conformal, Layout, Projection,
    conformal::Earth,
    rules::{self, damaged},
};

const LONGITUDE_AND_LATITUDE: u32 = 0;
const POLAR_STEREOGRAPHIC: u32 = 20;
const LAMBERT: u32 = 30;

/// The flags of the scanning mode.
const WESTWARD: u32 = 0x80;
const NORTHWARD: u32 = 0x40;
const BY_COLUMN: u32 = 0x20;
const ALTERNATING: u32 = 0x10;
const STAGGERED: u32 = 0x0f;

const NOT_STATED: u32 = u32::MAX;

pub(super) struct Geometry {
    pub(super) layout: Layout,
    scanning: u32,
}

/// What a grid template gives: the x and y of the first cell's centre, and how to go on from it.
struct Start {
    projection: Projection,
    first: [f64; 2],
    step: [f64; 2],
    scanning: u32,
}

impl Geometry {
    pub(super) fn read(grid: Section<'_>) -> Result<Self, Finding> {
        let template = grid.unsigned(12, 2)?;
        if !matches!(template, LONGITUDE_AND_LATITUDE | POLAR_STEREOGRAPHIC | LAMBERT) {
            return Err(unsupported(&format!("has template 3.{template}")));
        } else if grid.byte(10)? != 0 {
            return Err(unsupported("has rows of different lengths"));
        }
        let size @ [columns, rows] = [grid.unsigned(30, 4)?, grid.unsigned(34, 4)?];
        let Start { projection, first, step, scanning } = match template {
            LONGITUDE_AND_LATITUDE => geographic(grid, size)?,
            _ => projected(grid, template)?,
        };
        if scanning & STAGGERED != 0 {
            return Err(unsupported("is staggered"));
        }
        let is_reversed = [scanning & WESTWARD != 0, scanning & NORTHWARD == 0];
        let mut corner = [0, 1].map(|axis| {
            let cells = if is_reversed[axis] { f64::from(size[axis]) - 0.5 } else { 0.5 };
            first[axis] - step[axis] * cells
        });
        if projection == Projection::LatLon && corner[0] + step[0] * f64::from(columns) > 360.0 {
            corner[0] -= 360.0;
        }
        let (columns, rows) = (columns as usize, rows as usize);
        Ok(Self { layout: Layout { projection, corner, step, columns, rows }.checked()?, scanning })
    }

    /// Rearranges one value for each cell from the field's order to west to east, south row first.
    pub(super) fn in_grid_order(&self, mut values: Vec<u32>) -> Vec<u32> {
        let Layout { columns, rows, .. } = self.layout;
        let has = |flag: u32| self.scanning & flag != 0;
        if has(ALTERNATING) {
            let line = if has(BY_COLUMN) { rows } else { columns };
            values.chunks_mut(line).skip(1).step_by(2).for_each(<[u32]>::reverse);
        }
        if has(BY_COLUMN) {
            values =
                (0..values.len()).map(|at| values[at % columns * rows + at / columns]).collect();
        }
        if has(WESTWARD) {
            values.chunks_mut(columns).for_each(<[u32]>::reverse);
        }
        if !has(NORTHWARD) {
            self.layout.reverse_rows(&mut values);
        }
        values
    }
}

/// Reads template 3.0.
fn geographic(grid: Section<'_>, size: [u32; 2]) -> Result<Start, Finding> {
    let per_degree = match (grid.unsigned(38, 4)?, grid.unsigned(42, 4)?) {
        (0 | NOT_STATED, _) | (_, 0 | NOT_STATED) => 1e6,
        (angle, parts) => f64::from(parts) / f64::from(angle),
    };
    let degrees = |at| grid.signed(at, 4).map(|angle| angle as f64 / per_degree);
    let (first, last) = ([degrees(50)?, degrees(46)?], [degrees(59)?, degrees(55)?]);
    let scanning = grid.byte(71)?;
    let eastward = if scanning & WESTWARD == 0 { last[0] - first[0] } else { first[0] - last[0] };
    let span = [eastward.rem_euclid(360.0), (last[1] - first[1]).abs()];
    let step = |axis: usize| match grid.unsigned(63 + 4 * axis, 4)? {
        0 | NOT_STATED => Ok::<_, Finding>(span[axis] / (f64::from(size[axis]) - 1.0)),
        step => Ok(f64::from(step) / per_degree),
    };
    Ok(Start { projection: Projection::LatLon, first, step: [step(0)?, step(1)?], scanning })
}

/// Reads template 3.20 or 3.30, which begin alike.
fn projected(grid: Section<'_>, template: u32) -> Result<Start, Finding> {
    let degrees = |at| grid.signed(at, 4).map(|millionths| millionths as f64 / 1e6);
    let metres = |at| grid.unsigned(at, 4).map(|millimetres| f64::from(millimetres) / 1e3);
    let (earth, meridian) = (earth(grid)?, degrees(51)?);
    let conformal = if template == LAMBERT {
        Conformal::lambert(earth, meridian, [degrees(65)?, degrees(69)?])
    } else {
        Conformal::polar(earth, meridian, degrees(47)?, grid.byte(63)? & 0x80 != 0)
    };
    let conformal = conformal.ok_or_else(|| damaged("its projection is impossible"))?;
    let projection = Projection::Conformal(conformal);
    let first = projection.forward([degrees(42)?, degrees(38)?]);
    Ok(Start { projection, first, step: [metres(55)?, metres(59)?], scanning: grid.byte(64)? })
}

/// The shape of the earth, by code table 3.2.
fn earth(grid: Section<'_>) -> Result<Earth, Finding> {
    let scaled = |at: usize| -> Result<f64, Finding> {
        Ok(f64::from(grid.unsigned(at + 1, 4)?) / 10f64.powi(grid.signed(at, 1)? as i32))
    };
    let [major, minor] = match grid.byte(14)? {
        0 => [6_367_470.0; 2],
        1 => [scaled(15)?; 2],
        2 => [6_378_160.0, 6_356_775.0],
        3 => [scaled(20)? * 1e3, scaled(25)? * 1e3],
        4 | 5 => [6_378_137.0, 6_356_752.314],
        6 => [6_371_229.0; 2],
        7 => [scaled(20)?, scaled(25)?],
        8 => [6_371_200.0; 2],
        shape => return Err(unsupported(&format!("is on shape {shape} of the earth"))),
    };
    Earth::with_axes(major, minor).ok_or_else(|| damaged("its size of the earth is impossible"))
}

fn unsupported(cause: &str) -> Finding {
    rules::PROJECTION.finding(format!(
        "the GRIB grid {cause}, which is not read; regrid it to longitude and latitude, polar \
         stereographic or Lambert conformal"
    ))
}
