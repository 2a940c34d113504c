//! Purging and issuing on a clock that is wrong, or that has been idle.

use chrono::TimeDelta;
use freshet_engine::{checks::office_findings, readings::purge};
use freshet_river::Review;
use freshet_store::{Clock, Store};

use crate::{database::TestDatabase, office::*};

on_both!(
    nothing_is_purged_while_the_clock_is_a_year_ahead,
    a_store_that_lay_idle_is_purged_once_readings_have_kept_pace,
    a_server_whose_clock_is_behind_anothers_product_is_told,
    a_real_clock_is_checked_against_the_readings,
    a_quiet_office_whose_readings_are_unbroken_has_not_jumped,
    a_reading_dated_ahead_counts_until_it_is_rejected_or_withdrawn,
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

async fn a_quiet_office_whose_readings_are_unbroken_has_not_jumped(database: &TestDatabase) {
    flooded(database.open().await).await;
    let daily = Vec::from_iter((190..=200).map(|day| day * DAY));
    assert_eq!(purged_at(database, 200 * DAY, &daily).await, 4 * POINTS as u64);
}

async fn a_reading_dated_ahead_counts_until_it_is_rejected_or_withdrawn(database: &TestDatabase) {
    let store = database.open_with(Clock::real()).await.unwrap();
    freshet_engine::import::store_updates(&store, &[update("XYZ")], "").await.unwrap();
    let now = (store.now() - at(0)).num_minutes();
    let readings = [stage(0, now, Some(9.0)), stage(0, now + 600, None)];
    store.store_readings(&readings, store.now()).await.unwrap();
    assert!(finding_codes(&store).await.is_empty());

    store.store_readings(&[stage(0, now + 720, Some(9.0))], store.now()).await.unwrap();
    for (rejected, codes) in [(true, &[][..]), (false, &["clock-behind"])] {
        let review = Review {
            lid: lid(0),
            element: "HG".parse().unwrap(),
            issued: None,
            time: at(now + 720),
            value: 9.0,
            rejected,
            serial: 1,
            author: "sam".into(),
            reason: "a typo".into(),
        };
        let mut tx = store.lock(&[xyz()]).await.unwrap();
        tx.upsert_review(xyz(), &review).await.unwrap();
        tx.commit().await.unwrap();
        assert_eq!(finding_codes(&store).await, codes);
    }
}
