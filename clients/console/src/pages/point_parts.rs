//! How points are ordered and summarised, on every page that shows them.

use std::cmp::Reverse;

use freshet_proto::v1::{Level, Point, Urgency};
use maud::{Markup, html};

use crate::{display, workspace::Workspace};

fn urgency(point: &Point) -> Option<Urgency> {
    point.due.first().map(|due| due.urgency())
}

/// Whether the point has a product due that is more than routine.
pub(super) fn needs_product(point: &Point) -> bool {
    matches!(urgency(point), Some(Urgency::Now | Urgency::Overdue | Urgency::Soon))
}

/// A sort key that orders points by how soon a product is due, and then by flood category.
pub(super) fn urgency_order(point: &Point) -> impl Ord + use<> {
    let worst =
        [point.observed, point.forecast_crest].into_iter().flatten().map(|level| level.category);
    (urgency(point).is_none(), urgency(point), Reverse(worst.max()))
}

/// A level with its category's badge, or "None".
pub(super) fn level_with_badge(point: &Point, level: Option<Level>) -> Markup {
    html! {
        @match level {
            Some(level) => { strong { (display::level(level.value, point.flow_based)) } " " (display::category_badge(&level)) }
            None => span.quiet { "None" },
        }
    }
}

/// The forecast's crest with its category's badge, or a badge to say that it is overtaken.
pub(super) fn forecast_crest(point: &Point) -> Markup {
    if point.forecast_overtaken {
        return html! { span.badge.soon { "Overtaken" } };
    }
    level_with_badge(point, point.forecast_crest)
}

/// What is missing from a point's data, and any flood that is too far ahead to be due.
pub(super) fn notes(point: &Point) -> Markup {
    html! { @for note in &point.notes { .note { (display::sentence(note)) } } }
}

/// The button that drafts the product due at a point; empty if none is due.
pub(super) fn draft_button(workspace: &Workspace, point: &Point) -> Markup {
    html! {
        @if !point.due.is_empty() {
            form method="post" action=(workspace.link("/drafts")) {
                button name="lid" value=(point.lid) aria-label={ "Draft for " (point.name) } { "Draft" }
            }
        }
    }
}
