//! An area's outline, and the cells that it covers.

use serde::{Deserialize, Serialize};

use crate::{Cell, Error, Layout, Place, Projection};

/// The limit on the cells in the bounding rectangles of one shape's polygons, added together.
const MAX_CELLS: f64 = 4e6;
/// An overlap smaller than this fraction of a cell is only a shared edge, and is ignored.
const MIN_OVERLAP: f64 = 1e-6;
/// How many scan lines cross each row of cells, to find the cells that a polygon touches.
const SCAN_LINES_PER_ROW: u8 = 16;

type Ring = Vec<Place>;

/// A rectangle. `low` is its west and south edges, and `high` its east and north edges.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub low: [f64; 2],
    pub high: [f64; 2],
}

impl Bounds {
    fn enclosing(points: impl Iterator<Item = [f64; 2]>) -> Self {
        let empty = Self { low: [f64::INFINITY; 2], high: [f64::NEG_INFINITY; 2] };
        points.fold(empty, |bounds, point| bounds.union(Self { low: point, high: point }))
    }

    /// The smallest rectangle that contains both rectangles.
    pub fn union(self, other: Self) -> Self {
        Self {
            low: [0, 1].map(|axis| self.low[axis].min(other.low[axis])),
            high: [0, 1].map(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    /// Cuts a rectangle of longitude and latitude into cells.
    pub fn layout(self, columns: usize, rows: usize) -> Layout {
        let step = [(0, columns), (1, rows)].map(|(i, n)| (self.high[i] - self.low[i]) / n as f64);
        Layout { projection: Projection::LatLon, corner: self.low, step, columns, rows }
    }
}

/// One or more polygons, each an outer ring and then its holes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Shape(Vec<Vec<Ring>>);

impl Shape {
    /// Checks the polygons and makes a shape of them. Rings may be closed or not, and run either
    /// way.
    pub fn new(polygons: Vec<Vec<Ring>>) -> Result<Self, Error> {
        if polygons.is_empty() || polygons.iter().any(Vec::is_empty) {
            return Err(Error::NoOutline);
        }
        for ring in polygons.iter().flatten() {
            let on_earth = |[x, y]: &&Place| x.abs() <= 180.0 && y.abs() < 90.0;
            if let Some([x, y]) = ring.iter().find(|place| !on_earth(place)) {
                return Err(Error::InvalidPlace(*x, *y));
            }
            let Bounds { low, high } = Bounds::enclosing(ring.iter().copied());
            if ring.len() < 3 || low[0] == high[0] || low[1] == high[1] {
                return Err(Error::EmptyRing);
            }
            if high[0] - low[0] > 180.0 {
                return Err(Error::RingCrossesDateLine);
            }
        }
        Ok(Self(polygons))
    }

    /// The shape made up of these cells of a layout, with one polygon for each cell.
    pub fn of_cells(layout: &Layout, cells: &[Cell]) -> Result<Self, Error> {
        let square = |cell: &Cell| {
            let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]
                .map(|offset| layout.place_in_cell(*cell, offset));
            vec![corners.to_vec()]
        };
        Self::new(cells.iter().map(square).collect())
    }

    /// Each polygon's outer ring and holes, for drawing with the even-odd rule.
    pub fn polygons(&self) -> &[Vec<Vec<Place>>] {
        &self.0
    }

    /// The shape's bounding rectangle, in longitude and latitude.
    pub fn bounds(&self) -> Bounds {
        self.extent(|place| place)
    }

    /// The shape's bounding rectangle, after `position` has converted each corner.
    pub(crate) fn extent(&self, position: impl Fn(Place) -> [f64; 2]) -> Bounds {
        Bounds::enclosing(self.0.iter().flatten().flatten().map(|&place| position(place)))
    }

    /// The cells whose centres are inside the shape, whether on the grid or off it. A polygon that
    /// contains no centre gives the cells that it touches. `None` if there would be millions.
    pub fn cells(&self, layout: &Layout) -> Option<Vec<Cell>> {
        self.pick_cells(layout, |polygon| {
            Some(polygon.cells_by_centre())
                .filter(|c| !c.is_empty())
                .unwrap_or_else(|| polygon.cells_touched())
        })
    }

    /// The cells that any part of the shape lies in. `None` if there would be millions.
    pub fn touched_cells(&self, layout: &Layout) -> Option<Vec<Cell>> {
        self.pick_cells(layout, GridPolygon::cells_touched)
    }

    /// The cells that `pick` chooses for each polygon, sorted and without repeats. `None` if the
    /// polygons span over [`MAX_CELLS`] or lie impossibly far off the grid.
    fn pick_cells(
        &self,
        layout: &Layout,
        pick: impl Fn(&GridPolygon) -> Vec<Cell>,
    ) -> Option<Vec<Cell>> {
        let (mut cells, mut cells_spanned) = (Vec::new(), 0.0);
        for polygon in &self.0 {
            let on_grid = |ring: &Ring| ring.iter().map(|&place| layout.position(place)).collect();
            let rings: Vec<Ring> = polygon.iter().map(on_grid).collect();
            let bounds @ Bounds { low, high } = Bounds::enclosing(rings.iter().flatten().copied());
            cells_spanned += (high[0] - low[0] + 1.0) * (high[1] - low[1] + 1.0);
            if cells_spanned > MAX_CELLS
                || !rings.iter().flatten().flatten().all(|at| at.abs() < 1e9)
            {
                return None;
            }
            cells.extend(pick(&GridPolygon { rings, bounds }));
        }
        cells.sort_unstable();
        cells.dedup();
        Some(cells)
    }
}

/// A polygon in fractional columns and rows.
struct GridPolygon {
    rings: Vec<Ring>,
    bounds: Bounds,
}

impl GridPolygon {
    fn rows(&self) -> std::ops::Range<i32> {
        self.bounds.low[1].floor() as i32..self.bounds.high[1].ceil() as i32
    }

    /// The stretches of the west-east line at `y` that are inside the polygon.
    fn spans(&self, y: f64) -> Vec<[f64; 2]> {
        let edges = self.rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        let mut crossings: Vec<f64> = edges
            .filter(|(a, b)| (a[1] <= y) != (b[1] <= y))
            .map(|(a, b)| a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
            .collect();
        crossings.sort_by(f64::total_cmp);
        crossings.as_chunks().0.to_vec()
    }

    /// The cells whose centres are inside the polygon.
    fn cells_by_centre(&self) -> Vec<Cell> {
        let mut cells = Vec::new();
        for row in self.rows() {
            for span in self.spans(f64::from(row) + 0.5) {
                let [first, end] = span.map(|x| (x - 0.5).ceil() as i32);
                cells.extend((first..end).map(|column| [column, row]));
            }
        }
        cells
    }

    /// The cells in which a scan line passes through the polygon.
    fn cells_touched(&self) -> Vec<Cell> {
        let mut cells = Vec::new();
        for row in self.rows() {
            let south = self.bounds.low[1].max(f64::from(row));
            let height = self.bounds.high[1].min(f64::from(row) + 1.0) - south;
            let mut columns = std::collections::BTreeSet::new();
            for line in (0..SCAN_LINES_PER_ROW).filter(|_| height > MIN_OVERLAP) {
                let y = south + height * (f64::from(line) + 0.5) / f64::from(SCAN_LINES_PER_ROW);
                for [west, east] in self.spans(y) {
                    columns.extend(
                        (west + MIN_OVERLAP).floor() as i32..(east - MIN_OVERLAP).ceil() as i32,
                    );
                }
            }
            cells.extend(columns.into_iter().map(|column| [column, row]));
        }
        cells
    }
}
