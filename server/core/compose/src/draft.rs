//! A product not yet issued. It is stored as JSON, so a new field needs a default.

use chrono::NaiveDate;
use chrono_tz::Tz;
use freshet_codes::{Class, Finding, Heading, Lid, Polygon, Time, Ugc, text::ascii, vtec_time};
use freshet_events::{Mode, Proposal, Sender, Settled, When, settle};
use freshet_plugin_sdk::Plugin;
use freshet_river::{Element, Seen};
use serde::{Deserialize, Serialize};

use crate::{
    Desk, DraftError, Expiry, Order, ReadingSource, Tower,
    coded::{Coded, CodedSegment},
    document::{Document, Page},
    edit,
    expiry::Limits,
    layout::Step,
    merge::{self, Kept},
    plan::Plan,
    rules,
};

/// Codes as data, and the wording between them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Draft {
    /// What to ask for to draft it again.
    pub order: Order,
    /// The name of those that it was drafted with.
    pub settings: String,
    /// Whose events and numbers it uses.
    pub mode: Mode,
    /// When its codes and wording were last worked out.
    pub drafted: Time,
    /// What it will go out under.
    pub heading: Heading,
    /// In product order.
    pub points: Vec<DraftPoint>,
    /// Edited wording that a refresh found no place for, or that a colleague's edit replaced.
    pub set_aside: Vec<String>,
    /// Who last edited the wording.
    pub(crate) editor: Option<String>,
    pub(crate) style: Style,
    pub(crate) expiry: Expiry,
    pub(crate) segments: Vec<DraftSegment>,
    /// The events that a radio product tells of. It goes stale with them, but changes none.
    pub(crate) told: Vec<Proposal>,
    pub(crate) document: Document,
    /// Those met while drafting. The rest depend on the moment of issue.
    pub(crate) findings: Vec<Finding>,
    /// The edited paragraphs that a refresh has put in doubt.
    #[serde(default)]
    pub(crate) kept: Vec<Kept>,
}

/// How an office's product is written, as that stood at drafting.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Style {
    pub(crate) class: Class,
    pub(crate) zone: Tz,
    pub(crate) width: usize,
    pub(crate) upper_case: bool,
    /// The name of the backup office that issues it, if one does.
    #[serde(default)]
    pub(crate) issued_by: Option<String>,
}

impl Style {
    /// The line that goes before the date line in service backup (R9), unless the template has one.
    pub(crate) fn issued_by_line(&self, document: &Document) -> Option<String> {
        let name = self.issued_by.as_deref().filter(|_| !document.names_its_issuer())?;
        let words = ascii(name).split_whitespace().collect::<Vec<_>>().join(" ");
        let line = format!("Issued by National Weather Service {words}");
        Some(if self.upper_case { line.to_ascii_uppercase() } else { line })
    }
}

/// A point in a draft.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DraftPoint {
    /// The gauge's id.
    pub lid: Lid,
    /// Such as `Alder River at Millbrook`.
    pub name: String,
    /// What it is forecast in.
    pub element: Element,
    /// What the draft saw of its data.
    #[serde(rename = "newest")]
    pub seen: Option<Seen>,
    /// The levels of the impacts chosen, and the date of the crest.
    pub impacts: Vec<f64>,
    /// Unset if no past crest is mentioned.
    pub comparison: Option<NaiveDate>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct DraftSegment {
    pub(crate) key: String,
    pub(crate) name: String,
    pub(crate) areas: Vec<Ugc>,
    /// Unset for the office's.
    pub(crate) zone: Option<Tz>,
    pub(crate) polygon: Option<Polygon>,
    /// With the codes that it would have had at drafting, whose number the text shows.
    pub(crate) event: Option<(Proposal, Settled)>,
    pub(crate) tower: Option<Tower>,
}

