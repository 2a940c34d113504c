//! How a call is split among several plugins, and their answers are joined.

use std::sync::Arc;

use freshet_plugin_host::{Host, Plugins};
use freshet_plugin_sdk::{Failure, Plugin, messages::*};
use freshet_trend::Trend;

use crate::folder::{options, passage, texts, trend_request};

/// A plugin with a name and some sections. For each entry it writes its own name and the
/// template's.
struct Echo(&'static str, &'static [&'static str]);

impl Plugin for Echo {
    fn describe(&self) -> Description {
        let sections = self.1.iter().map(|&section| section.into()).collect();
        Description { name: self.0.into(), sections, ..Default::default() }
    }

    fn needs(&self, _: &RenderRequest) -> Result<Needs, Failure> {
        let trends = vec![TrendNeed { lid: "MLBI4".into(), default_variant: "riverpro".into() }];
        Ok(Needs { locations: vec![self.0.into(), "both".into()], trends, ..Default::default() })
    }

    fn render(&self, request: &RenderRequest) -> Result<Rendered, Failure> {
        let line = |entry: &Entry| {
            assert!(entry.template != "PANIC", "as asked");
            Line { content: Some(line::Content::Text(format!("{} {}", self.0, entry.template))) }
        };
        let wording =
            |passage: &Passage| Wording { lines: passage.entries.iter().map(line).collect() };
        Ok(Rendered {
            passages: request.passages.iter().map(wording).collect(),
            ..Default::default()
        })
    }

    fn check(&self, _: &CheckRequest) -> Result<Checked, Failure> {
        let diagnostic = |code: &str| Diagnostic { code: code.into(), ..Default::default() };
        Ok(Checked {
            diagnostics: vec![diagnostic(self.0), diagnostic("both")],
            recognised: vec![self.0.into()],
        })
    }
}

fn plugins() -> Arc<Plugins> {
    let (a, b) = (Echo("a", &["roundup", "impact"]), Echo("b", &["links"]));
    Host::start(vec![Arc::new(a), Arc::new(b), Arc::new(Trend)], options(None)).plugins()
}

fn request(passages: &[&[(&str, &str)]]) -> RenderRequest {
    let passages = passages.iter().map(|entries| passage(entries)).collect();
    RenderRequest { passages, facts: trend_request("").facts, ..Default::default() }
}

#[test]
fn passages_are_split_by_section_and_put_back_in_order() {
    let request = request(&[
        &[("links", "1")],
        &[],
        &[("roundup", "2"), ("links", "3"), ("tides", "4"), ("impact", "5"), ("roundup", "6")],
        &[("tides", "7")],
    ]);
    let rendered = plugins().render(&request).unwrap();
    assert_eq!(texts(&rendered), [vec!["b 1"], vec![], vec!["a 2", "b 3", "a 5", "a 6"], vec![]]);
    let [diagnostic] = &rendered.diagnostics[..] else { panic!("{:?}", rendered.diagnostics) };
    assert!(diagnostic.error && diagnostic.message.contains("\"tides\""));
    assert!(diagnostic.help.starts_with("choose from roundup, impact, links"));
}

#[test]
fn only_the_plugins_in_a_product_are_asked_their_needs() {
    let needs = plugins().needs(&request(&[&[("links", "1")]])).unwrap();
    assert_eq!(needs.locations, ["b", "both"]);
    let needs = plugins().needs(&request(&[&[("links", "1"), ("impact", "2")]])).unwrap();
    assert_eq!(needs.locations, ["a", "both", "b"]);
    assert_eq!(needs.trends.len(), 1);
}

#[test]
fn every_plugin_checks_and_a_repeated_diagnostic_is_reported_once() {
    let checked = plugins().check(&CheckRequest::default()).unwrap();
    let codes: Vec<_> = checked.diagnostics.iter().map(|diagnostic| &diagnostic.code).collect();
    assert_eq!(codes, ["a", "both", "b"]);
    assert_eq!(checked.recognised, ["a", "b"]);
}

#[test]
fn an_unknown_variant_is_an_error_but_leaves_a_forecast() {
    let trends = plugins().trend(&trend_request("welsh")).unwrap();
    assert_eq!(trends.phrases, plugins().trend(&trend_request("PLAIN")).unwrap().phrases);
    assert!(trends.diagnostics[0].error);
    let expected = "no plugin writes the trend variant \"welsh\", so \"plain\" is used";
    assert_eq!(trends.diagnostics[0].message, expected);
}

#[test]
fn a_panic_in_a_linked_plugin_fails_one_call() {
    let plugins = plugins();
    let failure = plugins.render(&request(&[&[("links", "PANIC")]])).unwrap_err();
    assert_eq!(failure, "the built-in plugin \"b\" failed: it panicked: as asked");
    assert!(plugins.render(&request(&[&[("links", "1")]])).is_ok());
}
