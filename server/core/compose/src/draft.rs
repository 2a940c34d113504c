//! A product not yet issued. It is stored as JSON, so a new field needs a default.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use chrono_tz::Tz;
use freshet_codes::{Class, Finding, Heading, Lid, Polygon, Time, Ugc, vtec_time};
use freshet_events::{FinalVtec, Ledger, Mode, Proposal, ProposedTime, VtecContext, finalize_vtec};
use freshet_plugin_sdk::Plugin;
use freshet_river::{Element, ReadingsSnapshot};
use serde::{Deserialize, Serialize};

use crate::{
    DraftContext, DraftRequest, Error, Expiry, PointRecord, PointReference, ReadingSource, Tower,
    calls_to_action::{self, CallToAction},
    carry::{self, MergeConflict},
    code::{CodeValues, SegmentCodeValues},
    document::{Document, RenderedText},
    edit,
    expiry::VtecLimits,
    layout::Step,
    plan::Plan,
    rules,
    style::Style,
};

/// Codes as data, and the wording between them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Draft {
    /// The request that drafts this product again, with its points and significance filled in.
    #[serde(rename = "order")]
    pub request: DraftRequest,
    /// The name of the settings that it was drafted with.
    pub settings: String,
    /// The stream whose events and ETNs the draft uses.
    pub mode: Mode,
    /// When the codes and wording were last worked out.
    pub drafted: Time,
    /// The WMO heading and AWIPS id that the product will have.
    pub heading: Heading,
    /// The draft's points, in product order.
    pub points: Vec<DraftPoint>,
    /// The calls to action to choose among.
    #[serde(default)]
    pub calls_to_action: Vec<CallToAction>,
    /// Edited wording that a refresh found no place for, or that a colleague's edit replaced.
    pub set_aside: Vec<String>,
    /// Who last edited the wording.
    pub(crate) editor: Option<String>,
    pub(crate) style: Style,
    pub(crate) expiry: Expiry,
    pub(crate) segments: Vec<DraftSegment>,
    /// The events that a radio product describes. The draft goes stale when they change, but
    /// issuing it changes none of them.
    #[serde(rename = "told")]
    pub(crate) radio_events: Vec<Proposal>,
    pub(crate) document: Document,
    /// The findings raised by drafting and editing. Those that depend on the time of issue are
    /// added by [`Draft::finish`].
    pub(crate) findings: Vec<Finding>,
    /// The edited paragraphs that a refresh would otherwise have rewritten.
    #[serde(default, rename = "kept")]
    pub(crate) merge_conflicts: Vec<MergeConflict>,
    /// Each user who has worked on the draft, with whoever else has changed its codes since they did.
    #[serde(default)]
    pub codes_changed_by: BTreeMap<String, Option<String>>,
}

/// A point in a draft.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DraftPoint {
    /// The gauge's id.
    pub lid: Lid,
    /// The point's full name, such as `Alder River at Millbrook`.
    pub name: String,
    /// The SHEF element that the point is forecast in.
    pub element: Element,
    /// A summary of the point's readings at drafting, for detecting later changes.
    #[serde(rename = "newest")]
    pub snapshot: Option<ReadingsSnapshot>,
    /// The point's thresholds and areas at drafting. A draft of 0.2.0 has none.
    #[serde(default)]
    pub reference: Option<PointReference>,
    /// The levels of the impact statements chosen.
    pub impacts: Vec<f64>,
    /// The date of the past crest to compare with; `None` if none is mentioned.
    pub comparison: Option<NaiveDate>,
    /// What the product is to keep of the point.
    #[serde(default, skip_serializing_if = "PointRecord::is_empty")]
    pub(crate) record: PointRecord,
}

/// The codes of one segment or radio message of a draft.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct DraftSegment {
    pub(crate) key: String,
    pub(crate) name: String,
    pub(crate) areas: Vec<Ugc>,
    /// The time zone of the segment's date line; `None` for the office's.
    pub(crate) zone: Option<Tz>,
    pub(crate) polygon: Option<Polygon>,
    /// The proposed event, and its VTEC as of drafting, whose provisional ETN the draft's text
    /// shows.
    pub(crate) event: Option<(Proposal, FinalVtec)>,
    pub(crate) tower: Option<Tower>,
}

