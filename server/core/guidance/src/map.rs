//! Resamples rainfall onto a raster, for drawing a map.

use freshet_codes::Time;
use freshet_grids::{Bounds, Place, Rainfall, Shape};

use crate::{Area, Config, mdr::MdrMap, totals::AreaGrids};

/// Rain on a raster of longitude and latitude that surrounds all the areas. Its cells are about
/// square on the ground.
#[derive(Debug, Clone, PartialEq)]
pub struct RainMap {
    pub bounds: Bounds,
    pub columns: usize,
    pub rows: usize,
    /// When the period ends. `None` if there is no grid, in which case every cell is missing.
    pub end: Option<Time>,
    /// The length of the period.
    pub minutes: u32,
    /// How many minutes of the period no grid covers.
    pub missing_minutes: u32,
    /// Each cell's millimetres, west to east and north row first. `None` is missing, not dry.
    pub mm: Vec<Option<f32>>,
    /// For each cell, whether it has a value in every period that was added up.
    pub complete: Vec<bool>,
    pub outlines: Vec<Outline>,
    /// The radar levels of the watch's last cycle, if the caller has added them.
    pub mdr: Option<MdrMap>,
}

/// An area's rings, without the corners that are too close together to see.
#[derive(Debug, Clone, PartialEq)]
pub struct Outline {
    pub area: String,
    pub rings: Vec<Vec<Place>>,
}

impl Outline {
    /// Thins an area's rings until their corners are at least `least_degrees` apart.
    fn thinned(area: &Area, least_degrees: f64) -> Self {
        let thinned = |ring: &Vec<Place>| {
            let mut kept = ring.clone();
            kept.dedup_by(|a, b| (a[0] - b[0]).hypot(a[1] - b[1]) < least_degrees);
            // A ring smaller than that spacing must still be visible, so it keeps a few corners.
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

/// Maps the observed rain of the `minutes` up to the newest grid that ends by `until`. The raster
/// has at most `side` cells each way, within 2 to 1000. `None` if the watch has no area.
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
    let grids = AreaGrids::new(&all, rainfall, until);
    let end = grids.newest_end();
    let (tiling, layout) =
        (grids.tiling(end.unwrap_or(until), minutes), bounds.layout(columns, rows));
    let cells = (0..rows as i32).rev().flat_map(|row| (0..columns as i32).map(move |c| [c, row]));
    let (mm, complete) = cells
        .map(|cell| tiling.mm_at(layout.centre(cell)))
        .map(|(mm, complete)| (mm.map(|mm| mm as f32), complete && mm.is_some()))
        .unzip();
    let missing_minutes = minutes - tiling.minutes();
    let outlines = config.areas.iter().map(|area| Outline::thinned(area, 0.5 / scale)).collect();
    Some(RainMap {
        bounds,
        columns,
        rows,
        end,
        minutes,
        missing_minutes,
        mm,
        complete,
        outlines,
        mdr: None,
    })
}
