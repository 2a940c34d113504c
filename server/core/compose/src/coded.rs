//! Writes a document's codes, from values that are placeholders in a draft and final in a product.

use freshet_codes::{
    Polygon, Ugc,
    text::{TEST_CLOSING, TEST_OPENING, wrap},
    ugc_lines,
};

use crate::{Tower, document::Code, radio};

/// The text that each code needs.
pub(crate) struct Coded<'a> {
    pub(crate) heading: Vec<String>,
    pub(crate) width: usize,
    pub(crate) test: bool,
    pub(crate) corrected: bool,
    /// The line that names a backup office.
    pub(crate) issued_by: Option<String>,
    pub(crate) date_line: String,
    /// That of a UGC outside any segment.
    pub(crate) expiry: String,
    pub(crate) segments: Vec<CodedSegment<'a>>,
}

pub(crate) enum CodedSegment<'a> {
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

impl Coded<'_> {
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
                Some(CodedSegment::Text { areas, expiry, vtec, date_line, .. }) => {
                    let mut lines = ugc_lines(areas, expiry, self.width);
                    lines.extend(vtec.iter().flatten().cloned());
                    lines.push(date_line.clone());
                    paragraphs([lines, self.test_lines(TEST_OPENING)])
                }
                Some(CodedSegment::Radio { tower, header }) => paragraphs([
                    vec![tower.start_line(), header.clone()],
                    self.test_lines(radio::TEST_OPENING),
                ]),
                None => Vec::new(),
            },
            Code::SegmentEnd(index) => {
                let polygon = match self.segments.get(*index) {
                    Some(CodedSegment::Text { polygon: Some(polygon), .. }) => polygon.lines(),
                    _ => Vec::new(),
                };
                paragraphs([polygon, self.test_lines(TEST_CLOSING), self.lines(&Code::End)])
            }
            Code::End => vec!["$$".into()],
            Code::TestOpening => self.test_lines(TEST_OPENING),
            Code::TestClosing => self.test_lines(TEST_CLOSING),
        }
    }

    /// Decoders look for these sentences whole, so they are never wrapped.
    fn test_lines(&self, sentence: &str) -> Vec<String> {
        if self.test { vec![sentence.into()] } else { Vec::new() }
    }
}

fn paragraphs<const N: usize>(parts: [Vec<String>; N]) -> Vec<String> {
    let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    parts.join(&String::new())
}
