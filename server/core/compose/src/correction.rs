//! Corrections: the same product sent again with corrected wording, under `CCA` to `CCX`.
//!
//! A correction changes no event, level, time or flood category.

mod forecast;
mod terms;

use chrono::TimeDelta;
use freshet_codes::{Action, Finding, Level, Time, product, whole_minute};
use freshet_events::{Ledger, format_utc};

use crate::{
    Expiry, Product, Segment,
    document::{Document, Owner, Slot},
    edit,
    product::ProductSource,
    rules,
    speech::first_relative_day,
};

/// The outcome of correcting a product.
#[derive(Debug, Clone, PartialEq)]
pub struct Correction {
    /// The corrected product; `None` when a conflict prevents making one.
    pub product: Option<Product>,
    /// The conflicts, errors and warnings that the correction raises.
    pub findings: Vec<Finding>,
}

impl From<Finding> for Correction {
    fn from(finding: Finding) -> Self {
        Self { product: None, findings: vec![finding] }
    }
}

/// The conflict that prevents any correction of a radio product, or of a product that was not
/// issued from a draft on this server; `None` for any other product.
pub fn correction_refusal(is_radio: bool, is_from_draft: bool) -> Option<Finding> {
    let message = if is_radio {
        "a radio product cannot be corrected; issue a new one, which replaces it"
    } else if !is_from_draft {
        "this product was imported or generated, so it cannot be corrected here; issue a new one instead"
    } else {
        return None;
    };
    Some(rules::NOT_CORRECTABLE.finding(message))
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
    ) -> Correction {
        if let Some(finding) = correction_refusal(self.is_radio(), self.source.is_some()) {
            return finding.into();
        }
        let (Some(source), Some(bbb)) = (&self.source, self.next_bbb()) else {
            let message =
                "this product has had its last correction, CCX; issue a new product instead";
            return rules::NOT_CORRECTABLE.finding(message).into();
        };
        if let Some(finding) =
            self.segments.iter().find_map(|segment| superseded_finding(segment, ledger))
        {
            return finding.into();
        }
        let (document, copied) = match self.read_corrected_text(versions, text) {
            Ok(edited) => edited,
            Err(findings) => return Correction { product: None, findings },
        };
        let slots = || source.document.slots.iter().zip(&document.slots);
        let changed: Vec<_> = slots().filter(|(old, new)| old.wording() != new.wording()).collect();
        if changed.is_empty() {
            return rules::NO_CHANGE
                .finding("the wording is the same as was sent; there is nothing to correct, so edit the text first")
                .into();
        }
        let mut findings = forecast_findings(&source.document, &document, versions);
        if let (false, Some(latest)) = (copied.bbb == self.bbb, &self.bbb) {
            findings.push(rules::OLDER_COPY.finding(format!(
                "this text was copied from before {latest}; it goes out as it stands, so check that it has that correction too"
            )));
        }
        let issued = whole_minute(now);
        if issued < self.issued - TimeDelta::minutes(5) {
            let message = format!(
                "the clock reads {}, before the product was issued; check the clock",
                format_utc(now)
            );
            findings.push(freshet_events::rules::CLOCK_BEHIND.finding(message));
        }
        let mut corrected = Self { bbb: Some(bbb), issued, ..self.clone() };
        let is_overview_changed = document.overview() != source.document.overview();
        let first_issued = versions.first().map_or(self.issued, |first| first.issued);
        for segment in &mut corrected.segments {
            let own = Owner::Segment(segment.key.clone());
            // Each event's alert carries the overview and its advice, so it must go out again.
            let has_alert = segment.expires > issued
                && segment.vtec.as_ref().is_some_and(|vtec| vtec.event.is_some());
            segment.repeated = !(is_overview_changed && has_alert
                || changed.iter().any(|(slot, _)| slot.owner == own));
            if !segment.repeated {
                let zone = segment.zone.unwrap_or(source.style.zone);
                let [then, today] =
                    [first_issued, issued].map(|it| it.with_timezone(&zone).date_naive());
                if then != today {
                    findings.extend(shifted_day_finding(&document, segment));
                }
                findings.extend(self.mark_corrected(segment, ledger, issued));
            }
        }
        let is_purged = |segment: &Segment| segment.repeated && segment.expires <= issued;
        if !corrected.segments.is_empty() && corrected.segments.iter().all(is_purged) {
            findings.push(rules::PURGED.finding("every segment is past its purge time, so nobody is showing this product; issue a new one"));
        }
        if let Some(source) = &mut corrected.source {
            source.document = document;
            source.style.issued_by = issued_by;
            source.expires = correction_purge_time(source.expires, Action::Con, issued);
        }
        corrected.text = corrected.render().text();
        findings.extend(corrected.check());
        corrected.drop_inherited_findings(&mut findings);
        Correction { product: Some(corrected), findings }
    }

    /// Whether asking for `named` to read as `text` repeats the request that made this product, the
    /// latest of `versions`. Its own text, given back unchanged, asks for nothing.
    pub fn is_repeated_by(&self, versions: &[&Self], named: &Self, text: &str) -> bool {
        let (Some(source), Some(_)) = (&self.source, &self.bbb) else { return false };
        self.read_corrected_text(versions, text).is_ok_and(|(document, copied)| {
            let wording = document.slots.iter().map(Slot::wording);
            (named.bbb != self.bbb || copied.bbb != self.bbb)
                && wording.eq(source.document.slots.iter().map(Slot::wording))
        })
    }

    /// The next correction's BBB code, from `CCA` on; `None` after `CCX`.
    fn next_bbb(&self) -> Option<String> {
        let last = self.bbb.as_ref().and_then(|bbb| bbb.chars().last());
        let next = ('A'..='X').find(|&letter| Some(letter) > last)?;
        Some(format!("CC{next}"))
    }

    /// Reads `text` as an edited copy of one of the versions. Returns that version's document with
    /// the new wording, and the version.
    fn read_corrected_text<'a>(
        &'a self,
        versions: &[&'a Self],
        text: &str,
    ) -> Result<(Document, &'a Self), Vec<Finding>> {
        let text = if text.contains('\u{1}') { product::unframe(text) } else { text.to_owned() };
        let read = |version: &'a Self| {
            let ProductSource { document, style, .. } =
                version.source.as_ref().ok_or_else(Vec::new)?;
            let mut edited = document.clone();
            edited.set_wording(edit::read_wording(
                document,
                &version.render(),
                &text,
                style.width,
            )?);
            Ok((edited, version))
        };
        // If the text matches no version, the one with fewest conflicts gives the clearest report.
        let attempts = versions.iter().rev().map(|version| read(version));
        attempts
            .min_by_key(|attempt| attempt.as_ref().err().map(Vec::len))
            .unwrap_or_else(|| read(self))
    }

    /// Gives a changed segment the action COR, a new date line and, if needed, a new purge time.
    fn mark_corrected(&self, segment: &mut Segment, ledger: &Ledger, now: Time) -> Vec<Finding> {
        let first_sent =
            segment.vtec.as_ref().map(|vtec| vtec.corrected.unwrap_or(vtec.p_vtec.action));
        segment.issued = now;
        segment.expires =
            correction_purge_time(segment.expires, first_sent.unwrap_or(Action::Con), now);
        // A ROU has no event to correct, and stays a ROU.
        let Some(vtec) = segment.vtec.as_mut().filter(|vtec| vtec.event.is_some()) else {
            return Vec::new();
        };
        (vtec.corrected, vtec.p_vtec.action) = (first_sent, Action::Cor);
        let event = ledger.latest(vtec.h_vtec.lid, vtec.p_vtec.significance);
        event.map(|event| event.correction_findings(self.heading.category, now)).unwrap_or_default()
    }
}

