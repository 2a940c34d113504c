//! A product's text as alternating wording and codes.
//!
//! Wording is text that a forecaster may edit. Codes are data, printed anew each time, so no edit
//! can change one. A document is stored as JSON, so a new field needs a default.

use serde::{Deserialize, Serialize};

use crate::{
    Prose,
    code::{Code, CodeValues},
};

/// The part of the product that some wording is in.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Owner {
    /// Before the heading, or between segments, where wording would reach nobody.
    #[serde(rename = "nobody")]
    Outside,
    Opening,
    /// A segment, named by the id of its point, group or county, or by its tower's call sign.
    Segment(String),
    Closing,
}

/// A run of wording, and the code that follows it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Slot {
    pub(crate) owner: Owner,
    /// The wording as the plugins wrote it.
    pub(crate) drafted: Vec<String>,
    /// The forecaster's wording, if it differs from `drafted`.
    pub(crate) edited: Option<Vec<String>>,
    pub(crate) code: Option<Code>,
}

impl Slot {
    /// The wording to print: the edited version if there is one.
    pub(crate) fn wording(&self) -> &[String] {
        self.edited.as_ref().unwrap_or(&self.drafted)
    }
}

/// A product's slots from top to bottom. Every slot but the last has a code.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Document {
    pub(crate) slots: Vec<Slot>,
}

/// Where a line of text comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LineSource {
    Wording {
        slot: usize,
        offset: usize,
    },
    /// A line of a code. It is counted from the code's end, because a UGC wraps differently around
    /// a placeholder.
    Code {
        slot: usize,
        from_end: usize,
    },
    Blank,
}

/// A document printed as lines, each with its source.
#[derive(Debug, Clone, Default)]
pub(crate) struct RenderedText {
    pub(crate) lines: Vec<(String, LineSource)>,
}

/// A line that only the server writes.
pub(crate) struct CodedLine<'a> {
    /// The line's number in the text, from 1.
    pub(crate) number: usize,
    pub(crate) text: &'a str,
    /// The index of the slot whose code the line belongs to.
    pub(crate) slot: usize,
}

impl RenderedText {
    pub(crate) fn text(&self) -> String {
        self.lines.iter().flat_map(|(line, _)| [line, "\n"]).collect()
    }

    /// The lines that only the server writes, leaving out blank ones.
    pub(crate) fn coded_lines(&self) -> impl Iterator<Item = CodedLine<'_>> {
        (1..).zip(&self.lines).filter_map(|(number, (line, source))| match source {
            LineSource::Code { slot, .. } if !line.is_empty() => {
                Some(CodedLine { number, text: line, slot: *slot })
            }
            _ => None,
        })
    }

    /// Converts a line number of `other`, another rendering of the same document, to the number of
    /// the same line in this one.
    pub(crate) fn matching_line(&self, other: &Self, number: usize) -> Option<usize> {
        let (_, source) = other.lines.get(number.checked_sub(1)?)?;
        let found =
            self.lines.iter().position(|(_, own)| own == source && *own != LineSource::Blank);
        found.map(|index| index + 1)
    }

    /// Adds a blank line, unless the text is empty or already ends in one.
    fn add_blank_line(&mut self) {
        if self.lines.last().is_some_and(|(line, _)| !line.is_empty()) {
            self.lines.push((String::new(), LineSource::Blank));
        }
    }
}

impl Document {
    /// Prints the document, with these values in its codes.
    pub(crate) fn render(&self, values: &CodeValues) -> RenderedText {
        let mut rendered = RenderedText::default();
        for (slot, own) in self.slots.iter().enumerate() {
            let wording = own.wording().iter().enumerate();
            rendered.lines.extend(
                wording.map(|(offset, line)| (line.clone(), LineSource::Wording { slot, offset })),
            );
            let Some(code) = &own.code else { continue };
            if code.has_blank_lines_around() {
                rendered.add_blank_line();
            }
            let lines = values.lines(code);
            let sources =
                (0..lines.len()).rev().map(|from_end| LineSource::Code { slot, from_end });
            rendered.lines.extend(lines.into_iter().zip(sources));
            if code.has_blank_lines_around() {
                rendered.add_blank_line();
            }
        }
        rendered.lines.pop_if(|(line, _)| line.is_empty());
        rendered
    }