impl Draft {
    /// Makes a draft: plans the product, has the plugins word it, and assembles the document.
    pub fn new(
        context: DraftContext<'_>,
        request: &DraftRequest,
        plugins: &dyn Plugin,
        readings: ReadingSource<'_>,
    ) -> Result<Self, Error> {
        let mut plan = Plan::new(context, request)?;
        let advice = calls_to_action::names(context.library, plugins);
        let asked = request.calls_to_action.as_deref();
        let chosen = asked.map(|asked| calls_to_action::resolve(asked, &advice)).transpose()?;
        if let Some(chosen) = &chosen {
            calls_to_action::apply(&mut plan.settings, chosen);
        }
        let mut findings = plan.findings.clone();
        let scopes = if plan.settings.radio {
            plan.tower_scopes(&mut findings)?
        } else {
            plan.segment_scopes()
        };
        let steps = plan.outline(&scopes);
        let passages = steps.iter().filter_map(|step| step.passage().cloned()).collect();
        let (mut wording, mut wording_findings) = plan.wording(passages, plugins, readings)?;
        // A product without a header has a conflict, which no override could get past. So the stock
        // header replaces one that printed nothing.
        if let (Some(Step::Header(_)), Some(header)) = (steps.first(), wording.first_mut())
            && header.lines.is_empty()
            && plan.has_mnd_block(&[])
        {
            *header = plan
                .wording(vec![plan.fallback_header()?], plugins, readings)?
                .0
                .pop()
                .unwrap_or_default();
        }
        plan.add_issued_words(&steps, &scopes, &mut wording);
        let document = plan.assemble(&steps, &scopes, wording, &mut wording_findings);
        for finding in wording_findings {
            if !findings.contains(&finding) {
                findings.push(finding);
            }
        }

        let sender = VtecContext {
            class: plan.class,
            station: plan.heading.station,
            category: plan.heading.category,
        };
        let proposals = plan.points.iter().filter_map(|planned| planned.proposal.as_ref());
        let (proposals, radio_events): (Vec<&Proposal>, _) =
            proposals.partition(|_| plan.has_vtec());
        let provisional = finalize_vtec(&proposals, sender, context.ledger, context.now).0;
        // Only point segments have VTEC, so events and segments are in the same order.
        let mut events = proposals.into_iter().cloned().zip(provisional);
        let segments = scopes.into_iter().map(|scope| DraftSegment {
            key: scope.key,
            name: scope.name,
            areas: scope.areas,
            zone: scope.zone,
            polygon: scope.polygon,
            event: events.next(),
            tower: scope.tower,
        });
        let mut records = plan.point_records();
        let points = plan.points.iter().map(|planned| DraftPoint {
            lid: planned.point.lid,
            name: planned.point.full_name(),
            element: planned.point.element,
            snapshot: context.rivers.get(&planned.point.lid).map(|river| river.snapshot),
            reference: Some(PointReference::of(planned.point)),
            impacts: planned.impacts.iter().map(|impact| impact.level).collect(),
            comparison: planned.comparison.map(|crest| crest.date),
            record: records.remove(&planned.point.lid).unwrap_or_default(),
        });
        Ok(Self {
            request: DraftRequest {
                lids: plan.points.iter().map(|planned| planned.point.lid).collect(),
                significance: plan.has_vtec().then_some(plan.settings.significance),
                calls_to_action: chosen,
                ..request.clone()
            },
            settings: plan.settings_name.clone(),
            mode: plan.mode,
            drafted: context.now,
            heading: plan.heading,
            points: points.collect(),
            calls_to_action: calls_to_action::describe(
                advice,
                &plan.settings,
                context.library,
                plugins,
            ),
            set_aside: Vec::new(),
            editor: None,
            style: Style {
                class: plan.class,
                zone: context.office.time_zone,
                width: context.office.line_width,
                upper_case: plan.settings.upper_case,
                issued_by: None,
            },
            expiry: plan.expiry,
            segments: segments.collect(),
            radio_events: radio_events.into_iter().cloned().collect(),
            document,
            findings,
            merge_conflicts: Vec::new(),
            codes_changed_by: BTreeMap::new(),
        })
    }

    /// Drafts again for `request`, with new codes and this draft's edited wording.
    pub fn redraft(
        &self,
        context: DraftContext<'_>,
        request: &DraftRequest,
        plugins: &dyn Plugin,
        readings: ReadingSource<'_>,
    ) -> Result<Self, Error> {
        let mut request = request.clone();
        let mut dropped = Vec::new();
        for lid in self
            .stale_findings(context.ledger, context.now)
            .into_iter()
            .filter_map(|stale| stale.lid)
        {
            let Some(amendment) = request.amendments.get_mut(&lid) else { continue };
            let kept = amendment.codes.without_timing();
            if std::mem::replace(&mut amendment.codes, kept) != kept {
                let message = "its event has moved on, so your action, begin and end were dropped; set them again if they still apply";
                dropped.push(rules::CHANGES_DROPPED.finding(message).for_point(lid));
            }
        }

        let mut fresh = Self::new(context, &request, plugins, readings)?;
        fresh.findings.extend(dropped);
        fresh.findings.extend(self.changed_action_findings(&fresh));
        let carried = carry::carry_edits(&self.document, &mut fresh.document);
        // Merge conflicts from an earlier refresh still stand.
        let earlier_conflicts =
            self.merge_conflicts.iter().filter(|old| !carried.conflicts.contains(old));
        fresh.merge_conflicts = earlier_conflicts.chain(&carried.conflicts).cloned().collect();
        let earlier_findings = self
            .findings
            .iter()
            .filter(|old| old.code == rules::KEPT_WORDING.code && !carried.findings.contains(old));
        fresh.findings.extend(earlier_findings.chain(&carried.findings).cloned());
        fresh.set_aside = [self.set_aside.clone(), carried.set_aside].concat();
        fresh.editor = self.editor.clone();
        fresh.codes_changed_by = self.codes_changed_by.clone();
        Ok(fresh)
    }

