//! `backup`: peers' status, taking over from a neighbour, and handing back.

use std::{collections::BTreeSet, path::PathBuf};

use freshet_codes::OfficeId;
use freshet_proto::v1;
use serde_json::{Value, json};

use crate::{
    args::backup::{Action, Command},
    client::{Client, all},
    error::{Error, ErrorKind, Result},
    files,
    show::{self, count, non_empty, short_time, time_json},
};

pub(super) async fn run(client: &Client, Command::Backup { action }: Command) -> Result {
    // `--office` may name the covered office, as it does in the commands that follow a take-over.
    // The server then chooses the covering office.
    let covering_office = |covered: OfficeId| {
        Some(client.office.clone()).filter(|office| office != covered.as_str()).unwrap_or_default()
    };
    match action.unwrap_or(Action::Status) {
        Action::Status => status(client).await,
        Action::TakeOver { covered } => {
            let request =
                v1::TakeOverRequest { office: covered.to_string(), by: covering_office(covered) };
            let response = client.backup().take_over(request).await?.into_inner();
            let issuer = response.status.as_ref().map_or("", |status| &status.issuer);
            let when = if response.changed { "now" } else { "already" };
            let message = format!(
                "{issuer} {when} issues for {covered}. See what is due with: {} --office {covered} status",
                client.command
            );
            show_cover_change(client, &response, &message)
        }
        Action::HandBack { covered } => {
            let request =
                v1::HandBackRequest { office: covered.to_string(), by: covering_office(covered) };
            let response = client.backup().hand_back(request).await?.into_inner();
            let message = if response.changed {
                "Handed back to"
            } else {
                "There was nothing to hand back to"
            };
            show_cover_change(client, &response, &format!("{message} {covered}."))
        }
        Action::Pull { neighbour } => pull(client, neighbour).await,
        Action::Read { files } => import_riverpro_messages(client, &files).await,
    }
}

fn status_json(status: &v1::BackupStatus) -> Value {
    let cover = |cover: &v1::Cover| json!({ "by": cover.by, "since": time_json(cover.changed), "user": cover.user });
    let peer = |peer: &v1::PeerStatus| {
        json!({
            "peer": peer.peer,
            "address": non_empty(&peer.address),
            "last_contact": time_json(peer.last_contact),
            "products_behind": peer.products_behind,
            "seconds_behind": peer.seconds_behind,
            "products_ahead": peer.products_ahead,
            "trouble": non_empty(&peer.trouble),
            "clock_trouble": non_empty(&peer.clock_trouble),
        })
    };
    json!({
        "office": status.office,
        "issuer": non_empty(&status.issuer),
        "backups": status.backups,
        "covers": status.covers.iter().map(cover).collect::<Vec<_>>(),
        "peers": status.peers.iter().map(peer).collect::<Vec<_>>(),
        "open_clashes": status.open_clashes,
    })
}

fn show_cover_change(client: &Client, response: &v1::CoverResponse, message: &str) -> Result {
    show::findings(&response.findings);
    if !client.json {
        return show::line(message);
    }
    show::json_document(&json!({
        "changed": response.changed,
        "status": response.status.as_ref().map(status_json),
        "findings": show::findings_json(&response.findings),
    }))
}

async fn fetch_statuses(client: &Client) -> Result<Vec<v1::BackupStatus>> {
    let office = client.office.clone();
    Ok(all!(client.backup(), list_backup_statuses, ListBackupStatusesRequest { office }.statuses))
}

/// One sentence for each office that is covering this one, and one for its open clashes.
fn notices(client: &Client, status: &v1::BackupStatus) -> Vec<String> {
    let office = &status.office;
    let covers = status.covers.iter().map(|cover| {
        format!("{} has been covering {office} since {}.", cover.by, short_time(cover.changed))
    });
    let clashes = (status.open_clashes > 0).then(|| {
        let (number, command) = (status.open_clashes, &client.command);
        let noun = if number == 1 { "clash" } else { "clashes" };
        format!("{office} has {number} {noun} to settle. See: {command} --office {office} clashes")
    });
    covers.chain(clashes).collect()
}

/// One warning for each peer whose clock differs, however many offices it shares.
fn clock_warnings(statuses: &[v1::BackupStatus]) -> BTreeSet<String> {
    let peers = statuses.iter().flat_map(|status| &status.peers);
    let troubles = peers.filter_map(|peer| non_empty(&peer.clock_trouble));
    troubles.map(|trouble| format!("warning: {trouble}.")).collect()
}

