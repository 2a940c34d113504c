//! The Offices page: switching office, taking over for a neighbour, and settling clashes of events.

use freshet_client::{all, call};
use freshet_proto::v1::{BackupStatus, Clash, Office};
use maud::{Markup, html};

use crate::{
    alarms::lag,
    context::RequestContext,
    display,
    error::{Error, Result},
    fields::{Fields, url},
    workspace::Workspace,
};

pub(crate) async fn show(context: RequestContext) -> Result {
    page(&context.workspace().await?, html! {}).await
}

async fn page(workspace: &Workspace, notice: Markup) -> Result {
    let api = &workspace.api;
    let mut offices = all!(api.offices(), list_offices, ListOfficesRequest {}.offices);
    offices.sort_by_key(|office| office.id != workspace.office.id);
    let mut cards = Vec::new();
    for office in &offices {
        let status = call!(
            api.backup(),
            get_backup_status,
            GetBackupStatusRequest { office: office.id.clone() }
        );
        cards.push(office_card(workspace, office, status.map_err(Error::from)));
    }
    let clashes =
        all!(api.events(), list_clashes, ListClashesRequest { office: workspace.id() }.clashes);
    let body = html! {
        .bar { h1 { "Offices and backup" } }
        (notice)
        #offices data-live {
            @for clash in &clashes { (clash_form(workspace, clash)) }
            @for card in cards { (card) }
        }
    };
    workspace.page("/offices", "Offices", body).await
}

fn office_card(workspace: &Workspace, office: &Office, status: Result<BackupStatus>) -> Markup {
    let overview =
        url("/", &[("office", &office.id), ("mode", &display::lowercase_code(workspace.mode))]);
    html! {
        section.card id={ "office-" (office.id) } {
            .bar {
                h2 { (office.id) " " (office.name) }
                span.quiet { (display::count(office.point_count as usize, "point", "points")) " · " (office.time_zone) }
                .actions {
                    @if office.id == workspace.office.id { span.badge.routine { "You are here" } }
                    @else { a.button href=(overview) { "Switch to " (office.id) } }
                }
            }
            @match status {
                Ok(status) => (backup_section(workspace, &status)),
                Err(error) => (error.notice()),
            }
        }
    }
}

/// An office's peers, and the forms to take over or hand back.
fn backup_section(workspace: &Workspace, status: &BackupStatus) -> Markup {
    let office = &status.office;
    let cover_form = |action: &str, by: &str, label: String, outcome: String| {
        html! {
            details id={ (action) "-" (office) "-" (by) } {
                summary { (label) "…" }
                form.stack method="post" action=(workspace.link("/offices")) {
                    input type="hidden" name="for" value=(office);
                    input type="hidden" name="by" value=(by);
                    p { (outcome) }
                    .actions { button.primary name="do" value=(action) { (label) } }
                }
            }
        }
    };
    let is_covering = |backup: &&String| status.covers.iter().any(|cover| cover.by == **backup);
    html! {
        @if status.backups.is_empty() { p.quiet { "It has no backup office." } }
        table { tbody {
            @for peer in &status.peers {
                tr {
                    th scope="row" { "Copy at " (peer.peer) }
                    td {
                        @match lag(peer) {
                            _ if peer.address.is_empty() => span.badge.warning { "No address" },
                            Some(lag) => span.badge.error { (display::capitalize(&lag)) },
                            None => span.badge.good { "In step" },
                        }
                        .reason { (peer.trouble) }
                    }
                    td.quiet { @if peer.last_contact.is_some() { "Last contact " (workspace.clock.show(peer.last_contact)) } @else { "No contact yet" } }
                }
            }
        } }
        @for cover in &status.covers {
            p { strong { (cover.by) " is issuing for " (office) } ", since " (workspace.clock.show(cover.changed)) " (" (cover.user) ")." }
            (cover_form("hand-back", &cover.by, format!("Hand back to {office}"), format!("{} will stop issuing for {office}.", cover.by)))
        }
        @for by in status.backups.iter().filter(|backup| !is_covering(backup)) {
            (cover_form("take-over", by, format!("Take over for {office} as {by}"),
                format!("{office}'s products will say that {by} issued them, and will carry on its events and numbers.")))
        }
    }
}

/// A clash of events, with the form that settles it.
fn clash_form(workspace: &Workspace, clash: &Clash) -> Markup {
    let vtec = clash.event.as_ref().and_then(|event| event.vtec.clone()).unwrap_or_default();
    html! {
        form.card.stack.confirm id={ "clash-" (clash.id) } method="post" action=(workspace.link("/offices")) {
            h2 { "Clash at " (vtec.lid) ": " (display::event_name(&vtec)) }
            p { (display::sentence(&clash.reason)) }
            pre { (vtec.p_vtec) "\n" (vtec.h_vtec) }
            input type="hidden" name="clash" value=(clash.id);
            label { "Reason" textarea name="reason" rows="1" required {} }
            .actions {
                button name="do" value="dismiss" { "Keep the event we have" }
                button name="do" value="accept" { "Use this record instead" }
            }
        }
    }
}

/// Takes over, hands back or settles a clash, as the posted form asks.
pub(crate) async fn submit(context: RequestContext, form: Fields) -> Result {
    let workspace = context.workspace().await?;
    let [office, by, clash_id, reason] =
        ["for", "by", "clash", "reason"].map(|name| form.get(name).to_owned());
    let mut backup = workspace.api.backup();
    let done = match form.get("do") {
        "take-over" => call!(backup, take_over, TakeOverRequest { office, by })?,
        "hand-back" => call!(backup, hand_back, HandBackRequest { office, by })?,
        action @ ("accept" | "dismiss") => {
            let (office, accept) = (workspace.id(), action == "accept");
            call!(
                workspace.api.events(),
                settle_clash,
                SettleClashRequest { office, clash_id, accept, reason }
            )?;
            return Ok(workspace.redirect_to("/offices"));
        }
        other => return Err(Error::UnknownAction(other.into())),
    };
    let workspace = context.workspace_for(form.get("for"), workspace.mode).await?;
    if done.findings.is_empty() {
        return Ok(workspace.redirect_to("/"));
    }
    page(
        &workspace,
        html! { .notice.good role="status" { "Done." } (display::findings(&done.findings)) },
    )
    .await
}
