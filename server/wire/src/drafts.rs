//! Drafts as the API shows them, and the changes that it asks of them.

use freshet_codes::{Action, Finding};
use freshet_compose::{Amendment, CallToAction, Draft, DraftPoint};
use freshet_events::{Changes, ProposedTime};
use freshet_issuing::AmendmentRequest;
use freshet_proto::{time::stamp, v1};
use freshet_records::StoredDraft;
use freshet_river::Office;

use crate::{
    Error, Result, findings, from_enum,
    products::{event_vtec, set_by_hand, vtec},
    to_enum, vtec_time,
};

/// No real stage in feet or flow in cfs is larger than this.
const LARGEST_LEVEL: f64 = 1e7;

/// A draft with the findings that issuing it would give.
pub fn draft(office: &Office, stored: &StoredDraft, found: &[Finding]) -> v1::Draft {
    let draft = &stored.draft;
    v1::Draft {
        id: stored.id.clone(),
        office: stored.office.to_string(),
        mode: to_enum::<v1::Mode>(draft.mode),
        author: stored.author.clone(),
        drafted: Some(stamp(draft.drafted)),
        revision: stored.revision,
        category: draft.heading.category.to_string(),
        settings: draft.settings.clone(),
        text: draft.text(),
        coded_lines: draft.coded_lines().into_iter().map(|line| line as u32).collect(),
        points: draft.points.iter().map(|point| draft_point(office, draft, point)).collect(),
        findings: findings(found),
        set_aside: draft.set_aside.clone(),
        product_id: stored.product.clone().unwrap_or_default(),
        discarded: !stored.open && stored.product.is_none(),
        calls_to_action: draft.calls_to_action.iter().cloned().map(call_to_action).collect(),
    }
}

fn call_to_action(CallToAction { name, text, chosen }: CallToAction) -> v1::CallToActionOption {
    v1::CallToActionOption { name, text, chosen }
}

fn draft_point(office: &Office, draft: &Draft, drafted: &DraftPoint) -> v1::DraftPoint {
    let mut shown = v1::DraftPoint {
        lid: drafted.lid.to_string(),
        name: drafted.name.clone(),
        ..Default::default()
    };
    if let Some((proposal, codes)) =
        draft.events().find(|(proposal, _)| proposal.lid == drafted.lid)
    {
        shown.proposed =
            Some(vtec(&codes.p_vtec, &codes.h_vtec, codes.id, proposal.flood.crest.value));
        shown.previous = proposal.continued_event().map(event_vtec);
        shown.reason = proposal.reason.clone();
        shown.set_by_hand = set_by_hand(&proposal.hand_set);
        let offered = draft.offered_paragraphs(drafted.lid).into_iter();
        shown.offered_paragraphs = offered.map(|added| added.lines.join("\n")).collect();
    }
    if let Some(point) = office.point(drafted.lid) {
        let impacts = point.comparable_impacts().map(|impact| v1::ImpactOption {
            level: impact.level,
            statement: impact.statement.clone(),
            chosen: drafted.impacts.contains(&impact.level),
        });
        let crests = point.comparable_crests().map(|(crest, level)| v1::CrestOption {
            level,
            date: crest.date.to_string(),
            chosen: drafted.comparison == Some(crest.date),
        });
        (shown.impacts, shown.crests) = (impacts.collect(), crests.collect());
    }
    shown
}

/// Reads a forecaster's changes to one point.
pub fn read_amendment(asked: &v1::Amendment) -> Result<AmendmentRequest> {
    let when = |field: &str, change: Option<v1::TimeChange>| {
        let time =
            |change: v1::TimeChange| change.time.map(|stamp| vtec_time(field, stamp)).transpose();
        change.map(|change| time(change).map(ProposedTime::from)).transpose()
    };
    let action = from_enum::<v1::Action, Action>("action", asked.action)?;
    if action == Some(Action::Cor) {
        return Err(Error::invalid(
            "action",
            "COR is written by correcting the product that was sent",
        ));
    }
    if asked.crest_value.is_some_and(|value| value.is_nan() || value.abs() > LARGEST_LEVEL) {
        return Err(Error::invalid("crest_value", "it must be a stage in feet or a flow in cfs"));
    }
    let comparison = asked.comparison.as_ref().map(|choice| match choice.date.as_str() {
        "" => Ok(Vec::new()),
        date => (date.parse().map(|date| vec![date])).map_err(|_| {
            Error::invalid("comparison", format!("{date:?} is not a date such as 1996-08-10"))
        }),
    });
    let amendment = Amendment {
        codes: Changes {
            action,
            cause: from_enum::<v1::Cause, _>("cause", asked.cause)?,
            record: from_enum::<v1::Record, _>("record", asked.record)?,
            begin: when("begin", asked.begin)?,
            end: when("end", asked.end)?,
            rise: when("rise", asked.rise)?,
            crest: when("crest", asked.crest)?,
            fall: when("fall", asked.fall)?,
            crest_value: asked.crest_value,
            reset: false,
        },
        impacts: asked.impacts.as_ref().map(|choice| choice.levels.clone()),
        comparison: comparison.transpose()?,
    };
    Ok(AmendmentRequest {
        lid: asked.lid.clone(),
        reset: asked.reset,
        keep_paragraphs: asked.keep_paragraphs,
        amendment,
    })
}
