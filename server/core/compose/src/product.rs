//! A product as it was sent. It is stored as JSON, so a new field needs a default.

use chrono_tz::Tz;
use freshet_codes::{
    Action, Class, Finding, HVtec, Heading, Level, PVtec, Polygon, Time, Ugc, date_line, day_time,
    product, text,
};
use freshet_events::{Event, EventId, Mode};
use serde::{Deserialize, Serialize};

use crate::{
    PointRecord, Prose, Tower,
    code::{CodeValues, SegmentCodeValues},
    document::{Document, RenderedText},
    edit::POLYGON_MARKER,
    radio, rules,
    style::Style,
};

/// A finished product, as text and as data.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Product {
    /// The WMO heading and AWIPS id.
    pub heading: Heading,
    /// The heading's BBB code, such as `CCA` on a first correction.
    pub bbb: Option<String>,
    /// The stream whose events and ETNs the product used.
    pub mode: Mode,
    /// The time of issue, to the minute.
    pub issued: Time,
    /// The text from the WMO heading on, with LF line ends.
    pub text: String,
    /// The segments, in the order of the text.
    pub segments: Vec<Segment>,
    /// What the text was printed from. An imported or generated product has none.
    pub(crate) source: Option<ProductSource>,
    /// An AWIPS id that does not end in an office's id, such as `FFGKY`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) own_awips_id: Option<String>,
}

/// What a product's text was printed from, kept so that a correction can print it again.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct ProductSource {
    pub(crate) style: Style,
    /// The purge time of a UGC that is outside any segment.
    pub(crate) expires: Time,
    pub(crate) document: Document,
}

/// One segment of a product, or one message of a radio product.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Segment {
    /// The id of the segment's point, group or county, or its tower's call sign.
    pub key: String,
    /// The name of the segment's point, group, county or tower.
    pub name: String,
    /// The counties or zones in the segment's UGC.
    pub areas: Vec<Ugc>,
    /// The time zone of the segment's date line; `None` for the office's.
    pub zone: Option<Tz>,
    /// The segment's `LAT...LON` polygon.
    pub polygon: Option<Polygon>,
    /// The time on the segment's date line.
    pub issued: Time,
    /// The purge time: when the text goes stale, not when the flood ends.
    pub expires: Time,
    /// The segment's VTEC; `None` in a product without it.
    pub vtec: Option<SegmentVtec>,
    /// Whether a correction repeats this segment unchanged.
    pub repeated: bool,
    /// The tower, if this is a radio message.
    pub tower: Option<Tower>,
    /// What is kept of the segment's point, for radio and CAP.
    #[serde(default, skip_serializing_if = "PointRecord::is_empty")]
    pub record: PointRecord,
}

/// A segment's VTEC.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SegmentVtec {
    /// The P-VTEC line.
    pub p_vtec: PVtec,
    /// The H-VTEC line.
    pub h_vtec: HVtec,
    /// The event, and its revision after this segment. A ROU has none.
    pub event: Option<(EventId, u32)>,
    /// The crest level that the severity comes from, which the VTEC lines do not give.
    pub crest_value: Option<f64>,
    /// On a COR, the action first sent.
    pub corrected: Option<Action>,
}

impl Product {
    /// Makes a product of a finished text that has no segments, such as flash flood guidance.
    pub fn from_text(
        heading: Heading,
        awips_id: &str,
        mode: Mode,
        issued: Time,
        text: String,
    ) -> Self {
        let own_awips_id = (awips_id != heading.awips_id()).then(|| awips_id.into());
        let segments = Vec::new();
        Self { heading, bbb: None, mode, issued, text, segments, source: None, own_awips_id }
    }

    /// The AWIPS id, such as `FLWAMA`.
    pub fn awips_id(&self) -> String {
        self.own_awips_id.clone().unwrap_or_else(|| self.heading.awips_id())
    }

    /// When the last of the product's text goes stale; `None` if it has no purge time.
    pub fn purge_time(&self) -> Option<Time> {
        let of_segments = self.segments.iter().map(|segment| segment.expires).max();
        of_segments.or(self.source.as_ref().map(|source| source.expires))
    }

    /// The wording after the header that is in no segment.
    pub fn overview(&self) -> Prose {
        self.source.as_ref().map(|source| source.document.overview()).unwrap_or_default()
    }

    /// A segment's wording, without its coded lines.
    pub fn prose(&self, segment: &Segment) -> Prose {
        Prose::from_lines(self.wording(segment))
    }

