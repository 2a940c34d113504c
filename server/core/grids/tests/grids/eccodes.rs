//! Reads GRIB2 that ecCodes has encoded. `encode.py` invents the values, and writes the samples.

use std::process::Command;

use base64::{Engine, engine::general_purpose::STANDARD};
use freshet_grids::GridHints;

use crate::read;

/// One message for each packing. All hold the same showers, with a bitmap, on 23 by 17 cells.
pub(crate) fn packed_messages() -> Vec<Vec<u8>> {
    let (mut rest, mut messages) = (&include_bytes!("samples/packings.grib2")[..], Vec::new());
    while let Some(length) = rest.get(8..16) {
        let length = u64::from_be_bytes(length.try_into().unwrap()) as usize;
        messages.push(rest.split_off(..length).unwrap().to_vec());
    }
    messages
}

#[test]
fn every_packing_gives_the_values_that_were_encoded() {
    let messages = packed_messages();
    assert_eq!(messages.len(), 7);
    for (index, message) in messages.iter().enumerate() {
        let grid = read("g", message, &GridHints::default()).unwrap().grid;
        for n in 0..23 * 17 {
            let is_gap = n % 7 == 3 || (101..160).contains(&n);
            let expected = (!is_gap).then(|| f64::from(n * n % 61) / 4.0);
            assert_eq!(grid.mm([n % 23, n / 23]), expected, "message {index}, cell {n}");
        }
    }
}

#[test]
#[ignore = "needs ecCodes in the Python named by $PYTHON"]
fn eccodes_agrees_on_every_grid_and_packing() {
    let mut python = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/grids/encode.py");
    let output = python.arg(script).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let cases = String::from_utf8(output.stdout).unwrap();
    assert_eq!(cases.lines().count(), 13 + 7 * 6 * 4 - 18);

    let fault = |line| {
        type Place = (f64, f64, Option<f64>);
        let (name, message, points): (String, String, Vec<Place>) =
            serde_json::from_str(line).unwrap();
        let grid = match read("g", &STANDARD.decode(message).unwrap(), &GridHints::default()) {
            Ok(rain) => rain.grid,
            Err(finding) => return Some(format!("{name}: {finding}")),
        };
        points.into_iter().find_map(|(longitude, latitude, mm)| {
            let place = [longitude - 360.0, latitude];
            let [x, y] = grid.layout().centre(grid.layout().cell_at(place));
            let is_centre = (x - place[0]).hypot(y - latitude) < 1e-5;
            let ours = grid.mm_at(place);
            (!is_centre || ours != mm)
                .then(|| format!("{name}: {ours:?} at {x} {y}, not {mm:?} at {place:?}"))
        })
    };
    assert_eq!(Vec::from_iter(cases.lines().filter_map(fault)), [""; 0]);
}
