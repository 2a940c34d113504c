//! Checks test wording and unfilled placeholders: R17 and R18.

use super::checker::{Checker, join_upper_case, paragraphs};
use crate::{
    Class,
    macros::pattern,
    product::{frame::Line, patterns},
    rules::{R17, R18},
    text::{TEST_CLOSING, TEST_OPENING},
};

impl Checker<'_> {
    /// Checks that a test is marked as one throughout, and that an operational product is not.
    pub(super) fn check_test_markers(&mut self) {
        let is_test = self.vtec_entries().any(|event| event.vtec.class == Class::Test);
        let is_real = self.vtec_entries().any(|event| event.vtec.class.is_operational());
        let title = self.product.title_line.map(|line| {
            let title = self.text(line).replace(' ', "").to_ascii_uppercase();
            (line, title.starts_with("TEST...") && title.contains("...TEST"))
        });
        let marked_title = title.and_then(|(line, is_marked)| is_marked.then_some(line));
        let mut paragraphs = paragraphs(self.lines).into_iter();
        let wording =
            paragraphs.find(|p| says(&p.text, TEST_OPENING) || says(&p.text, TEST_CLOSING));
        let mark = marked_title.or(wording.map(|paragraph| paragraph.line));

        if let (true, false, Some(line)) = (is_real, is_test, mark) {
            let message = "the VTEC is operational and the wording says test; \
                draft it in test mode, or remove the wording";
            self.add(R17, line, message);
        } else if !is_real && (is_test || mark.is_some()) {
            if let Some((line, false)) = title {
                self.add(R17, line, "this is a test; make its title read TEST...title...TEST");
            }
            self.check_test_wording();
        }
    }

    /// Requires the fixed test wording in the overview, in each segment and at the product's end.
    fn check_test_wording(&mut self) {
        let product = self.product;
        let end = self.first_line() + self.lines.len();
        let has_overview = !self.lines[product.opening.clone()].iter().all(Line::is_blank);
        if let Some(line) = product.date_line.filter(|_| has_overview) {
            self.require_test_wording(self.overview(), TEST_OPENING, line, "below the MND block");
        }
        for segment in &product.segments {
            let body = self.body(segment);
            self.require_test_wording(
                body,
                TEST_OPENING,
                segment.line,
                "below this segment's date line",
            );
            self.require_test_wording(
                body,
                TEST_CLOSING,
                segment.last_line,
                "at this segment's end",
            );
        }
        let last = product.segments.last().map_or(0, |segment| segment.last_line);
        self.require_test_wording(
            self.lines_between(last, end),
            TEST_CLOSING,
            end - 1,
            "at the product's end",
        );
    }

    /// Reports on `line` if `lines` lack a fixed test wording. `place` says where it belongs.
    fn require_test_wording(&mut self, lines: &[Line], wording: &str, line: usize, place: &str) {
        if !says(&join_upper_case(lines), wording) {
            self.add(R17, line, format!("a test must say \"{wording}\" {place}; add it"));
        }
    }

    /// Reports placeholders that were never filled in, and sentences that stop where a value should
    /// be.
    pub(super) fn check_placeholders(&mut self) {
        // A framed prompt, and RiverPro's stand-ins for a missing value. 555-9999 is a telephone.
        let unfilled =
            pattern!(r"(?i-u)\|\*[ -~]*|!\*\*[ -~]*|LAT\.\.\.LON +MISSING|(?u:\B)-9999\b");
        for line in self.lines {
            let draft = patterns::placeholder().find(line.text).map(|at| &line.text[at.start()..]);
            let found = patterns::variable().find(line.text).or(unfilled.find(line.text));
            if let Some(found) = found.map(|found| found.as_str()).or(draft) {
                let message = format!("{found:.40?} was never filled in; complete or remove it");
                self.add(R18, line.number, message);
            }
        }
        let missing_value =
            pattern!(r"(?-u)\b(?:BY|AT|OF|TO|UNTIL|NEAR|AROUND|WAS|IS) \.(?: [A-Z]|$)");
        for paragraph in paragraphs(self.lines) {
            if let Some(found) = missing_value.find(&paragraph.text) {
                let word = found.as_str().split(' ').next().unwrap_or_default().to_lowercase();
                let message = format!("a sentence stops at \"{word} .\"; fill in what is missing");
                self.add(R18, paragraph.line, message);
            }
        }
    }
}

/// Whether unwrapped text has a fixed wording, with or without its dots.
fn says(text: &str, wording: &str) -> bool {
    text.contains(wording.trim_matches('.'))
}
