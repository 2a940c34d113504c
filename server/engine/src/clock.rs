//! Checking the clock against the stored data, before anything is issued or deleted by it.

use chrono::TimeDelta;
use freshet_codes::Time;
use freshet_issuing::clock::{
    self as rules, ClockEvidence, GAUGE_TOLERANCE, GaugeTimes, JUMP_PROVED_AFTER,
};
use freshet_records::ClockRecord;
use freshet_river::Office;
use freshet_store::{Connection, Store};

use crate::{Result, offices};

/// Loads what can be held against the clock for an office.
pub(crate) async fn load_evidence(
    store: &Store,
    conn: &mut Connection,
    office: &Office,
    now: Time,
) -> Result<ClockEvidence> {
    let mut gauges = Vec::new();
    for point in &office.points {
        let (before, after) = conn.readings_around(office.id, point, now + GAUGE_TOLERANCE).await?;
        // A replay is given the whole flood beforehand.
        let gauge = GaugeTimes { before, after: after.filter(|_| !store.is_replay()) };
        gauges.push(gauge);
        if gauge.bear_out(now) {
            break;
        }
    }
    let record = if store.is_replay() { None } else { conn.clock_record().await? };
    Ok(ClockEvidence {
        database: store.database_time(conn).await?,
        products: conn.last_issue_times(office.id).await?,
        gauges,
        believed: record.map(|record| record.believed),
    })
}

/// Brings the record of the clock up to date, and gives it. Gives `None`, and records nothing, if the
/// database server's clock is far from this one.
pub(crate) async fn update_record(store: &Store, now: Time) -> Result<Option<ClockRecord>> {
    let mut conn = store.read().await?;
    if rules::is_contradicted_by(store.database_time(&mut conn).await?, now) {
        return Ok(None);
    }
    let stored = conn.clock_record().await?;
    drop(conn);
    let record = match stored {
        Some(record) => record,
        None => ClockRecord { believed: first_believed(store, now).await?, jumped_to: None },
    };
    let data = match rules::awaits_proof(record, now) {
        true => {
            newest_data(store, now - JUMP_PROVED_AFTER).await?.zip(newest_data(store, now).await?)
        }
        false => None,
    };
    let next = rules::next_record(record, now, data);
    if stored != Some(next) {
        store.set_clock_record(next).await?;
    }
    Ok(Some(next))
}

/// When the clock was last believed, for a store that has no record of it. An office can go for weeks
/// without an audit entry while its readings keep pace with the clock.
async fn first_believed(store: &Store, now: Time) -> Result<Time> {
    let last_used = store.read().await?.last_audit_time().await?.unwrap_or(now);
    let times = rules::times_to_prove(last_used, now);
    for &time in &times {
        if !newest_data(store, time).await?.is_some_and(|newest| rules::is_near(newest, time)) {
            return Ok(last_used);
        }
    }
    Ok(if times.is_empty() { last_used } else { now })
}

/// Whether the clock can be trusted to say which data are older than `keep`. Whatever deletes by age
/// must ask first, with the `now` that it goes by.
pub async fn allows_purge(store: &Store, keep: TimeDelta, now: Time) -> Result<bool> {
    let Some(record) = update_record(store, now).await? else { return Ok(false) };
    Ok(rules::may_purge(record, newest_data(store, now).await?, keep, now))
}

/// The time of the newest rainfall or reading of any office as of `until`, or of any that is near it.
async fn newest_data(store: &Store, until: Time) -> Result<Option<Time>> {
    let (all, mut newest) = (offices::all(store).await?, None);
    let (mut conn, split) = (store.read().await?, until + GAUGE_TOLERANCE);
    for stored in all {
        newest = newest.max(conn.newest_rainfall(stored.office.id, split).await?);
        for point in &stored.office.points {
            if newest.is_some_and(|newest| rules::is_near(newest, until)) {
                return Ok(newest);
            }
            newest = newest.max(conn.readings_around(stored.office.id, point, split).await?.0);
        }
    }
    Ok(newest)
}
