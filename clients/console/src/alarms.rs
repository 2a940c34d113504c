//! What must not be missed, at the top of every page.

use chrono::TimeDelta;
use freshet_proto::{
    time::stamp,
    v1::{BackupStatus, PeerStatus},
};
use maud::{Markup, html};

use crate::{
    api::{LAGGING_SECONDS, all, call},
    desk::Desk,
    pages::deliveries::is_held_up,
    trouble::Result,
    words::{count, sentence},
};

const RAIN_ALERT_SHOWN: TimeDelta = TimeDelta::hours(1);

/// Whether it is grave, where to deal with it, and what to say.
type Alarm = (bool, &'static str, String);

pub(crate) async fn show(desk: &Desk) -> Result<Markup> {
    let (api, office, mode) = (&desk.api, || desk.id(), desk.mode.into());
    let mut alarms: Vec<Alarm> = Vec::new();

    let events =
        all!(api.events(), list_events, ListEventsRequest { office: office(), mode }.events);
    let overdue = events.iter().filter(|event| event.overdue);
    let overdue: Vec<&str> = overdue.filter_map(|event| Some(&*event.vtec.as_ref()?.lid)).collect();
    if !overdue.is_empty() {
        let how_many = count(overdue.len(), "follow-up is", "follow-ups are");
        alarms.push((true, "/", format!("{how_many} overdue: {}", some_of(&overdue))));
    }

    let raised_from = Some(stamp(desk.clock.now - RAIN_ALERT_SHOWN));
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
        alarms.push((true, "/rain", format!("Rainfall alert: {}", some_of(&areas))));
    }

    let outbox = call!(
        api.deliveries(),
        list_deliveries,
        ListDeliveriesRequest { office: office(), page_size: 100 }
    )?;
    let listed = &outbox.deliveries;
    let held_up = listed.iter().filter(|own| own.late || is_held_up(own, listed)).count();
    let stuck = outbox.refused as usize + held_up.max(outbox.late as usize);
    if stuck > 0 {
        let how_many = count(stuck, "delivery has", "deliveries have");
        alarms.push((true, "/deliveries", format!("{how_many} not arrived")));
    }

    // Trouble with the backup must never stand between a forecaster and the Issue button.
    match call!(api.backup(), get_backup_status, GetBackupStatusRequest { office: office() }) {
        Ok(status) => alarms.extend(of_backup(&status)),
        Err(status) => {
            let unknown =
                format!("The state of the backup is unknown. {}", sentence(status.message()));
            alarms.push((true, "/offices", unknown));
        }
    }
    Ok(html! {
        @for (grave, path, text) in alarms {
            a.alarm.grave[grave] href=(desk.link(path)) { (text) }
        }
    })
}

fn some_of(names: &[&str]) -> String {
    names[..names.len().min(6)].join(", ") + if names.len() > 6 { " …" } else { "" }
}

fn of_backup(status: &BackupStatus) -> Vec<Alarm> {
    let office = &status.office;
    let lagging = status.peers.iter().filter_map(|peer| Some((peer, lag(peer)?)));
    // A backup that this server has no address for is a matter of setup, and is on the Offices page.
    let mut alarms: Vec<_> = (lagging.filter(|(peer, _)| !peer.address.is_empty()))
        .map(|(peer, lag)| (true, format!("Backup {} is {lag}", peer.peer)))
        .collect();
    if status.open_clashes > 0 {
        let how_many = count(status.open_clashes as usize, "clash of events", "clashes of events");
        alarms.push((true, format!("{how_many} to settle")));
    }
    alarms.extend(
        status.covers.iter().map(|cover| (false, format!("{} is issuing for {office}", cover.by))),
    );
    if status.issuer.is_empty() {
        alarms.push((false, format!("To issue for {office} here, take over first")));
    }
    alarms.into_iter().map(|(grave, text)| (grave, "/offices", text)).collect()
}

/// What is wrong with a peer's copy, such as `2 products behind`.
pub(crate) fn lag(peer: &PeerStatus) -> Option<String> {
    let behind = count(peer.products_behind as usize, "product", "products") + " behind";
    match (peer.trouble.is_empty(), peer.products_behind) {
        (false, 0) => Some("out of touch".into()),
        (false, _) => Some(format!("out of touch, and {behind}")),
        (true, _) => (peer.seconds_behind >= LAGGING_SECONDS).then_some(behind),
    }
}