/// Describes the products that a peer has not received, such as `2 products, the oldest 5 min old`.
fn describe_backlog(peer: &v1::PeerStatus) -> String {
    match peer.products_behind {
        0 => "nothing".into(),
        number => {
            format!("{}, the oldest {} min old", count(number, "product"), peer.seconds_behind / 60)
        }
    }
}

async fn status(client: &Client) -> Result {
    let statuses = fetch_statuses(client).await?;
    if client.json {
        return show::json_document(
            &json!({ "offices": statuses.iter().map(status_json).collect::<Vec<_>>() }),
        );
    }
    let rows = statuses.iter().flat_map(|status| {
        status.peers.iter().map(|peer| {
            let (office, ahead) = (status.office.clone(), peer.products_ahead.to_string());
            [
                office,
                peer.peer.clone(),
                short_time(peer.last_contact),
                describe_backlog(peer),
                ahead,
                peer.trouble.clone(),
            ]
        })
    });
    let header = ["OFFICE", "PEER", "LAST HEARD", "IT LACKS", "STILL TO FETCH", "TROUBLE"];
    show::table(header, rows, "There are no peers.")?;
    let notices = statuses.iter().flat_map(|status| notices(client, status));
    notices.chain(clock_warnings(&statuses)).try_for_each(show::line)
}

/// Prints the notes at the end of `freshet status`: who is covering, open clashes, and peers that
/// are unreachable or out of step.
pub(super) async fn print_summary(client: &Client) -> Result {
    let statuses = fetch_statuses(client).await?;
    clock_warnings(&statuses).iter().for_each(show::note);
    for status in statuses {
        notices(client, &status).iter().for_each(show::note);
        for peer in &status.peers {
            let (office, id, backlog) = (&status.office, &peer.peer, describe_backlog(peer));
            if let Some(trouble) = non_empty(&peer.trouble) {
                show::note(format_args!(
                    "warning: {id} is out of touch, as {trouble}. Of {office}'s products it lacks {backlog}."
                ));
            } else if peer.lagging {
                show::note(format_args!(
                    "warning: {id} is behind. Of {office}'s products it lacks {backlog}."
                ));
            }
            if peer.products_ahead > 0 {
                let ahead = count(peer.products_ahead, "product");
                show::note(format_args!(
                    "warning: {id} has {ahead} of {office} still to be fetched."
                ));
            }
        }
    }
    Ok(())
}

async fn pull(client: &Client, neighbour: OfficeId) -> Result {
    let request = v1::PullOfficeRequest { office: neighbour.to_string() };
    let v1::PullOfficeResponse { office, changed, file_count } =
        client.backup().pull_office(request).await?.into_inner();
    let points = office.map_or(0, |office| office.point_count);
    if client.json {
        let office = neighbour.as_str();
        return show::json_document(
            &json!({ "office": office, "changed": changed, "points": points, "files": file_count }),
        );
    }
    let outcome = if changed { "Pulled" } else { "Nothing has changed at" };
    show::line(format_args!(
        "{outcome} {neighbour}: {}, {}.",
        count(points, "point"),
        count(file_count, "file")
    ))
}

/// Sends RiverPro backup messages to the server. A bad file is reported, and does not stop the
/// others.
async fn import_riverpro_messages(client: &Client, paths: &[PathBuf]) -> Result {
    let (mut reports, mut failed) = (Vec::new(), false);
    for path in paths {
        let stored = async {
            let (office, file) = (client.office.clone(), Some(files::read(path)?));
            let request = v1::ReadRiverProMessageRequest { office, file };
            Ok::<_, Error>(client.backup().read_river_pro_message(request).await?.into_inner())
        };
        match stored.await {
            Ok(report) => {
                show::findings(&report.findings);
                reports.push((files::display_name(path), report));
            }
            Err(error) => {
                show::error(&error, false);
                failed = true;
            }
        }
    }
    if client.json {
        let file = |(name, report): &(String, v1::ReadRiverProMessageResponse)| {
            json!({
                "name": name,
                "office": report.office,
                "products": report.products,
                "products_stored": report.products_stored,
                "findings": show::findings_json(&report.findings),
            })
        };
        show::json_document(&json!({ "files": reports.iter().map(file).collect::<Vec<_>>() }))?;
    } else {
        for (name, report) in reports {
            let (products, new) = (count(report.products, "product"), report.products_stored);
            show::line(format_args!("{name}: {products} of {}, {new} new.", report.office))?;
        }
    }
    if failed { Err(Error::silent(ErrorKind::InvalidInput)) } else { Ok(()) }
}
