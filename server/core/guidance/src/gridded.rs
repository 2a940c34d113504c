//! Joins the grids of guidance that lie over one area.

use std::{cmp::Reverse, collections::BTreeSet};

use freshet_codes::{Finding, Time, format_utc};
use freshet_grids::{GuidanceGrid, MM_PER_INCH, Place, Shape};

use crate::{GUIDANCE_LOOK_BACK, rules, values::Guidance};

/// The share of an area's cells that must have guidance for their mean to stand for all of it.
const MIN_COVERAGE: f64 = 0.9;

/// The newest grid of each source, region and duration at `now`.
pub(crate) fn newest_grids(grids: &[GuidanceGrid], now: Time) -> Vec<&GuidanceGrid> {
    let is_recent = |it: &&GuidanceGrid| it.issued <= now && now - it.issued <= GUIDANCE_LOOK_BACK;
    let mut newest = Vec::from_iter(grids.iter().filter(is_recent));
    newest.sort_by_key(|&it| (&it.source, &it.region, it.hours, Reverse(it.issued)));
    newest.dedup_by_key(|&mut it| (&it.source, &it.region, it.hours));
    newest
}

/// The gridded guidance for one area and duration. A forecast centre's grid has no values beyond
/// its own basins, so an area on a divide needs several.
pub(crate) struct AreaMosaic<'a> {
    grids: Vec<&'a GuidanceGrid>,
    /// The mean of the cells that have guidance. It is as old as the oldest of them.
    pub(crate) mean: Guidance,
    sources: BTreeSet<&'a str>,
    cells: usize,
    cells_with_guidance: usize,
}

/// The newest grid that has a value at a place, and that value in inches. Of two that are as new,
/// the lower counts, as it alerts sooner.
fn value_at<'a>(grids: &[&'a GuidanceGrid], place: Place) -> Option<(&'a GuidanceGrid, f64)> {
    let values = grids.iter().filter_map(|&it| Some((it, it.grid.mm_at(place)? / MM_PER_INCH)));
    values.min_by(|a, b| b.0.issued.cmp(&a.0.issued).then(a.1.total_cmp(&b.1)))
}

impl<'a> AreaMosaic<'a> {
    /// Joins the grids for `hours` on the cells of the finest. `None` if no cell has guidance.
    pub(crate) fn new(shape: &Shape, grids: &[&'a GuidanceGrid], hours: u32) -> Option<Self> {
        let over_area = grids.iter().filter(|it| it.hours == hours).filter_map(|&it| {
            let cells = shape.cells(it.grid.layout())?;
            cells.iter().any(|&cell| it.grid.mm(cell).is_some()).then_some((it, cells))
        });
        let over_area = Vec::from_iter(over_area);
        let grids = Vec::from_iter(over_area.iter().map(|&(grid, _)| grid));
        let (finest, cells) = over_area.iter().max_by_key(|(_, cells)| cells.len())?;
        let places = cells.iter().map(|&cell| finest.grid.layout().centre(cell));
        let values = Vec::from_iter(places.filter_map(|place| value_at(&grids, place)));

        let times = values.iter().map(|(grid, _)| grid.issued);
        let (issued, updated) = (times.clone().min()?, times.max()?);
        let inches = values.iter().map(|(_, inches)| inches).sum::<f64>() / values.len() as f64;
        Some(Self {
            mean: Guidance { inches, issued, computed: issued, updated },
            sources: values.iter().map(|(grid, _)| grid.source.as_str()).collect(),
            cells: cells.len(),
            cells_with_guidance: values.len(),
            grids,
        })
    }

    /// The guidance at a place. Rain must count where there is none, so there the mean stands in.
    pub(crate) fn inches_at(&self, place: Place) -> f64 {
        value_at(&self.grids, place).map_or(self.mean.inches, |(_, inches)| inches)
    }

    pub(crate) fn covers_area(&self) -> bool {
        self.cells_with_guidance as f64 >= MIN_COVERAGE * self.cells as f64
    }

    /// A note if some of the area's cells have no guidance.
    pub(crate) fn gap_note(&self) -> Option<Finding> {
        let (cells, missing) = (self.cells, self.cells - self.cells_with_guidance);
        (missing > 0).then(|| {
            rules::GUIDANCE_MISSING
                .finding(format!("{missing} of its {cells} cells have no gridded guidance"))
        })
    }

    /// Whose guidance this is, and when it was issued.
    pub(crate) fn description(&self) -> String {
        let Guidance { issued, updated, .. } = self.mean;
        let sources = Vec::from_iter(self.sources.iter().copied()).join(" and ");
        let later =
            if updated > issued { format!(" to {}", format_utc(updated)) } else { String::new() };
        format!("gridded guidance from {sources}, issued {}{later}", format_utc(issued))
    }
}
