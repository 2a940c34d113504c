//! Writes a document's codes, from values that are placeholders in a draft and final in a product.

use freshet_codes::{
    Polygon, Ugc,
    text::{TEST_CLOSING, TEST_OPENING, wrap},
    ugc_lines,
};

use crate::document::Code;

/// The text that each code needs.
pub(crate) struct Coded<'a> {
    pub(crate) heading: Vec<String>,
    pub(crate) width: usize,
    pub(crate) test: bool,
    pub(crate) corrected: bool,
    pub(crate) date_line: String,
    /// That of a UGC outside any segment.
    pub(crate) expiry: String,
    pub(crate) segments: Vec<CodedSegment<'a>>,
}

pub(crate) struct CodedSegment<'a> {
    pub(crate) areas: &'a [Ugc],
    pub(crate) expiry: String,
    pub(crate) vtec: Option<[String; 2]>,
    pub(crate) date_line: String,
    pub(crate) polygon: Option<&'a Polygon>,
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
            Code::DateLine => vec![self.date_line.clone()],
            Code::Ugc(areas) => ugc_lines(areas, &self.expiry, self.width),
            Code::SegmentHead(index) => {
                self.segments.get(*index).map_or_else(Vec::new, |segment| {
                    let mut lines = ugc_lines(segment.areas, &segment.expiry, self.width);
                    lines.extend(segment.vtec.iter().flatten().cloned());
                    lines.push(segment.date_line.clone());
                    paragraphs([lines, self.test_lines(TEST_OPENING)])
                })
            }
            Code::SegmentEnd(index) => {
                let polygon = self.segments.get(*index).and_then(|segment| segment.polygon);
                let polygon = polygon.map(Polygon::lines).unwrap_or_default();
                paragraphs([polygon, self.lines(&Code::End)])
            }
            Code::End => paragraphs([self.test_lines(TEST_CLOSING), vec!["$$".into()]]),
            Code::TestOpening => self.test_lines(TEST_OPENING),
            Code::TestClosing => self.test_lines(TEST_CLOSING),
        }
    }

    /// Decoders look for these sentences whole, so they are never wrapped.
    fn test_lines(&self, sentence: &str) -> Vec<String> {
        if self.test { vec![sentence.into()] } else { Vec::new() }
    }
}

fn paragraphs(parts: [Vec<String>; 2]) -> Vec<String> {
    let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    parts.join(&String::new())
}
