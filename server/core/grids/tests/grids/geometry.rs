//! Projections, the cells that a shape covers, and cropping.

use freshet_grids::{Grid, Layout, Place, Projection, Rainfall, Shape};

use crate::at;

const DEGREES: Layout = Layout {
    projection: Projection::LatLon,
    corner: [0.0; 2],
    step: [1.0; 2],
    columns: 60,
    rows: 60,
};

fn square(low: f64, high: f64) -> Vec<Place> {
    vec![[low, low], [high, low], [high, high], [low, high]]
}

#[track_caller]
pub(crate) fn assert_near(found: [f64; 2], expected: [f64; 2], within: f64) {
    assert!((0..2).all(|i| (found[i] - expected[i]).abs() < within), "{found:?}, not {expected:?}");
}

#[test]
fn hrap_matches_worked_figures() {
    assert_near(Projection::Hrap.forward([-90.0, 35.0]), [737.3386, 345.7673], 1e-4);
    assert_near(Projection::Hrap.inverse([367.0, 263.0]), [-106.4556, 33.6034], 1e-4);
    let side = Layout { projection: Projection::Hrap, ..DEGREES }.square_km([-90.0, 35.0]).sqrt();
    assert!((side - 4.016).abs() < 5e-4);
}

/// The expected values are PROJ's for EPSG:5070.
#[test]
fn albers_matches_proj() {
    let albers: Projection = "albers".parse().unwrap();
    assert_near(albers.forward([-112.0, 33.5]), [-1_469_540.943, 1_283_116.341], 0.01);
    assert_near(albers.inverse([-1_469_540.943, 1_283_116.341]), [-112.0, 33.5], 1e-7);
}

#[test]
fn holes_are_left_out_and_islands_kept() {
    let shape = Shape::new(vec![vec![square(0.0, 4.0), square(1.0, 3.0)], vec![square(8.1, 8.2)]]);
    let cells = shape.unwrap().cells(&DEGREES).unwrap();
    assert_eq!(cells.len(), 16 - 4 + 1);
    assert!(cells.contains(&[8, 8]) && !cells.contains(&[1, 2]));
}

#[test]
fn an_area_smaller_than_a_cell_takes_those_it_touches() {
    let shape = Shape::new(vec![vec![square(1.9, 2.1)]]).unwrap();
    assert_eq!(shape.cells(&DEGREES).unwrap(), [[1, 1], [1, 2], [2, 1], [2, 2]]);
}

#[test]
fn an_area_given_as_cells_is_those_cells_and_no_neighbour() {
    let hrap = Layout { projection: Projection::Hrap, ..DEGREES };
    let cells = [[700, 300], [700, 301], [705, 300]];
    let shape = Shape::of_cells(&hrap, &cells).unwrap();
    assert_eq!(shape.cells(&hrap).unwrap(), cells);
    assert_eq!(shape.touched_cells(&hrap).unwrap(), cells);
    assert_eq!(shape.cells(&Layout { step: [1e-6; 2], ..DEGREES }), None);
}

#[test]
fn cropping_keeps_each_value_in_its_place() {
    let grid = Grid::from_fn(DEGREES, |[x, y]| (x != y).then_some(f64::from(x * 100 + y))).unwrap();
    let rain = Rainfall {
        product: "A".into(),
        end: at("2031-05-06T12:00"),
        minutes: 60,
        issued: None,
        grid,
    };
    let [near, far] =
        [square(30.0, 32.0), square(-9.0, -8.0)].map(|r| Shape::new(vec![vec![r]]).unwrap());
    let kept = rain.cropped([&near, &far]).unwrap().grid;
    assert_eq!((kept.layout().columns, kept.layout().rows), (22, 22));
    assert_eq!([[31.5, 30.5], [30.5, 30.5]].map(|place| kept.mm_at(place)), [Some(3130.0), None]);
    assert_eq!(rain.cropped([&far]).unwrap_err().code, "grid-elsewhere");
}
