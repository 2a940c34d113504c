//! Printing drafts, and the results of issuing, saving and previewing them.

use freshet_proto::v1;
use serde_json::{Value, json};

use super::{
    code,
    events::{hand_set_names, product_json, vtec_json},
    findings, findings_json, has_blocking_finding, json_document, line, lowercase_name, non_empty,
    note, short_time, table, text, time_json,
};
use crate::{client::Client, error::Result};

pub(crate) fn draft_json(draft: &v1::Draft) -> Value {
    let point = |point: &v1::DraftPoint| {
        let impact = |it: &v1::ImpactOption| json!({ "level": it.level, "statement": it.statement, "chosen": it.chosen });
        let crest = |it: &v1::CrestOption| json!({ "level": it.level, "date": it.date, "chosen": it.chosen });
        json!({
            "lid": point.lid,
            "name": point.name,
            "proposed": point.proposed.as_ref().map(vtec_json),
            "previous": point.previous.as_ref().map(vtec_json),
            "reason": non_empty(&point.reason),
            "set_by_hand": hand_set_names(point.set_by_hand()),
            "offered_paragraphs": point.offered_paragraphs,
            "impacts": point.impacts.iter().map(impact).collect::<Vec<_>>(),
            "crests": point.crests.iter().map(crest).collect::<Vec<_>>(),
        })
    };
    let advice = |it: &v1::CallToActionOption| json!({ "name": it.name, "text": it.text, "chosen": it.chosen });
    json!({
        "id": non_empty(&draft.id),
        "text": draft.text,
        "revision": draft.revision,
        "office": draft.office,
        "mode": lowercase_name(draft.mode()),
        "author": draft.author,
        "drafted": time_json(draft.drafted),
        "category": draft.category,
        "settings": draft.settings,
        "points": draft.points.iter().map(point).collect::<Vec<_>>(),
        "findings": findings_json(&draft.findings),
        "calls_to_action": draft.calls_to_action.iter().map(advice).collect::<Vec<_>>(),
        "set_aside": draft.set_aside,
        "product_id": non_empty(&draft.product_id),
        "discarded": draft.discarded,
    })
}

pub(crate) const DRAFT_HEADER: [&str; 6] = ["ID", "DRAFTED", "PRODUCT", "MODE", "BY", "POINTS"];

pub(crate) fn draft_row(draft: &v1::Draft) -> [String; 6] {
    let lids: Vec<&str> = draft.points.iter().map(|point| point.lid.as_str()).collect();
    let mode = lowercase_name(draft.mode()).unwrap_or_default();
    [
        draft.id.clone(),
        short_time(draft.drafted),
        draft.category.clone(),
        mode,
        draft.author.clone(),
        lids.join(", "),
    ]
}

/// Suggests the command that deals with a draft's blocking findings: a refresh if it is stale, or
/// an override if it has errors but no conflict.
pub(crate) fn advice_for_findings(
    client: &Client,
    id: &str,
    findings: &[v1::Finding],
) -> Option<String> {
    let freshet = &client.command;
    let blocking = findings.iter().filter(|it| it.level() != v1::FindingLevel::Warning);
    let mut codes = Vec::from_iter(blocking.map(|finding| finding.code.as_str()));
    codes.sort_unstable();
    codes.dedup();
    if codes.contains(&freshet_compose::rules::UNSEEN_CHANGE.code) {
        Some(format!("Read it as it now stands: {freshet} preview {id}"))
    } else if codes.iter().any(|code| freshet_compose::is_cleared_by_refresh(code)) {
        Some(format!("Bring it up to date, keeping your wording: {freshet} refresh {id}"))
    } else if findings.iter().all(|finding| finding.level() != v1::FindingLevel::Conflict)
        && has_blocking_finding(findings)
    {
        Some(format!(
            "If it must go out as it is: {freshet} issue {id} --override \"REASON\" --accept {}",
            codes.join(",")
        ))
    } else {
        None
    }
}

