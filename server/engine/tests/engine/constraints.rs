//! What the database refuses by itself, whatever the code above it does.

use crate::{database::TestDatabase, office::*};

on_both!(no_number_is_skipped_or_used_twice, no_number_is_taken_back, no_point_has_two_live_events);

/// Inserts a copy of the first event, under another number and point.
fn insert(etn: u16, lid: &str, numbered_here: bool) -> String {
    format!(
        "INSERT INTO events (office, mode, significance, year, etn, lid, numbered_here, is_latest, live_until, opened, product, data)
         SELECT office, mode, significance, year, {etn}, '{lid}', {numbered_here}, TRUE, live_until, opened, product, data
         FROM events WHERE etn = 1"
    )
}

async fn refused(database: &TestDatabase, sql: &str, because: &str) {
    let error = database.run(sql).await.expect_err(sql).to_string().to_lowercase();
    assert!(error.contains(because), "{sql}: {error}");
}

async fn no_number_is_skipped_or_used_twice(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    warn(&store, &[0]).await;
    refused(database, &insert(3, "OTHER", true), "next in its sequence").await;
    refused(database, &insert(1, "OTHER", true), "next in its sequence").await;
    refused(database, &insert(1, "OTHER", false), "unique").await;
    refused(database, &insert(10_000, "OTHER", false), "check").await;

    database.run(&insert(2, "OTHER", true)).await.unwrap();
    assert_eq!(codes(&warn(&store, &[1]).await), ["NEW 0003"]);
}

async fn no_number_is_taken_back(database: &TestDatabase) {
    warn(&flooded(database.open().await).await, &[0]).await;
    database.run("DELETE FROM event_steps").await.unwrap();
    for sql in [
        "DELETE FROM events",
        "UPDATE events SET etn = 5",
        "DELETE FROM etn_counters",
        "UPDATE etn_counters SET last = 0",
    ] {
        refused(database, sql, "cannot be taken back").await;
    }
}

async fn no_point_has_two_live_events(database: &TestDatabase) {
    warn(&flooded(database.open().await).await, &[0, 1]).await;
    refused(database, &insert(3, "ALAI4", true), "unique").await;
    refused(database, &insert(9, "ALAI4", false), "unique").await;
    refused(database, "UPDATE events SET lid = 'ALAI4'", "unique").await;
}
