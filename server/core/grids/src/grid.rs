//! A grid of depths of rain, and the compressed form in which it is stored.

use std::io::{Read, Write};

use base64::{Engine, engine::general_purpose::STANDARD};
use flate2::{Compression, read::ZlibDecoder, write::ZlibEncoder};
use freshet_codes::Finding;
use serde::{Deserialize, Serialize};

use crate::{Cell, Error, Layout, Place, Shape, rules};

/// The value of a cell that has no data.
pub(crate) const MISSING: u32 = u32::MAX;
/// A bound above any week's rainfall on record. A larger value, such as 9999, is a code.
const MAX_MM: f64 = 9_000.0;
/// How many cells cropping keeps on each side of the areas, so that the map shows rain near them.
const CROP_MARGIN: f64 = 10.0;

/// Converts millimetres to hundredths of one. A negative or impossible amount gives [`MISSING`].
pub(crate) fn to_hundredths(mm: f64) -> u32 {
    if (0.0..MAX_MM).contains(&mm) { (mm * 100.0 + 0.5) as u32 } else { MISSING }
}

/// Rainfall amounts by cell, to a hundredth of a millimetre. A grid is serialised as its layout and
/// one compressed string of cells.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(into = "Stored", try_from = "Stored")]
pub struct Grid {
    pub(crate) layout: Layout,
    /// Each cell's amount in hundredths of a millimetre: west to east, south row first.
    pub(crate) hundredths: Vec<u32>,
}

/// Counts and extremes over all the cells of a grid.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub struct Summary {
    pub wet_cells: usize,
    pub missing_cells: usize,
    pub sum_mm: f64,
    /// The greatest amount; `None` if every cell is missing.
    pub max_mm: Option<f64>,
    /// The first cell that has the greatest amount.
    pub max_cell: Option<Cell>,
}

impl Grid {
    /// Builds a grid whose cells hold `mm(cell)`. `None` if the layout is impossible or too large.
    pub fn from_fn(layout: Layout, mm: impl Fn(Cell) -> Option<f64>) -> Option<Self> {
        let layout = layout.checked().ok()?;
        let cells = (0..layout.rows as i32)
            .flat_map(|row| (0..layout.columns as i32).map(move |column| [column, row]));
        Some(Self {
            layout,
            hundredths: cells.map(|c| mm(c).map_or(MISSING, to_hundredths)).collect(),
        })
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The millimetres in a cell; `None` if the cell is missing or off the grid.
    pub fn mm(&self, cell: Cell) -> Option<f64> {
        let hundredths = *self.hundredths.get(self.layout.index(cell)?)?;
        (hundredths != MISSING).then(|| f64::from(hundredths) / 100.0)
    }

    /// The millimetres in the cell that contains a place.
    pub fn mm_at(&self, place: Place) -> Option<f64> {
        self.mm(self.layout.cell_at(place))
    }

    pub fn summary(&self) -> Summary {
        let (mut summary, mut sum, mut highest) = (Summary::default(), 0, None);
        for (index, &amount) in self.hundredths.iter().enumerate() {
            if amount == MISSING {
                summary.missing_cells += 1;
                continue;
            }
            summary.wet_cells += usize::from(amount > 0);
            sum += u64::from(amount);
            if highest.is_none_or(|(max, _)| amount > max) {
                highest = Some((amount, index));
            }
        }
        let columns = self.layout.columns;
        Summary {
            sum_mm: sum as f64 / 100.0,
            max_mm: highest.map(|(max, _)| f64::from(max) / 100.0),
            max_cell: highest.map(|(_, at)| [(at % columns) as i32, (at / columns) as i32]),
            ..summary
        }
    }

    /// The part of the grid round the shapes that overlap it, with a margin, or a warning if none
    /// does.
    pub(crate) fn cropped<'a>(
        &self,
        shapes: impl IntoIterator<Item = &'a Shape>,
    ) -> Result<Self, Finding> {
        let Layout { columns, rows, corner, step, .. } = self.layout;
        let size = [columns as f64, rows as f64];
        let kept = shapes
            .into_iter()
            .map(|shape| shape.extent(|place| self.layout.position(place)))
            .filter(|extent| {
                (0..2).all(|axis| extent.high[axis] > 0.0 && extent.low[axis] < size[axis])
            })
            .reduce(crate::Bounds::union);
        let kept = kept.ok_or_else(|| {
            let [x, y] = self.layout.centre([columns as i32 / 2, rows as i32 / 2]);
            rules::COVERS_NO_AREA.finding(format!(
                "the grid, centred at longitude {x:.1} and latitude {y:.1}, covers none of the \
                 watched areas, so it was not kept; check --projection and the areas"
            ))
        })?;
        let [west, south] = kept.low.map(|low| (low - CROP_MARGIN).max(0.0) as usize);
        let [east, north] =
            [0, 1].map(|i| (kept.high[i] + CROP_MARGIN).ceil().min(size[i]) as usize);
        let layout = Layout {
            corner: [corner[0] + west as f64 * step[0], corner[1] + south as f64 * step[1]],
            columns: east - west,
            rows: north - south,
            ..self.layout
        };
        let kept_rows = self.hundredths.chunks(columns).take(north).skip(south);
        Ok(Self {
            layout,
            hundredths: kept_rows.flat_map(|row| &row[west..east]).copied().collect(),
        })
    }
}

impl std::fmt::Debug for Grid {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Grid").field("layout", &self.layout).finish_non_exhaustive()
    }
}

/// A [`Grid`] as it is serialised.
#[derive(Serialize, Deserialize)]
struct Stored {
    layout: Layout,
    /// The cells as little-endian `u32`s, compressed with zlib and then written in Base64.
    hundredths: String,
}

impl From<Grid> for Stored {
    fn from(grid: Grid) -> Self {
        let bytes: Vec<u8> = grid.hundredths.iter().flat_map(|cell| cell.to_le_bytes()).collect();
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
        // Writing to memory cannot fail.
        let deflated =
            encoder.write_all(&bytes).and_then(|()| encoder.finish()).unwrap_or_default();
        Self { layout: grid.layout, hundredths: STANDARD.encode(deflated) }
    }
}

impl TryFrom<Stored> for Grid {
    type Error = Error;

    fn try_from(stored: Stored) -> Result<Self, Error> {
        let layout = stored
            .layout
            .checked()
            .map_err(|finding| Error::InvalidStoredLayout(finding.message))?;
        let corrupt = |cause: &dyn std::error::Error| Error::CorruptStoredCells(cause.to_string());
        let deflated = STANDARD.decode(stored.hundredths).map_err(|error| corrupt(&error))?;
        let (expected, mut bytes) = (layout.columns * layout.rows * 4, Vec::new());
        let mut inflater = ZlibDecoder::new(&deflated[..]).take(expected as u64 + 1);
        if inflater.read_to_end(&mut bytes).map_err(|error| corrupt(&error))? != expected {
            return Err(Error::WrongStoredCellCount);
        }
        let hundredths = bytes.as_chunks().0.iter().map(|&cell| u32::from_le_bytes(cell)).collect();
        Ok(Self { layout, hundredths })
    }
}
