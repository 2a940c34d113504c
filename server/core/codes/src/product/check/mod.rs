//! The product rules that the text alone can show.

mod codes;
mod header;
mod kind;
mod layout;
mod marks;
mod when;
mod wording;

use chrono::TimeDelta;

use super::{Product, Segment, clock::DateLine, frame::Line, read::read_lines, shapes};
use crate::{Action, Category, Finding, HVtec, Level, PVtec, Rule, Time};

/// Everything that is wrong with a product's text, in the order of its lines.
///
/// Rules that need an event's history are not checked here. In a correction, a segment that is not
/// COR is taken to be repeated from the first issue, and is not judged against the new time.
pub fn check(text: &str) -> Vec<Finding> {
    let (product, lines) = read_lines(text);
    let mut check = Check {
        product: &product,
        lines: &lines,
        findings: product.faults.clone(),
        habits: Vec::new(),
    };
    if !lines.is_empty() {
        check.header();
        check.layout();
        check.test_marks();
        check.placeholders();
        check.codes();
        check.kind();
        check.wording();
    }

    let Check { mut findings, habits, .. } = check;
    findings.extend(habits.into_iter().map(|(mut finding, count)| {
        if count > 1 {
            finding.message += &format!(" ({count} places)");
        }
        finding
    }));
    product.locate(&mut findings);
    findings
}

struct Check<'a> {
    product: &'a Product,
    lines: &'a [Line<'a>],
    findings: Vec<Finding>,
    /// Faults of style, each with the number of times that it was found.
    habits: Vec<(Finding, usize)>,
}

/// A P-VTEC line, with what surrounds it.
#[derive(Clone, Copy)]
struct Event<'a> {
    segment: &'a Segment,
    vtec: PVtec,
    flood: Option<HVtec>,
    line: usize,
}

/// A bullet or a run of prose.
struct Paragraph {
    line: usize,
    /// Unwrapped, in upper case, without a bullet's star.
    text: String,
    is_bullet: bool,
}

impl<'a> Check<'a> {
    fn add(&mut self, rule: Rule, line: usize, message: impl Into<String>) {
        self.add_as(rule.level, rule, line, message);
    }

    fn warn(&mut self, rule: Rule, line: usize, message: impl Into<String>) {
        self.add_as(Level::Warning, rule, line, message);
    }

    fn add_as(&mut self, level: Level, rule: Rule, line: usize, message: impl Into<String>) {
        self.findings.push(rule.finding(message).as_level(level).at_line(line));
    }

    /// A warning that an older template would earn on every line or segment, and so is given once.
    fn habit(&mut self, rule: Rule, line: usize, message: &'static str) {
        match self.habits.iter_mut().find(|(finding, _)| finding.message == message) {
            Some((_, count)) => *count += 1,
            None => {
                self.habits.push((rule.finding(message).as_level(Level::Warning).at_line(line), 1));
            }
        }
    }

    fn first_line(&self) -> usize {
        self.lines.first().map_or(1, |line| line.number)
    }

    /// The lines numbered from `first` up to, but not including, `end`.
    fn between(&self, first: usize, end: usize) -> &'a [Line<'a>] {
        let index = |number: usize| number.saturating_sub(self.first_line()).min(self.lines.len());
        self.lines.get(index(first)..index(end)).unwrap_or_default()
    }

    fn text(&self, line: usize) -> &'a str {
        self.between(line, line + 1).first().map_or("", |line| line.text)
    }

    /// What lies between the MND block and the first segment.
    fn overview(&self) -> &'a [Line<'a>] {
        let opening = &self.lines[self.product.opening.clone()];
        let date_line = self.product.date_line.unwrap_or(0);
        &opening[opening.partition_point(|line| line.number <= date_line)..]
    }

    fn body(&self, segment: &Segment) -> &'a [Line<'a>] {
        &self.lines[segment.body.clone()]
    }

    fn category(&self) -> Option<Category> {
        self.product.heading.map(|heading| heading.category)
    }

    fn events(&self) -> impl Iterator<Item = Event<'a>> + use<'a> {
        self.product.segments.iter().flat_map(|segment| {
            let pairs = segment.vtec.iter().zip(&segment.vtec_lines);
            pairs.map(move |(&(vtec, flood), &line)| Event { segment, vtec, flood, line })
        })
    }

    /// The time to judge a segment's codes against. One repeated in a correction has none.
    fn issued(&self, segment: &Segment) -> Option<Time> {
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

/// Lines as one, in upper case.
fn flat(lines: &[Line]) -> String {
    shapes::unwrap(lines.iter().map(|line| line.text)).to_ascii_uppercase()
}

fn paragraphs(lines: &[Line]) -> Vec<Paragraph> {
    let together = |above: &Line, below: &Line| {
        !(above.is_blank() || below.is_blank() || below.text.starts_with("* "))
    };
    let paragraph = |lines: &[Line]| {
        let text = flat(lines);
        let words = text.strip_prefix("* ");
        let is_bullet = words.is_some();
        Paragraph { line: lines[0].number, text: words.unwrap_or(&text).into(), is_bullet }
    };
    lines.chunk_by(together).filter(|lines| !lines[0].is_blank()).map(paragraph).collect()
}

/// A time as messages give it.
fn utc(time: Time) -> impl std::fmt::Display {
    time.format("%Y-%m-%d %H:%MZ")
}
