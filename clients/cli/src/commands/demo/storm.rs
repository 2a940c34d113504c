//! The demo's flash flood guidance, and a storm that has slowed over Cole County.

use std::fmt::Write;

use chrono::TimeDelta;
use freshet_codes::Time;
use freshet_proto::{time::stamp, v1};

/// Each county's flash flood guidance, in inches for 1, 3 and 6 hours.
const GUIDANCE: [(&str, &str); 5] = [
    ("IAC002", "1.6/2.2/2.8"),
    ("IAC004", "1.5/2.1/2.7"),
    ("IAC006", "1.8/2.5/3.1"),
    ("IAC008", "2.0/2.8/3.4"),
    ("IAC010", "2.2/3.0/3.7"),
];

/// The longitude of the rainfall grid's west edge.
const WEST: f64 = -94.1;
/// The latitude of the rainfall grid's south edge.
const SOUTH: f64 = 40.9;
const CELL_DEGREES: f64 = 0.02;
const COLUMNS: u32 = 115;
const ROWS: u32 = 90;

/// The rain at a place, in millimetres, in the hour that ends `hour` hours from now.
fn rainfall_mm(longitude: f64, latitude: f64, hour: f64) -> f64 {
    let cell = |east: f64, north: f64, peak: f64, width: f64| {
        let (x, y) = ((longitude - east) * 0.75, latitude - north);
        peak * (-((x + y) / (width * 2.2)).powi(2) - ((x - y) / width).powi(2)).exp()
    };
    let strength = 1.0 + hour.min(0.0) / 7.0;
    cell(-93.15 + hour * 0.07, 42.12 + hour * 0.02, 42.0 * strength, 0.26)
        + cell(-92.55 + hour * 0.12, 41.6, 14.0 * strength, 0.17)
}

/// An hour's rain as an ESRI ASCII grid.
fn ascii_grid(hour: f64) -> String {
    let mut text = format!(
        "ncols {COLUMNS}\nnrows {ROWS}\nxllcorner {WEST}\nyllcorner {SOUTH}\ncellsize {CELL_DEGREES}\n"
    );
    let centre = |edge: f64, index: u32| edge + (f64::from(index) + 0.5) * CELL_DEGREES;
    for row in (0..ROWS).rev() {
        for column in 0..COLUMNS {
            let _ =
                write!(text, "{:.1} ", rainfall_mm(centre(WEST, column), centre(SOUTH, row), hour));
        }
        text.push('\n');
    }
    text
}

/// The files to ingest: the guidance, three radar reports, six hours of rain up to `hour`, and the
/// next hour's forecast.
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
        (v1::FileStart { rain: Some(rain), ..named(name) }, ascii_grid(offset.into()))
    });
    [(named("guidance.shef"), guidance), (named("radar.txt"), radar.concat())]
        .into_iter()
        .chain(grids)
        .collect()
}
