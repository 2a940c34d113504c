//! A product and its segments, as read from text.

use std::ops::Range;

use super::clock::DateLine;
use crate::{Finding, HVtec, Heading, Lid, PVtec, Polygon, Time, Ugc};

/// What could be read of a product. Line numbers are those of the text given, from 1.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Product {
    /// The WMO heading and AWIPS id.
    pub heading: Option<Heading>,
    /// The heading's suffix, such as `CCA`.
    pub bbb: Option<String>,
    /// The heading's day and time, in the month and year that the date line shows.
    pub issued: Option<Time>,
    /// The line of the product's title in the MND block.
    pub title_line: Option<usize>,
    /// The date line that ends the MND block.
    pub date_line: Option<usize>,
    /// The UGC areas of a product that has no segments, such as an RVS.
    pub areas: Vec<Ugc>,
    /// The purge time of a product that has no segments.
    pub expires: Option<Time>,
    /// The segments, in the order of the text.
    pub segments: Vec<Segment>,
    /// A finding for each part that could not be read.
    pub findings: Vec<Finding>,
    /// The time on the MND block's date line.
    pub(super) dated: Option<DateLine>,
    /// The indexes of the lines between the AWIPS id and the first segment.
    pub(super) opening: Range<usize>,
    /// The first line of the UGC that belongs to no segment.
    pub(super) ugc_line: Option<usize>,
}

/// The text from a UGC string to its `$$`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Segment {
    /// The first line of the segment's UGC string.
    pub line: usize,
    /// The line of the segment's `$$`, or its last line if it is not closed.
    pub last_line: usize,
    /// The date line below the segment's codes.
    pub date_line: Option<usize>,
    /// The segment's counties or zones, with ranges spelt out.
    pub areas: Vec<Ugc>,
    /// The purge time.
    pub expires: Option<Time>,
    /// Each P-VTEC line, with the H-VTEC line below it.
    pub vtec: Vec<(PVtec, Option<HVtec>)>,
    /// The polygon in the segment's `LAT...LON` block.
    pub polygon: Option<Polygon>,
    /// The segment's headline, unwrapped and without its dots.
    pub headline: Option<String>,
    /// The time on the segment's date line.
    pub(super) dated: Option<DateLine>,
    /// The line of each P-VTEC in `vtec`.
    pub(super) vtec_lines: Vec<usize>,
    pub(super) headline_line: Option<usize>,
    /// Where `LAT...LON` stands, whether or not a polygon could be read there.
    pub(super) polygon_line: Option<usize>,
    /// Indexes of the lines between the date line and the `$$`.
    pub(super) body: Range<usize>,
}

impl Product {
    /// Whether the heading ends in `CCx`.
    pub(super) fn is_correction(&self) -> bool {
        self.bbb.as_ref().is_some_and(|bbb| bbb.starts_with("CC"))
    }

    /// Puts findings in the order of the text, and names the point of the segment each is in.
    pub(super) fn sort_and_attribute(&self, findings: &mut [Finding]) {
        findings.sort_by_key(|finding| finding.line);
        for finding in findings {
            let Some(line) = finding.line else { continue };
            let next = self.segments.partition_point(|segment| segment.last_line < line);
            let segment = self.segments.get(next).filter(|segment| segment.line <= line);
            finding.lid = segment.and_then(Segment::lid);
        }
    }
}

impl Segment {
    /// The forecast point that the segment is for. The segments of areal products have none.
    pub fn lid(&self) -> Option<Lid> {
        let (_, flood) = self.vtec.first()?;
        flood.map(|flood| flood.lid).filter(|lid| lid.as_str() != "00000")
    }
}
