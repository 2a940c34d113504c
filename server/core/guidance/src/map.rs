//! Rainfall laid out for drawing.

use freshet_codes::Time;
use freshet_grids::{Bounds, Place, Rainfall, Shape};

use crate::{Area, Config, totals::Sources};

/// Rain on a raster of longitude and latitude round all the areas, with cells square on the ground.
#[derive(Debug, Clone, PartialEq)]
pub struct RainMap {
    pub bounds: Bounds,
    pub columns: usize,
    pub rows: usize,
    /// `None` if there is no grid, and so every cell is missing.
    pub end: Option<Time>,
    pub minutes: u32,
    /// How many of those minutes no grid covers.
    pub missing_minutes: u32,
    /// Millimetres, west to east and north row first. `None` is missing, not dry.
    pub mm: Vec<Option<f32>>,
    /// Whether each cell has a value in every grid that was added.
    pub whole: Vec<bool>,
    pub outlines: Vec<Outline>,
}

/// An area's rings, without the corners that are too close together to see.
#[derive(Debug, Clone, PartialEq)]
pub struct Outline {
    pub area: String,
    pub rings: Vec<Vec<Place>>,
}

impl Outline {
    fn of(area: &Area, least_degrees: f64) -> Self {
        let thinned = |ring: &Vec<Place>| {
            let mut kept = ring.clone();
            kept.dedup_by(|a, b| (a[0] - b[0]).hypot(a[1] - b[1]) < least_degrees);
            // An area smaller than that must still be seen.
            if kept.len() < 3 {
                ring.iter().step_by(ring.len() / 8 + 1).copied().collect()
            } else {
                kept
            }
        };
        let rings = area.shape.polygons().iter().flatten().map(thinned).collect();
        Self { area: area.id.clone(), rings }
    }
}

/// The observed rain of the `minutes` up to the newest grid that ends by `until`, on at most
/// `side` cells each way (2 to 1000). `None` if there is no area.
pub fn rain_map(
    config: &Config,
    rainfall: &[Rainfall],
    until: Time,
    minutes: u32,
    side: usize,
) -> Option<RainMap> {
    let Bounds { low, high } =
        config.areas.iter().map(|a| a.shape.bounds()).reduce(Bounds::union)?;
    let margin = (high[0] - low[0]).max(high[1] - low[1]) * 0.03;
    let bounds =
        Bounds { low: low.map(|edge| edge - margin), high: high.map(|edge| edge + margin) };
    let width = (bounds.high[0] - bounds.low[0]) * low[1].midpoint(high[1]).to_radians().cos();
    let height = bounds.high[1] - bounds.low[1];
    let scale = side.clamp(2, 1000) as f64 / width.max(height);
    let [columns, rows] = [width, height].map(|length| ((length * scale).round() as usize).max(1));

    let all =
        Shape::new(config.areas.iter().flat_map(|a| a.shape.polygons()).cloned().collect()).ok()?;
    let sources = Sources::new(&all, rainfall, until);
    let end = sources.newest_end();
    let (tiling, layout) =
        (sources.tiling(end.unwrap_or(until), minutes), bounds.layout(columns, rows));
    let cells = (0..rows as i32).rev().flat_map(|row| (0..columns as i32).map(move |c| [c, row]));
    let (mm, whole) = cells
        .map(|cell| tiling.mm_at(layout.centre(cell)))
        .map(|(mm, whole)| (mm.map(|mm| mm as f32), whole && mm.is_some()))
        .unzip();
    let missing_minutes = minutes - tiling.minutes();
    let outlines = config.areas.iter().map(|area| Outline::of(area, 0.5 / scale)).collect();
    Some(RainMap { bounds, columns, rows, end, minutes, missing_minutes, mm, whole, outlines })
}
