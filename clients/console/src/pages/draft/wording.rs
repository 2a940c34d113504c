//! The wording editor: text areas between the coded lines, which cannot be typed in.

use maud::{Markup, html};

use super::{Beside, Sheet, is_open};
use crate::words;

impl Sheet<'_> {
    /// The script joins the blocks with line ends to make the whole text again.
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
                            aria-label={ "Wording from line " (first) } { (words::verbatim(&text)) }
                    }
                    .notes id={ "notes-" (index) } {
                        (self.findings(|place| matches!(place, Beside::Line(line) if (first..=last).contains(&line))))
                    }
                }
            }
        }
    }
}
