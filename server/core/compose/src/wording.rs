//! Asks the plugins for a product's wording, and makes what they return safe to send.

use std::collections::BTreeMap;

use freshet_codes::{
    Finding, Lid, Time,
    product::{escape_codes, find_code, printed_name},
    text::{ascii, wrap},
};
use freshet_plugin_sdk::{
    Plugin,
    messages::{
        CodedValue, Facts, Needs, Passage, ReadingRange, RenderRequest, TrendRequest, Wording,
    },
};
use freshet_proto::time;
use freshet_river::{Element, Reading};

use crate::{Error, facts, library, plan::Plan, rules};

/// The most ranges of readings that a plugin may ask for. No real table needs as many, and the
/// limit bounds the work that a faulty plugin can cause.
const MAX_RANGES: usize = 10_000;

/// Readings that a template asks for: one element at one place, between two valid times.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ReadingSpan {
    /// The gauge.
    pub lid: Lid,
    /// The SHEF element measured.
    pub element: Element,
    /// The first time included.
    pub from: Time,
    /// The last time included.
    pub to: Time,
}

/// A function that fetches the readings in some spans, as they were known at the time of drafting.
/// It reports a failure as [`Error::Readings`].
pub type ReadingSource<'a> = &'a dyn Fn(&[ReadingSpan]) -> Result<Vec<Reading>, Error>;

impl Plan<'_> {
    /// Has the plugins word each passage, after fetching the readings and trend phrases that they
    /// need. Returns the wording, and the plugins' diagnostics as findings.
    pub(crate) fn wording(
        &self,
        passages: Vec<Passage>,
        plugins: &dyn Plugin,
        source: ReadingSource<'_>,
    ) -> Result<(Vec<Wording>, Vec<Finding>), Error> {
        let files = self.context.library.files.clone();
        let mut request = RenderRequest { facts: Some(self.facts_as_issued()), files, passages };
        let needs = plugins.needs(&request).map_err(Error::Plugin)?;
        self.check_has_data(&request.passages, &needs)?;

        let facts = request.facts.get_or_insert_default();
        if needs.issuance_number {
            let earlier = (self.context.count_issued)(&self.heading.awips_id())?;
            facts.issuance_number = earlier.saturating_add(1);
        }
        self.add_locations(facts, &needs);
        self.add_readings(facts, &needs, source)?;
        let mut findings = self.add_trends(facts, &needs, plugins)?;

        let rendered = plugins.render(&request).map_err(Error::Plugin)?;
        if rendered.passages.len() != request.passages.len() {
            return Err(Error::Plugin("a plugin returned the wrong number of passages".into()));
        }
        findings.extend(rendered.diagnostics.iter().map(library::diagnostic_finding));
        Ok((rendered.passages, findings))
    }

    /// Adds to the facts the locations that the plugins asked for.
    fn add_locations(&self, facts: &mut Facts, needs: &Needs) {
        let office = self.context.office;
        for lid in needs.locations.iter().filter_map(|lid| lid.parse().ok()) {
            if let Some(point) = office.point(lid) {
                facts.locations.push(facts::location(office, point));
            } else if let Some(location) = office.locations.get(&lid) {
                facts.locations.push(facts::location(office, &location.as_point(lid)));
                facts.other_gauges.push(lid.to_string());
            }
        }
    }

    /// Adds to the facts the readings that the plugins asked for, and the office's rules for
    /// printing them.
    fn add_readings(
        &self,
        facts: &mut Facts,
        needs: &Needs,
        source: ReadingSource<'_>,
    ) -> Result<(), Error> {
        let office = self.context.office;
        facts.min_rain_coverage = office.min_rain_coverage;

        // One span for each series, so that no reading is handed over twice.
        let mut spans: BTreeMap<(Lid, Element), ReadingSpan> = BTreeMap::new();
        for span in needs.readings.iter().take(MAX_RANGES).filter_map(span) {
            let whole = spans.entry((span.lid, span.element)).or_insert(span);
            (whole.from, whole.to) = (whole.from.min(span.from), whole.to.max(span.to));
        }
        for (element, meanings) in &office.codes {
            if spans.keys().any(|(_, asked)| asked == element) {
                facts.coded_values.extend(meanings.iter().map(|(&value, words)| CodedValue {
                    element: element.to_string(),
                    value,
                    words: printed_name(words),
                }));
            }
        }
        if !spans.is_empty() {
            let mut readings = source(&Vec::from_iter(spans.into_values()))?;
            readings.sort_by_key(|reading| (reading.time, reading.issued));
            facts.readings =
                readings.iter().filter_map(|found| facts::reading(office, found)).collect();
        }
        Ok(())
    }

    /// Adds to the facts the trend phrases that the plugins asked for, each in its point's variant.
    fn add_trends(
        &self,
        facts: &mut Facts,
        needs: &Needs,
        plugins: &dyn Plugin,
    ) -> Result<Vec<Finding>, Error> {
        let office = self.context.office;
        let mut by_variant: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for need in &needs.trends {
            let Some(point) = need.lid.parse().ok().and_then(|lid| office.point(lid)) else {
                continue;
            };
            let variant =
                point.trend.as_ref().or(office.trend.as_ref()).unwrap_or(&need.default_variant);
            by_variant.entry(variant.to_lowercase()).or_default().push(need.lid.clone());
        }

        let mut findings = Vec::new();
        for (variant, lids) in by_variant {
            let files = self.context.library.files.clone();
            let request = TrendRequest { facts: Some(std::mem::take(facts)), files, variant, lids };
            let trends = plugins.trend(&request).map_err(Error::Plugin)?;
            *facts = request.facts.unwrap_or_default();
            for point in &mut facts.points {
                let lid = point.location.as_ref().map(|location| &location.lid);
                if let Some(phrase) = lid.and_then(|lid| trends.phrases.get(lid)) {
                    point.trend_phrase = ascii(phrase);
                }
            }
            findings.extend(trends.diagnostics.iter().map(library::diagnostic_finding));
        }
        Ok(findings)
    }
}

fn span(range: &ReadingRange) -> Option<ReadingSpan> {
    Some(ReadingSpan {
        lid: range.lid.parse().ok()?,
        element: range.element.parse().ok()?,
        from: time::read(range.from)?,
        to: time::read(range.to)?,
    })
}

/// Turns a plugin's line into lines that fit the width, are ASCII, and cannot be taken for a code.
pub(crate) fn safe_lines(
    text: &str,
    width: usize,
    upper_case: bool,
    findings: &mut Vec<Finding>,
) -> Vec<String> {
    let mut text = ascii(text);
    if upper_case {
        text.make_ascii_uppercase();
    }
    let mut defuse_code = |line: String| {
        let Some(code) = find_code(&line) else { return line };
        findings.push(rules::CODE_IN_WORDING.finding(format!(
            "the wording {:?} reads like {code}, which only the server writes; it was altered, so check it and mend the template",
            line.trim()
        )));
        // Old templates end a product with their own `$$`, where the server writes one.
        if line.trim() == "$$" { String::new() } else { escape_codes(&line) }
    };
    let mut lines = Vec::new();
    for line in text.split('\n') {
        let whole = defuse_code(line.into());
        // Wrapping can leave a run of figures alone on a line, where it reads like a code.
        lines.extend(wrap(&whole, width).into_iter().map(&mut defuse_code));
    }
    lines
}
