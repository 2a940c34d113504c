//! The stock `trend` plugin, which puts a point's forecast into words for `<FcstTrend>`.
//!
//! Its `plain` variant writes today's forecast sentences. Its `riverpro` variant writes the trend
//! phrase of the RiverPro manual's appendix E, in an office's own wording.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod outlook;
mod plain;
mod riverpro;

use freshet_plugin_sdk::{
    Failure, Plugin, export_plugin,
    messages::{CheckRequest, Checked, Description, Needs, RenderRequest, TrendRequest, Trends},
};

use crate::{outlook::Outlook, riverpro::Writer};

const PLAIN: &str = "plain";
const RIVERPRO: &str = "riverpro";

/// The plugin.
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
        let facts = request.facts.as_ref().ok_or("the request has no facts")?;
        let mut writer = match request.variant.as_str() {
            PLAIN => None,
            RIVERPRO => Some(Writer::new(facts, &request.files)),
            other => return Err(format!("it has no trend variant called \"{other}\"")),
        };
        let mut trends = Trends::default();
        for lid in &request.lids {
            let outlook = Outlook::of(facts, lid)?;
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
            if let Some(faults) = riverpro::check(file) {
                checked.recognised.push(file.name.clone());
                checked.diagnostics.extend(faults);
            }
        }
        Ok(checked)
    }
}
