//! Codes, levels and findings in the forecaster's words.

use freshet_proto::{
    Coded,
    v1::{
        Action, Due, Finding, FindingLevel, FloodCategory, Level, Point, Severity, Significance,
        Urgency, Vtec,
    },
};
use maud::{Markup, html};

pub(crate) fn code(value: impl Coded) -> &'static str {
    value.code().unwrap_or_default()
}

pub(crate) fn word(value: impl Coded) -> String {
    code(value).to_lowercase()
}

pub(crate) fn capital(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The server's messages are clauses.
pub(crate) fn sentence(clause: &str) -> String {
    capital(clause) + if clause.ends_with(['.', '?', '!']) { "" } else { "." }
}

/// Such as `1 error` or `3 errors`.
pub(crate) fn count(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}

pub(crate) fn unit(flow_based: bool) -> &'static str {
    if flow_based { "cfs" } else { "ft" }
}

/// A stage to the hundredth if it has one, so that 14.96 never reads as a flood stage of 15.0.
pub(crate) fn figure(value: f64, flow_based: bool) -> String {
    if flow_based {
        return format!("{value:.0}");
    }
    let exact = format!("{value:.2}");
    exact.strip_suffix('0').unwrap_or(&exact).into()
}

pub(crate) fn level(value: f64, flow_based: bool) -> String {
    format!("{} {}", figure(value, flow_based), unit(flow_based))
}

/// A level's category, in words as well as colour.
pub(crate) fn category(point: &Point, level: &Level) -> Markup {
    let action = point.thresholds.and_then(|levels| levels.action);
    let name = match level.category() {
        FloodCategory::Unspecified | FloodCategory::BelowFlood => {
            if action.is_none_or(|action| level.value < action) {
                return html! {};
            }
            "action".into()
        }
        flooding => word(flooding),
    };
    html! { span.badge.(name) { (capital(&name)) } }
}

pub(crate) fn kind(significance: Significance) -> &'static str {
    match significance {
        Significance::W => "Warning",
        Significance::A => "Watch",
        Significance::Y => "Advisory",
        Significance::S | Significance::Unspecified => "Statement",
    }
}

pub(crate) fn severity(severity: Severity) -> &'static str {
    match severity {
        Severity::N => "N, none",
        Severity::Severity0 => "0, not given",
        Severity::Severity1 => "1, minor",
        Severity::Severity2 => "2, moderate",
        Severity::Severity3 => "3, major",
        Severity::U | Severity::Unspecified => "U, unknown",
    }
}

/// Such as `Warning 7`.
pub(crate) fn event(vtec: &Vtec) -> String {
    match vtec.action() {
        Action::Rou => "No event".into(),
        _ => format!("{} {}", kind(vtec.significance()), vtec.etn),
    }
}

/// What is due, how soon and why.
pub(crate) fn due(due: &Due) -> Markup {
    let urgency = match due.urgency() {
        Urgency::Now => "Due now",
        Urgency::Overdue => "Overdue",
        Urgency::Soon => "Due soon",
        Urgency::Routine | Urgency::Unspecified => "Routine",
    };
    html! {
        div {
            span.badge.(word(due.urgency())) { (urgency) } " "
            strong { (kind(due.significance())) " " (code(due.action())) } " "
            span.quiet { (due.category) }
            .reason { (sentence(&due.reason)) }
        }
    }
}

pub(crate) fn has(findings: &[Finding], level: FindingLevel) -> bool {
    findings.iter().any(|finding| finding.level() == level)
}

/// The gravest first.
pub(crate) fn findings<'a>(found: impl IntoIterator<Item = &'a Finding>) -> Markup {
    let mut found: Vec<_> = found.into_iter().collect();
    found.sort_by_key(|finding| std::cmp::Reverse(finding.level));
    html! {
        ul.findings {
            @for finding in found {
                @let level = word(finding.level());
                li.(level) {
                    strong { (capital(&level)) } " "
                    @if !finding.lid.is_empty() { (finding.lid) " · " }
                    @if !finding.file.is_empty() { (finding.file) " · " }
                    @if finding.line > 0 {
                        span data-file=(finding.file) data-line=(finding.line) {
                            "line " (finding.line)
                            @if finding.column > 0 { ":" (finding.column) }
                        }
                        " · "
                    }
                    (sentence(&finding.message)) " "
                    code.quiet { (finding.code) }
                }
            }
        }
    }
}

/// A text area's content. HTML drops a first line end, which must not be the text's own.
pub(crate) fn verbatim(text: &str) -> String {
    format!("\n{text}")
}
