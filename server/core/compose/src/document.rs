//! A product's text as alternating wording and codes. It is stored, so a new field needs a default.

use freshet_codes::Ugc;
use serde::{Deserialize, Serialize};

use crate::{Prose, coded::Coded};

/// A group of lines that belongs to the server.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Code {
    /// The WMO heading and AWIPS id, which a draft lacks.
    Heading,
    /// The product's name, which is marked in a test or a correction.
    Title(String),
    /// The header line that names the office.
    Office(String),
    DateLine,
    /// The UGC of a product without segments.
    Ugc(Vec<Ugc>),
    /// The UGC, VTEC and date line of the segment at this index, or a radio message's header.
    SegmentHead(usize),
    /// Its polygon and `$$`.
    SegmentEnd(usize),
    /// The `$$` of a product without segments.
    End,
    TestOpening,
    TestClosing,
}

impl Code {
    /// Whether it stands between blank lines. The others are spaced as the template has them.
    fn stands_apart(&self) -> bool {
        !matches!(self, Self::Title(_) | Self::Office(_) | Self::DateLine | Self::Ugc(_))
    }
}

/// The part of the product that some wording is in.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Owner {
    /// Before the heading, or between segments, where wording would reach nobody.
    Nobody,
    Opening,
    /// By its point, group or county.
    Segment(String),
    Closing,
}

/// Wording, and the code that follows it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Slot {
    pub(crate) owner: Owner,
    /// As the plugins wrote it.
    pub(crate) drafted: Vec<String>,
    /// As the forecaster has it, where that differs.
    pub(crate) edited: Option<Vec<String>>,
    pub(crate) code: Option<Code>,
}

impl Slot {
    pub(crate) fn wording(&self) -> &[String] {
        self.edited.as_ref().unwrap_or(&self.drafted)
    }
}

/// Every slot but the last has a code.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Document {
    pub(crate) slots: Vec<Slot>,
}

/// Where a line of text comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    Wording {
        slot: usize,
        offset: usize,
    },
    /// Counted from the code's end, because a UGC wraps differently around a placeholder.
    Code {
        slot: usize,
        from_end: usize,
    },
    Gap,
}

/// A document written out.
#[derive(Debug, Clone, Default)]
pub(crate) struct Page {
    pub(crate) lines: Vec<(String, Source)>,
}

impl Page {
    pub(crate) fn text(&self) -> String {
        self.lines.iter().flat_map(|(line, _)| [line, "\n"]).collect()
    }

    /// The server's lines: each one's number from 1, its text and its slot.
    pub(crate) fn coded_lines(&self) -> impl Iterator<Item = (usize, &str, usize)> {
        (1..).zip(&self.lines).filter_map(|(number, (line, source))| match source {
            Source::Code { slot, .. } if !line.is_empty() => Some((number, line.as_str(), *slot)),
            _ => None,
        })
    }

    /// The number here of a line of the same document written another way.
    pub(crate) fn line_matching(&self, other: &Self, number: usize) -> Option<usize> {
        let (_, source) = other.lines.get(number.checked_sub(1)?)?;
        let found = self.lines.iter().position(|(_, own)| own == source && *own != Source::Gap);
        found.map(|index| index + 1)
    }

    fn gap(&mut self) {
        if self.lines.last().is_some_and(|(line, _)| !line.is_empty()) {
            self.lines.push((String::new(), Source::Gap));
        }
    }
}

impl Document {
    pub(crate) fn page(&self, coded: &Coded) -> Page {
        let mut page = Page::default();
        for (slot, own) in self.slots.iter().enumerate() {
            let wording = own.wording().iter().enumerate();
            page.lines.extend(
                wording.map(|(offset, line)| (line.clone(), Source::Wording { slot, offset })),
            );
            let Some(code) = &own.code else { continue };
            if code.stands_apart() {
                page.gap();
            }
            let lines = coded.lines(code);
            let sources = (0..lines.len()).rev().map(|from_end| Source::Code { slot, from_end });
            page.lines.extend(lines.into_iter().zip(sources));
            if code.stands_apart() {
                page.gap();
            }
        }
        page.lines.pop_if(|(line, _)| line.is_empty());
        page
    }

    /// Wording for a slot with single blank lines, and none that the codes around it supply.
    pub(crate) fn spaced(&self, slot: usize, mut lines: Vec<String>) -> Vec<String> {
        let supplies_gap = |slot: Option<usize>| {
            let code = slot.and_then(|slot| self.slots.get(slot)?.code.as_ref());
            code.is_none_or(Code::stands_apart)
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
    pub(crate) fn reword(&mut self, wording: Vec<Vec<String>>) {
        for (index, lines) in wording.into_iter().enumerate() {
            let lines = self.spaced(index, lines);
            if let Some(slot) = self.slots.get_mut(index) {
                slot.edited = (lines != slot.drafted).then_some(lines);
            }
        }
    }

    /// What tells a slot from the others across drafts: its owner, and its place among that owner's.
    pub(crate) fn place(&self, slot: usize) -> Option<(&Owner, usize)> {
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
    pub(crate) fn names_its_issuer(&self) -> bool {
        let above = self.slots.iter().filter(|slot| slot.code == Some(Code::DateLine));
        lines(above).any(|line| line.to_ascii_uppercase().starts_with("ISSUED BY"))
    }

    /// The wording after the header that is in no segment.
    pub(crate) fn overview(&self) -> Prose {
        let after_header =
            self.slots.iter().skip_while(|slot| slot.code != Some(Code::DateLine)).skip(1);
        Prose::of(lines(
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
            owner: Owner::Nobody,
            wording: Vec::new(),
        };
        builder.code(Code::Heading);
        builder.owner = Owner::Opening;
        builder
    }

    pub(crate) fn code(&mut self, code: Code) {
        self.close(Some(code));
    }

    pub(crate) fn has(&self, wanted: impl Fn(&Code) -> bool) -> bool {
        self.document.slots.iter().filter_map(|slot| slot.code.as_ref()).any(wanted)
    }

    /// Whether the last code was the title, which the office line follows.
    pub(crate) fn awaits_office_line(&self) -> bool {
        matches!(self.document.slots.last(), Some(Slot { code: Some(Code::Title(_)), .. }))
    }

    pub(crate) fn finish(mut self) -> Document {
        self.close(None);
        self.document
    }

    fn close(&mut self, code: Option<Code>) {
        let slots = &mut self.document.slots;
        let index = slots.len();
        slots.push(Slot { owner: self.owner.clone(), drafted: Vec::new(), edited: None, code });
        self.document.slots[index].drafted =
            self.document.spaced(index, std::mem::take(&mut self.wording));
    }
}
