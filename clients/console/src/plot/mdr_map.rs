//! AFFMA's maps of MDR levels with the watched areas drawn on them, as SVG.

use freshet_proto::v1::{MdrBox, MdrMap, Position, RainArea, RainMap};
use maud::{Markup, html};

use super::rain_map::{centre, hatch_pattern, outlines, rings};

/// The longer side of the map, in SVG units.
const SIDE: f64 = 120.0;
/// The width of a box, in SVG units, at which the style sheet's type suits it.
const USUAL_BOX_WIDTH: f64 = 9.0;

/// What a map shows in each box.
#[derive(Clone, Copy)]
pub(crate) enum Shown {
    /// A digit for each hour, on the colour of the highest.
    Hours,
    Sum,
}

impl Shown {
    /// The value at which each colour begins.
    fn bands(self) -> [i32; 6] {
        match self {
            Self::Hours => [1, 2, 3, 4, 5, 6],
            Self::Sum => [1, 4, 7, 10, 13, 16],
        }
    }

    /// The class that gives a box its colour; `None` if it has no echo.
    fn colour(self, mdr_box: &MdrBox) -> Option<String> {
        let value = match self {
            Self::Hours => *mdr_box.levels.iter().max()?,
            Self::Sum => mdr_box.sum,
        };
        self.bands().iter().rposition(|least| value >= *least).map(band_class)
    }

    fn label(self, mdr_box: &MdrBox) -> String {
        let number = |value: &i32| if *value < 0 { "M".into() } else { value.to_string() };
        match self {
            Self::Hours => mdr_box.levels.iter().map(number).collect(),
            Self::Sum if mdr_box.whole || mdr_box.sum < 0 => number(&mdr_box.sum),
            Self::Sum => format!("{}+", mdr_box.sum),
        }
    }
}

/// The six bands take the rainfall map's six strongest colours.
fn band_class(band: usize) -> String {
    format!("band{}", band + 2)
}

/// Draws the map and its legend, with the outlines of `rain`. `id` must differ between the maps on
/// a page.
pub(crate) fn draw(
    id: &str,
    shown: Shown,
    mdr: &MdrMap,
    rain: &RainMap,
    areas: &[RainArea],
) -> Markup {
    let frame = RainMap { outlines: rain.outlines.clone(), ..frame(mdr) };
    let box_area = f64::from(frame.columns * frame.rows) / mdr.boxes.len().max(1) as f64;
    let scale = (box_area.sqrt() / USUAL_BOX_WIDTH * 0.8).min(2.5);
    html! {
        svg.rain-map viewBox={ "0 0 " (frame.columns) " " (frame.rows) } role="img" aria-label="Map of MDR levels over the watched areas" {
            (hatch_pattern(id))
            @for mdr_box in &mdr.boxes {
                @let path = rings(&frame, mdr_box.outline.as_slice());
                @if let Some(colour) = shown.colour(mdr_box) { path.cells.(colour) d=(path) {} }
                @if !mdr_box.whole { path.lacking fill={ "url(#" (id) "-hatch)" } d=(path) {} }
                path.hatch fill="none" d=(path) {}
            }
            (outlines(&frame, areas))
            @for mdr_box in &mdr.boxes {
                @if let Some((x, y)) = centre(&frame, mdr_box.outline.as_slice()) {
                    text y="1" transform=(format!("translate({x:.1} {y:.1}) scale({scale:.2})")) { (shown.label(mdr_box)) }
                }
            }
        }
        p.legend {
            @match shown { Shown::Hours => "Oldest hour first. Highest level ", Shown::Sum => "Sum ", }
            @for (band, least) in shown.bands().iter().enumerate() { span { i.(band_class(band)) {} (least) } }
            span { i.lacking {} "an hour or more missing (M)" }
        }
    }
}

/// An empty map that just holds the boxes, in units that are square on the ground.
fn frame(mdr: &MdrMap) -> RainMap {
    let corners = || mdr.boxes.iter().flat_map(|it| &it.outline).flat_map(|ring| &ring.corners);
    let extreme = |pick: fn(f64, f64) -> f64| {
        let of_both = |a: Position, b: Position| Position {
            latitude: pick(a.latitude, b.latitude),
            longitude: pick(a.longitude, b.longitude),
        };
        corners().copied().reduce(of_both).unwrap_or_default()
    };
    let (low, high) = (extreme(f64::min), extreme(f64::max));
    let shrinkage = low.latitude.midpoint(high.latitude).to_radians().cos();
    let (width, height) =
        ((high.longitude - low.longitude) * shrinkage, high.latitude - low.latitude);
    let [columns, rows] = [width, height].map(|side| (SIDE * side / width.max(height)) as u32);
    RainMap { south_west: Some(low), north_east: Some(high), columns, rows, ..Default::default() }
}

#[cfg(test)]
mod tests {
    use freshet_proto::v1::Ring;

    use super::*;

    #[test]
    fn a_box_shows_its_hours_or_its_sum_and_a_missing_hour_is_not_dry() {
        let mdr_box = |west: f64, levels: [i32; 3], sum, whole| {
            let corners = [(0.0, west), (0.0, west + 1.0), (1.0, west + 1.0), (1.0, west)]
                .map(|(latitude, longitude)| Position { latitude, longitude });
            MdrBox {
                outline: Some(Ring { corners: corners.into() }),
                levels: levels.into(),
                sum,
                whole,
            }
        };
        let boxes = vec![
            mdr_box(0.0, [4, 5, 3], 12, true),
            mdr_box(1.0, [0, -1, 0], 0, false),
            mdr_box(2.0, [-1; 3], -1, false),
        ];
        let mdr = MdrMap { boxes, ..Default::default() };
        for (shown, expected) in [
            (Shown::Hours, [">453<", ">0M0<", ">MMM<", "cells band6"]),
            (Shown::Sum, [">12<", ">0+<", ">M<", "cells band5"]),
        ] {
            let svg = draw("m", shown, &mdr, &RainMap::default(), &[]).into_string();
            assert!(expected.iter().all(|part| svg.contains(part)), "{svg}");
            assert_eq!(svg.matches("url(#m-hatch)").count(), 2);
        }
    }
}
