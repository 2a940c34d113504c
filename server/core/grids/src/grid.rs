//! A grid of amounts, and its stored form.

use std::io::{Read, Write};

use base64::{Engine, engine::general_purpose::STANDARD};
use flate2::{Compression, read::ZlibDecoder, write::ZlibEncoder};
use serde::{Deserialize, Serialize};

use crate::{Cell, Layout, Place, Shape};

pub(crate) const MISSING: u32 = u32::MAX;
/// Over any total on record for a week. More is a code for something else.
const MOST_MM: f64 = 10_000.0;
/// Cells kept round the areas, for the map.
const MARGIN: f64 = 10.0;

/// Hundredths of a millimetre. A negative or impossible amount is missing.
pub(crate) fn packed(mm: f64) -> u32 {
    if (0.0..MOST_MM).contains(&mm) { (mm * 100.0 + 0.5) as u32 } else { MISSING }
}

/// Amounts to a hundredth of a millimetre. It is stored as its layout and one deflated string.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(into = "Stored", try_from = "Stored")]
pub struct Grid {
    pub(crate) layout: Layout,
    /// West to east, south row first.
    pub(crate) hundredths: Vec<u32>,
}

/// What a grid holds, in a few numbers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub struct Summary {
    pub wet_cells: usize,
    pub missing_cells: usize,
    pub sum_mm: f64,
    /// `None` if every cell is missing, as is `max_cell`.
    pub max_mm: Option<f64>,
    pub max_cell: Option<Cell>,
}

impl Grid {
    /// A grid whose cells hold `mm(cell)`, if the layout is a possible one.
    pub fn from_fn(layout: Layout, mm: impl Fn(Cell) -> Option<f64>) -> Option<Self> {
        let layout = layout.checked().ok()?;
        let cells = (0..layout.rows as i32)
            .flat_map(|row| (0..layout.columns as i32).map(move |column| [column, row]));
        Some(Self { layout, hundredths: cells.map(|c| mm(c).map_or(MISSING, packed)).collect() })
    }

    /// From amounts whose north row comes first.
    pub(crate) fn north_first(layout: Layout, mut hundredths: Vec<u32>) -> Self {
        let (top, rest) = hundredths.split_at_mut(layout.rows / 2 * layout.columns);
        for (a, b) in top.chunks_mut(layout.columns).zip(rest.rchunks_mut(layout.columns)) {
            a.swap_with_slice(b);
        }
        Self { layout, hundredths }
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Millimetres in a cell; `None` if it is missing or off the grid.
    pub fn mm(&self, cell: Cell) -> Option<f64> {
        let hundredths = *self.hundredths.get(self.layout.index(cell)?)?;
        (hundredths != MISSING).then(|| f64::from(hundredths) / 100.0)
    }

    /// Millimetres at a place.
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
            if highest.is_none_or(|(most, _)| amount > most) {
                highest = Some((amount, index));
            }
        }
        let columns = self.layout.columns;
        Summary {
            sum_mm: sum as f64 / 100.0,
            max_mm: highest.map(|(most, _)| f64::from(most) / 100.0),
            max_cell: highest.map(|(_, at)| [(at % columns) as i32, (at / columns) as i32]),
            ..summary
        }
    }

    /// The rectangle round those of the shapes that are on the grid, if any is.
    pub(crate) fn cropped<'a>(&self, shapes: impl IntoIterator<Item = &'a Shape>) -> Option<Self> {
        let Layout { columns, rows, corner, step, .. } = self.layout;
        let size = [columns as f64, rows as f64];
        let kept = shapes
            .into_iter()
            .map(|shape| shape.extent(|place| self.layout.position(place)))
            .filter(|on| (0..2).all(|axis| on.high[axis] > 0.0 && on.low[axis] < size[axis]))
            .reduce(crate::Bounds::union)?;
        let [west, south] = kept.low.map(|low| (low - MARGIN).max(0.0) as usize);
        let [east, north] = [0, 1].map(|i| (kept.high[i] + MARGIN).ceil().min(size[i]) as usize);
        let layout = Layout {
            corner: [corner[0] + west as f64 * step[0], corner[1] + south as f64 * step[1]],
            columns: east - west,
            rows: north - south,
            ..self.layout
        };
        let kept_rows = self.hundredths.chunks(columns).take(north).skip(south);
        Some(Self {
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

#[derive(Serialize, Deserialize)]
struct Stored {
    layout: Layout,
    /// Base64 of zlib of little-endian `u32`s.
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
    type Error = String;

    fn try_from(stored: Stored) -> Result<Self, String> {
        let layout = stored.layout.checked().map_err(|finding| finding.message)?;
        let deflated = STANDARD.decode(stored.hundredths).map_err(|error| error.to_string())?;
        let (expected, mut bytes) = (layout.columns * layout.rows * 4, Vec::new());
        let mut inflater = ZlibDecoder::new(&deflated[..]).take(expected as u64 + 1);
        if inflater.read_to_end(&mut bytes).map_err(|error| error.to_string())? != expected {
            return Err("a stored grid's cells do not match its layout".into());
        }
        let hundredths = bytes.as_chunks().0.iter().map(|&cell| u32::from_le_bytes(cell)).collect();
        Ok(Self { layout, hundredths })
    }
}
