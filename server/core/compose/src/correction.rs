//! Corrections: the same product with mended wording, under `CCx`. No event changes.

use chrono::TimeDelta;
use freshet_codes::{Action, Finding, Time, product, whole_minute};
use freshet_events::{Ledger, spoken};

use crate::{
    Expiry, Product, Sent,
    document::{Document, Owner},
    edit,
    figures::changed_figure,
    product::Source,
    rules,
};

/// A correction, and what stands in its way.
#[derive(Debug, Clone, PartialEq)]
pub struct Corrected {
    /// `None` when a conflict leaves nothing to show.
    pub product: Option<Product>,
    /// What stands in its way, and what was only noticed.
    pub findings: Vec<Finding>,
}

impl From<Finding> for Corrected {
    fn from(finding: Finding) -> Self {
        Self { product: None, findings: vec![finding] }
    }
}

impl Product {
    /// Corrects this product, which is the latest of `versions`: the original and its corrections.
    ///
    /// `text` may be an edited copy of any version. Its wording goes out as it stands.
    /// `issued_by` names the backup office that sends the correction, if one does.
    pub fn correct(
        &self,
        versions: &[&Self],
        text: &str,
        issued_by: Option<String>,
        ledger: &Ledger,
        now: Time,
    ) -> Corrected {
        if self.is_radio() {
            return rules::NOT_CORRECTABLE
                .finding("a radio product cannot be corrected; issue a new one, which replaces it")
                .into();
        }
        let (Some(source), Some(bbb)) = (&self.source, self.next_bbb()) else {
            let message = match self.source {
                None => {
                    "this product was imported or generated, so it cannot be corrected here; issue a new one instead"
                }
                Some(_) => {
                    "this product has had its last correction, CCX; issue a new product instead"
                }
            };
            return rules::NOT_CORRECTABLE.finding(message).into();
        };
        if let Some(finding) = self.segments.iter().find_map(|segment| superseded(segment, ledger))
        {
            return finding.into();
        }
        let (document, copied) = match self.mended(versions, text) {
            Ok(mended) => mended,
            Err(findings) => return Corrected { product: None, findings },
        };
        let slots = || source.document.slots.iter().zip(&document.slots);
        let changed: Vec<_> = slots().filter(|(old, new)| old.wording() != new.wording()).collect();
        if changed.is_empty() {
            return rules::NO_CHANGE
                .finding("the wording is the same as was sent; there is nothing to correct")
                .into();
        }
        let mut findings: Vec<Finding> = changed
            .iter()
            .filter_map(|(old, new)| changed_figure(old.wording(), new.wording()))
            .collect();
        if let (false, Some(latest)) = (copied.bbb == self.bbb, &self.bbb) {
            findings.push(rules::OLDER_COPY.finding(format!(
  "this text was copied from before {latest}; it goes out as it stands, so check that it has that correction too")));
        }
        let issued = whole_minute(now);
        if issued < self.issued - TimeDelta::minutes(5) {
            let message = format!(
                "the clock reads {}, before the product was issued; check the clock",
                spoken(now)
            );
            findings.push(freshet_events::rules::CLOCK_BEHIND.finding(message));
        }
        let mut corrected = Self { bbb: Some(bbb), issued, ..self.clone() };
        for segment in &mut corrected.segments {
            let own = Owner::Segment(segment.key.clone());
            segment.repeated = !changed.iter().any(|(slot, _)| slot.owner == own);
            if !segment.repeated {
                findings.extend(self.recode(segment, ledger, issued));
            }
        }
        let stale = |segment: &Sent| segment.repeated && segment.expires <= issued;
        if !corrected.segments.is_empty() && corrected.segments.iter().all(stale) {
            findings.push(rules::PURGED.finding("every segment is past its purge time, so nobody is showing this product; issue a new one"));
        }
        if let Some(source) = &mut corrected.source {
            source.document = document;
            source.style.issued_by = issued_by;
            source.expires = purge(source.expires, Action::Con, issued);
        }
        corrected.text = corrected.page().text();
        findings.extend(corrected.check());
        Corrected { product: Some(corrected), findings }
    }

    fn next_bbb(&self) -> Option<String> {
        let last = self.bbb.as_ref().and_then(|bbb| bbb.chars().last());
        let next = ('A'..='X').find(|&letter| Some(letter) > last)?;
        Some(format!("CC{next}"))
    }

    /// This product's document with the wording of `text`, and the version that `text` copies.
    fn mended<'a>(
        &'a self,
        versions: &[&'a Self],
        text: &str,
    ) -> Result<(Document, &'a Self), Vec<Finding>> {
        let text = if text.contains('\u{1}') { product::unframe(text) } else { text.to_owned() };
        let read = |version: &'a Self| {
            let Source { document, style, .. } = version.source.as_ref().ok_or_else(Vec::new)?;
            let mut mended = document.clone();
            mended.reword(edit::wording_of(document, &version.page(), &text, style.width)?);
            Ok((mended, version))
        };
        // Of the versions that it fails to match, the nearest gives the clearest conflicts.
        let attempts = versions.iter().rev().map(|version| read(version));
        attempts
            .min_by_key(|attempt| attempt.as_ref().err().map(Vec::len))
            .unwrap_or_else(|| read(self))
    }

    /// Gives a changed segment its COR and its new date line.
    fn recode(&self, segment: &mut Sent, ledger: &Ledger, now: Time) -> Vec<Finding> {
        let first_sent =
            segment.vtec.as_ref().map(|vtec| vtec.corrected.unwrap_or(vtec.p_vtec.action));
        segment.issued = now;
        segment.expires = purge(segment.expires, first_sent.unwrap_or(Action::Con), now);
        // A ROU has no event to correct, and stays a ROU.
        let Some(vtec) = segment.vtec.as_mut().filter(|vtec| vtec.event.is_some()) else {
            return Vec::new();
        };
        (vtec.corrected, vtec.p_vtec.action) = (first_sent, Action::Cor);
        let event = ledger.latest(vtec.h_vtec.lid, vtec.p_vtec.significance);
        event.map(|event| event.correction_findings(self.heading.category, now)).unwrap_or_default()
    }
}

/// The purge time first sent, unless that has passed: the correction must stay in view a while.
fn purge(sent: Time, action: Action, now: Time) -> Time {
    if sent > now { sent } else { Expiry::AfterMinutes(0).time(Some((action, None)), now) }
}

/// Sending a segment again after its event has moved on would roll consumers back.
fn superseded(segment: &Sent, ledger: &Ledger) -> Option<Finding> {
    let vtec = segment.vtec.as_ref()?;
    let lid = vtec.h_vtec.lid;
    let later = match vtec.event {
        Some((id, revision)) => ledger
            .latest(lid, id.significance)
            .filter(|latest| (latest.id, latest.revision) != (id, revision)),
        None => ledger.live(segment.issued).find(|event| {
            event.lid == lid && event.id.significance == freshet_codes::Significance::Warning
        }),
    }?;
    let message = format!(
        "{} for {} was issued at {}, and replaces this product; correct that one, or issue a follow-up",
        later.vtec.action,
        later.id,
        spoken(later.issued)
    );
    Some(rules::SUPERSEDED.finding(message).for_point(lid))
}
