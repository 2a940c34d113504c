//! SHEF's rules for storing, forecasters' reviews, and purging.

use chrono::TimeDelta;
use freshet_compose::ReadingSpan;
use freshet_engine::{
    Error, ErrorKind,
    readings::{in_spans, purge, review},
};
use freshet_records::StoredDraft;
use freshet_river::{Element, Parameter, Reading, ReviewRequest};
use freshet_store::{DroppedFile, Store};

use crate::{database::TestDatabase, office::*};

on_both!(
    the_first_value_stands_unless_missing_or_revised,
    each_sensor_has_its_own_value_for_a_time,
    an_offices_own_reading_stands_until_it_is_revised_for_all,
    one_batch_ends_as_its_readings_would_one_by_one,
    a_batch_with_some_revisions_counts_each_change_once,
    a_batch_of_many_gauges_is_stored_whole,
    every_forecast_issuance_is_kept,
    ingests_in_opposite_orders_both_succeed,
    a_rejection_outlasts_the_same_value_and_takes_its_flow_along,
    a_draft_hears_of_the_reviews_made_since,
    purging_keeps_what_a_live_event_needs,
    a_gauges_serial_rises_only_with_a_change,
    dropped_files_are_remembered_until_forgotten,
);

async fn known(store: &Store, point: usize, now: i64) -> Vec<Reading> {
    let span =
        ReadingSpan { lid: lid(point), element: Element::STAGE, from: at(-9000), to: at(9000) };
    in_spans(store, &update("XYZ").office, &[span], at(now)).await.unwrap()
}

async fn values(store: &Store, point: usize) -> Vec<Option<f64>> {
    known(store, point, 0).await.iter().map(|reading| reading.value).collect()
}

async fn the_first_value_stands_unless_missing_or_revised(database: &TestDatabase) {
    let store = database.open().await;
    for (value, revised, counted, stands) in [
        (None, false, 1, None),
        (Some(3.1), false, 1, Some(3.1)),
        (Some(4.2), false, 0, Some(3.1)),
        (None, false, 0, Some(3.1)),
        (Some(4.2), true, 1, Some(4.2)),
        (Some(4.2), true, 0, Some(4.2)),
        (None, true, 1, None),
        (Some(f64::NAN), false, 0, None),
    ] {
        let reading = Reading { revised, ..stage(0, -5, value) };
        assert_eq!(store.store_readings(&[reading], at(0)).await.unwrap(), counted, "{reading:?}");
        assert_eq!(values(&store, 0).await, [stands], "{reading:?}");
    }
}

async fn each_sensor_has_its_own_value_for_a_time(database: &TestDatabase) {
    let store = database.open().await;
    let of =
        |sensor: &str, value| Reading { sensor: sensor.parse().ok(), ..stage(0, -5, Some(value)) };
    let cut_off = Reading { qualifier: Reading::QUESTIONABLE, ..of("b", 1.0) };
    assert_eq!(
        store.store_readings(&[of("", 3.0), of("a", 4.0), cut_off], at(0)).await.unwrap(),
        3
    );
    assert_eq!(store.store_readings(&[of("a", 9.0), of("b", 10.5)], at(0)).await.unwrap(), 1);
    let sought = ["b", "c", "", "a"].map(|sensor| of(sensor, 0.0));
    assert_eq!(
        store.stored_values(None, &sought).await.unwrap(),
        [Some(10.5), None, Some(3.0), Some(4.0)]
    );
}

async fn an_offices_own_reading_stands_until_it_is_revised_for_all(database: &TestDatabase) {
    let (store, reading) = (database.open().await, |value| stage(0, -5, Some(value)));
    store.store_readings_for("ABC".parse().ok(), &[reading(1.0)], at(0)).await.unwrap();
    assert_eq!(values(&store, 0).await, []);
    store.store_readings_for(Some(xyz()), &[reading(2.0)], at(0)).await.unwrap();
    store.store_readings(&[reading(3.0)], at(0)).await.unwrap();
    assert_eq!(values(&store, 0).await, [Some(2.0)]);
    store.store_readings(&[Reading { revised: true, ..reading(4.0) }], at(0)).await.unwrap();
    assert_eq!(values(&store, 0).await, [Some(4.0)]);
}

