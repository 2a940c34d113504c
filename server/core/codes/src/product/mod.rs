//! Issued products as text: reading anyone's, checking it, and keeping codes out of wording.

/// A regular expression that is compiled on first use.
macro_rules! pattern {
    ($source:expr) => {{
        #[allow(clippy::expect_used, reason = "the source is a constant, and tests reach it")]
        static PATTERN: std::sync::LazyLock<regex::Regex> =
            std::sync::LazyLock::new(|| regex::Regex::new($source).expect("a valid pattern"));
        &*PATTERN
    }};
}

mod areas;
mod check;
mod clock;
mod frame;
mod guard;
mod read;
mod segment;
mod shapes;

use std::ops::Range;

pub use check::check;
pub use clock::{DayTime, zone_offset};
pub use frame::{is_product, unframe};
pub use guard::{code_in, defuse};
pub use read::read;

use crate::{Finding, HVtec, Heading, Lid, PVtec, Polygon, Time, Ugc};
use clock::DateLine;

/// What could be read of a product. Line numbers are those of the text given, from 1.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Product {
    /// Its first two lines.
    pub heading: Option<Heading>,
    /// The heading's suffix, such as `CCA`.
    pub bbb: Option<String>,
    /// The heading's day and time, in the month and year that the date line shows.
    pub issued: Option<Time>,
    /// The product's name in the MND block.
    pub title_line: Option<usize>,
    /// The date line that ends the MND block.
    pub date_line: Option<usize>,
    /// The UGC of a product that has no segments, such as an RVS.
    pub areas: Vec<Ugc>,
    /// That UGC's purge time.
    pub expires: Option<Time>,
    /// In the order of the text.
    pub segments: Vec<Segment>,
    /// What could not be read.
    pub faults: Vec<Finding>,
    dated: Option<DateLine>,
    /// Indexes of the lines from the AWIPS id's successor to the first segment.
    opening: Range<usize>,
    /// The first line of the UGC that belongs to no segment.
    ugc_line: Option<usize>,
}

/// The text from a UGC string to its `$$`.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Segment {
    /// Where its UGC starts.
    pub line: usize,
    /// Its `$$`, or its last line if it is not closed.
    pub last_line: usize,
    /// The date line below its codes.
    pub date_line: Option<usize>,
    /// Its counties or zones, with ranges spelt out.
    pub areas: Vec<Ugc>,
    /// The purge time.
    pub expires: Option<Time>,
    /// Each P-VTEC line, with the H-VTEC line below it.
    pub vtec: Vec<(PVtec, Option<HVtec>)>,
    /// Its `LAT...LON` block.
    pub polygon: Option<Polygon>,
    /// Unwrapped, without its dots.
    pub headline: Option<String>,
    dated: Option<DateLine>,
    /// The line of each P-VTEC in `vtec`.
    vtec_lines: Vec<usize>,
    headline_line: Option<usize>,
    /// Where `LAT...LON` stands, whether or not a polygon could be read there.
    polygon_line: Option<usize>,
    /// Indexes of the lines between the date line and the `$$`.
    body: Range<usize>,
}

impl Product {
    /// Whether the heading ends in `CCx`.
    fn is_correction(&self) -> bool {
        self.bbb.as_ref().is_some_and(|bbb| bbb.starts_with("CC"))
    }

    /// Puts findings in the order of the text, and names the point of the segment each is in.
    fn locate(&self, findings: &mut [Finding]) {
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
    /// The forecast point that it is for. Areal products have none.
    pub fn lid(&self) -> Option<Lid> {
        let (_, flood) = self.vtec.first()?;
        flood.map(|flood| flood.lid).filter(|lid| lid.as_str() != "00000")
    }
}
