//! Turns a draft into the final product, given the ledger and one reading of the clock.

use chrono::TimeDelta;
use freshet_codes::{Action, Finding, Time, whole_minute};
use freshet_events::{Event, Ledger, Proposal, VtecContext, finalize_vtec, format_utc};

use crate::{
    Draft, Product, Segment, SegmentVtec, draft::DraftSegment, product::ProductSource, rules,
};

/// The age beyond which a draft must be refreshed, as "this evening" may no longer be true.
const MAX_DRAFT_AGE: TimeDelta = TimeDelta::hours(1);

/// What issuing a draft would send and store.
#[derive(Debug, Clone, PartialEq)]
pub struct FinishedDraft {
    /// The product, as text and as data.
    pub product: Product,
    /// The events as the product leaves them.
    pub events: Vec<Event>,
    /// The findings on the product. Their line numbers refer to the draft's text.
    pub findings: Vec<Finding>,
}

impl Draft {
    /// Whether issuing the draft must check it against [`RadioSources`](crate::RadioSources).
    pub fn repeats_products(&self) -> bool {
        let towers = self.segments.iter().filter_map(|segment| segment.tower.as_ref());
        towers.flat_map(|tower| &tower.subjects).any(|subjects| !subjects.is_empty())
    }

    /// Gives out ETNs, fills in the times and checks the text, as if the draft were issued at
    /// `now`. Nothing is stored.
    pub fn finish(&self, ledger: &Ledger, now: Time) -> FinishedDraft {
        let category = self.heading.category;
        let sender =
            VtecContext { class: self.style.class, station: self.heading.station, category };
        let proposals: Vec<&Proposal> = self.events().map(|(proposal, _)| proposal).collect();
        let (settled, mut findings) = finalize_vtec(&proposals, sender, ledger, now);
        let issued = whole_minute(now);

        let mut events = Vec::new();
        let mut coded = proposals.into_iter().zip(settled);
        let segments = self.segments.iter().map(|segment| {
            let coded = coded.next();
            let limits = coded.as_ref().map(|(_, codes)| (codes.p_vtec.action, codes.p_vtec.end));
            let expires = (self.message_expiry(segment, issued))
                .unwrap_or_else(|| self.expiry.time(limits, issued));
            let vtec = coded.map(|(proposal, codes)| {
                let event = proposal.resulting_event(&codes, category, issued, expires);
                let added_paragraphs = self.added_paragraphs(proposal.lid);
                let event = event.map(|event| Event { added_paragraphs, ..event });
                let vtec = SegmentVtec {
                    p_vtec: codes.p_vtec,
                    h_vtec: codes.h_vtec,
                    event: event.as_ref().map(|event| (event.id, event.revision)),
                    crest_value: proposal.flood.crest.value,
                    corrected: None,
                };
                events.extend(event);
                vtec
            });
            let point = self.points.iter().find(|point| point.lid.as_str() == segment.key);
            Segment {
                key: segment.key.clone(),
                name: segment.name.clone(),
                areas: segment.areas.clone(),
                zone: segment.zone,
                polygon: segment.polygon.clone(),
                issued,
                expires,
                vtec,
                repeated: false,
                tower: segment.tower.clone(),
                record: point.map(|point| point.record.clone()).unwrap_or_default(),
            }
        });
        let mut product = Product {
            heading: self.heading,
            bbb: None,
            mode: self.mode,
            issued,
            text: String::new(),
            segments: segments.collect(),
            own_awips_id: self.heading.irregular_awips_id(),
            source: Some(ProductSource {
                style: self.style.clone(),
                expires: self.expiry.time(None, issued),
                document: self.document.clone(),
            }),
        };
        let rendered = product.render();
        product.text = rendered.text();

        findings.extend(
            self.radio_events.iter().filter_map(|proposal| proposal.stale_finding(ledger, now)),
        );
        findings.extend(self.old_draft_finding(now));
        // A stale draft's text is not checked, as its faults would only repeat that it is stale.
        if !findings.iter().any(|finding| finding.code == freshet_events::rules::STALE.code) {
            let shown = self.render();
            findings.extend(product.check().into_iter().map(|finding| Finding {
                line: finding.line.and_then(|line| shown.matching_line(&rendered, line)),
                ..finding
            }));
        }
        findings.extend(self.findings.iter().cloned());
        findings.extend(self.offered_paragraph_findings());
        findings.extend(self.merge_conflicts.iter().map(|conflict| conflict.finding.clone()));
        FinishedDraft { product, events, findings }
    }

    /// When a radio message about events leaves the air: when a text segment on the last of them
    /// would be purged. `None` for any other message or segment.
    fn message_expiry(&self, message: &DraftSegment, issued: Time) -> Option<Time> {
        let subjects = message.tower.as_ref()?.subjects.as_ref()?;
        let told = self.radio_events.iter().filter(|told| {
            told.action != Action::Rou && subjects.iter().any(|subject| subject.lid == told.lid)
        });
        told.map(|told| self.expiry.time(Some((told.action, told.end.resolve(issued))), issued))
            .max()
    }

    /// An error if the time of drafting is more than an hour from `now`, or on another local day.
    fn old_draft_finding(&self, now: Time) -> Option<Finding> {
        let mut zones =
            self.segments.iter().filter_map(|segment| segment.zone).chain([self.style.zone]);
        let day = |time: Time, zone| time.with_timezone(&zone).date_naive();
        let why = if now - self.drafted > MAX_DRAFT_AGE {
            "over an hour ago"
        } else if self.drafted - now > MAX_DRAFT_AGE {
            "which the clock has not reached"
        } else if zones.any(|zone| day(now, zone) != day(self.drafted, zone)) {
            "on the other side of local midnight"
        } else {
            return None;
        };
        Some(rules::OLD_DRAFT.finding(format!(
            "this was drafted at {}, {why}, so its wording may no longer be true; refresh it",
            format_utc(self.drafted)
        )))
    }
}
