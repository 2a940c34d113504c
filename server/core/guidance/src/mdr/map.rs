//! AFFMA's two maps: each box's hourly levels (DR3), and their three-hour sum (SR3).

use std::collections::{BTreeMap, BTreeSet};

use freshet_codes::{Time, text::ascii};
use freshet_grids::{Cell, Place};
use serde::{Deserialize, Serialize};

use super::mosaic::Mosaic;
use crate::{Area, mdr_grid::BOXES};

/// The MDR levels over and around the watched areas. It is stored as JSON, so a new field needs a
/// default.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MdrMap {
    /// When each hour's routine report was due, oldest first.
    pub hours: [Time; 3],
    pub boxes: Vec<MdrBox>,
}

/// One box of the MDR grid.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MdrBox {
    pub cell: Cell,
    /// Each hour's level, oldest first. `None` is missing, not dry.
    pub levels: [Option<u8>; 3],
    /// The sum of the levels; `None` if every hour is missing.
    pub sum: Option<u8>,
    /// Whether the nearest radar measured all three hours.
    pub is_complete: bool,
}

impl MdrBox {
    /// The box's corners, anticlockwise from the south-west.
    pub fn corners(&self) -> [Place; 4] {
        let offsets = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
        offsets.map(|offset| BOXES.place_in_cell(self.cell, offset))
    }
}

/// Each area, with the boxes that it touches.
type AreaBoxes<'a> = [(&'a Area, Vec<Cell>)];

impl MdrMap {
    /// Maps the boxes that the areas touch, and their neighbours.
    pub(crate) fn new(mosaic: &Mosaic<'_>, areas: &AreaBoxes<'_>) -> Self {
        let around = |&[column, row]: &Cell| {
            (-1..=1).flat_map(move |east| {
                (-1..=1).map(move |north| [column.saturating_add(east), row.saturating_add(north)])
            })
        };
        let cells = BTreeSet::from_iter(areas.iter().flat_map(|it| &it.1).flat_map(around));
        let boxes = cells.into_iter().map(|cell| {
            let (sum, is_complete) = mosaic.sum(cell);
            MdrBox { cell, levels: mosaic.known_levels(cell), sum, is_complete }
        });
        Self { hours: mosaic.due, boxes: boxes.collect() }
    }

    /// Writes DR3: three digits in each box, one for each hour.
    pub(crate) fn hourly_text(&self, areas: &AreaBoxes<'_>) -> String {
        let [first, second, third] = self.hours.map(|hour| hour.format("%H%M"));
        let day = self.hours[2].format("%-m/%-d");
        let digit = |level: Option<u8>| level.map_or("M".into(), |level| level.to_string());
        let grid = self.grid(areas, |it| it.levels.map(digit).concat());
        format!("MDR LEVELS AT {first}, {second} AND {third} UTC {day}\nM IS MISSING\n{grid}")
    }

    /// Writes SR3: the sum in each box.
    pub(crate) fn summed_text(&self, areas: &AreaBoxes<'_>) -> String {
        let grid = self.grid(areas, |it| match it.sum {
            Some(sum) => format!("{sum}{}", if it.is_complete { "" } else { "+" }),
            None => "M".into(),
        });
        let end = self.hours[2].format("%H%M UTC %-m/%-d");
        format!("3-HR MDR SUMS TO {end}\nM IS MISSING, AND + LACKS AN HOUR OR MORE\n{grid}")
    }

    /// Lays the boxes out with north at the top, and lists each area's below them.
    fn grid(&self, areas: &AreaBoxes<'_>, label: impl Fn(&MdrBox) -> String) -> String {
        let labels = BTreeMap::from_iter(self.boxes.iter().map(|it| (it.cell, label(it))));
        let used = |axis: usize| BTreeSet::from_iter(labels.keys().map(|cell| cell[axis]));
        let columns = used(0);
        let line = |start: String, entry: &dyn Fn(i32) -> String| {
            let entries = columns.iter().map(|&column| format!(" {:>3}", entry(column)));
            format!("{}\n", format!("{start:>4}{}", String::from_iter(entries)).trim_end())
        };
        let mut text = format!("\n{}", line("J/I".into(), &|column: i32| column.to_string()));
        for row in used(1).into_iter().rev() {
            let entry = |column| labels.get(&[column, row]).cloned().unwrap_or_default();
            text += &line(row.to_string(), &entry);
        }
        text += "\nBOXES (I,J) OF EACH AREA\n";
        for (area, cells) in areas {
            let cells = BTreeSet::from_iter(cells).into_iter().map(|[i, j]| format!(" {i},{j}"));
            text += &format!("{}:{}\n", ascii(&area.id), String::from_iter(cells));
        }
        text
    }
}
