//! A map of rainfall with the watched areas drawn on it, as SVG. One unit is one cell.

use std::fmt::Write;

use freshet_proto::v1::{Position, RainArea, RainMap, RainOutline, Ring};
use maud::{Markup, html};

const MM_PER_INCH: f32 = 25.4;
/// The inches at which each colour begins.
const BANDS: [f32; 8] = [0.01, 0.1, 0.25, 0.5, 1.0, 2.0, 3.0, 5.0];
/// With more areas than this, only those that alert are named.
const MAX_LABELLED_AREAS: usize = 24;

/// Draws the map and its legend. `id` must differ between the maps on a page, as it names the hatch
/// pattern.
pub(crate) fn draw(id: &str, map: &RainMap, areas: &[RainArea]) -> Markup {
    let band = |cell: usize| BANDS.iter().rposition(|inches| map.mm[cell] >= inches * MM_PER_INCH);
    let is_incomplete = |cell: usize| !map.whole.get(cell).copied().unwrap_or(false);
    let most = map.mm.iter().copied().fold(-1.0, f32::max) / MM_PER_INCH;
    let outlined = outlined(map, areas);
    html! {
        svg.rain-map viewBox={ "0 0 " (map.columns) " " (map.rows) } role="img" aria-label="Map of rainfall over the watched areas" {
            (hatch_pattern(id))
            @for index in 0..BANDS.len() {
                path.cells.(format!("band{index}")) d=(cells(map, |cell| band(cell) == Some(index))) {}
            }
            path.lacking fill={ "url(#" (id) "-hatch)" } d=(cells(map, is_incomplete)) {}
            (outlines(map, areas))
            @for (outline, area) in outlined.iter().filter(|(_, area)| area.level > 0 || areas.len() <= MAX_LABELLED_AREAS) {
                @if let Some((x, y)) = centre(map, &outline.rings) { text x=(format!("{x:.1}")) y=(format!("{y:.1}")) { (area.name) } }
            }
        }
        p.legend {
            "Inches "
            @for (index, inches) in BANDS.iter().enumerate() { span { i.(format!("band{index}")) {} (inches) } }
            span { i.lacking {} "missing" }
            @if most >= 0.0 { span.quiet { "Most: " (format!("{most:.2}")) } }
        }
    }
}

/// The fill of what is missing, whose id is `id` followed by `-hatch`.
pub(super) fn hatch_pattern(id: &str) -> Markup {
    html! { pattern id={ (id) "-hatch" } width="2" height="2" patternUnits="userSpaceOnUse" { path.hatch d="M0 2L2 0" {} } }
}

/// Each area with its outline. Those that alert come last, so that they are drawn on top.
fn outlined<'a>(map: &'a RainMap, areas: &'a [RainArea]) -> Vec<(&'a RainOutline, &'a RainArea)> {
    let mut outlined: Vec<_> = (map.outlines.iter())
        .filter_map(|outline| Some((outline, areas.iter().find(|area| area.id == outline.area)?)))
        .collect();
    outlined.sort_by_key(|(_, area)| area.level);
    outlined
}

/// Draws the areas' outlines.
pub(super) fn outlines(map: &RainMap, areas: &[RainArea]) -> Markup {
    html! { @for (outline, area) in outlined(map, areas) {
        path.outline.alerting[area.level > 0] d=(rings(map, &outline.rings)) { title { (area.name) } }
    } }
}

/// An SVG path that covers the chosen cells, with one rectangle for each run in a row.
fn cells(map: &RainMap, is_chosen: impl Fn(usize) -> bool) -> String {
    let (chosen, mut path) = (Vec::from_iter((0..map.mm.len()).map(is_chosen)), String::new());
    for (y, row) in chosen.chunks(map.columns.max(1) as usize).enumerate() {
        let mut x = 0;
        for run in row.chunk_by(PartialEq::eq) {
            if run[0] {
                let _ = write!(path, "M{x} {y}h{0}v1h-{0}z", run.len());
            }
            x += run.len();
        }
    }
    path
}

/// Converts a latitude and longitude to the map's coordinates.
pub(super) fn project(map: &RainMap, at: &Position) -> (f64, f64) {
    let (low, high) = (map.south_west.unwrap_or_default(), map.north_east.unwrap_or_default());
    let x = (at.longitude - low.longitude) / (high.longitude - low.longitude);
    let y = (high.latitude - at.latitude) / (high.latitude - low.latitude);
    (x * f64::from(map.columns), y * f64::from(map.rows))
}

/// An SVG path along each ring.
pub(super) fn rings(map: &RainMap, rings: &[Ring]) -> String {
    let mut path = String::new();
    for ring in rings {
        for (index, (x, y)) in ring.corners.iter().map(|corner| project(map, corner)).enumerate() {
            let _ = write!(path, "{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' });
        }
        path.push('z');
    }
    path
}

/// The centre of the bounding box of some rings.
pub(super) fn centre(map: &RainMap, rings: &[Ring]) -> Option<(f64, f64)> {
    let corners = || rings.iter().flat_map(|ring| &ring.corners).map(|at| project(map, at));
    let (left, top) = corners().reduce(|a, b| (a.0.min(b.0), a.1.min(b.1)))?;
    let (right, bottom) = corners().reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)))?;
    Some((left.midpoint(right), top.midpoint(bottom)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_cell_is_hatched_and_a_dry_one_is_not() {
        let (mm, whole) =
            (vec![0.0, -1.0, -1.0, 26.0, 30.0, 51.0], vec![true, false, false, true, true, false]);
        let map = RainMap { columns: 3, rows: 2, mm, whole, ..Default::default() };
        let svg = draw("m", &map, &[]).into_string();
        for drawn in [
            r#"band4" d="M0 1h2v1h-2z""#,
            r#"band5" d="M2 1h1v1h-1z""#,
            r#"hatch)" d="M1 0h2v1h-2zM2 1h1v1h-1z""#,
        ] {
            assert!(svg.contains(drawn), "{drawn} in {svg}");
        }
    }
}
