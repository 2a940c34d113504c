//! Checks for the readers of rainfall grids, guidance and the rainfall watch's settings.

use freshet_grids::{Field, GridHints, Kind, Projection, Units};
use freshet_guidance::{Config, Format, Inputs, generator::Definitions, watch};

/// Reads a grid. Checks that an accepted grid can be summed, and that a refusal names the file.
pub fn grid(opening: &[u8], bytes: &[u8]) {
    grid_of_kind(Kind::Observed, &[opening, bytes].concat());
}

/// Does the same for a file that is given as `kind`.
pub fn grid_of_kind(kind: Kind, file: &[u8]) {
    let told = GridHints {
        kind: Some(kind),
        end: Some(crate::now()),
        minutes: Some(60),
        issued: Some(crate::now()),
        units: Some(Units::Millimetres),
        projection: Some(Projection::LatLon),
    };
    for field in freshet_grids::read("in", file, &told, crate::now()) {
        match field {
            Ok(Field::Rain(rainfall)) => assert!(rainfall.grid.summary().sum_mm >= 0.0),
            Ok(Field::Guidance(guidance)) => assert!(guidance.grid.summary().sum_mm >= 0.0),
            Err(finding) => assert!(finding.file.is_some()),
        }
    }
}

/// Reads guidance or radar reports. Checks that the file yields at least one item.
pub fn text(format: Format, bytes: &[u8]) {
    assert!(
        freshet_guidance::read(format, "in", bytes, &GridHints::default(), crate::now()).count()
            > 0
    );
}

/// Reads the watch's settings. Checks that a cycle reports on every area that was accepted.
pub fn config(text: &str) {
    let (config, _) = Config::from_files(&[("in", text)]);
    let cycle = watch(&config, &Inputs::default(), crate::now());
    assert_eq!(cycle.area_statuses.len(), config.areas.len());
}

/// Reads definitions of guidance products. Checks that every product is written in ASCII.
pub fn definitions(text: &str) {
    let (definitions, _) = Definitions::from_files(&[("in", text)]);
    let (products, _) = definitions.generate("ALL", &[], None, crate::now());
    assert!(products.iter().all(|product| product.text.is_ascii()));
}
