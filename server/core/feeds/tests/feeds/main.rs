//! Tests of the readers, through their public functions.

mod arrival;
mod conformance;
mod cut_files;
mod documents;
mod gauges;
mod ihfs;
mod national_lists;
mod office;
mod properties;
mod radio;
mod shef;
mod shef_oddities;
mod shef_vectors;
mod spreadsheets;
mod text;
mod usgs;
mod usgs_levels;
mod workbooks;

use std::ops::ControlFlow;

use freshet_codes::Finding;
use freshet_feeds::{
    Applied, Gauge, Hints, Item, Options, Value, apply, read_reference, read_with,
};
use freshet_river::Office;

const OFFICE: &str = include_str!("samples/office.toml");
const GAUGE: &str = include_str!("samples/gauge.json");
const SERIES: &str = include_str!("samples/series.json");
const SITE: &str = include_str!("samples/site.xml");
const COVERAGE: &str = include_str!("samples/coverage.csv");
const GAUGES: &str = include_str!("samples/gauges.csv");
const ZONES: &str = include_str!("samples/zones.dbx");
const RATING: &str = include_str!("samples/rating.rdb");
const RDB: &str = include_str!("samples/values.rdb");
const VALUES: &str = include_str!("samples/values.json");
const FEATURES: &str = include_str!("samples/features.json");
const SHEET: &str = include_str!("samples/readings.csv");
const DEFAULTS: &str = include_str!("samples/Apps_defaults");
const REPORT: &str = include_str!("samples/report.shef");

/// Everything that reading one file produced.
#[derive(Debug, Default, PartialEq)]
struct ReadOutput {
    values: Vec<Value>,
    withdrawn: Vec<Value>,
    products: Vec<String>,
    findings: Vec<Finding>,
}

#[cfg(test)]
impl ReadOutput {
    fn with(input: impl AsRef<[u8]>, now: &str, lid: Option<&str>) -> Self {
        Self::with_hints(input, now, lid, Hints::default())
    }

    fn with_hints(input: impl AsRef<[u8]>, now: &str, lid: Option<&str>, hints: Hints) -> Self {
        let now = format!("{now}T12:30:00Z").parse().unwrap();
        let options = Options { now, lid: lid.map(|lid| lid.parse().unwrap()) };
        let mut all = Self::default();
        read_with("in", input.as_ref(), &options, hints, &mut |item| {
            match item {
                Item::Value(value) => all.values.push(value),
                Item::Withdrawn(value) => all.withdrawn.push(value),
                Item::Product(text) => all.products.push(text),
                Item::Finding(finding) => all.findings.push(finding),
            }
            ControlFlow::Continue(())
        });
        all
    }

    /// Reads a whole file. Text that stops in a word gets the line end that shows it to be whole.
    fn on(now: &str, input: impl AsRef<[u8]>) -> Self {
        let stops = |text: &str| text.ends_with(char::is_alphanumeric) && !text.contains('\0');
        let end = if str::from_utf8(input.as_ref()).is_ok_and(stops) { "\n" } else { "" };
        Self::with([input.as_ref(), end.as_bytes()].concat(), now, None)
    }

    fn of(input: impl AsRef<[u8]>) -> Self {
        Self::on("2024-06-01", input)
    }

    /// Each value as `gauge code time value`, such as `AAA HG0RZZ 2024-06-01 12:00 1.5`.
    fn rows(&self) -> Vec<String> {
        self.values.iter().map(row).collect()
    }

    /// Each value as `month-day time value`.
    fn brief(&self) -> Vec<String> {
        let brief =
            |value: &Value| format!("{} {}", value.time.format("%m-%d %H:%M"), number(value));
        self.values.iter().map(brief).collect()
    }

    /// Each value's creation time, or `-`.
    fn issued(&self) -> Vec<String> {
        let text = |time: freshet_codes::Time| time.format("%Y-%m-%d %H:%M").to_string();
        self.values.iter().map(|value| value.issued.map_or("-".into(), text)).collect()
    }

    fn finding_codes(&self) -> Vec<String> {
        finding_codes(&self.findings)
    }
}

fn number(value: &Value) -> String {
    value.value.map_or("M".into(), |number| ((number * 1e4).round() / 1e4).to_string())
}

fn row(value: &Value) -> String {
    let gauge = match &value.gauge {
        Gauge::Lid(lid) => lid.to_string(),
        Gauge::Usgs(site) => site.clone(),
        other => format!("{other:?}"),
    };
    let code = value.parameter;
    let (time, number) = (value.time.format("%Y-%m-%d %H:%M"), number(value));
    format!(
        "{gauge} {}{}{}{} {time} {number}",
        code.element, code.duration, code.type_source, code.extremum
    )
}

/// Each finding as `line code`, with any SHEF error number after it.
fn finding_codes(findings: &[Finding]) -> Vec<String> {
    let summary = |finding: &Finding| {
        let number = finding.message.rsplit_once("(SHEF").map_or("", |(_, number)| number);
        format!("{} {}{}", finding.line.unwrap_or(0), finding.code, number.trim_end_matches(')'))
    };
    findings.iter().map(summary).collect()
}

/// Imports files, named 1, 2 and so on, for the office they name or else XYZ.
#[cfg(test)]
fn import(existing: Option<&Office>, texts: &[&str]) -> Result<Applied, Vec<Finding>> {
    let files =
        texts.iter().zip(1..).map(|(text, n)| read_reference(&format!("{n}"), text.as_bytes()));
    let files = files.collect::<Result<Vec<_>, _>>()?;
    let id = existing.map(|office| office.id).or(files.iter().find_map(|file| file.office()));
    apply(id.unwrap_or("XYZ".parse().unwrap()), existing, &files)
}

const NONE: [&str; 0] = [];