    /// Tidies a slot's wording: collapses runs of blank lines, and drops a blank line at either end
    /// where the neighbouring code supplies one.
    pub(crate) fn tidy_spacing(&self, slot: usize, mut lines: Vec<String>) -> Vec<String> {
        let supplies_gap = |slot: Option<usize>| {
            let code = slot.and_then(|slot| self.slots.get(slot)?.code.as_ref());
            code.is_none_or(Code::has_blank_lines_around)
        };
        lines.dedup_by(|a, b| a.is_empty() && b.is_empty());
        if supplies_gap(slot.checked_sub(1)) && lines.first().is_some_and(String::is_empty) {
            lines.remove(0);
        }
        if supplies_gap(Some(slot)) {
            lines.pop_if(|line| line.is_empty());
        }
        lines
    }

    /// Gives each slot, in order, its new wording.
    pub(crate) fn set_wording(&mut self, wording: Vec<Vec<String>>) {
        for (index, lines) in wording.into_iter().enumerate() {
            let lines = self.tidy_spacing(index, lines);
            if let Some(slot) = self.slots.get_mut(index) {
                slot.edited = (lines != slot.drafted).then_some(lines);
            }
        }
    }

    /// Identifies a slot across redrafts, by its owner and its position among that owner's slots.
    pub(crate) fn slot_identity(&self, slot: usize) -> Option<(&Owner, usize)> {
        let owner = &self.slots.get(slot)?.owner;
        Some((owner, self.slots[..slot].iter().filter(|earlier| earlier.owner == *owner).count()))
    }

    /// The wording of one segment.
    pub(crate) fn segment_lines<'a>(&'a self, key: &'a str) -> impl Iterator<Item = &'a str> {
        lines(
            self.slots
                .iter()
                .filter(move |slot| matches!(&slot.owner, Owner::Segment(own) if own == key)),
        )
    }

    /// Whether the wording just above the date line is an "Issued by" line.
    pub(crate) fn has_issued_by_line(&self) -> bool {
        let above = self.slots.iter().filter(|slot| slot.code == Some(Code::DateLine));
        lines(above).any(|line| line.to_ascii_uppercase().starts_with("ISSUED BY"))
    }

    /// The wording after the header that is in no segment.
    pub(crate) fn overview(&self) -> Prose {
        let after_header =
            self.slots.iter().skip_while(|slot| slot.code != Some(Code::DateLine)).skip(1);
        Prose::from_lines(lines(
            after_header.filter(|slot| matches!(slot.owner, Owner::Opening | Owner::Closing)),
        ))
    }
}

/// The slots' wording, with a blank line after each.
fn lines<'a>(slots: impl Iterator<Item = &'a Slot>) -> impl Iterator<Item = &'a str> {
    slots.flat_map(|slot| slot.wording().iter().map(String::as_str).chain([""]))
}

/// Builds a document from the top down.
pub(crate) struct Builder {
    document: Document,
    pub(crate) owner: Owner,
    pub(crate) wording: Vec<String>,
}

impl Builder {
    pub(crate) fn new() -> Self {
        let mut builder = Self {
            document: Document { slots: Vec::new() },
            owner: Owner::Outside,
            wording: Vec::new(),
        };
        builder.code(Code::Heading);
        builder.owner = Owner::Opening;
        builder
    }

    /// Ends the current slot with this code, and starts the next.
    pub(crate) fn code(&mut self, code: Code) {
        self.close_slot(Some(code));
    }

    /// Whether any code added so far satisfies `wanted`.
    pub(crate) fn has(&self, wanted: impl Fn(&Code) -> bool) -> bool {
        self.document.slots.iter().filter_map(|slot| slot.code.as_ref()).any(wanted)
    }

    /// Whether the last code was the title, which the office line follows.
    pub(crate) fn awaits_office_line(&self) -> bool {
        matches!(self.document.slots.last(), Some(Slot { code: Some(Code::Title(_)), .. }))
    }

    pub(crate) fn finish(mut self) -> Document {
        self.close_slot(None);
        self.document
    }

    /// Makes a slot of the wording gathered so far.
    fn close_slot(&mut self, code: Option<Code>) {
        let slots = &mut self.document.slots;
        let index = slots.len();
        slots.push(Slot { owner: self.owner.clone(), drafted: Vec::new(), edited: None, code });
        self.document.slots[index].drafted =
            self.document.tidy_spacing(index, std::mem::take(&mut self.wording));
    }
}
