//! Lines, characters, headlines, bullets and separators: R10 to R16.

use super::Check;
use crate::{
    Level,
    product::{frame::Line, segment::headline_lines, shapes},
    rules::{R10, R11, R13, R14, R15, R16},
    text::WIDTH,
};

const PRECAUTIONS: &str = "PRECAUTIONARY/PREPAREDNESS ACTIONS";

impl Check<'_> {
    pub(super) fn layout(&mut self) {
        self.lines.iter().for_each(|line| self.characters(line));
        self.letter_case();
        self.headlines();
        self.bullets();
        self.precautions();
        self.segment_ends();
    }

    fn characters(&mut self, line: &Line) {
        let length = line.text.chars().count();
        if length > WIDTH {
            let message = format!("this line has {length} characters; wrap it at {WIDTH}");
            self.add(R10, line.number, message);
        }
        if line.raw != line.text && !shapes::is_ugc_piece(line.text) {
            self.habit(R10, line.number, "remove the blanks at the end of the line");
        }
        let odd = line.raw.chars().zip(1..).find(|(character, _)| !matches!(character, ' '..='~'));
        if let Some((character, column)) = odd {
            let finding = R11.finding(format!("{character:?} is not printable ASCII; replace it"));
            self.findings.push(finding.at_line(line.number).at_column(column));
        }
    }

    fn letter_case(&mut self) {
        if let Some(title) = self.product.title_line
            && !self.lines.iter().any(|line| shapes::has_lower_case(line.text))
        {
            self.warn(R11, title, "the product is all in capitals; use mixed case");
        }
    }

    fn headlines(&mut self) {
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
            headlines.push(headline_lines(self.between(line, segment.last_line)));
            if shapes::has_lower_case(text) {
                self.habit(R13, line, "write a segment's headline in capitals");
            }
        }
        for last in headlines.into_iter().filter_map(<[Line]>::last) {
            if !last.text.ends_with("...") {
                self.habit(R13, last.number, "close the headline with three dots");
            }
        }
    }

    fn bullets(&mut self) {
        let mut indent = None;
        for pair in self.lines.windows(2) {
            let (above, line) = (pair[0], pair[1]);
            let words = line.text.trim_start();
            if line.is_blank() || matches!(line.text, "&&" | "$$") {
                indent = None;
            } else if line.text.starts_with("* ") {
                if indent.replace(2).is_some() && !above.is_blank() {
                    self.habit(R14, line.number, "leave a blank line between bullets");
                }
            } else if indent.is_some() && line.text.starts_with("  - ") {
                indent = Some(4);
            } else if indent.is_some_and(|indent| line.text.len() - words.len() != indent) {
                self.habit(R14, line.number, "wrap a bullet at indent 2, and a sub-bullet at 4");
            }
        }
    }

    fn precautions(&mut self) {
        let is_marker = |line: &Line| {
            line.text.contains('/') && line.text.to_ascii_uppercase().contains(PRECAUTIONS)
        };
        for (index, line) in self.lines.iter().enumerate() {
            if line.text.contains("&&") && line.text != "&&" {
                self.habit(R15, line.number, "put && alone on its line");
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
                    || shapes::has_purge_time(line.text)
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

    fn segment_ends(&mut self) {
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
            for line in self.between(start, end) {
                if line.text.contains(shapes::POLYGON) {
                    let message = "this polygon is in no segment; move it above its segment's $$";
                    self.add_as(Level::Error, R16, line.number, message);
                } else if line.text == "$$" {
                    self.habit(R16, line.number, "this $$ closes no segment; remove it");
                }
            }
        }
    }
}
