//! Switching office, covering for a neighbour, and settling what their records contradict.

use freshet_proto::v1::{BackupStatus, Clash, Office};
use maud::{Markup, html};

use crate::{
    alarms::lag,
    api::{all, call},
    desk::{Desk, Visit},
    fields::{Fields, address},
    trouble::{Result, Trouble},
    words,
};

pub(crate) async fn show(visit: Visit) -> Result {
    page(&visit.desk().await?, html! {}).await
}

async fn page(desk: &Desk, notice: Markup) -> Result {
    let api = &desk.api;
    let mut offices = all!(api.offices(), list_offices, ListOfficesRequest {}.offices);
    offices.sort_by_key(|office| office.id != desk.office.id);
    let mut cards = Vec::new();
    for office in &offices {
        let status = call!(
            api.backup(),
            get_backup_status,
            GetBackupStatusRequest { office: office.id.clone() }
        );
        cards.push(card(desk, office, status.map_err(Trouble::from)));
    }
    let clashes =
        all!(api.events(), list_clashes, ListClashesRequest { office: desk.id() }.clashes);
    let body = html! {
        .bar { h1 { "Offices and backup" } }
        (notice)
        #offices data-live {
            @for own in &clashes { (clash(desk, own)) }
            @for card in cards { (card) }
        }
    };
    desk.page("/offices", "Offices", body).await
}

fn card(desk: &Desk, office: &Office, status: Result<BackupStatus>) -> Markup {
    let overview = address("/", &[("office", &office.id), ("mode", &words::word(desk.mode))]);
    html! {
        section.card id={ "office-" (office.id) } {
            .bar {
                h2 { (office.id) " " (office.name) }
                span.quiet { (words::count(office.point_count as usize, "point", "points")) " · " (office.time_zone) }
                .actions {
                    @if office.id == desk.office.id { span.badge.routine { "You are here" } }
                    @else { a.button href=(overview) { "Switch to " (office.id) } }
                }
            }
            @match status {
                Ok(status) => (backup(desk, &status)),
                Err(trouble) => (trouble.notice()),
            }
        }
    }
}

fn backup(desk: &Desk, status: &BackupStatus) -> Markup {
    let office = &status.office;
    let decision = |deed: &str, by: &str, label: String, outcome: String| {
        html! {
            details id={ (deed) "-" (office) "-" (by) } {
                summary { (label) "…" }
                form.stack method="post" action=(desk.link("/offices")) {
                    input type="hidden" name="for" value=(office);
                    input type="hidden" name="by" value=(by);
                    p { (outcome) }
                    .actions { button.primary name="do" value=(deed) { (label) } }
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
                            Some(lag) => span.badge.error { (words::capital(&lag)) },
                            None => span.badge.good { "In step" },
                        }
                        .reason { (peer.trouble) }
                    }
                    td.quiet { @if peer.last_contact.is_some() { "Last contact " (desk.clock.show(peer.last_contact)) } @else { "No contact yet" } }
                }
            }
        } }
        @for cover in &status.covers {
            p { strong { (cover.by) " is issuing for " (office) } ", since " (desk.clock.show(cover.changed)) " (" (cover.user) ")." }
            (decision("hand-back", &cover.by, format!("Hand back to {office}"), format!("{} will stop issuing for {office}.", cover.by)))
        }
        @for by in status.backups.iter().filter(|backup| !is_covering(backup)) {
            (decision("take-over", by, format!("Take over for {office} as {by}"),
                format!("{office}'s products will say that {by} issued them, and will carry on its events and numbers.")))
        }
    }
}

fn clash(desk: &Desk, clash: &Clash) -> Markup {
    let vtec = clash.event.as_ref().and_then(|event| event.vtec.clone()).unwrap_or_default();
    html! {
        form.card.stack.confirm id={ "clash-" (clash.id) } method="post" action=(desk.link("/offices")) {
            h2 { "Clash at " (vtec.lid) ": " (words::event(&vtec)) }
            p { (words::sentence(&clash.reason)) }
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

pub(crate) async fn decide(visit: Visit, form: Fields) -> Result {
    let desk = visit.desk().await?;
    let [office, by, clash_id, reason] =
        ["for", "by", "clash", "reason"].map(|name| form.get(name).to_owned());
    let mut backup = desk.api.backup();
    let done = match form.get("do") {
        "take-over" => call!(backup, take_over, TakeOverRequest { office, by })?,
        "hand-back" => call!(backup, hand_back, HandBackRequest { office, by })?,
        deed @ ("accept" | "dismiss") => {
            let (office, accept) = (desk.id(), deed == "accept");
            call!(
                desk.api.events(),
                settle_clash,
                SettleClashRequest { office, clash_id, accept, reason }
            )?;
            return Ok(desk.go_to("/offices"));
        }
        other => return Err(Trouble::unknown(other)),
    };
    let desk = visit.desk_at(form.get("for"), desk.mode).await?;
    if done.findings.is_empty() {
        return Ok(desk.go_to("/"));
    }
    page(&desk, html! { .notice.good role="status" { "Done." } (words::findings(&done.findings)) })
        .await
}
