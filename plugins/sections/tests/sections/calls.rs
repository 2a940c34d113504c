//! Tests of `describe`, `check` and `needs`, and of the limits on rendering.

use freshet_plugin_sdk::{
    Plugin,
    messages::{CheckRequest, RenderRequest},
    time,
};
use freshet_sections::Sections;

use crate::fixture::{Fixture, file, text};

#[test]
fn the_stock_files_have_no_diagnostics_and_name_only_stock_templates() {
    let files = Sections.describe().stock_files;
    let checked = Sections.check(&CheckRequest { files: files.clone() }).unwrap();
    assert_eq!(checked.diagnostics, []);
    assert_eq!(checked.recognised.len(), 8);

    let all: String = files.iter().map(|file| file.text.as_str()).collect();
    let after = |key| all.lines().filter_map(move |line| line.strip_prefix(key));
    assert!(after("name: ").all(|name| name.starts_with("FRESHET_")));
    for wanted in after("TEMPLATE: ").chain(after("TEMPLATES: ")) {
        assert!(after("name: ").any(|name| name == wanted), "{wanted}");
    }
    assert!(!all.contains("T_PHRASE"));
}

#[test]
fn only_template_files_are_recognised() {
    let ours = ["roundup.tpl", "Header.TPL.oax", "comparison.tpl.XYZ", "cta.XYZ", "cta.tpl.XYZ"];
    let others = ["cta.pcc", "cta.pcc.XYZ", "gauges.tpl.XYZ", "timephra.dat", "roundup", ""];
    let files = ours.iter().chain(&others).map(|name| file(name, "")).collect();
    assert_eq!(Sections.check(&CheckRequest { files }).unwrap().recognised, ours);
}

#[test]
fn a_byte_order_mark_and_other_line_ends_change_nothing() {
    let template = "\u{feff}name: t\r\nphrasestr:One\t&\r\ntwo.\r\nformats: T_W\r\n\
                    varlist: <Day0>\r\nphrasestr:<Day0>";
    for template in [template.into(), template.replace('\n', "")] {
        let request =
            Fixture::new("write headline T").request(vec![file("headline.tpl", &template)]);
        let rendered = Sections.render(&request).unwrap();
        assert_eq!(
            (text(&rendered).as_str(), rendered.diagnostics),
            ("One two.\nFriday\n", vec![])
        );
    }
}

#[test]
fn needs_cover_elements_places_and_trends() {
    let table = "name: t\nformats: F5.1 F5.1 F5.1\nvarlist: <HG,0,RG,Z,LATEST,MAX6> \
                 <HG,0,FF,Z,1|12:00|2> <DAMI4,QT,0,RG,Z,LATEST>\nlocid: FARI4";
    let files = vec![file("tabular.tpl", table)];
    let needs = Sections.needs(&Fixture::new("write tabular T").request(files)).unwrap();
    let day = |stamp| time::read(stamp).unwrap().format("%d %H:%M");
    let ranges = needs.readings.iter().map(|range| {
        format!("{} {} {} to {}", range.lid, range.element, day(range.from), day(range.to))
    });
    let expected = [
        "DAMI4 QT 02 19:07 to 05 19:07",
        "FARI4 HG 05 13:07 to 06 14:00",
        "MLBI4 HG 05 13:07 to 06 14:00",
    ];
    assert_eq!(ranges.collect::<Vec<_>>(), expected);
    assert_eq!(needs.locations, ["DAMI4", "FARI4"]);
    assert_eq!(needs.trends, []);

    for (template, variant) in [("T", "riverpro"), ("FRESHET_SEGMENT", "plain")] {
        let files = vec![file("roundup.tpl", "name: t\ncondition: TRUE\nphrasestr:<FcstTrend>")];
        let request = Fixture::new(&format!("write roundup {template}")).request(files);
        let trends = Sections.needs(&request).unwrap().trends;
        let trends: Vec<_> = trends.iter().map(|it| (&*it.lid, &*it.default_variant)).collect();
        assert_eq!(trends, [("MLBI4", variant)]);
    }
}

#[test]
fn a_request_without_facts_fails() {
    assert!(Sections.render(&RenderRequest::default()).unwrap_err().contains("no facts"));
}

fn many_points(count: usize, writes: &str) -> Fixture {
    let point = |at| {
        format!(
            "point P{at:04} Place {at}\ngroup River {}\nobs -1h 16\nfcst +9h 19\n\
             event NEW begin=+0h end=+50h severity=2\nimpact 18 Roads flood.\n",
            at / 10
        )
    };
    Fixture::new(&((0..count).map(point).collect::<String>() + writes))
}

#[test]
fn a_warning_for_a_thousand_points_is_within_the_limit() {
    let writes = "write headline FRESHET_OVERVIEW\nwrite summary FRESHET_RIVERS\n\
                  write roundup FRESHET_SEGMENT";
    let rendered = Sections.render(&many_points(1000, writes).request(vec![])).unwrap();
    assert_eq!(rendered.diagnostics, []);
    assert_eq!(text(&rendered).matches("* WHERE...").count(), 1001);
}

#[test]
fn runaway_wording_is_stopped() {
    let body = format!("phrasestr:{}\n", "words ".repeat(100)).repeat(200);
    let template =
        format!("name: t\naction_begin: NEW\nevent_begin:\n{body}event_end:\naction_end:");
    let request =
        many_points(500, "write headline T").request(vec![file("headline.tpl", &template)]);
    let rendered = Sections.render(&request).unwrap();
    let diagnostics: Vec<_> = rendered.diagnostics.iter().map(|it| (&*it.code, it.line)).collect();
    assert_eq!(diagnostics, [("wording-too-long", 1)]);
}

#[test]
fn deep_nesting_is_reported_and_does_not_overflow_the_stack() {
    let template = format!("name: t\nif: {}\n{}", "( ".repeat(50_000), "if: TRUE\n".repeat(50_000));
    let request = Fixture::new("write basis T").request(vec![file("basis.tpl", &template)]);
    let diagnostics = Sections.render(&request).unwrap().diagnostics;
    assert_eq!(diagnostics[0].message, "parentheses are nested more than 32 deep");
    let checked = Sections.check(&CheckRequest { files: request.files }).unwrap();
    assert!(
        checked.diagnostics.iter().any(|it| it.message == "blocks are nested more than 16 deep")
    );
}
