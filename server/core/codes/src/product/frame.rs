//! The carrier's frame around a product, and its lines.

use super::shapes;
use crate::{
    Finding, Level,
    rules::{R1, R12},
};

const SOH: char = '\u{1}';
const ETX: char = '\u{3}';

/// How many lines of other matter may come before the heading.
const HEADING_WITHIN: usize = 10;

#[derive(Debug, Clone, Copy)]
pub(super) struct Line<'a> {
    /// From 1, in the text as given.
    pub(super) number: usize,
    /// Without its line end.
    pub(super) raw: &'a str,
    /// Without trailing blanks too.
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
    pub(super) faults: Vec<Finding>,
}

/// The text from the WMO heading on, with LF line ends and without SOH, sequence line or ETX.
pub fn unframe(text: &str) -> String {
    let lines = lines(text);
    let lines = lines.get(start(&lines)..end(&lines)).unwrap_or_default();
    lines.iter().flat_map(|line| [line.raw, "\n"]).collect()
}

/// Whether this is a product, however damaged, rather than templates or settings.
///
/// Any text under a WMO heading is one, a SHEF report too: the heading's category tells them apart.
pub fn is_product(text: &str) -> bool {
    let lines = lines(text);
    let is_code = |line: &Line| {
        shapes::is_vtec_line(line.text)
            || shapes::has_ugc_prefix(line.text) && shapes::has_purge_time(line.text)
    };
    heading_index(&lines).is_some() || lines.iter().any(is_code)
}

pub(super) fn open(text: &str) -> Unframed<'_> {
    let mut lines = lines(text);
    let (start, mut end) = (start(&lines), end(&lines));
    let mut faults = Vec::new();
    if let Some(line) = lines[..start].iter().find(|line| !is_framing(line)) {
        let finding = R1.finding("the WMO heading must come first; remove the text above it");
        faults.push(finding.at_line(line.number));
    }
    let second = (start + 1..end).find(|&index| shapes::heading().is_match(lines[index].text));
    if let Some(second) = second {
        let message = "a second WMO heading, and what follows it is not read; \
            give each product a file of its own";
        faults.push(R1.finding(message).at_line(lines[second].number));
        end = second;
    } else {
        faults.extend(wire_fault(text));
    }
    lines.truncate(end);
    lines.drain(..start.min(end));
    Unframed { lines, faults }
}

fn lines(text: &str) -> Vec<Line<'_>> {
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    let text = text.trim_start_matches('\u{feff}');
    let pieces = text.split(line_end).zip(1..).map(|(piece, number)| {
        let raw = piece.trim_start_matches(SOH).trim_end_matches(['\r', ETX]);
        Line { number, raw, text: raw.trim_end() }
    });
    pieces.collect()
}

/// Blank lines and the sequence number.
fn is_framing(line: &Line) -> bool {
    line.text.len() <= 5 && line.text.bytes().all(|byte| byte.is_ascii_digit())
}

fn heading_index(lines: &[Line]) -> Option<usize> {
    let mut first =
        lines.iter().enumerate().filter(|(_, line)| !line.is_blank()).take(HEADING_WITHIN);
    first.find(|(_, line)| shapes::heading().is_match(line.text)).map(|(index, _)| index)
}

fn start(lines: &[Line]) -> usize {
    heading_index(lines).unwrap_or_else(|| lines.iter().take_while(|line| is_framing(line)).count())
}

fn end(lines: &[Line]) -> usize {
    lines.iter().rposition(|line| !line.is_blank()).map_or(0, |last| last + 1)
}

/// Archives change the line ends and may drop the ETX, so only a mixture of line ends is an error.
fn wire_fault(text: &str) -> Option<Finding> {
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
