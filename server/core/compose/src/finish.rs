//! The final translation: a draft, the ledger and one reading of the clock give the product.

use chrono::TimeDelta;
use freshet_codes::{Finding, Time, whole_minute};
use freshet_events::{Event, Ledger, Proposal, Sender, settle, spoken};

use crate::{Draft, Product, Sent, SentVtec, product::Source, rules};

/// After this, "this evening" may no longer be true.
const SHELF_LIFE: TimeDelta = TimeDelta::hours(1);

/// What issuing a draft would send and store.
#[derive(Debug, Clone, PartialEq)]
pub struct Finished {
    /// The text, and the same as data.
    pub product: Product,
    /// The events as the product leaves them.
    pub events: Vec<Event>,
    /// Their line numbers are those of the draft's text.
    pub findings: Vec<Finding>,
}

impl Draft {
    /// Numbers, translates and checks the draft as if it were issued at `now`.
    pub fn finish(&self, ledger: &Ledger, now: Time) -> Finished {
        let category = self.heading.category;
        let sender = Sender { class: self.style.class, station: self.heading.station, category };
        let proposals: Vec<&Proposal> = self.events().map(|(proposal, _)| proposal).collect();
        let (settled, mut findings) = settle(&proposals, sender, ledger, now);
        let issued = whole_minute(now);

        let mut events = Vec::new();
        let mut coded = proposals.into_iter().zip(settled);
        let segments = self.segments.iter().map(|segment| {
            let coded = coded.next();
            let limits = coded.as_ref().map(|(_, codes)| (codes.p_vtec.action, codes.p_vtec.end));
            let expires = self.expiry.time(limits, issued);
            let vtec = coded.map(|(proposal, codes)| {
                let event = proposal.event(&codes, category, issued, expires);
                let vtec = SentVtec {
                    p_vtec: codes.p_vtec,
                    h_vtec: codes.h_vtec,
                    event: event.as_ref().map(|event| (event.id, event.revision)),
                    crest_value: proposal.flood.crest.value,
                    corrected: None,
                };
                events.extend(event);
                vtec
            });
            Sent {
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
            }
        });
        let mut product = Product {
            heading: self.heading,
            bbb: None,
            mode: self.mode,
            issued,
            text: String::new(),
            segments: segments.collect(),
            own_awips_id: None,
            source: Some(Source {
                style: self.style.clone(),
                expires: self.expiry.time(None, issued),
                document: self.document.clone(),
            }),
        };
        let page = product.page();
        product.text = page.text();

        findings.extend(self.told.iter().filter_map(|told| told.staleness(ledger, now)));
        findings.extend(self.age(now));
        // A stale draft's text is wrong only because it is stale.
        if !findings.iter().any(|finding| finding.code == freshet_events::rules::STALE.code) {
            let shown = self.page();
            findings.extend(product.check().into_iter().map(|finding| Finding {
                line: finding.line.and_then(|line| shown.line_matching(&page, line)),
                ..finding
            }));
        }
        findings.extend(self.findings.iter().cloned());
        findings.extend(self.kept.iter().map(|kept| kept.finding.clone()));
        Finished { product, events, findings }
    }

    /// A finding for each point whose event has changed or lapsed since drafting.
    pub fn stale(&self, ledger: &Ledger, now: Time) -> Vec<Finding> {
        let proposals = self.events().map(|(proposal, _)| proposal).chain(&self.told);
        proposals.filter_map(|proposal| proposal.staleness(ledger, now)).collect()
    }

    fn age(&self, now: Time) -> Option<Finding> {
        let mut zones =
            self.segments.iter().filter_map(|segment| segment.zone).chain([self.style.zone]);
        let day = |time: Time, zone| time.with_timezone(&zone).date_naive();
        let why = if now - self.drafted > SHELF_LIFE {
            "over an hour ago"
        } else if self.drafted - now > SHELF_LIFE {
            "which the clock has not reached"
        } else if zones.any(|zone| day(now, zone) != day(self.drafted, zone)) {
            "on the other side of local midnight"
        } else {
            return None;
        };
        Some(rules::OLD_DRAFT.finding(format!(
            "this was drafted at {}, {why}, so its wording may no longer be true; refresh it",
            spoken(self.drafted)
        )))
    }
}