/// The findings on what the `corrected` wording changes in the forecast that was `sent`. Going back
/// to wording that one of the `versions` had needs no override.
fn forecast_findings(sent: &Document, corrected: &Document, versions: &[&Product]) -> Vec<Finding> {
    let finding = |(index, (old, new)): (usize, (&Slot, &Slot))| {
        let finding = forecast::change_finding(old.wording(), new.wording())?;
        let mut earlier =
            versions.iter().filter_map(|it| it.source.as_ref()?.document.slots.get(index));
        let goes_back = earlier.any(|slot| slot.wording() == new.wording());
        match finding.level {
            // A slip of the keyboard must be mendable: the wording as drafted agrees with the codes.
            Level::Conflict if forecast::is_same_forecast(&new.drafted, new.wording()) => {
                let message = "this puts back the forecast as drafted, which an edit had changed; \
                    override this if that edit was a mistake";
                Some(rules::R34.finding(message).as_level(Level::Error))
            }
            Level::Conflict => Some(finding),
            _ => (!goes_back).then_some(finding),
        }
    };
    sent.slots.iter().zip(&corrected.slots).enumerate().filter_map(finding).collect()
}

/// An error if a segment that is to have a later day's date line says "tonight" or the like.
fn shifted_day_finding(document: &Document, segment: &Segment) -> Option<Finding> {
    let wording = Vec::from_iter(document.segment_lines(&segment.key).map(str::trim)).join(" ");
    let message = format!(
        "{:?} was written on an earlier day, and under today's date it moves the forecast; issue a follow-up instead",
        first_relative_day(&wording)?
    );
    let finding = rules::R34.finding(message).as_level(Level::Error);
    Some(Finding { lid: segment.key.parse().ok().filter(|_| segment.vtec.is_some()), ..finding })
}

/// A correction's purge time: the one first sent or, if that has passed, the earliest allowed, so
/// that the correction stays in view for a while.
fn correction_purge_time(sent: Time, action: Action, now: Time) -> Time {
    if sent > now { sent } else { Expiry::AfterMinutes(0).time(Some((action, None)), now) }
}

/// A conflict if a later product has changed the segment's event, or opened a warning after its
/// ROU. Sending the segment again would then roll consumers back.
fn superseded_finding(segment: &Segment, ledger: &Ledger) -> Option<Finding> {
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
        format_utc(later.issued)
    );
    Some(rules::SUPERSEDED.finding(message).for_point(lid))
}
