//! The commands that show what is due, what is live, what was sent, and who did it.

use freshet_codes::Lid;
use freshet_proto::v1;
use serde_json::json;

use crate::{
    args::records::{ClashAction, Command},
    client::{Client, paged},
    error::{Error, ErrorKind, Result},
    show::{
        self, code,
        drafts::{DRAFT_HEADER, draft_json, draft_row},
        events::{
            EVENT_HEADER, PRODUCT_HEADER, event_json, event_label, event_row, product_json,
            product_row, with_vtec,
        },
        non_empty, short_time, time_json,
    },
};

/// How many items of a long list are shown without `--all`.
pub(super) const DEFAULT_LIST_LIMIT: usize = 20;

pub(super) async fn run(client: &Client, command: Command) -> Result {
    match command {
        Command::Status => status(client).await,
        Command::Drafts => drafts(client).await,
        Command::Events { all, point } => events(client, all, point).await,
        Command::History { event, significance, year } => {
            history(client, &event, significance, year).await
        }
        Command::Products { all, work } => products(client, all, work).await,
        Command::Audit { id, all } => audit(client, id, all).await,
        Command::Clashes { action: None } => clashes(client).await,
        Command::Clashes { action: Some(action) } => settle_clash(client, action).await,
        Command::Watch { cursor } => super::watch::run(client, cursor).await,
    }
}

/// Tells the user about `--all` if the list has more pages.
pub(super) fn note_if_truncated(next_page_token: &str) {
    if !next_page_token.is_empty() {
        show::note("There are older ones; --all lists them.");
    }
}

async fn status(client: &Client) -> Result {
    let request = v1::ListPointsRequest {
        office: client.office.clone(),
        mode: client.mode,
        ..Default::default()
    };
    let status = paged!(client.rivers(), list_points, request, points, None);
    if client.json {
        show::json_document(&show::points::status_json(&status))?;
    } else {
        show::points::status(&status)?;
    }
    super::deliveries::print_summary(client).await?;
    super::backup::print_summary(client).await
}

async fn drafts(client: &Client) -> Result {
    let request = v1::ListDraftsRequest { office: client.office.clone(), ..Default::default() };
    let drafts = paged!(client.drafts(), list_drafts, request, drafts, None).drafts;
    show::list(
        client.json,
        ("drafts", draft_json),
        (DRAFT_HEADER, draft_row),
        &drafts,
        "No draft is open.",
    )
}

async fn fetch_events(
    client: &Client,
    include_ended: bool,
    point: Option<Lid>,
) -> Result<Vec<v1::Event>> {
    let request = v1::ListEventsRequest {
        office: client.office.clone(),
        mode: client.mode,
        include_ended,
        lid: point.map(|lid| lid.to_string()).unwrap_or_default(),
        ..Default::default()
    };
    Ok(paged!(client.events(), list_events, request, events, None).events)
}

async fn events(client: &Client, all: bool, point: Option<Lid>) -> Result {
    let events = fetch_events(client, all, point).await?;
    let if_empty = if all { "There has been no event." } else { "No event is live." };
    show::list(client.json, ("events", event_json), (EVENT_HEADER, event_row), &events, if_empty)
}

/// Prints every segment of the latest event that matches a point's id or an ETN.
async fn history(
    client: &Client,
    point_or_etn: &str,
    kind: Option<v1::Significance>,
    year: Option<i32>,
) -> Result {
    // A point's id has five characters, and an ETN at most four digits.
    let etn = point_or_etn.parse::<u32>().ok().filter(|_| point_or_etn.len() <= 4);
    let point =
        etn.is_none().then(|| point_or_etn.parse()).transpose().map_err(Error::invalid_argument)?;
    let kind = kind.or(etn.map(|_| v1::Significance::W));
    let matches_arguments = |vtec: &v1::Vtec| {
        etn.is_none_or(|etn| vtec.etn == etn)
            && kind.is_none_or(|kind| vtec.significance() == kind)
            && year.is_none_or(|year| vtec.year == year)
    };
    let events = fetch_events(client, true, point).await?;
    let event = (events.into_iter().filter_map(|event| event.vtec).find(matches_arguments))
        .ok_or_else(|| {
            Error::new(
                ErrorKind::NotFound,
                format!("no event matches {point_or_etn}; `events --all` lists them"),
            )
        })?;

    let request = v1::ListEventHistoryRequest {
        office: client.office.clone(),
        mode: client.mode,
        significance: event.significance,
        year: event.year,
        etn: event.etn,
        ..Default::default()
    };
    let steps = paged!(client.events(), list_event_history, request, steps, None).steps;
    if !client.json {
        show::line(format_args!("{} of {} at {}\n", event_label(&event), event.year, event.lid))?;
    }
    show::list(
        client.json,
        ("steps", |step: &v1::EventStep| {
            with_vtec(
                step.vtec.as_ref(),
                json!({ "product_id": step.product_id, "issued": time_json(step.issued), "author": step.author }),
            )
        }),
        (["ISSUED", "PRODUCT", "BY", "VTEC"], |step: &v1::EventStep| {
            let lines = step.vtec.as_ref().map(|vtec| format!("{}\n{}", vtec.p_vtec, vtec.h_vtec));
            [
                short_time(step.issued),
                step.product_id.clone(),
                step.author.clone(),
                lines.unwrap_or_default(),
            ]
        }),
        &steps,
        "",
    )
}

