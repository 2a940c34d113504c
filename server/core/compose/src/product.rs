//! A product as it was sent. It is stored as JSON, so a new field needs a default.

use chrono_tz::Tz;
use freshet_codes::{
    Action, Class, Finding, HVtec, Heading, Level, PVtec, Polygon, Time, Ugc, date_line, day_time,
    product, text,
};
use freshet_events::{EventId, Mode};
use serde::{Deserialize, Serialize};

use crate::{
    Prose, Tower,
    coded::{Coded, CodedSegment},
    document::{Document, Page},
    draft::Style,
    radio, rules,
};

/// The final text, and the same as data.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Product {
    /// What it went out under.
    pub heading: Heading,
    /// Such as `CCA`.
    pub bbb: Option<String>,
    /// Whose events and numbers it used.
    pub mode: Mode,
    /// To the minute.
    pub issued: Time,
    /// From the WMO heading on, with LF line ends.
    pub text: String,
    /// In the order of the text.
    pub segments: Vec<Sent>,
    /// What a correction is made from. An imported product has none.
    pub(crate) source: Option<Source>,
    /// An AWIPS id that does not end in an office's id, such as `FFGKY`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) own_awips_id: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Source {
    pub(crate) style: Style,
    /// That of a UGC outside any segment.
    pub(crate) expires: Time,
    pub(crate) document: Document,
}

/// One segment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Sent {
    /// The id of its point, group or county.
    pub key: String,
    /// That of its point, group or county.
    pub name: String,
    /// Those of its UGC.
    pub areas: Vec<Ugc>,
    /// Unset for the office's.
    pub zone: Option<Tz>,
    /// The ground that it covers.
    pub polygon: Option<Polygon>,
    /// The time on its date line.
    pub issued: Time,
    /// The purge time: when the text goes stale, not when the flood ends.
    pub expires: Time,
    /// Unset in a product without VTEC.
    pub vtec: Option<SentVtec>,
    /// In a correction: it is unchanged.
    pub repeated: bool,
    /// Set when it is a radio message.
    pub tower: Option<Tower>,
}

/// A segment's VTEC.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SentVtec {
    /// Its P-VTEC line.
    pub p_vtec: PVtec,
    /// Its H-VTEC line.
    pub h_vtec: HVtec,
    /// The event, and its revision after this segment. A ROU has none.
    pub event: Option<(EventId, u32)>,
    /// The level behind the severity, which the lines do not give.
    pub crest_value: Option<f64>,
    /// On a COR, the action first sent.
    pub corrected: Option<Action>,
}

impl Product {
    /// A finished text with no segments, such as flash flood guidance.
    pub fn plain(heading: Heading, awips_id: &str, mode: Mode, issued: Time, text: String) -> Self {
        let own_awips_id = (awips_id != heading.awips_id()).then(|| awips_id.into());
        let segments = Vec::new();
        Self { heading, bbb: None, mode, issued, text, segments, source: None, own_awips_id }
    }

    /// Such as `FLWAMA`.
    pub fn awips_id(&self) -> String {
        self.own_awips_id.clone().unwrap_or_else(|| self.heading.awips_id())
    }

    /// The wording after the header that is in no segment.
    pub fn overview(&self) -> Prose {
        self.source.as_ref().map(|source| source.document.overview()).unwrap_or_default()
    }

    /// A segment's wording, without its coded lines.
    pub fn prose(&self, segment: &Sent) -> Prose {
        Prose::of(self.wording(segment))
    }

    /// Whether it is a weather radio product, whose segments are messages for towers.
    pub fn is_radio(&self) -> bool {
        self.segments.iter().any(|segment| segment.tower.is_some())
    }

    /// All that a tower is to say.
    pub fn speech(&self, message: &Sent) -> String {
        let test = self.source.as_ref().is_some_and(|source| source.style.class == Class::Test);
        let opening = [radio::TEST_OPENING, ""].into_iter().filter(|_| test);
        opening.chain(self.wording(message)).collect::<Vec<_>>().join("\n").trim_end().into()
    }

    fn wording<'a>(&'a self, segment: &'a Sent) -> impl Iterator<Item = &'a str> {
        self.source.iter().flat_map(|source| source.document.segment_lines(&segment.key))
    }

    fn segment_fault(&self, segment: &Sent) -> Option<Finding> {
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

    /// The text rules. An office that has chosen longer lines is only reminded of the usual limit.
    pub(crate) fn check(&self) -> Vec<Finding> {
        let fresh = self.segments.iter().filter(|segment| !segment.repeated);
        let mut findings: Vec<Finding> =
            fresh.filter_map(|segment| self.segment_fault(segment)).collect();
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

    /// Writes the text from the data.
    pub(crate) fn page(&self) -> Page {
        let Some(Source { style, expires, document }) = &self.source else {
            return Page::default();
        };
        let segments = self.segments.iter().map(|segment| match &segment.tower {
            Some(tower) => CodedSegment::Radio {
                tower,
                header: tower.header(&segment.areas, segment.issued, segment.expires),
            },
            None => CodedSegment::Text {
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
        document.page(&Coded {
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
