//! How the console shows findings.

use super::site::Site;
use crate::harness::sample;

#[test]
fn findings_that_are_alike_are_shown_once_with_their_points() {
    let site = Site::new();
    site.write("office.toml", &sample::office("XYZ", 5).replace("polygon", "#"));
    site.freshet.ok("office import office.toml");
    site.ingest(&sample::readings(5));
    let page = site.get(&site.draft("PT003,PT004,PT005").1);
    assert_eq!(page.0.matches(">R55<").count(), 1);
    page.has("PT003 · ").has("The same at PT004, PT005.");
}