async fn one_batch_ends_as_its_readings_would_one_by_one(database: &TestDatabase) {
    let store = database.open().await;
    // Each minute has its own run of four, of all that can be made from these.
    let kinds = [(false, false), (false, true), (true, false), (true, true)];
    let step = |point, step: usize| -> Vec<Reading> {
        let reading = |run: usize| {
            let (present, revised) = kinds[run >> (2 * step) & 3];
            Reading { revised, ..stage(point, -(run as i64), present.then_some(step as f64)) }
        };
        (0..256).map(reading).collect()
    };
    for number in 0..4 {
        store.store_readings(&step(0, number), at(0)).await.unwrap();
    }
    store.store_readings(&step(1, 0), at(0)).await.unwrap();
    store.store_readings(&[step(1, 1), step(1, 2), step(1, 3)].concat(), at(0)).await.unwrap();

    assert_eq!(values(&store, 0).await.len(), 256);
    assert_eq!(values(&store, 1).await, values(&store, 0).await);
}

async fn a_batch_with_some_revisions_counts_each_change_once(database: &TestDatabase) {
    let store = database.open().await;
    let before = [(-5, None), (-4, Some(1.0)), (-3, Some(2.0)), (-2, Some(1.0))];
    store.store_readings(&before.map(|(at, value)| stage(0, at, value)), at(0)).await.unwrap();

    // Revisions of nothing, of a missing value, of another and of the same; a repeat; a new value.
    let batch = [-6, -5, -4, -3, -2, -1]
        .map(|minute| Reading { revised: minute < -2, ..stage(0, minute, Some(2.0)) });
    assert_eq!(store.store_readings(&batch, at(0)).await.unwrap(), 4);
    assert_eq!(values(&store, 0).await, [2.0, 2.0, 2.0, 2.0, 1.0, 2.0].map(Some));
    assert_eq!(store.read().await.unwrap().reading_serials(&[lid(0)]).await.unwrap()[&lid(0)], 2);
}

async fn a_batch_of_many_gauges_is_stored_whole(database: &TestDatabase) {
    let store = database.open().await;
    let lids = Vec::from_iter((0..600).map(|n| format!("G{n:04}").parse().unwrap()));
    let at_each = |minute| lids.iter().map(move |&lid| Reading { lid, ..stage(0, minute, None) });
    let batch = Vec::from_iter(at_each(-15).chain(at_each(0)));
    assert_eq!(store.store_readings(&batch, at(0)).await.unwrap(), 1200);
    assert_eq!(database.count("readings").await, 1200);
    let serials = store.read().await.unwrap().reading_serials(&lids).await.unwrap();
    assert_eq!(Vec::from_iter(serials.into_values()), [1; 600]);
}

async fn every_forecast_issuance_is_kept(database: &TestDatabase) {
    let store = database.open().await;
    let readings = [
        forecast(0, None, 600, 19.0),
        forecast(0, Some(-60), 600, 18.0),
        forecast(0, Some(-120), 600, 17.0),
        stage(0, -30, Some(12.0)),
    ];
    assert_eq!(store.store_readings(&readings, at(-10)).await.unwrap(), 4);

    let dated = forecast(0, Some(-10), 600, 19.0);
    assert_eq!(known(&store, 0, 0).await, [readings[3], readings[2], readings[1], dated]);
    assert_eq!(known(&store, 0, -90).await, [readings[2]], "a replay sees nothing later");
}

async fn ingests_in_opposite_orders_both_succeed(database: &TestDatabase) {
    let (one, other) = (database.open().await, database.open().await);
    for point in 0..3 {
        let rising: Vec<_> = (-1000..0).map(|minute| stage(point, minute, Some(9.0))).collect();
        let falling: Vec<_> = rising.iter().rev().copied().collect();
        let (a, b) =
            tokio::join!(one.store_readings(&rising, at(0)), other.store_readings(&falling, at(0)));
        assert_eq!(a.unwrap() + b.unwrap(), 1000);
    }
}

async fn rule(store: &Store, minute: i64, reject: bool) -> Result<usize, Error> {
    let office = &store.office(xyz()).await.unwrap().unwrap().office;
    let (from, to, forecast) = (at(minute), at(minute), minute > 0);
    let request =
        ReviewRequest { from, to, forecast, series: "", reject, author: "kim", reason: "phoned" };
    Ok(review(store, office, &office.points[0], request).await?.len())
}

