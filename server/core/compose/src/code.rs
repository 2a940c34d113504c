//! The lines of a product that only the server writes, and how each is printed.
//!
//! A draft prints its codes with placeholders and a product with final values, both through
//! [`CodeValues::lines`], so the two have the same layout.

use freshet_codes::{
    Polygon, Ugc,
    text::{TEST_CLOSING, TEST_OPENING, wrap},
    ugc_lines,
};
use serde::{Deserialize, Serialize};

use crate::{Tower, radio};

/// A group of lines that only the server writes.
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
    /// The polygon and `$$` of the segment at this index.
    SegmentEnd(usize),
    /// The `$$` of a product without segments.
    End,
    TestOpening,
    TestClosing,
}

impl Code {
    /// Whether the code has a blank line before and after it. Other codes are spaced as the
    /// template has them.
    pub(crate) fn has_blank_lines_around(&self) -> bool {
        !matches!(self, Self::Title(_) | Self::Office(_) | Self::DateLine | Self::Ugc(_))
    }
}

/// The values to print in a document's codes.
pub(crate) struct CodeValues<'a> {
    pub(crate) heading: Vec<String>,
    pub(crate) width: usize,
    pub(crate) test: bool,
    pub(crate) corrected: bool,
    /// The "Issued by" line that names a backup office.
    pub(crate) issued_by: Option<String>,
    pub(crate) date_line: String,
    /// The purge time of a UGC that is outside any segment.
    pub(crate) expiry: String,
    pub(crate) segments: Vec<SegmentCodeValues<'a>>,
}

/// The values to print in the codes of one text segment or radio message.
pub(crate) enum SegmentCodeValues<'a> {
    Text {
        areas: &'a [Ugc],
        expiry: String,
        vtec: Option<[String; 2]>,
        date_line: String,
        polygon: Option<&'a Polygon>,
    },
    Radio {
        tower: &'a Tower,
        header: String,
    },
}

impl CodeValues<'_> {
    /// Prints one code.
    pub(crate) fn lines(&self, code: &Code) -> Vec<String> {
        match code {
            Code::Heading => self.heading.clone(),
            Code::Title(title) => {
                let title =
                    if self.corrected { format!("{title}...CORRECTED") } else { title.clone() };
                wrap(&if self.test { format!("TEST...{title}...TEST") } else { title }, self.width)
            }
            Code::Office(line) => vec![line.clone()],
            Code::DateLine => self.issued_by.iter().chain([&self.date_line]).cloned().collect(),
            Code::Ugc(areas) => ugc_lines(areas, &self.expiry, self.width),
            Code::SegmentHead(index) => match self.segments.get(*index) {
                Some(SegmentCodeValues::Text { areas, expiry, vtec, date_line, .. }) => {
                    let mut lines = ugc_lines(areas, expiry, self.width);
                    lines.extend(vtec.iter().flatten().cloned());
                    lines.push(date_line.clone());
                    join_paragraphs([lines, self.test_lines(TEST_OPENING)])
                }
                Some(SegmentCodeValues::Radio { tower, header }) => join_paragraphs([
                    vec![tower.start_line(), header.clone()],
                    self.test_lines(radio::TEST_OPENING),
                ]),
                None => Vec::new(),
            },
            Code::SegmentEnd(index) => {
                let polygon = match self.segments.get(*index) {
                    Some(SegmentCodeValues::Text { polygon: Some(polygon), .. }) => polygon.lines(),
                    _ => Vec::new(),
                };
                join_paragraphs([polygon, self.test_lines(TEST_CLOSING), self.lines(&Code::End)])
            }
            Code::End => vec!["$$".into()],
            Code::TestOpening => self.test_lines(TEST_OPENING),
            Code::TestClosing => self.test_lines(TEST_CLOSING),
        }
    }

    /// The test sentence if the product is a test. It is never wrapped, because decoders look for
    /// it whole.
    fn test_lines(&self, sentence: &str) -> Vec<String> {
        if self.test { vec![sentence.into()] } else { Vec::new() }
    }
}

/// Joins the parts that are not empty, with a blank line between them.
fn join_paragraphs<const N: usize>(parts: [Vec<String>; N]) -> Vec<String> {
    let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    parts.join(&String::new())
}
