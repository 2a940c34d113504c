//! The stock `trend` plugin, which puts a point's forecast into words for `<FcstTrend>`.
//!
//! The `plain` variant writes the forecast sentences of current NWS products. The `riverpro`
//! variant writes the trend phrase of the RiverPro manual's appendix E, in an office's own wording.
//! When a forecaster has changed the rise, crest or fall, both follow the changed H-VTEC instead of
//! the forecast series.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod error;
mod outlook;
mod plain;
mod riverpro;

use freshet_plugin_sdk::{
    Failure, Plugin, export_plugin,
    messages::{CheckRequest, Checked, Description, Needs, RenderRequest, TrendRequest, Trends},
};

use crate::{error::Error, outlook::Outlook, riverpro::Writer};

const PLAIN: &str = "plain";
const RIVERPRO: &str = "riverpro";

/// The plugin that offers the `plain` and `riverpro` trend variants.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trend;

export_plugin!(Trend);

impl Plugin for Trend {
    fn describe(&self) -> Description {
        Description {
            name: "trend".into(),
            version: env!("CARGO_PKG_VERSION").into(),
            trend_variants: vec![PLAIN.into(), RIVERPRO.into()],
            ..Default::default()
        }
    }

    fn needs(&self, request: &RenderRequest) -> Result<Needs, Failure> {
        let points = request.facts.iter().flat_map(|facts| &facts.points);
        Ok(Needs { readings: points.filter_map(riverpro::needs).collect(), ..Default::default() })
    }

    fn trend(&self, request: &TrendRequest) -> Result<Trends, Failure> {
        let facts = request.facts.as_ref().ok_or(Error::MissingFacts)?;
        let mut writer = match request.variant.as_str() {
            PLAIN => None,
            RIVERPRO => Some(Writer::new(facts, &request.files)),
            other => return Err(Error::UnknownVariant(other.into()).into()),
        };
        let mut trends = Trends::default();
        for lid in &request.lids {
            let outlook = Outlook::for_point(facts, lid)?;
            let phrase = match &mut writer {
                Some(writer) => writer.write(&outlook),
                None => plain::write(&outlook),
            };
            if !phrase.is_empty() {
                trends.phrases.insert(lid.clone(), phrase);
            }
        }
        trends.diagnostics = writer.map(|writer| writer.warnings).unwrap_or_default();
        Ok(trends)
    }

    fn check(&self, request: &CheckRequest) -> Result<Checked, Failure> {
        let mut checked = Checked::default();
        for file in &request.files {
            if let Some(diagnostics) = riverpro::check(file) {
                checked.recognised.push(file.name.clone());
                checked.diagnostics.extend(diagnostics);
            }
        }
        Ok(checked)
    }
}
