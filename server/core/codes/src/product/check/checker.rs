//! What the checks share: the product being checked, ways to look at its lines, and the findings.

use chrono::TimeDelta;

use crate::{
    Action, Category, Finding, HVtec, Level, PVtec, Rule, Time,
    product::{
        clock::DateLine,
        frame::Line,
        model::{Product, Segment},
        patterns,
    },
};

/// A product being checked, and the findings so far.
pub(super) struct Checker<'a> {
    pub(super) product: &'a Product,
    pub(super) lines: &'a [Line<'a>],
    pub(super) findings: Vec<Finding>,
    /// The warnings from `warn_once`, each with the number of times that it was found.
    pub(super) style_warnings: Vec<(Finding, usize)>,
}

/// A P-VTEC line, with its segment, its H-VTEC line and its line number.
#[derive(Clone, Copy)]
pub(super) struct VtecEntry<'a> {
    pub(super) segment: &'a Segment,
    pub(super) vtec: PVtec,
    pub(super) flood: Option<HVtec>,
    pub(super) line: usize,
}

/// A bullet or a run of prose.
pub(super) struct Paragraph {
    pub(super) line: usize,
    /// The text, unwrapped, in upper case and without a bullet's star.
    pub(super) text: String,
    pub(super) is_bullet: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn add(&mut self, rule: Rule, line: usize, message: impl Into<String>) {
        self.add_as(rule.level, rule, line, message);
    }

    pub(super) fn warn(&mut self, rule: Rule, line: usize, message: impl Into<String>) {
        self.add_as(Level::Warning, rule, line, message);
    }

    pub(super) fn add_as(
        &mut self,
        level: Level,
        rule: Rule,
        line: usize,
        message: impl Into<String>,
    ) {
        self.findings.push(rule.finding(message).as_level(level).at_line(line));
    }

    /// Adds a style warning, or counts it if it was already given. An older template would
    /// otherwise earn the same warning on every line or segment.
    pub(super) fn warn_once(&mut self, rule: Rule, line: usize, message: &'static str) {
        match self.style_warnings.iter_mut().find(|(finding, _)| finding.message == message) {
            Some((_, count)) => *count += 1,
            None => {
                self.style_warnings
                    .push((rule.finding(message).as_level(Level::Warning).at_line(line), 1));
            }
        }
    }

    pub(super) fn first_line(&self) -> usize {
        self.lines.first().map_or(1, |line| line.number)
    }

    /// The lines numbered from `first` up to, but not including, `end`.
    pub(super) fn lines_between(&self, first: usize, end: usize) -> &'a [Line<'a>] {
        let index = |number: usize| number.saturating_sub(self.first_line()).min(self.lines.len());
        self.lines.get(index(first)..index(end)).unwrap_or_default()
    }

    pub(super) fn text(&self, line: usize) -> &'a str {
        self.lines_between(line, line + 1).first().map_or("", |line| line.text)
    }

    /// The lines between the MND block and the first segment.
    pub(super) fn overview(&self) -> &'a [Line<'a>] {
        let opening = &self.lines[self.product.opening.clone()];
        let date_line = self.product.date_line.unwrap_or(0);
        &opening[opening.partition_point(|line| line.number <= date_line)..]
    }

    pub(super) fn body(&self, segment: &Segment) -> &'a [Line<'a>] {
        &self.lines[segment.body.clone()]
    }

    pub(super) fn category(&self) -> Option<Category> {
        self.product.heading.map(|heading| heading.category)
    }

    pub(super) fn vtec_entries(&self) -> impl Iterator<Item = VtecEntry<'a>> + use<'a> {
        self.product.segments.iter().flat_map(|segment| {
            let pairs = segment.vtec.iter().zip(&segment.vtec_lines);
            pairs.map(move |(&(vtec, flood), &line)| VtecEntry { segment, vtec, flood, line })
        })
    }

    /// The time of issue to check a segment's codes against. A segment repeated unchanged in a
    /// correction has none.
    pub(super) fn issue_time(&self, segment: &Segment) -> Option<Time> {
        let heading = self.product.issued?;
        let dated = segment.dated.and_then(DateLine::instant);
        if self.product.is_correction() {
            let is_corrected =
                segment.vtec.first().is_some_and(|(vtec, _)| vtec.action == Action::Cor);
            return is_corrected.then_some(heading);
        }
        // The heading is stamped by the transmitter, at times some minutes after the codes.
        let is_just_before =
            |dated: &Time| (heading - TimeDelta::hours(1)..heading).contains(dated);
        Some(dated.filter(is_just_before).unwrap_or(heading))
    }
}

/// Joins lines into one, in upper case.
pub(super) fn join_upper_case(lines: &[Line]) -> String {
    patterns::join_lines(lines.iter().map(|line| line.text)).to_ascii_uppercase()
}

/// Splits lines into paragraphs at blank lines and bullets.
pub(super) fn paragraphs(lines: &[Line]) -> Vec<Paragraph> {
    let together = |above: &Line, below: &Line| {
        !(above.is_blank() || below.is_blank() || below.text.starts_with("* "))
    };
    let paragraph = |lines: &[Line]| {
        let text = join_upper_case(lines);
        let words = text.strip_prefix("* ");
        let is_bullet = words.is_some();
        Paragraph { line: lines[0].number, text: words.unwrap_or(&text).into(), is_bullet }
    };
    lines.chunk_by(together).filter(|lines| !lines[0].is_blank()).map(paragraph).collect()
}
