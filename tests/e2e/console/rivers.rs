//! What the pages say of a point's data.

use super::site::Site;

#[test]
fn an_overtaken_forecast_is_marked_until_a_new_one_comes() {
    let site = Site::new().at("2031-03-10T19:00:00Z");
    site.ingest(".E PT001 20310310 Z DH13/HGIRG/DIH1/11.8/12.6/13.4/14.2/15.0/15.8/16.4\n");
    let (note, legend) = ("The forecast has been overtaken", "Forecast, overtaken and not used");

    let overview = site.get("/");
    let row = overview.part("id=\"point-PT001\"", "</tr>");
    row.has(">Overtaken<").has(note).has("forecast overtaken");
    overview.part("id=\"point-PT002\"", "</tr>").lacks("vertaken");
    site.get("/points/PT001").has(">Overtaken<").has(note).has(legend);
    site.get("/points/PT001/plot.svg").has(legend).has("forecast overtaken");
    site.get(&site.draft("PT001").1).has(legend);

    site.ingest(".E PT001 20310311 Z DH00/DC203103101900/HGIFF/DIH6/17/16/14/11.5\n");
    for path in ["/", "/points/PT001"] {
        site.get(path).lacks("vertaken");
    }
}

#[test]
fn a_silent_gauge_and_a_spent_forecast_are_noted() {
    let site = Site::new();
    site.get("/points/PT001").lacks("<dt>Notes");
    let site = site.at("2031-03-11T15:00:00Z");
    for path in ["/", "/points/PT001"] {
        site.get(path).has("No reading since 7 AM Monday").has("The forecast has run out.");
    }
}
