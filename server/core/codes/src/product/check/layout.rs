//! Checks lines, characters, headlines, bullets and separators: R10 to R16.

use super::checker::Checker;
use crate::{
    Level,
    product::{frame::Line, patterns, segment::headline_lines},
    rules::{R10, R11, R12, R13, R14, R15, R16},
    text::WIDTH,
};

const PRECAUTIONS: &str = "PRECAUTIONARY/PREPAREDNESS ACTIONS";

impl Checker<'_> {
    pub(super) fn check_layout(&mut self) {
        self.lines.iter().for_each(|line| self.check_characters(line));
        self.check_message_boundaries();
        self.check_letter_case();
        self.check_headlines();
        self.check_bullets();
        self.check_precautions();
        self.check_segment_ends();
    }

    fn check_characters(&mut self, line: &Line) {
        let length = line.text.chars().count();
        if length > WIDTH {
            let message = format!("this line has {length} characters; wrap it at {WIDTH}");
            self.add(R10, line.number, message);
        }
        if line.raw != line.text && !patterns::is_ugc_piece(line.text) {
            self.warn_once(R10, line.number, "remove the blanks at the end of the line");
        }
        let odd = line.raw.chars().zip(1..).find(|(character, _)| !matches!(character, ' '..='~'));
        if let Some((character, column)) = odd {
            let finding = R11.finding(format!("{character:?} is not printable ASCII; replace it"));
            self.findings.push(finding.at_line(line.number).at_column(column));
        }
    }

    /// Reports `ZCZC` or `NNNN` inside a product. Older products close with `NNNN`.
    fn check_message_boundaries(&mut self) {
        let inside = self.lines.split_last().map_or(&[][..], |(_, inside)| inside);
        for line in inside.iter().filter(|line| patterns::message_boundary().is_match(line.text)) {
            self.add(
                R12,
                line.number,
                "ZCZC and NNNN start and end a message on the wire; remove it",
            );
        }
    }

    fn check_letter_case(&mut self) {
        if let Some(title) = self.product.title_line
            && !self.lines.iter().any(|line| patterns::has_lower_case(line.text))
        {
            self.warn(R11, title, "the product is all in capitals; use mixed case");
        }
    }

    fn check_headlines(&mut self) {
        let overview = self.overview();
        let opens = |index: usize| {
            overview[index].text.starts_with("...")
                && index.checked_sub(1).is_none_or(|above| overview[above].is_blank())
        };
        let in_overview = (0..overview.len()).filter(|&at| opens(at)).map(|at| &overview[at..]);
        let mut headlines: Vec<_> = in_overview.map(headline_lines).collect();
        for segment in &self.product.segments {
            let Some((line, text)) = segment.headline_line.zip(segment.headline.as_ref()) else {
                continue;
            };
            headlines.push(headline_lines(self.lines_between(line, segment.last_line)));
            if patterns::has_lower_case(text) {
                self.warn_once(R13, line, "write a segment's headline in capitals");
            }
        }
        for last in headlines.into_iter().filter_map(<[Line]>::last) {
            if !last.text.ends_with("...") {
                self.warn_once(R13, last.number, "close the headline with three dots");
            }
        }
    }

    fn check_bullets(&mut self) {
        let mut indent = None;
        for pair in self.lines.windows(2) {
            let (above, line) = (pair[0], pair[1]);
            let words = line.text.trim_start();
            if line.is_blank() || matches!(line.text, "&&" | "$$") {
                indent = None;
            } else if line.text.starts_with("* ") {
                if indent.replace(2).is_some() && !above.is_blank() {
                    self.warn_once(R14, line.number, "leave a blank line between bullets");
                }
            } else if indent.is_some() && line.text.starts_with("  - ") {
                indent = Some(4);
            } else if indent.is_some_and(|indent| line.text.len() - words.len() != indent) {
                self.warn_once(
                    R14,
                    line.number,
                    "wrap a bullet at indent 2, and a sub-bullet at 4",
                );
            }
        }
    }

    /// Checks that each block of precautionary actions has its marker, some advice and a closing
    /// `&&`.
    fn check_precautions(&mut self) {
        let is_marker = |line: &Line| {
            line.text.contains('/') && line.text.to_ascii_uppercase().contains(PRECAUTIONS)
        };
        for (index, line) in self.lines.iter().enumerate() {
            if line.text.contains("&&") && line.text != "&&" {
                self.warn_once(R15, line.number, "put && alone on its line");
            }
            if !is_marker(line) {
                continue;
            }
            let is_alone = line.text.strip_suffix("...") == Some(PRECAUTIONS);
            if !is_alone {
                self.warn(R15, line.number, format!("put {PRECAUTIONS}... alone on its line"));
            }
            let rest = &self.lines[index + 1..];
            let ends = |line: &Line| {
                matches!(line.text.trim_start(), "&&" | "$$")
                    || is_marker(line)
                    || patterns::has_purge_time(line.text)
            };
            let (advice, rest) = rest.split_at(rest.iter().position(ends).unwrap_or(rest.len()));
            if is_alone && advice.iter().all(Line::is_blank) {
                self.add(R15, line.number, "no advice follows this line; add some, or remove it");
            } else if rest.first().is_none_or(|end| end.text.trim_start() != "&&") {
                // Decoders look for the && only after the exact marker.
                let level = if is_alone { R15.level } else { Level::Warning };
                let message = "close the precautionary actions with && alone on a line";
                self.add_as(level, R15, line.number, message);
            }
        }
    }

    /// Reports a polygon or `$$` outside every segment, and a missing `$$` in a product with no
    /// segments.
    fn check_segment_ends(&mut self) {
        let segments = &self.product.segments;
        let end = self.first_line() + self.lines.len();
        if segments.is_empty() {
            if self.product.ugc_line.is_some() && self.lines.iter().all(|line| line.text != "$$") {
                self.warn(R16, end - 1, "end the product with $$ alone on a line");
            }
            return;
        }
        let starts = [0].into_iter().chain(segments.iter().map(|segment| segment.last_line + 1));
        let ends = segments.iter().map(|segment| segment.line).chain([end]);
        for (start, end) in starts.zip(ends) {
            for line in self.lines_between(start, end) {
                if line.text.contains(patterns::POLYGON) {
                    let message = "this polygon is in no segment; move it above its segment's $$";
                    self.add_as(Level::Error, R16, line.number, message);
                } else if line.text == "$$" {
                    self.warn_once(R16, line.number, "this $$ closes no segment; remove it");
                }
            }
        }
    }
}
