//! Where a grid's cells lie on the ground.

use freshet_codes::Finding;
use serde::{Deserialize, Serialize};

use crate::{Place, Projection, rules};

/// The limit on the number of cells in a grid. The national MRMS grid has 24.5 million.
const MAX_CELLS: usize = 30_000_000;

/// A column and a row, counted from 0 at the south-west corner. A cell may lie outside the grid.
pub type Cell = [i32; 2];

/// A grid's projection, position and size.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    pub projection: Projection,
    /// The x and y of the outer south-west corner.
    pub corner: [f64; 2],
    /// A cell's width and height, in the projection's units.
    pub step: [f64; 2],
    pub columns: usize,
    pub rows: usize,
}

impl Layout {
    /// Refuses a layout that is empty, is too large to allocate, or has coordinates that are
    /// impossible in its projection. A west edge at longitude 180 or more is moved back by 360.
    pub(crate) fn checked(mut self) -> Result<Self, Finding> {
        let Self { columns, rows, corner: [x, y], step: [width, height], .. } = self;
        if columns == 0 || rows == 0 || !(width > 0.0 && height > 0.0) {
            return Err(rules::damaged("its header gives it no cells"));
        }
        if columns.saturating_mul(rows) > MAX_CELLS {
            return Err(rules::TOO_LARGE.finding(format!(
                "the header claims {columns} by {rows} cells, over the limit of {MAX_CELLS}; \
                 crop the grid, or fetch it again if it is damaged"
            )));
        }
        let (east, north) = (x + width * columns as f64, y + height * rows as f64);
        let within = |limit: f64, values: [f64; 2]| values.iter().all(|v| v.abs() <= limit);
        let fits = match self.projection {
            Projection::LatLon => within(361.0, [x, east]) && within(91.0, [y, north]),
            Projection::Hrap => within(1e4, [x, east]) && within(1e4, [y, north]) && width >= 0.1,
            Projection::Albers(_) | Projection::Conformal(_) => {
                within(1e8, [x, east]) && within(1e8, [y, north])
            }
        };
        // Cells under 10 m across are degrees or HRAP cells mistaken for metres.
        if !fits || self.projection.square_km(0.0) * width * height < 1e-4 {
            return Err(rules::PROJECTION.finding(format!(
                "a corner at ({x}, {y}) with cells of {width} cannot be in {}; check --projection",
                self.projection.name()
            )));
        }
        if self.projection == Projection::LatLon && x >= 180.0 {
            self.corner[0] -= 360.0;
        }
        Ok(self)
    }

    /// The grid's size and place as one word, such as `335x159_-106.43_33.62`.
    pub(crate) fn label(&self) -> String {
        let [longitude, latitude] = self.centre([0, 0]);
        format!("{}x{}_{longitude:.2}_{latitude:.2}", self.columns, self.rows)
    }

    /// Puts values that are listed north row first in the grid's order, south row first.
    pub(crate) fn reverse_rows(&self, values: &mut [u32]) {
        let (top, rest) = values.split_at_mut(self.rows / 2 * self.columns);
        for (a, b) in top.chunks_mut(self.columns).zip(rest.rchunks_mut(self.columns)) {
            a.swap_with_slice(b);
        }
    }

    /// The position of a place on the grid, in fractional columns and rows.
    pub(crate) fn position(&self, place: Place) -> [f64; 2] {
        let [mut x, y] = self.projection.forward(place);
        // A grid's longitudes may run from 0 to 360, or across the date line.
        let east = self.corner[0] + self.step[0] * self.columns as f64;
        if self.projection == Projection::LatLon && east > 180.0 && x < self.corner[0].min(0.0) {
            x += 360.0;
        }
        [(x - self.corner[0]) / self.step[0], (y - self.corner[1]) / self.step[1]]
    }

    /// The cell that contains a place.
    pub fn cell_at(&self, place: Place) -> Cell {
        self.position(place).map(|at| if at.is_nan() { i32::MIN } else { at.floor() as i32 })
    }

    /// The longitude and latitude of a cell's centre.
    pub fn centre(&self, cell: Cell) -> Place {
        self.place_in_cell(cell, [0.5, 0.5])
    }

    /// The place at `offset` from a cell's south-west corner, in fractions of the cell.
    pub fn place_in_cell(&self, cell: Cell, offset: [f64; 2]) -> Place {
        let along = |axis: usize| {
            self.corner[axis] + (f64::from(cell[axis]) + offset[axis]) * self.step[axis]
        };
        self.projection.inverse([along(0), along(1)])
    }

    /// The area of a cell at this place.
    pub fn square_km(&self, place: Place) -> f64 {
        self.projection.square_km(place[1]) * self.step[0] * self.step[1]
    }

    /// Whether a place is on the grid.
    pub fn contains(&self, place: Place) -> bool {
        self.index(self.cell_at(place)).is_some()
    }

    /// A cell's index among the grid's values; `None` if the cell is off the grid.
    pub(crate) fn index(&self, [column, row]: Cell) -> Option<usize> {
        let column = usize::try_from(column).ok().filter(|&column| column < self.columns)?;
        let row = usize::try_from(row).ok().filter(|&row| row < self.rows)?;
        Some(row * self.columns + column)
    }
}
