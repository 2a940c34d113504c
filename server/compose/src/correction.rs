//! Corrections: the same product with mended wording, under `CCx`. No event changes.

use freshet_codes::{Action, Finding, Time, product, whole_minute};
use freshet_events::{Ledger, spoken};

use crate::{
    Expiry, Product, Sent,
    document::{Document, Owner},
    edit,
    merge::merge,
    rules,
};

/// A correction, and what stands in its way.
#[derive(Debug, Clone, PartialEq)]
pub struct Corrected {
    /// `None` when a conflict leaves nothing to show.
    pub product: Option<Product>,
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
    /// `text` may be an edited copy of any version. The corrections made since that one are kept.
    pub fn correct(&self, versions: &[&Self], text: &str, ledger: &Ledger, now: Time) -> Corrected {
        if self.is_radio() {
            return rules::NOT_CORRECTABLE
                .finding("a radio product cannot be corrected; issue a new one, which replaces it")
                .into();
        }
        let (Some(source), Some(bbb)) = (&self.source, self.next_bbb()) else {
            let message = match self.source {
                None => {
                    "this product was imported, so it cannot be corrected here; issue a follow-up instead"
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
        let document = match self.mended(versions, text) {
            Ok(document) => document,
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

        let issued = whole_minute(now);
        let mut corrected = Self { bbb: Some(bbb), issued, ..self.clone() };
        for segment in &mut corrected.segments {
            let own = Owner::Segment(segment.key.clone());
            segment.repeated = !changed.iter().any(|(slot, _)| slot.owner == own);
            if !segment.repeated {
                findings.extend(self.recode(segment, ledger, issued));
            }
        }
        if let Some(source) = &mut corrected.source {
            source.document = document;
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

    /// This product's document, with the changes that `text` makes to whichever version it copies.
    fn mended(&self, versions: &[&Self], text: &str) -> Result<Document, Vec<Finding>> {
        let text = if text.contains('\u{1}') { product::unframe(text) } else { text.to_owned() };
        let read = |version: &Self| {
            let source = version.source.as_ref().ok_or_else(Vec::new)?;
            let wording =
                edit::wording_of(&source.document, &version.page(), &text, source.style.width)?;
            let mut edited = source.document.clone();
            edited.reword(wording);
            Ok((source.document.clone(), edited))
        };
        // Of the versions that it fails to match, the nearest gives the clearest conflicts.
        let attempts = versions.iter().rev().map(|version| read(version));
        let nearest = attempts.min_by_key(|attempt| attempt.as_ref().err().map(Vec::len));
        let (base, edited) = nearest.unwrap_or_else(|| read(self))?;

        let mut document = self.source.as_ref().ok_or_else(Vec::new)?.document.clone();
        let slots = base.slots.iter().zip(&edited.slots).zip(&document.slots);
        let wording = slots.map(|((base, edited), latest)| {
            merge(base.wording(), edited.wording(), latest.wording()).0
        });
        let wording = wording.collect();
        document.reword(wording);
        Ok(document)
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

/// The numbers in some wording, in order, and the flood categories that it names.
fn figures(lines: &[String]) -> (Vec<String>, Vec<&'static str>) {
    let text = lines.join(" ").to_lowercase();
    let bytes = text.as_bytes();
    let digit = |index: usize| bytes.get(index).is_some_and(u8::is_ascii_digit);
    let in_number = |index: usize| match bytes[index] {
        b'.' | b',' | b':' => index > 0 && digit(index - 1) && digit(index + 1),
        b'-' => digit(index + 1) && (index == 0 || bytes[index - 1] == b' '),
        _ => digit(index),
    };
    let only_numbers: String =
        (0..bytes.len()).map(|at| if in_number(at) { bytes[at].into() } else { ' ' }).collect();
    let categories = text.split(|c: char| !c.is_ascii_alphabetic()).filter_map(|word| {
        ["minor", "moderate", "major"].into_iter().find(|category| *category == word)
    });
    (only_numbers.split_whitespace().map(String::from).collect(), categories.collect())
}

fn changed_figure(old: &[String], new: &[String]) -> Option<Finding> {
    fn difference<T: PartialEq + std::fmt::Display>(old: &[T], new: &[T]) -> Option<String> {
        let same = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        match (old.get(same), new.get(same)) {
            (None, None) => None,
            (_, Some(now)) if new.len() > old.len() => Some(format!("adds `{now}`")),
            (Some(was), Some(now)) if new.len() == old.len() => {
                Some(format!("changes `{was}` to `{now}`"))
            }
            (was, _) => was.map(|was| format!("removes `{was}`")),
        }
    }
    let ((old_numbers, old_categories), (new_numbers, new_categories)) =
        (figures(old), figures(new));
    let what = difference(&old_numbers, &new_numbers)
        .or_else(|| difference(&old_categories, &new_categories))?;
    Some(rules::R34.finding(format!(
        "the correction {what}; figures and flood categories can be changed only by a new product"
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(old: &str, new: &str) -> Option<String> {
        let message = changed_figure(&[old.into()], &[new.into()])?.message;
        Some(message.split(';').next().unwrap().replace("the correction ", ""))
    }

    #[test]
    fn words_may_change_but_figures_and_categories_may_not() {
        let sent = "Minor flooding. At 9:30 AM teh stage was 12.4 feet.";
        assert_eq!(verdict(sent, "MINOR flooding...at 9:30 AM the stage was 12.4 feet"), None);
        assert_eq!(
            verdict(sent, &sent.replace("12.4", "-12.4")).unwrap(),
            "changes `12.4` to `-12.4`"
        );
        assert_eq!(
            verdict(sent, &sent.replace("Minor", "Major")).unwrap(),
            "changes `minor` to `major`"
        );
        assert_eq!(verdict(sent, &sent.replace("At 9:30 AM", "Today")).unwrap(), "removes `9:30`");
        assert_eq!(verdict(sent, &format!("{sent} Up 2 feet.")).unwrap(), "adds `2`");
    }
}