async fn a_rejection_outlasts_the_same_value_and_takes_its_flow_along(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    let spike = Reading { revised: true, ..stage(0, -5, Some(99.0)) };
    let flow = Parameter { element: Element::FLOW, ..spike.parameter };
    store.store_readings(&[spike, Reading { parameter: flow, ..spike }], at(0)).await.unwrap();
    let usable = async |element| {
        let span = ReadingSpan { lid: lid(0), element, from: at(-5), to: at(-5) };
        in_spans(&store, &update("XYZ").office, &[span], at(0)).await.unwrap()[0].usable_value()
    };

    assert!(matches!(rule(&store, -6, true).await, Err(Error { kind: ErrorKind::NotFound, .. })));
    assert_eq!(rule(&store, -5, true).await.unwrap(), 1);
    assert_eq!((usable(Element::STAGE).await, usable(Element::FLOW).await), (None, None));
    for (value, counts) in [(99.0, None), (16.1, Some(16.1)), (99.0, None)] {
        store.store_readings(&[Reading { value: Some(value), ..spike }], at(0)).await.unwrap();
        assert_eq!(usable(Element::STAGE).await, counts);
    }
    rule(&store, -5, false).await.unwrap();
    assert_eq!(usable(Element::STAGE).await, Some(99.0));

    let audit = store.audit(xyz(), "ALAI4", all()).await.unwrap();
    let told: Vec<_> = audit.iter().map(|(_, it)| format!("{} {}", it.action, it.detail)).collect();
    let detail = "ALAI4 observation of 99.0 ft at 2031-05-06 14:55Z: phoned";
    assert_eq!(told, [format!("restore {detail}"), format!("reject {detail}")]);
}

async fn a_draft_hears_of_the_reviews_made_since(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    let found = async |draft: &StoredDraft| {
        let codes =
            issuer(&store).preview(draft).await.unwrap().1.into_iter().map(|finding| finding.code);
        codes.filter(|code| code.contains("reading")).collect::<Vec<_>>().join(" ")
    };
    let first = draft(&store, &[0]).await;
    assert_eq!(found(&first).await, "");
    rule(&store, 360, true).await.unwrap();
    assert_eq!(found(&first).await, "rejected-reading");

    let second = draft(&store, &[0]).await;
    rule(&store, 360, true).await.unwrap();
    assert_eq!(found(&second).await, "", "a review that is repeated is no change");
    rule(&store, 360, false).await.unwrap();
    assert_eq!(found(&second).await, "newer-readings");

    // The draft's text still has the spike, whatever has become of the reading.
    store.store_readings(&[stage(0, -5, Some(99.0))], at(0)).await.unwrap();
    let third = draft(&store, &[0]).await;
    let revision = Reading { revised: true, ..stage(0, -5, Some(16.1)) };
    store.store_readings(&[revision], at(0)).await.unwrap();
    assert_eq!(found(&third).await, "rests-on-suspect-reading revised-reading");
}

async fn purging_keeps_what_a_live_event_needs(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    warn(&store, &[0]).await;
    // The warning ends at minute 1440, and the look-back is 4320. Point 24 is no office's.
    let old = |point| [-4321, -4320, -2920, -1].map(|minute| stage(point, minute, Some(9.0)));
    store.store_readings(&[old(0), old(1), old(24)].concat(), at(0)).await.unwrap();

    let later = database.open_at(1400).await;
    assert_eq!(purge(&later, TimeDelta::days(2)).await.unwrap(), 1 + 2 + 3);
    for (point, oldest) in [(0, -4320), (1, -2920), (24, -1)] {
        assert_eq!(known(&later, point, 0).await[0].time, at(oldest));
    }
    assert_eq!(latest(&later).await, ["ALAI4 1"]);
}

async fn a_gauges_serial_rises_only_with_a_change(database: &TestDatabase) {
    let store = database.open().await;
    for (minute, serial) in [(-10, 1), (-10, 1), (-5, 2)] {
        store.store_readings(&[stage(0, minute, Some(9.0))], at(0)).await.unwrap();
        let serials = store.read().await.unwrap().reading_serials(&[lid(0), lid(1)]).await.unwrap();
        assert_eq!(Vec::from_iter(serials), [(lid(0), serial)]);
    }
}

async fn dropped_files_are_remembered_until_forgotten(database: &TestDatabase) {
    let store = database.open().await;
    let taken = |length| DroppedFile { modified: i64::MAX, length, digest: "ab".into() };
    for (path, length) in [("a", 1), ("b", 2), ("a", 3)] {
        store.save_dropped_file(path, &taken(length)).await.unwrap();
    }
    store.forget_dropped_files(&["b".into()]).await.unwrap();
    assert_eq!(Vec::from_iter(store.dropped_files().await.unwrap()), [("a".into(), taken(3))]);
}
