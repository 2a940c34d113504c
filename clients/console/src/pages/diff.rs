//! Shows the difference between two texts.

use maud::{Markup, html};
use similar::{ChangeTag, TextDiff};

/// Renders the lines that differ, each marked by a sign as well as a colour.
pub(super) fn render_diff(before: &str, after: &str) -> Markup {
    let lines = TextDiff::from_lines(before, after);
    html! {
        @for group in lines.grouped_ops(1) {
            pre.difference {
                @for line in group.iter().flat_map(|change| lines.iter_changes(change)) {
                    @match line.tag() {
                        ChangeTag::Delete => del { "- " (line.value()) },
                        ChangeTag::Insert => ins { "+ " (line.value()) },
                        ChangeTag::Equal => span { "  " (line.value()) },
                    }
                }
            }
        }
    }
}
