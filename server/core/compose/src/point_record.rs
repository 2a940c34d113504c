//! What a product keeps of a point, so that radio and CAP need not go back to the data.

use base64::{Engine, engine::general_purpose::STANDARD};
use freshet_codes::Ugc;
use freshet_plugin_sdk::messages::PointFacts;
use prost::Message;
use serde::{Deserialize, Serialize};

/// What a point's segment was made from. It is stored as JSON and sent to peers. A product that was
/// imported, or issued by an earlier release, has an empty one.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct PointRecord {
    /// The point's counties, if the segment is coded by zone.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub counties: Vec<Ugc>,
    /// The facts that the plugins worded the segment from, as base64 of their protobuf. That form
    /// only ever gains fields, so any release can read it.
    #[serde(skip_serializing_if = "Option::is_none")]
    facts: Option<String>,
}

impl PointRecord {
    pub(crate) fn new(counties: Vec<Ugc>, facts: Option<&PointFacts>) -> Self {
        Self { counties, facts: facts.map(|facts| STANDARD.encode(facts.encode_to_vec())) }
    }

    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The facts; `None` if none were kept, or they are damaged.
    pub(crate) fn facts(&self) -> Option<PointFacts> {
        PointFacts::decode(&*STANDARD.decode(self.facts.as_ref()?).ok()?).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damaged_facts_are_as_none() {
        let facts = PointFacts { group: "ALDER".into(), ..PointFacts::default() };
        assert_eq!(PointRecord::new(Vec::new(), Some(&facts)).facts(), Some(facts));
        for damaged in ["not base64!", "/////w=="] {
            let record = PointRecord { facts: Some(damaged.into()), ..PointRecord::default() };
            assert_eq!(record.facts(), None);
        }
    }
}
