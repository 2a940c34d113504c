//! The stock `trend` plugin, which puts a point's forecast into words for `<FcstTrend>`.
//!
//! Its `plain` variant writes today's forecast sentences.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod outlook;
mod plain;

use freshet_plugin_sdk::{
    Failure, Plugin, export_plugin,
    messages::{Description, TrendRequest, Trends},
};

use crate::outlook::Outlook;

/// The plugin.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trend;

export_plugin!(Trend);

impl Plugin for Trend {
    fn describe(&self) -> Description {
        Description {
            name: "trend".into(),
            version: env!("CARGO_PKG_VERSION").into(),
            trend_variants: vec!["plain".into()],
            ..Default::default()
        }
    }

    fn trend(&self, request: &TrendRequest) -> Result<Trends, Failure> {
        let facts = request.facts.as_ref().ok_or("the request has no facts")?;
        let mut trends = Trends::default();
        for lid in &request.lids {
            let phrase = plain::write(&Outlook::of(facts, lid)?);
            if !phrase.is_empty() {
                trends.phrases.insert(lid.clone(), phrase);
            }
        }
        Ok(trends)
    }
}
