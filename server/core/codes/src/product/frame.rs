//! Splits a product into lines and removes its transmission frame: SOH, sequence number and ETX.

use super::patterns;
use crate::{
    Finding, Level,
    rules::{R1, R12},
    text::split_lines,
};

const SOH: char = '\u{1}';
const ETX: char = '\u{3}';

/// How many lines of other matter may come before the heading.
const HEADING_WITHIN: usize = 10;

/// One line of a product.
#[derive(Debug, Clone, Copy)]
pub(super) struct Line<'a> {
    /// The line's number in the text as given, from 1.
    pub(super) number: usize,
    /// The line without its line end.
    pub(super) raw: &'a str,
    /// The line without its line end or trailing blanks.
    pub(super) text: &'a str,
}

impl Line<'_> {
    pub(super) fn is_blank(&self) -> bool {
        self.text.is_empty()
    }
}

/// A product from its heading on, and what was wrong with the frame.
pub(super) struct Unframed<'a> {
    pub(super) lines: Vec<Line<'a>>,
    pub(super) findings: Vec<Finding>,
}

/// The text from the WMO heading on, with LF line ends and without SOH, sequence line or ETX.
pub fn unframe(text: &str) -> String {
    let lines = numbered_lines(text);
    let lines = lines.get(start_index(&lines)..end_index(&lines)).unwrap_or_default();
    lines.iter().flat_map(|line| [line.raw, "\n"]).collect()
}

/// Whether this is a product, however damaged, rather than templates or settings.
///
/// Any text under a WMO heading is one, a SHEF report too: the heading's category tells them apart.
pub fn is_product(text: &str) -> bool {
    let lines = numbered_lines(text);
    let is_code = |line: &Line| {
        patterns::is_vtec_line(line.text)
            || patterns::has_ugc_prefix(line.text) && patterns::has_purge_time(line.text)
    };
    heading_index(&lines).is_some() || lines.iter().any(is_code)
}

/// Splits a product into lines from its heading on, and reports what is wrong with its frame. A
/// second heading ends the product.
pub(super) fn read_frame(text: &str) -> Unframed<'_> {
    let mut lines = numbered_lines(text);
    let (start, mut end) = (start_index(&lines), end_index(&lines));
    let mut findings = Vec::new();
    if let Some(line) = lines[..start].iter().find(|line| !is_framing(line)) {
        let finding = R1.finding("the WMO heading must come first; remove the text above it");
        findings.push(finding.at_line(line.number));
    }
    let second = (start + 1..end).find(|&index| patterns::heading().is_match(lines[index].text));
    if let Some(second) = second {
        let message = "a second WMO heading, and what follows it is not read; \
            give each product a file of its own";
        findings.push(R1.finding(message).at_line(lines[second].number));
        end = second;
    } else {
        findings.extend(transmission_finding(text));
    }
    lines.truncate(end);
    lines.drain(..start.min(end));
    Unframed { lines, findings }
}

fn numbered_lines(text: &str) -> Vec<Line<'_>> {
    let pieces = split_lines(text).zip(1..).map(|(piece, number)| {
        let raw = piece.trim_start_matches(SOH).trim_end_matches(['\r', ETX]);
        Line { number, raw, text: raw.trim_end() }
    });
    pieces.collect()
}

/// Whether a line is blank or a sequence number, as the lines above a heading may be.
fn is_framing(line: &Line) -> bool {
    line.text.len() <= 5 && line.text.bytes().all(|byte| byte.is_ascii_digit())
}

fn heading_index(lines: &[Line]) -> Option<usize> {
    let mut first =
        lines.iter().enumerate().filter(|(_, line)| !line.is_blank()).take(HEADING_WITHIN);
    first.find(|(_, line)| patterns::heading().is_match(line.text)).map(|(index, _)| index)
}

/// The index of the product's first line: its heading, or else the first line after the frame.
fn start_index(lines: &[Line]) -> usize {
    heading_index(lines).unwrap_or_else(|| lines.iter().take_while(|line| is_framing(line)).count())
}

/// The index after the last line that is not blank.
fn end_index(lines: &[Line]) -> usize {
    lines.iter().rposition(|line| !line.is_blank()).map_or(0, |last| last + 1)
}

/// Reports a missing ETX or mixed line ends. Archives change the line ends and may drop the ETX, so
/// only the mixture is an error.
fn transmission_finding(text: &str) -> Option<Finding> {
    let text = text.trim_end();
    let last_line = text.matches('\n').count() + 1;
    if text.starts_with(SOH) && !text.ends_with(ETX) {
        let message = "the product opens with SOH and has no closing ETX; check that it is whole";
        return Some(R12.finding(message).as_level(Level::Warning).at_line(last_line));
    }
    let on_wire = |line: &str| line.ends_with("\r\r\n");
    let ended = || text.split_inclusive('\n').take(last_line - 1);
    let odd = ended().position(|line| !on_wire(line)).filter(|_| ended().any(on_wire))?;
    Some(R12.finding("line ends are mixed; end every line in CR CR LF").at_line(odd + 1))
}