/// Prints a draft's text, the reasons for its actions, its findings, and what the user can do next.
pub(crate) fn draft(client: &Client, draft: &v1::Draft) -> Result {
    if client.json {
        findings(&draft.findings);
        return json_document(&draft_json(draft));
    }
    text(&draft.text)?;
    note("");
    for point in &draft.points {
        if let Some(vtec) = &point.proposed {
            note(format_args!("{} {}: {}", point.lid, code(vtec.action()), point.reason));
        }
        if !point.set_by_hand.is_empty() {
            let parts = hand_set_names(point.set_by_hand()).join(", ");
            note(format_args!("{} set by hand: {parts}; `amend --reset` undoes that", point.lid));
        }
        if !point.offered_paragraphs.is_empty() {
            note(format_args!(
                "{} had this added to its last product; `amend --keep-paragraphs` keeps it:\n{}\n",
                point.lid,
                point.offered_paragraphs.join("\n\n")
            ));
        }
    }
    for wording in &draft.set_aside {
        note(format_args!("Set aside from an earlier version:\n{wording}\n"));
    }
    findings(&draft.findings);

    let v1::Draft { id, category, product_id, .. } = draft;
    let label =
        format!("Draft {id} ({} {category})", lowercase_name(draft.mode()).unwrap_or_default());
    note(match advice_for_findings(client, id, &draft.findings) {
        _ if id.is_empty() => "Nothing was stored.".into(),
        _ if draft.discarded => format!("{label} was discarded."),
        _ if !product_id.is_empty() => format!("{label} was issued as {product_id}."),
        Some(advice) => format!("{label} has errors. {advice}"),
        None if has_blocking_finding(&draft.findings) => {
            format!("{label} cannot be issued until its conflicts are mended.")
        }
        None => format!("{label} is ready. To send it: {} issue {id}", client.command),
    });
    Ok(())
}

/// Prints the impacts and past crests of each of a draft's points, and the calls to action, with a star by those in use.
pub(crate) fn choices(draft: &v1::Draft) -> Result {
    let star = |chosen: bool| if chosen { "*" } else { "" }.to_owned();
    for point in &draft.points {
        line(format_args!("{} {}\n", point.lid, point.name))?;
        let impacts = point
            .impacts
            .iter()
            .map(|it| [star(it.chosen), it.level.to_string(), it.statement.clone()]);
        table(["", "LEVEL", "IMPACT"], impacts, "It has no impacts.")?;
        line("")?;
        let crests =
            point.crests.iter().map(|it| [star(it.chosen), it.level.to_string(), it.date.clone()]);
        table(["", "LEVEL", "PAST CREST"], crests, "It has no past crests.")?;
        line("")?;
    }
    let advice =
        draft.calls_to_action.iter().map(|it| [star(it.chosen), it.name.clone(), it.text.clone()]);
    table(["", "CALL TO ACTION", "WORDS"], advice, "The office has no calls to action.")
}

pub(crate) fn issue_result_json(response: &v1::IssueResponse) -> Value {
    let no_product = || json!({ "id": null, "text": null });
    let mut document = response.product.as_ref().map_or_else(no_product, product_json);
    document["findings"] = findings_json(&response.findings);
    document["repeated"] = response.repeated.into();
    document["revision"] = Some(response.revision).filter(|&revision| revision > 0).into();
    document
}

/// Prints a product that was issued, saved or previewed, with its findings.
pub(crate) fn issue_result(client: &Client, response: &v1::IssueResponse) -> Result {
    if client.json {
        json_document(&issue_result_json(response))?;
    } else if let Some(product) = &response.product {
        text(&product.text)?;
        note("");
    }
    findings(&response.findings);
    if let Some(product) =
        response.product.as_ref().filter(|product| !client.json && !product.id.is_empty())
    {
        let id = &product.id;
        note(match (product.origin(), product.mode()) {
            _ if response.repeated => {
                format!("This had been issued already, as {id}. Nothing was sent again.")
            }
            (v1::Origin::Work, _) => format!("Saved as work product {id}. Nothing was issued."),
            (_, v1::Mode::Practice) => format!("Issued in practice as {id}. Nothing is delivered."),
            (_, v1::Mode::Test) => format!("Issued as a test, {id}."),
            _ => format!("Issued as {id}."),
        });
    }
    Ok(())
}
