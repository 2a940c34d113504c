//! Checks a product against the rules that need only its text.

mod category;
mod checker;
mod codes;
mod header;
mod layout;
mod markers;
mod time_phrases;
mod wording;

use self::checker::Checker;
use super::read::read_lines;
use crate::Finding;

/// Reports everything that is wrong with a product's text, in the order of its lines.
///
/// Rules that need an event's history are not checked here. In a correction, a segment that is not
/// COR is taken to be repeated from the first issue, and is not judged against the new time.
pub fn check(text: &str) -> Vec<Finding> {
    let (product, lines) = read_lines(text);
    let mut checker = Checker {
        product: &product,
        lines: &lines,
        findings: product.findings.clone(),
        style_warnings: Vec::new(),
    };
    if !lines.is_empty() {
        checker.check_header();
        checker.check_layout();
        checker.check_test_markers();
        checker.check_placeholders();
        checker.check_codes();
        checker.check_category();
        checker.check_wording();
    }

    let Checker { mut findings, style_warnings, .. } = checker;
    findings.extend(style_warnings.into_iter().map(|(mut finding, count)| {
        if count > 1 {
            finding.message += &format!(" ({count} places)");
        }
        finding
    }));
    product.sort_and_attribute(&mut findings);
    findings
}
