//! The wording editor: text areas for the wording, between read-only blocks of coded lines.

use maud::{Markup, html};

use super::view::{DraftView, Placement, is_open};
use crate::display;

impl DraftView<'_> {
    /// Renders the draft's text as blocks, each followed by its findings. The script joins the
    /// blocks with line ends to make the whole text again.
    pub(super) fn editor(self) -> Markup {
        let draft = self.draft;
        let lines: Vec<(u32, &str)> = (1..).zip(draft.text.lines()).collect();
        let is_coded = |number: u32| draft.coded_lines.binary_search(&number).is_ok();
        let blocks = lines.chunk_by(|above, below| is_coded(above.0) == is_coded(below.0));
        html! {
            #editor data-own {
                @for (index, block) in blocks.enumerate() {
                    @let (first, last) = (block[0].0, block[block.len() - 1].0);
                    @let text = block.iter().map(|line| line.1).collect::<Vec<_>>().join("\n");
                    @if is_coded(first) {
                        .block.coded id={ "block-" (index) } { (text) }
                    } @else {
                        textarea.block id={ "block-" (index) } rows=(block.len()) readonly[!is_open(draft)]
                            aria-label={ "Wording from line " (first) } { (display::textarea_content(&text)) }
                    }
                    .notes id={ "notes-" (index) } {
                        (self.findings(|placement| matches!(placement, Placement::Line(line) if (first..=last).contains(&line))))
                    }
                }
            }
        }
    }
}