impl Draft {
    /// Drafts what an order asks for.
    pub fn new(
        desk: Desk<'_>,
        order: &Order,
        plugins: &dyn Plugin,
        readings: ReadingSource<'_>,
    ) -> Result<Self, DraftError> {
        let plan = Plan::new(desk, order)?;
        let mut findings = plan.findings.clone();
        let scopes = if plan.settings.radio { plan.towers(&mut findings)? } else { plan.scopes() };
        let steps = plan.outline(&scopes);
        let passages = steps.iter().filter_map(|step| step.passage().cloned()).collect();
        let (mut wording, mut faults) = plan.wording(passages, plugins, readings)?;
        // Without a header the frame is broken, and no override could send the warning.
        if let (Some(Step::Header(_)), Some(header)) = (steps.first(), wording.first_mut())
            && header.lines.is_empty()
        {
            *header = plan
                .wording(vec![plan.stand_in_header()?], plugins, readings)?
                .0
                .pop()
                .unwrap_or_default();
        }
        let document = plan.assemble(&steps, &scopes, wording, &mut faults);
        for fault in faults {
            if !findings.contains(&fault) {
                findings.push(fault);
            }
        }

        let sender = Sender {
            class: plan.class,
            station: plan.heading.station,
            category: plan.heading.category,
        };
        let proposals = plan.points.iter().filter_map(|planned| planned.proposal.as_ref());
        let (proposals, told): (Vec<&Proposal>, _) = proposals.partition(|_| plan.has_vtec());
        let provisional = settle(&proposals, sender, desk.ledger, desk.now).0;
        // Only point segments have VTEC, so the two lists run in step.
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
        let points = plan.points.iter().map(|planned| DraftPoint {
            lid: planned.point.lid,
            name: planned.point.full_name(),
            element: planned.point.element,
            seen: desk.rivers.get(&planned.point.lid).map(|river| river.seen),
            impacts: planned.impacts.iter().map(|impact| impact.level).collect(),
            comparison: planned.comparison.map(|crest| crest.date),
        });
        Ok(Self {
            order: Order {
                lids: plan.points.iter().map(|planned| planned.point.lid).collect(),
                significance: plan.has_vtec().then_some(plan.settings.significance),
                ..order.clone()
            },
            settings: plan.settings_name.clone(),
            mode: plan.mode,
            drafted: desk.now,
            heading: plan.heading,
            points: points.collect(),
            set_aside: Vec::new(),
            editor: None,
            style: Style {
                class: plan.class,
                zone: desk.office.time_zone,
                width: desk.office.line_width,
                upper_case: plan.settings.upper_case,
                issued_by: None,
            },
            expiry: plan.expiry,
            segments: segments.collect(),
            told: told.into_iter().cloned().collect(),
            document,
            findings,
            kept: Vec::new(),
        })
    }

    /// Drafts again for `order`, with new codes and this draft's edited wording.
    pub fn redraft(
        &self,
        desk: Desk<'_>,
        order: &Order,
        plugins: &dyn Plugin,
        readings: ReadingSource<'_>,
    ) -> Result<Self, DraftError> {
        let mut order = order.clone();
        let mut dropped = Vec::new();
        for lid in self.stale(desk.ledger, desk.now).into_iter().filter_map(|stale| stale.lid) {
            let Some(amendment) = order.amendments.get_mut(&lid) else { continue };
            let kept = amendment.codes.without_timing();
            if std::mem::replace(&mut amendment.codes, kept) != kept {
                let message = "its event has moved on, so your action, begin and end were dropped; set them again if they still apply";
                dropped.push(rules::CHANGES_DROPPED.finding(message).for_point(lid));
            }
        }

        let mut fresh = Self::new(desk, &order, plugins, readings)?;
        fresh.findings.extend(dropped);
        fresh.findings.extend(self.changed_actions(&fresh));
        let carried = merge::carry_edits(&self.document, &mut fresh.document);
        // What an earlier refresh put in doubt stays so.
        let doubted = self.kept.iter().filter(|old| !carried.kept.contains(old));
        fresh.kept = doubted.chain(&carried.kept).cloned().collect();
        let noted = self
            .findings
            .iter()
            .filter(|old| old.code == rules::KEPT_WORDING.code && !carried.findings.contains(old));
        fresh.findings.extend(noted.chain(&carried.findings).cloned());
        fresh.set_aside = [self.set_aside.clone(), carried.set_aside].concat();
        fresh.editor = self.editor.clone();
        Ok(fresh)
    }

