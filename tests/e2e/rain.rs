//! The rainfall watch and guidance products, from the files in to the alerts and products out.

mod alerts;
mod bad_data;
mod gridded;
mod products;
mod real;

use serde_json::Value;

pub(crate) use self::products::DEFINITIONS;
use crate::harness::{Freshet, Sandbox, sample};

const NOW: &str = "2031-05-06T12:05:00Z";

/// A `watch.toml` with two zones side by side, each two cells of [`grid`] wide.
pub(crate) const WATCH: &str = r#"[watch]
[[area]]
id = "IAZ001"
name = "West"
geojson = '{"type": "Polygon", "coordinates": [[[-93.0, 42.0], [-92.8, 42.0], [-92.8, 42.1], [-93.0, 42.1]]]}'
[[area]]
id = "IAZ002"
name = "East"
geojson = '{"type": "Polygon", "coordinates": [[[-92.8, 42.0], [-92.6, 42.0], [-92.6, 42.1], [-92.8, 42.1]]]}'
"#;

pub(crate) const GUIDANCE: &str = ".B XYZ 20310506 Z DH06/DC203105060600/DUE/PPHCF/PPTCF/PPQCF
IAZ001 1.0/2.0/3.0
IAZ002 2.0/2.9/4.0
.END
";

/// The flags that tell `ingest` what a [`grid`] file does not say of itself.
pub(crate) const GRID_FLAGS: &str = "--period 60 --units in --projection latlon";

/// An Esri ASCII grid of four cells from west to east, whose rainfall `cells` gives in inches.
pub(crate) fn grid(cells: &str) -> String {
    format!(
        "ncols 4\nnrows 1\nxllcorner -93\nyllcorner 42\ncellsize 0.1\nNODATA_value -9\n{cells}\n"
    )
}

/// Sets up office XYZ with [`WATCH`], followed by the settings in `more`, and [`GUIDANCE`].
fn set_up(sandbox: &Sandbox, freshet: &Freshet, more: &str) {
    sandbox.write("setup/office.toml", sample::office("XYZ", 1));
    sandbox.write("setup/watch.toml", format!("{WATCH}{more}"));
    sandbox.write("ffg.shef", GUIDANCE);
    freshet.run("office import setup").expect(0, "Areas watched for rainfall:");
    freshet.ok("ingest ffg.shef");
}

/// Ingests the rain of the hour to `hour` o'clock, and gives the keys of the alerts raised.
fn rain(sandbox: &Sandbox, freshet: &Freshet, hour: u32, cells: &str) -> Vec<String> {
    sandbox.write("qpe.asc", grid(cells));
    keys(&freshet.json(&format!(
        "ingest qpe.asc --kind observed --end 2031-05-06T{hour:02}:00Z {GRID_FLAGS}"
    )))
}

/// The keys of the alerts in a command's JSON.
fn keys(reply: &Value) -> Vec<String> {
    let alerts = reply["alerts"].as_array().unwrap();
    alerts.iter().map(|alert| alert["key"].as_str().unwrap().into()).collect()
}
