//! Purging and issuing on a clock that is wrong, or that has been idle.

use chrono::TimeDelta;
use freshet_engine::{checks::office_findings, readings::purge};
use freshet_store::{Clock, Store};

use crate::{database::TestDatabase, office::*};

on_both!(
    nothing_is_purged_while_the_clock_is_a_year_ahead,
    a_store_that_lay_idle_is_purged_once_readings_have_kept_pace,
    a_server_whose_clock_is_behind_anothers_product_is_told,
    a_real_clock_is_checked_against_the_readings,
);

const DAY: i64 = 24 * 60;
const YEAR: i64 = 365 * DAY;

/// Stores a reading from each of these minutes, and purges at minute `now`.
async fn purged_at(database: &TestDatabase, now: i64, minutes: &[i64]) -> u64 {
    let store = database.open_at(now).await;
    let readings = Vec::from_iter(minutes.iter().map(|&minute| stage(0, minute, Some(9.0))));
    store.store_readings(&readings, at(now)).await.unwrap();
    let purged = purge(&store, TimeDelta::days(90)).await.unwrap();
    store.close().await;
    purged
}

async fn finding_codes(store: &Store) -> Vec<String> {
    let findings = office_findings(store, &update("XYZ").office).await.unwrap();
    findings.into_iter().map(|finding| finding.code).collect()
}

async fn nothing_is_purged_while_the_clock_is_a_year_ahead(database: &TestDatabase) {
    flooded(database.open().await).await;
    assert_eq!(finding_codes(&database.open_at(YEAR).await).await, ["clock-ahead"]);
    // The feed goes on with true times.
    for day in 0..5 {
        assert_eq!(purged_at(database, YEAR + day * DAY, &[day * DAY]).await, 0, "day {day}");
    }
    // A reading that is phoned in has the clock's time.
    assert_eq!(purged_at(database, YEAR + 5 * DAY, &[YEAR + 5 * DAY]).await, 0);
    // The clock is put right, and after three days only what is really old goes.
    assert_eq!(purged_at(database, 5 * DAY, &[5 * DAY, -91 * DAY]).await, 0);
    assert_eq!(purged_at(database, 8 * DAY, &[8 * DAY]).await, 1);
}

async fn a_store_that_lay_idle_is_purged_once_readings_have_kept_pace(database: &TestDatabase) {
    flooded(database.open().await).await;
    for day in [200, 201, 202] {
        assert_eq!(purged_at(database, day * DAY, &[day * DAY]).await, 0, "day {day}");
        assert!(finding_codes(&database.open_at(day * DAY).await).await.is_empty());
    }
    assert_eq!(purged_at(database, 203 * DAY, &[203 * DAY]).await, 4 * POINTS as u64);
}

async fn a_server_whose_clock_is_behind_anothers_product_is_told(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    warn(&database.open_at(5).await, &[0]).await;
    assert!(finding_codes(&store).await.is_empty());
    warn(&database.open_at(6).await, &[1]).await;
    assert_eq!(finding_codes(&store).await, ["clock-behind"]);
}

async fn a_real_clock_is_checked_against_the_readings(database: &TestDatabase) {
    let store = database.open_with(Clock::real()).await.unwrap();
    freshet_engine::import::store_updates(&store, &[update("XYZ")], "").await.unwrap();
    let now = (store.now() - at(0)).num_minutes();
    for (minute, codes) in
        [(-YEAR, &["clock-ahead"][..]), (-10, &[]), (YEAR, &[]), (180, &["clock-behind"])]
    {
        store.store_readings(&[stage(0, now + minute, Some(9.0))], store.now()).await.unwrap();
        assert_eq!(finding_codes(&store).await, codes, "minute {minute}");
    }
}
