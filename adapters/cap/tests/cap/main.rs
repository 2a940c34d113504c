//! Tests that read the CAP adapter's alerts as a consumer would.

#![allow(clippy::unwrap_used, reason = "tests")]

mod alerts;
mod schema;

use freshet_adapter_sdk::{
    Adapter,
    conformance::{Received, Site, Target},
    conformance_tests,
};
use freshet_cap::KIND;

/// An alert's XML.
struct Alert(String);

impl Alert {
    /// The text of every element of this name.
    fn all(&self, name: &str) -> Vec<String> {
        let document = roxmltree::Document::parse(&self.0).unwrap();
        let named = document.descendants().filter(|node| node.has_tag_name(name));
        named.map(|node| node.text().unwrap().to_owned()).collect()
    }

    /// The text of the elements with these names, with blanks between.
    fn get(&self, names: &str) -> String {
        names.split(' ').flat_map(|name| self.all(name)).collect::<Vec<_>>().join(" ")
    }

    /// The values of the event codes, parameters and geocodes of this name.
    fn values(&self, name: &str) -> Vec<String> {
        let pairs = self.all("valueName").into_iter().zip(self.all("value"));
        pairs.filter(|(key, _)| key == name).map(|(_, value)| value).collect()
    }
}

struct Feed(Site);

impl Feed {
    fn alerts(&self) -> Vec<Alert> {
        self.0.files("out/cap").into_iter().map(|(_, xml)| Alert(xml)).collect()
    }
}

impl Target for Feed {
    const DROPS_REPEATS: bool = true;

    fn start() -> Self {
        Self(Site::default())
    }

    fn adapter(&self) -> Box<dyn Adapter> {
        self.0.build(KIND, "").unwrap()
    }

    fn set_down(&mut self, down: bool) {
        self.0.block("out/cap", down);
    }

    fn received(&self) -> Vec<Received> {
        let received = |alert: &Alert| Received {
            id: alert.get("identifier").strip_suffix(".1").unwrap().into(),
            text: alert.get("description"),
        };
        self.alerts().iter().map(received).collect()
    }
}

conformance_tests!(Feed);
