//! Reads real grids from the shared data folder. The real MRMS grid is tested in
//! `freshet-guidance`.

use freshet_grids::{GridHints, Kind, Projection};

use crate::{all_hints, at, geometry::assert_near, read};

fn sample(name: &str) -> Vec<u8> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../../shared/data/guidance");
    std::fs::read(format!("{folder}/{name}")).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn xmrg_of_1995() {
    let name = "xmrg0506199516z.gz";
    let rain = read(name, &sample(name), &GridHints::default()).unwrap();
    let (layout, summary) = (rain.grid.layout(), rain.grid.summary());
    assert_eq!((rain.end, rain.minutes), (at("1995-05-06T16:00"), 60));
    assert_eq!((layout.corner, layout.columns, layout.rows), ([367.0, 263.0], 335, 159));
    assert_eq!(
        (summary.wet_cells, summary.missing_cells, summary.sum_mm),
        (13_477, 343, 40_567.21)
    );
    assert_eq!((summary.max_mm, summary.max_cell), (Some(19.13), Some([206, 26])));
}

#[test]
#[ignore = "needs ../shared"]
fn an_albers_forecast() {
    let wkt = String::from_utf8(sample("QPF_1HR_AZ_19121900.prj")).unwrap();
    let projection: Projection = wkt.parse().unwrap();
    assert_eq!(Ok(projection), "albers".parse());
    let name = "QPF_1HR_AZ_19121900.asc";
    let hints =
        GridHints { projection: Some(projection), kind: Some(Kind::Forecast), ..all_hints() };
    let rain = read(name, &sample(name), &hints).unwrap();
    let (layout, summary) = (rain.grid.layout(), rain.grid.summary());
    assert_eq!((&*rain.product, layout.columns, layout.rows), ("QPF_1HR_AZ", 427, 397));
    assert_eq!((summary.wet_cells, summary.max_mm), (0, Some(0.0)));
    // The expected place was computed with PROJ.
    assert_near(layout.centre([0, 0]), [-115.043_786, 28.900_951], 1e-6);
    assert_eq!(read(name, &sample(name), &crate::all_hints()).unwrap_err().code, "grid-projection");
}