async fn products(client: &Client, all: bool, work: bool) -> Result {
    let request = v1::ListProductsRequest {
        office: client.office.clone(),
        mode: client.mode,
        work,
        ..Default::default()
    };
    let response = paged!(
        client.products(),
        list_products,
        request,
        products,
        (!all).then_some(DEFAULT_LIST_LIMIT)
    );
    note_if_truncated(&response.next_page_token);
    show::list(
        client.json,
        ("products", product_json),
        (PRODUCT_HEADER, product_row),
        &response.products,
        "There are no products.",
    )
}

async fn audit(client: &Client, subject: Option<String>, all: bool) -> Result {
    let request = v1::ListAuditEntriesRequest {
        office: client.office.clone(),
        subject: subject.unwrap_or_default(),
        ..Default::default()
    };
    let response = paged!(
        client.events(),
        list_audit_entries,
        request,
        entries,
        (!all).then_some(DEFAULT_LIST_LIMIT)
    );
    note_if_truncated(&response.next_page_token);
    show::list(
        client.json,
        ("entries", |entry: &v1::AuditEntry| {
            json!({
                "time": time_json(entry.time),
                "user": entry.user,
                "action": entry.action,
                "subject": non_empty(&entry.subject),
                "detail": entry.detail,
                "overridden": show::findings_json(&entry.overridden),
                "override_reason": non_empty(&entry.override_reason),
            })
        }),
        (["TIME", "WHO", "DID", "TO", "DETAIL"], |entry: &v1::AuditEntry| {
            let mut detail: String = entry.detail.chars().take(200).collect();
            if detail.len() < entry.detail.len() {
                detail += "...";
            }
            if !entry.overridden.is_empty() {
                let codes: Vec<&str> =
                    entry.overridden.iter().map(|finding| finding.code.as_str()).collect();
                detail += &format!("\nOVERRODE {}: {}", codes.join(", "), entry.override_reason);
            }
            [
                short_time(entry.time),
                entry.user.clone(),
                entry.action.clone(),
                entry.subject.clone(),
                detail,
            ]
        }),
        &response.entries,
        "Nothing is on record.",
    )
}

async fn clashes(client: &Client) -> Result {
    let request = v1::ListClashesRequest { office: client.office.clone(), ..Default::default() };
    let clashes = paged!(client.events(), list_clashes, request, clashes, None).clashes;
    show::list(
        client.json,
        ("clashes", |clash: &v1::Clash| {
            let event = clash.event.as_ref().map(event_json);
            json!({ "id": clash.id, "reason": clash.reason, "event": event })
        }),
        (["ID", "POINT", "RECORD", "PRODUCT", "SET ASIDE BECAUSE"], |clash: &v1::Clash| {
            let event = clash.event.clone().unwrap_or_default();
            let vtec = event.vtec.unwrap_or_default();
            let record = format!("{} {}", code(vtec.action()), event_label(&vtec));
            [clash.id.clone(), vtec.lid, record, event.product_id, clash.reason.clone()]
        }),
        &clashes,
        "There are no clashes.",
    )
}

async fn settle_clash(client: &Client, action: ClashAction) -> Result {
    let (accept, settlement) = match action {
        ClashAction::Accept(settlement) => (true, settlement),
        ClashAction::Dismiss(settlement) => (false, settlement),
    };
    let id = settlement.clash_id;
    let request = v1::SettleClashRequest {
        office: client.office.clone(),
        clash_id: id.clone(),
        accept,
        reason: settlement.reason,
    };
    client.events().settle_clash(request).await?;
    if client.json {
        show::json_document(&json!({ "id": id, "accepted": accept }))
    } else {
        show::line(format_args!("{} clash {id}.", if accept { "Accepted" } else { "Dismissed" }))
    }
}