    /// A warning for each point whose action differs in `fresh` although its amended codes do not.
    /// New data can turn a CON into a CAN while the forecaster is changing something else.
    fn changed_action_findings(&self, fresh: &Self) -> Vec<Finding> {
        let changed = |(new, _): (&Proposal, _)| {
            let (old, _) = self.events().find(|(old, _)| old.lid == new.lid)?;
            let asked = |request: &DraftRequest| {
                request.amendments.get(&new.lid).map(|amended| amended.codes).unwrap_or_default()
            };
            let unasked = old.action != new.action && asked(&self.request) == asked(&fresh.request);
            let message = format!(
                "the action was {} and is now {}: {}; read the draft again",
                old.action, new.action, new.reason
            );
            unasked.then(|| rules::ACTION_CHANGED.finding(message).for_point(new.lid))
        };
        fresh.events().filter_map(changed).collect()
    }

    /// A finding for each point whose event has changed or lapsed since drafting.
    pub fn stale_findings(&self, ledger: &Ledger, now: Time) -> Vec<Finding> {
        self.proposals().filter_map(|proposal| proposal.stale_finding(ledger, now)).collect()
    }

    /// The codes that the draft sends or, in a radio product, tells of.
    pub(crate) fn proposals(&self) -> impl Iterator<Item = &Proposal> {
        self.events().map(|(proposal, _)| proposal).chain(&self.radio_events)
    }

    /// The text to read and edit: no heading, and placeholders for what depends on the time of issue.
    pub fn text(&self) -> String {
        self.render().text()
    }

    /// The numbers, from 1, of the lines of [`text`](Self::text) that belong to the server.
    pub fn coded_lines(&self) -> Vec<usize> {
        self.render().coded_lines().map(|line| line.number).collect()
    }

    /// Takes the wording from an edited copy of the text. Any conflict leaves the draft as it was.
    pub fn edit(&mut self, text: &str, author: &str) -> Result<(), Vec<Finding>> {
        let mut edited = self.document.clone();
        edited.set_wording(edit::read_wording(
            &self.document,
            &self.render(),
            text,
            self.style.width,
        )?);
        if edited == self.document {
            return Ok(());
        }
        let replaced = carry::lost_edits(&self.document, &edited);
        self.merge_conflicts.retain(|conflict| !replaced.contains(&conflict.paragraph));
        if let Some(other) = self.editor.replace(author.into()).filter(|other| other != author) {
            for wording in replaced {
                let message = format!(
                    "this edit replaces what {other} wrote: {wording:?}; put it back if it is still wanted"
                );
                self.findings.push(rules::REPLACED_WORDING.finding(message));
                self.set_aside.push(wording);
            }
        }
        self.document = edited;
        Ok(())
    }

    /// Sets the name of the backup office that issues the draft; `None` if its own office does.
    #[must_use]
    pub fn issued_by(mut self, backup: Option<String>) -> Self {
        self.style.issued_by = backup;
        self
    }

    /// Whether the draft is of a weather radio product.
    pub fn is_radio(&self) -> bool {
        self.segments.iter().any(|segment| segment.tower.is_some())
    }

    /// Each point's proposal, with the codes that it would have had at drafting.
    pub fn events(&self) -> impl Iterator<Item = (&Proposal, &FinalVtec)> {
        self.segments.iter().filter_map(|segment| segment.event.as_ref()).map(|(a, b)| (a, b))
    }

    /// Prints the draft, with placeholders for what depends on the time of issue.
    pub(crate) fn render(&self) -> RenderedText {
        let time = |when: ProposedTime, placeholder: &str| match when {
            ProposedTime::OnIssue => placeholder.to_owned(),
            other => vtec_time(other.resolve(self.drafted)),
        };
        let segments = self.segments.iter().map(|segment| {
            if let Some(tower) = &segment.tower {
                return SegmentCodeValues::Radio {
                    tower,
                    header: tower.draft_header(&segment.areas, self.expiry),
                };
            }
            let event = segment.event.as_ref();
            let limits: VtecLimits =
                event.map(|(_, codes)| (codes.p_vtec.action, codes.p_vtec.end));
            SegmentCodeValues::Text {
                areas: &segment.areas,
                expiry: self.expiry.placeholder(limits),
                vtec: event.map(|(proposal, codes)| {
                    let (begin, end) =
                        (time(proposal.begin, "<BEGIN_NOW_>"), time(proposal.end, "<END_NOW___>"));
                    [codes.p_vtec.with_times(&begin, &end), codes.h_vtec.to_string()]
                }),
                date_line: format!("<MND:{}>", segment.zone.map_or("DEFAULT", Tz::name)),
                polygon: segment.polygon.as_ref(),
            }
        });
        self.document.render(&CodeValues {
            heading: Vec::new(),
            width: self.style.width,
            test: self.style.class == Class::Test,
            corrected: false,
            issued_by: self.style.issued_by_line(&self.document),
            date_line: "<HDR_TIME>".into(),
            expiry: self.expiry.placeholder(None),
            segments: segments.collect(),
        })
    }
}
