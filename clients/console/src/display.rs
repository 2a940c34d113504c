//! Formats the API's codes, levels and findings for display.

use freshet_codes::gather_alike;
use freshet_compose::read_finding;
use freshet_proto::{
    Coded,
    v1::{
        Action, Due, Finding, FindingLevel, FloodCategory, HandSet, Level, Severity, Significance,
        Urgency, Vtec,
    },
};
use maud::{Markup, html};

/// An API enum's code, such as `NEW`; empty if it is unspecified.
pub(crate) fn code(value: impl Coded) -> &'static str {
    value.code().unwrap_or_default()
}

pub(crate) fn lowercase_code(value: impl Coded) -> String {
    code(value).to_lowercase()
}

pub(crate) fn capitalize(text: &str) -> String {
    let mut chars = text.chars();
    chars.next().into_iter().flat_map(char::to_uppercase).chain(chars).collect()
}

/// Makes a sentence of one of the server's messages, which are clauses.
pub(crate) fn sentence(clause: &str) -> String {
    capitalize(clause) + if clause.ends_with(['.', '?', '!']) { "" } else { "." }
}

/// A number with its noun, such as `1 error` or `3 errors`.
pub(crate) fn count(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}

pub(crate) fn unit(flow_based: bool) -> &'static str {
    if flow_based { "cfs" } else { "ft" }
}

/// Formats a flow as a whole number, and a stage to the tenth. A stage keeps its hundredth if it
/// has one, so that 14.96 never reads as a flood stage of 15.0.
pub(crate) fn level_value(value: f64, flow_based: bool) -> String {
    if flow_based {
        return format!("{value:.0}");
    }
    let exact = format!("{value:.2}");
    exact.strip_suffix('0').unwrap_or(&exact).into()
}

/// A level with its unit, such as `15.0 ft`.
pub(crate) fn level(value: f64, flow_based: bool) -> String {
    format!("{} {}", level_value(value, flow_based), unit(flow_based))
}

/// A badge that names a level's flood category, or says that it has reached the action level.
pub(crate) fn category_badge(level: &Level) -> Markup {
    let name = match level.category() {
        FloodCategory::Unspecified | FloodCategory::BelowFlood => {
            if !level.reaches_action {
                return html! {};
            }
            "action".into()
        }
        flooding => lowercase_code(flooding),
    };
    html! { span.badge.(name) { (capitalize(&name)) } }
}

pub(crate) fn significance(significance: Significance) -> &'static str {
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

/// An event's name, such as `Warning 7`.
pub(crate) fn event_name(vtec: &Vtec) -> String {
    match vtec.action() {
        Action::Rou => "No event".into(),
        _ => format!("{} {}", significance(vtec.significance()), vtec.etn),
    }
}

/// What forecasters set by hand, as in `Set by hand: crest, end`; `None` if they set nothing.
pub(crate) fn set_by_hand(parts: impl Iterator<Item = HandSet>) -> Option<String> {
    let names: Vec<String> = parts.map(lowercase_code).collect();
    (!names.is_empty()).then(|| format!("Set by hand: {}", names.join(", ")))
}

/// A badge that names what forecasters set by hand; empty if they set nothing.
pub(crate) fn hand_badge(parts: impl Iterator<Item = HandSet>) -> Markup {
    html! { @if let Some(text) = set_by_hand(parts) { span.badge.by-hand { (text) } } }
}

/// Renders a product that is due: how soon, its action, and why.
pub(crate) fn due(due: &Due) -> Markup {
    let urgency = match due.urgency() {
        Urgency::Now => "Due now",
        Urgency::Overdue => "Overdue",
        Urgency::Soon => "Due soon",
        Urgency::Routine | Urgency::Unspecified => "Routine",
    };
    html! {
        div {
            span.badge.(lowercase_code(due.urgency())) { (urgency) } " "
            strong { (significance(due.significance())) " " (code(due.action())) } " "
            span.quiet { (due.category) }
            .reason { (sentence(&due.reason)) }
        }
    }
}

pub(crate) fn has_finding(findings: &[Finding], level: FindingLevel) -> bool {
    findings.iter().any(|finding| finding.level() == level)
}

/// Renders a list of findings, the gravest first. Those that are alike are one item.
pub(crate) fn findings<'a>(found: impl IntoIterator<Item = &'a Finding>) -> Markup {
    let mut found: Vec<_> = found.into_iter().map(read_finding).collect();
    found.sort_by_key(|finding| std::cmp::Reverse(finding.level));
    html! {
        ul.findings {
            @for alike in gather_alike(&found) {
                @let level = alike.first.level.to_string();
                li.(level) {
                    strong { (capitalize(&level)) } " " (located_message(alike.first)) " "
                    @match alike.elsewhere() {
                        Some(places) if alike.is_same() => { (sentence(&places)) " " }
                        Some(places) => details {
                            summary { (sentence(&places)) }
                            @for other in &alike.others { div { (located_message(other)) } }
                        },
                        None => {}
                    }
                    code.quiet { (alike.first.code) }
                }
            }
        }
    }
}

/// A finding's point, file, line and message.
fn located_message(finding: &freshet_codes::Finding) -> Markup {
    html! {
        @if let Some(lid) = finding.lid { (lid) " · " }
        @if let Some(file) = &finding.file { (file) " · " }
        @if let Some(line) = finding.line {
            span data-file=(finding.file.as_deref().unwrap_or_default()) data-line=(line) {
                "line " (line)
                @if let Some(column) = finding.column { ":" (column) }
            }
            " · "
        }
        (sentence(&finding.message))
    }
}

/// For each finding, whether [`findings`] would show it as one with others.
pub(crate) fn are_gathered(found: &[Finding]) -> Vec<bool> {
    let found: Vec<_> = found.iter().map(read_finding).collect();
    let alone = gather_alike(&found).into_iter().filter(|alike| alike.others.is_empty());
    // The groups keep the findings' order.
    let mut alone = alone.map(|alike| alike.first).peekable();
    found.iter().map(|finding| alone.next_if_eq(&finding).is_none()).collect()
}

/// The content for a text area. HTML drops a leading line end, so one is added for it to drop.
pub(crate) fn textarea_content(text: &str) -> String {
    format!("\n{text}")
}
