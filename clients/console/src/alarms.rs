//! The alarms at the top of every page: troubles of the server and its sources, overdue follow-ups,
//! rainfall alerts, undelivered products and the state of the backup.

use chrono::TimeDelta;
use freshet_client::{all, call};
use freshet_proto::{
    time::stamp,
    v1::{BackupStatus, ListPointsRequest, PeerStatus},
};
use maud::{Markup, html};

use crate::{
    display::{count, sentence},
    error::Result,
    workspace::Workspace,
};

/// How long after it is raised a rainfall alert is shown as an alarm.
const RAIN_ALARM_DURATION: TimeDelta = TimeDelta::hours(1);

struct Alarm {
    /// Whether something is wrong. Any other alarm only informs.
    is_grave: bool,
    /// The page on which to deal with the alarm.
    path: &'static str,
    text: String,
}

impl Alarm {
    fn grave(path: &'static str, text: String) -> Self {
        Self { is_grave: true, path, text }
    }

    fn notice(path: &'static str, text: String) -> Self {
        Self { is_grave: false, path, text }
    }
}

/// Fetches the office's alarms, and renders each as a link.
pub(crate) async fn show(workspace: &Workspace) -> Result<Markup> {
    let (api, office, mode) = (&workspace.api, || workspace.id(), workspace.mode.into());
    let mut alarms: Vec<Alarm> = Vec::new();

    let request = ListPointsRequest { office: office(), mode, page_size: 1, ..Default::default() };
    let troubles = api.rivers().list_points(request).await?.into_inner().findings;
    alarms.extend(troubles.iter().map(|trouble| Alarm::grave("/", sentence(&trouble.message))));

    let events =
        all!(api.events(), list_events, ListEventsRequest { office: office(), mode }.events);
    let overdue = events.iter().filter(|event| event.overdue);
    let overdue: Vec<&str> = overdue.filter_map(|event| Some(&*event.vtec.as_ref()?.lid)).collect();
    if !overdue.is_empty() {
        let how_many = count(overdue.len(), "follow-up is", "follow-ups are");
        alarms.push(Alarm::grave("/", format!("{how_many} overdue: {}", short_list(&overdue))));
    }

    let raised_from = Some(stamp(workspace.clock.now - RAIN_ALARM_DURATION));
    let alerts = all!(
        api.rain(),
        list_rain_alerts,
        ListRainAlertsRequest { office: office(), raised_from }.alerts
    );
    let mut areas: Vec<&str> = Vec::new();
    for alert in &alerts {
        areas.extend(Some(&*alert.area_name).filter(|area| !areas.contains(area)));
    }
    if !areas.is_empty() {
        alarms.push(Alarm::grave("/rain", format!("Rainfall alert: {}", short_list(&areas))));
    }

    let outbox = call!(
        api.deliveries(),
        list_deliveries,
        ListDeliveriesRequest { office: office(), page_size: 100 }
    )?;
    let stuck = outbox.stuck as usize;
    if stuck > 0 {
        let how_many = count(stuck, "delivery has", "deliveries have");
        alarms.push(Alarm::grave("/deliveries", format!("{how_many} not arrived")));
    }

    // A failure to get the backup's status becomes an alarm, as it must never keep a forecaster
    // from the Issue button.
    match call!(api.backup(), get_backup_status, GetBackupStatusRequest { office: office() }) {
        Ok(status) => alarms.extend(backup_alarms(&status)),
        Err(status) => {
            let unknown =
                format!("The state of the backup is unknown. {}", sentence(status.message()));
            alarms.push(Alarm::grave("/offices", unknown));
        }
    }
    Ok(html! {
        @for Alarm { is_grave, path, text } in alarms {
            a.alarm.grave[is_grave] href=(workspace.link(path)) { (text) }
        }
    })
}

/// Lists the first six names, with an ellipsis if there are more.
fn short_list(names: &[&str]) -> String {
    names[..names.len().min(6)].join(", ") + if names.len() > 6 { " …" } else { "" }
}

/// The alarms about lagging peers, open clashes, and who may issue for the office.
fn backup_alarms(status: &BackupStatus) -> Vec<Alarm> {
    let office = &status.office;
    let lagging = status.peers.iter().filter_map(|peer| Some((peer, lag(peer)?)));
    // A peer without an address is a matter of setup, which only the Offices page shows.
    let mut alarms: Vec<_> = (lagging.filter(|(peer, _)| !peer.address.is_empty()))
        .map(|(peer, lag)| Alarm::grave("/offices", format!("Backup {} is {lag}", peer.peer)))
        .collect();
    let clocks = status.peers.iter().filter(|peer| !peer.clock_trouble.is_empty());
    alarms.extend(clocks.map(|peer| Alarm::grave("/offices", peer.clock_trouble.clone())));
    if status.open_clashes > 0 {
        let how_many = count(status.open_clashes as usize, "clash of events", "clashes of events");
        alarms.push(Alarm::grave("/offices", format!("{how_many} to settle")));
    }
    alarms.extend(
        status.covers.iter().map(|cover| {
            Alarm::notice("/offices", format!("{} is issuing for {office}", cover.by))
        }),
    );
    if status.issuer.is_empty() {
        alarms.push(Alarm::notice(
            "/offices",
            format!("To issue for {office} here, take over first"),
        ));
    }
    alarms
}

/// What is wrong with a peer's copy, such as `2 products behind`; `None` if it is up to date.
pub(crate) fn lag(peer: &PeerStatus) -> Option<String> {
    let behind = count(peer.products_behind as usize, "product", "products") + " behind";
    match (peer.trouble.is_empty(), peer.products_behind) {
        (false, 0) => Some("out of touch".into()),
        (false, _) => Some(format!("out of touch, and {behind}")),
        (true, _) => peer.lagging.then_some(behind),
    }
}