    /// The overview and each segment's wording. Unlike [`overview`](Self::overview) and
    /// [`prose`](Self::prose), it finds them in the text if the product was not drafted here.
    pub fn all_prose(&self) -> (Prose, Vec<Prose>) {
        if self.source.is_some() || self.segments.is_empty() {
            return (self.overview(), self.segments.iter().map(|it| self.prose(it)).collect());
        }
        let read = product::read(&self.text);
        let between = |after: usize, before: usize| {
            let lines = self.text.lines().take(before.saturating_sub(1)).skip(after);
            let is_wording = |line: &&str| !line.starts_with(POLYGON_MARKER) && *line != "$$";
            Prose::from_lines(lines.map(str::trim_end).take_while(is_wording))
        };
        let prose = |own: &Segment| {
            let codes = own.vtec.as_ref().map(|vtec| (vtec.p_vtec, Some(vtec.h_vtec)))?;
            let found = read.segments.iter().find(|segment| segment.vtec.contains(&codes))?;
            Some(between(found.date_line?, found.last_line + 1))
        };
        let overview = read.date_line.zip(read.segments.first());
        (
            overview.map(|(date_line, first)| between(date_line, first.line)).unwrap_or_default(),
            self.segments.iter().map(|own| prose(own).unwrap_or_default()).collect(),
        )
    }

    /// The segment that is about an event, and its index. An imported product may have several for
    /// one point.
    pub(crate) fn segment_about(&self, event: &Event) -> Option<(usize, &Segment)> {
        let wanted = (event.lid, event.id.significance, Some(event.id.etn));
        let is_about =
            |it: &SegmentVtec| (it.h_vtec.lid, it.p_vtec.significance, it.p_vtec.etn) == wanted;
        self.segments.iter().enumerate().find(|(_, own)| own.vtec.as_ref().is_some_and(is_about))
    }

    /// The product with the wording that the plugins wrote, before any edit or correction.
    pub(crate) fn as_drafted(&self) -> Self {
        let mut drafted = self.clone();
        let slots = drafted.source.iter_mut().flat_map(|source| &mut source.document.slots);
        slots.for_each(|slot| slot.edited = None);
        drafted
    }

    /// Whether this is a weather radio product, whose segments are messages for towers.
    pub fn is_radio(&self) -> bool {
        self.segments.iter().any(|segment| segment.tower.is_some())
    }

    /// The words that a tower broadcasts for one message, after the test sentence if it is a test.
    pub fn radio_script(&self, message: &Segment) -> String {
        let test = self.source.as_ref().is_some_and(|source| source.style.class == Class::Test);
        let opening = [radio::TEST_OPENING, ""].into_iter().filter(|_| test);
        opening.chain(self.wording(message)).collect::<Vec<_>>().join("\n").trim_end().into()
    }

    fn wording<'a>(&'a self, segment: &'a Segment) -> impl Iterator<Item = &'a str> {
        self.source.iter().flat_map(|source| source.document.segment_lines(&segment.key))
    }

    /// An error if a segment has no wording, or is a radio message that has already expired.
    fn segment_finding(&self, segment: &Segment) -> Option<Finding> {
        let key = &segment.key;
        if self.wording(segment).all(|line| matches!(line, "" | "&&")) {
            Some(rules::NO_WORDING.finding(format!(
                "nothing is said of {key}; write its wording, or mend the template and refresh"
            )))
        } else if segment.tower.is_some() && segment.expires <= self.issued {
            Some(rules::EXPIRED_MESSAGE.finding(format!(
                "the message for {key} has expired already; give it a later expiry"
            )))
        } else {
            None
        }
    }

    /// Checks the segments and the final text. A long line (R10) is only a warning in an office
    /// that has chosen a greater width.
    pub(crate) fn check(&self) -> Vec<Finding> {
        let fresh = self.segments.iter().filter(|segment| !segment.repeated);
        let mut findings: Vec<Finding> =
            fresh.filter_map(|segment| self.segment_finding(segment)).collect();
        if self.is_radio() {
            return findings;
        }
        let wide = self.source.as_ref().is_some_and(|source| source.style.width > text::WIDTH);
        findings.extend(product::check(&self.text));
        for finding in findings.iter_mut().filter(|finding| wide && finding.code == "R10") {
            finding.level = Level::Warning;
        }
        findings
    }

    /// Prints the text from the product's data. It is empty for a product that has no source.
    pub(crate) fn render(&self) -> RenderedText {
        let Some(ProductSource { style, expires, document }) = &self.source else {
            return RenderedText::default();
        };
        let segments = self.segments.iter().map(|segment| match &segment.tower {
            Some(tower) => SegmentCodeValues::Radio {
                tower,
                header: tower.header(&segment.areas, segment.issued, segment.expires),
            },
            None => SegmentCodeValues::Text {
                areas: &segment.areas,
                expiry: day_time(segment.expires),
                vtec: segment
                    .vtec
                    .as_ref()
                    .map(|vtec| [vtec.p_vtec.to_string(), vtec.h_vtec.to_string()]),
                date_line: date_line(
                    segment.issued,
                    segment.zone.unwrap_or(style.zone),
                    style.upper_case,
                ),
                polygon: segment.polygon.as_ref(),
            },
        });
        let heading = self.heading.lines(self.issued, self.bbb.as_deref());
        document.render(&CodeValues {
            heading: if self.is_radio() { Vec::new() } else { heading.into() },
            width: style.width,
            test: style.class == Class::Test,
            corrected: self.bbb.is_some(),
            issued_by: style.issued_by_line(document),
            date_line: date_line(self.issued, style.zone, style.upper_case),
            expiry: day_time(*expires),
            segments: segments.collect(),
        })
    }
}