    /// New data can turn a CON into a CAN while the forecaster is changing something else.
    fn changed_actions(&self, fresh: &Self) -> Vec<Finding> {
        let changed = |(new, _): (&Proposal, _)| {
            let (old, _) = self.events().find(|(old, _)| old.lid == new.lid)?;
            let asked = |order: &Order| {
                order.amendments.get(&new.lid).map(|amended| amended.codes).unwrap_or_default()
            };
            let unasked = old.action != new.action && asked(&self.order) == asked(&fresh.order);
            let message =
                format!("the action was {} and is now {}: {}", old.action, new.action, new.reason);
            unasked.then(|| rules::ACTION_CHANGED.finding(message).for_point(new.lid))
        };
        fresh.events().filter_map(changed).collect()
    }

    /// The text to read and edit: no heading, and placeholders for what depends on the time of issue.
    pub fn text(&self) -> String {
        self.page().text()
    }

    /// The numbers, from 1, of the lines of [`text`](Self::text) that belong to the server.
    pub fn coded_lines(&self) -> Vec<usize> {
        self.page().coded_lines().map(|(number, ..)| number).collect()
    }

    /// Takes the wording from an edited copy of the text. Any conflict leaves the draft as it was.
    pub fn edit(&mut self, text: &str, author: &str) -> Result<(), Vec<Finding>> {
        let mut edited = self.document.clone();
        edited.reword(edit::wording_of(&self.document, &self.page(), text, self.style.width)?);
        if edited == self.document {
            return Ok(());
        }
        let replaced = merge::lost_edits(&self.document, &edited);
        self.kept.retain(|kept| !replaced.contains(&kept.words));
        if let Some(other) = self.editor.replace(author.into()).filter(|other| other != author) {
            for wording in replaced {
                let message = format!("this edit replaces what {other} wrote: {wording:?}");
                self.findings.push(rules::REPLACED_WORDING.finding(message));
                self.set_aside.push(wording);
            }
        }
        self.document = edited;
        Ok(())
    }

    /// The same draft as a backup office of this name issues it, or as its own office does.
    #[must_use]
    pub fn issued_by(mut self, backup: Option<String>) -> Self {
        self.style.issued_by = backup;
        self
    }

    /// Whether it is a weather radio product.
    pub fn is_radio(&self) -> bool {
        self.segments.iter().any(|segment| segment.tower.is_some())
    }

    /// Each point's proposal, with the codes that it would have had at drafting.
    pub fn events(&self) -> impl Iterator<Item = (&Proposal, &Settled)> {
        self.segments.iter().filter_map(|segment| segment.event.as_ref()).map(|(a, b)| (a, b))
    }

    pub(crate) fn page(&self) -> Page {
        let time = |when: When, placeholder: &str| match when {
            When::OnIssue => placeholder.to_owned(),
            other => vtec_time(other.resolve(self.drafted)),
        };
        let segments = self.segments.iter().map(|segment| {
            if let Some(tower) = &segment.tower {
                return CodedSegment::Radio {
                    tower,
                    header: tower.draft_header(&segment.areas, self.expiry),
                };
            }
            let event = segment.event.as_ref();
            let limits: Limits = event.map(|(_, codes)| (codes.p_vtec.action, codes.p_vtec.end));
            CodedSegment::Text {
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
        self.document.page(&Coded {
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
