//! Service backup: what peers tell each other, and how an office's backups stand.

use std::fmt::Display;

use freshet_codes::{Etn, OfficeId, text::ascii};
use freshet_proto::{
    time::{self, stamp},
    v1,
};
use freshet_records::EtnCounter;
use freshet_replication::{BackupStatus, Cover, PeerState, PeerStatus, Record};

use crate::{Error, Result, from_enum, parse, to_enum};

const LONGEST_NAME: usize = 200;

/// Records as they are sent to a peer.
pub fn records(records: &[Record]) -> serde_json::Result<Vec<v1::BackupRecord>> {
    let record = |record: &Record| {
        Ok(v1::BackupRecord { product_id: record.id.clone(), json: serde_json::to_string(record)? })
    };
    records.iter().map(record).collect()
}

/// Reads a record that a peer sent, and checks that a server could have made it for `office`.
pub fn read_record(office: OfficeId, sent: &v1::BackupRecord) -> Result<Record> {
    let invalid = |problem: &dyn Display| {
        Error::invalid("records", format!("{:.64} cannot be stored: {problem}", sent.product_id))
    };
    let record: Record = serde_json::from_str(&sent.json).map_err(|error| invalid(&error))?;
    record.validate(office).map_err(|error| invalid(&error))?;
    Ok(record)
}

fn cover(cover: &Cover) -> v1::Cover {
    v1::Cover {
        by: cover.by.to_string(),
        by_name: cover.by_name.clone(),
        active: cover.active,
        changed: Some(stamp(cover.changed)),
        user: cover.user.clone(),
        version: cover.version,
        last_product_id: cover.last_product.clone().unwrap_or_default(),
    }
}

/// An office's covers and counters as they are sent to a peer.
pub fn peer_state(state: &PeerState) -> v1::BackupStanding {
    let counter = |counter: &EtnCounter| v1::EtnCounter {
        mode: to_enum::<v1::Mode>(counter.mode),
        significance: to_enum::<v1::Significance>(counter.significance),
        year: counter.year,
        last: counter.last.into(),
    };
    v1::BackupStanding {
        covers: state.covers.iter().map(cover).collect(),
        counters: state.counters.iter().map(counter).collect(),
    }
}

/// Reads the covers and counters that a peer sent.
pub fn read_peer_state(sent: Option<v1::BackupStanding>) -> Result<PeerState> {
    let name = |text: &str| ascii(text).chars().take(LONGEST_NAME).collect();
    let cover = |cover: v1::Cover| {
        Ok(Cover {
            by: parse("by", &cover.by)?,
            by_name: name(&cover.by_name),
            active: cover.active,
            changed: time::read(cover.changed).ok_or(Error::Missing("changed"))?,
            user: name(&cover.user),
            version: cover.version,
            last_product: Some(cover.last_product_id).filter(|id| !id.is_empty()),
        })
    };
    let counter = |counter: v1::EtnCounter| {
        Ok(EtnCounter {
            mode: from_enum::<v1::Mode, _>("mode", counter.mode)?.ok_or(Error::Missing("mode"))?,
            significance: from_enum::<v1::Significance, _>("significance", counter.significance)?
                .ok_or(Error::Missing("significance"))?,
            year: counter.year,
            last: parse::<Etn>("last", &counter.last.to_string())?.get(),
        })
    };
    let v1::BackupStanding { covers, counters } = sent.unwrap_or_default();
    let used = counters.into_iter().filter(|counter| counter.last > 0);
    Ok(PeerState {
        covers: covers.into_iter().map(cover).collect::<Result<_>>()?,
        counters: used.map(counter).collect::<Result<_>>()?,
    })
}

/// Who covers an office, and how its peers stand.
pub fn status(status: &BackupStatus) -> v1::BackupStatus {
    let peer = |peer: &PeerStatus| v1::PeerStatus {
        peer: peer.peer.to_string(),
        address: peer.address.clone(),
        last_contact: peer.last_contact.map(stamp),
        products_behind: peer.products_behind,
        seconds_behind: peer.seconds_behind,
        products_ahead: peer.products_ahead,
        trouble: peer.problem.clone(),
        lagging: peer.is_lagging(),
        clock_trouble: peer.clock_problem.clone(),
    };
    v1::BackupStatus {
        office: status.office.to_string(),
        covers: status.active_covers.iter().map(cover).collect(),
        peers: status.peers.iter().map(peer).collect(),
        open_clashes: status.open_clashes,
        issuer: status.issuer.map(|id| id.to_string()).unwrap_or_default(),
        backups: status.backups.iter().map(OfficeId::to_string).collect(),
    }
}
