//! An office with any number of points, all about to flood.

use chrono::{TimeDelta, Utc};
use tonic::transport::Channel;

use super::{Freshet, Sandbox, ServerProcess};

/// A time at which the sample rivers are rising toward flood stage.
pub(crate) const NOW: &str = "2031-03-10T12:00:00Z";

/// The lid of the point with this number: `PT001`, `PT002` and so on.
pub(crate) fn lid(number: usize) -> String {
    format!("PT{number:03}")
}

/// An `office.toml` with this many points, each with a flood stage of 12 feet.
pub(crate) fn office(id: &str, points: usize) -> String {
    let mut toml = format!(
        "[office]\nid = \"{id}\"\nname = \"Exampleton IA\"\ntime_zone = \"America/Chicago\"\nwmo_region = 3\n\
         [areas]\nIAC011 = \"Birch\"\n"
    );
    for number in 1..=points {
        toml += &format!(
            "[[point]]\nlid = \"{}\"\nname = \"Gauge {number}\"\nriver = \"Alder River\"\ncounties = [\"IAC011\"]\n\
             flood = 12.0\nmoderate = 15.0\nmajor = 18.0\npolygon = [[42.1, -92.1], [42.2, -92.0], [42.0, -91.9]]\n",
            lid(number)
        );
    }
    toml
}

/// SHEF in which each point is at 11 feet at [`NOW`], and is forecast to crest at 14 and fall back.
pub(crate) fn readings(points: usize) -> String {
    let series = |lid: String| {
        format!(
            ".A {lid} 20310310 Z DH12/HGIRG 11.0\n\
             .E {lid} 20310310 Z DH18/DC203103101100/HGIFF/DIH6/13/14/13/11.5\n"
        )
    };
    (1..=points).map(lid).map(series).collect()
}

/// The same flood as [`readings`], but starting at the present hour of the real clock.
pub(crate) fn readings_from_now(points: usize) -> String {
    let hour = |ahead| (Utc::now() + TimeDelta::hours(ahead)).format("%Y%m%d Z DH%H");
    let made = (Utc::now() - TimeDelta::hours(1)).format("%Y%m%d%H%M");
    let series = |lid| {
        let (now, next) = (hour(0), hour(6));
        format!(".A {lid} {now}/HGIRG 11.0\n.E {lid} {next}/DC{made}/HGIFF/DIH6/13/14/13/11.5\n")
    };
    (1..=points).map(lid).map(series).collect()
}

/// Sets up office XYZ with its readings.
pub(crate) fn set_up(sandbox: &Sandbox, freshet: &Freshet, points: usize) {
    sandbox.write("office.toml", office("XYZ", points));
    sandbox.write("river.shef", readings(points));
    freshet.ok("office import office.toml");
    freshet.ok("ingest river.shef");
}

/// Sets up office XYZ in a new sandbox, serves it at [`NOW`], and connects to the server.
pub(crate) async fn serve(points: usize) -> (Sandbox, ServerProcess, Channel) {
    let sandbox = Sandbox::new();
    set_up(&sandbox, &sandbox.at(NOW), points);
    let server = sandbox.serve_at(NOW);
    let channel = server.channel().await;
    (sandbox, server, channel)
}
