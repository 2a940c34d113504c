//! The two example plugins, installed as the manual says.

use freshet_plugin_sdk::{Plugin, messages::*, time::Timestamp};

use crate::folder::{Folder, passage, texts, trend_request};

#[test]
fn the_rust_example_adds_a_spanish_variant() {
    let folder = Folder::new();
    let library = "freshet_example_spanish";
    let plugins = folder.install(library, &format!("lib{library}.so")).host().plugins();
    assert_eq!(plugins.describe().trend_variants, ["spanish", "plain", "riverpro"]);

    let mut request = trend_request("spanish");
    let facts = request.facts.as_mut().unwrap();
    let hour =
        |hours: i64| facts.now.map(|now| Timestamp { seconds: now.seconds + hours * 3600, ..now });
    facts.points[0].river = Some(RiverState {
        forecast_rise: hour(6),
        forecast_max: Some(facts.points[0].forecast[1]),
        forecast_fall: hour(42),
        ..Default::default()
    });
    assert_eq!(
        plugins.trend(&request).unwrap().phrases["MLBI4"],
        "Se espera que el rio supere el nivel de inundacion el lunes 7 a la 1 PM, y que alcance \
         15.5 pies el martes 8 a las 7 AM, y que baje del nivel de inundacion el miercoles 9 a la \
         1 AM."
    );
}

#[test]
fn the_c_example_adds_a_section() {
    let folder = Folder::new();
    let source = "../../plugins/sdk/examples/gauge_links.c";
    let plugins = folder.compile(source, "libgauge_links.so", &["-Werror"]).host().plugins();
    assert_eq!(plugins.describe().sections, ["links"]);

    let section =
        Passage { lids: vec!["MLBI4".into(), "OAKI4".into()], ..passage(&[("links", "")]) };
    let mut subsection = section.clone();
    subsection.entries[0].subject = Some(entry::Subject::Lid("OAKI4".into()));
    let facts = trend_request("").facts;
    let request =
        RenderRequest { facts, passages: vec![section, subsection], ..Default::default() };

    let [first, second] =
        ["MLBI4", "OAKI4"].map(|lid| format!("Hydrograph: https://water.noaa.gov/gauges/{lid}"));
    assert_eq!(texts(&plugins.render(&request).unwrap()), [vec![&first, &second], vec![&second]]);
    assert_eq!(plugins.needs(&request).unwrap(), Needs::default());
    assert_eq!(plugins.check(&CheckRequest::default()).unwrap(), Checked::default());
}
