//! The demo's guidance, and a storm that has slowed over Cole County.

use std::fmt::Write;

use chrono::TimeDelta;
use freshet_codes::Time;
use freshet_proto::{time::stamp, v1};

/// Each county's inches for 1, 3 and 6 hours.
const GUIDANCE: [(&str, &str); 5] = [
    ("IAC002", "1.6/2.2/2.8"),
    ("IAC004", "1.5/2.1/2.7"),
    ("IAC006", "1.8/2.5/3.1"),
    ("IAC008", "2.0/2.8/3.4"),
    ("IAC010", "2.2/3.0/3.7"),
];
/// The grid's south-west corner and cell size in degrees, and its columns and rows.
const GRID: (f64, f64, f64, u32, u32) = (-94.1, 40.9, 0.02, 115, 90);

/// Millimetres at a place in the hour that ends `hour` hours from now.
fn rain(longitude: f64, latitude: f64, hour: f64) -> f64 {
    let cell = |east: f64, north: f64, peak: f64, width: f64| {
        let (x, y) = ((longitude - east) * 0.75, latitude - north);
        peak * (-((x + y) / (width * 2.2)).powi(2) - ((x - y) / width).powi(2)).exp()
    };
    let strength = 1.0 + hour.min(0.0) / 7.0;
    cell(-93.15 + hour * 0.07, 42.12 + hour * 0.02, 42.0 * strength, 0.26)
        + cell(-92.55 + hour * 0.12, 41.6, 14.0 * strength, 0.17)
}

/// An hour's rain as an ESRI ASCII grid.
fn grid(hour: f64) -> String {
    let (west, south, size, columns, rows) = GRID;
    let mut text = format!(
        "ncols {columns}\nnrows {rows}\nxllcorner {west}\nyllcorner {south}\ncellsize {size}\n"
    );
    let centre = |edge: f64, index: u32| edge + (f64::from(index) + 0.5) * size;
    for row in (0..rows).rev() {
        for column in 0..columns {
            let _ = write!(text, "{:.1} ", rain(centre(west, column), centre(south, row), hour));
        }
        text.push('\n');
    }
    text
}

/// The guidance, six hours of rain to `hour`, the next hour's forecast, and three radar reports.
pub(super) fn files(hour: Time) -> Vec<(v1::FileStart, String)> {
    let named = |name: &str| v1::FileStart { name: name.into(), ..Default::default() };
    let made = (hour - TimeDelta::hours(7)).format("%Y%m%d Z DH%H/DC%Y%m%d%H%M");
    let rows: String =
        GUIDANCE.iter().map(|(county, inches)| [county, " ", inches, "\n"].concat()).collect();
    let guidance = format!(".B XYZ {made}/DUE/PPHCF/PPTCF/PPQCF\n{rows}.END\n");

    let radar =
        [(145, "^KL22 LL32"), (85, "^KL32 LL33"), (25, "^KL33 LL43 NN2")].map(|(ago, echoes)| {
            format!("XYZ {} AREA 4TRW {echoes}=\n", (hour - TimeDelta::minutes(ago)).format("%H%M"))
        });
    let grids = (-5..=1).map(|offset: i32| {
        let (name, kind) =
            if offset > 0 { ("nowcast.asc", "forecast") } else { ("radar.asc", "observed") };
        let rain = v1::RainHints {
            kind: kind.into(),
            end: Some(stamp(hour + TimeDelta::hours(offset.into()))),
            period_minutes: 60,
            units: "mm".into(),
            projection: "latlon".into(),
            ..Default::default()
        };
        (v1::FileStart { rain: Some(rain), ..named(name) }, grid(offset.into()))
    });
    [(named("guidance.shef"), guidance), (named("radar.txt"), radar.concat())]
        .into_iter()
        .chain(grids)
        .collect()
}
