//! SHEF's rules for storing.

use freshet_compose::Span;
use freshet_river::{Element, Reading};
use freshet_store::Store;

use crate::{office::*, place::Place};

on_both!(
    the_first_value_stands_unless_missing_or_revised,
    one_batch_ends_as_its_readings_would_one_by_one,
    every_forecast_issuance_is_kept,
    ingests_in_opposite_orders_both_succeed,
);

async fn known(store: &Store, point: usize, now: i64) -> Vec<Reading> {
    let span = Span { lid: lid(point), element: Element::STAGE, from: at(-9000), to: at(9000) };
    store.readings(&[span], at(now)).await.unwrap()
}

async fn values(store: &Store, point: usize) -> Vec<Option<f64>> {
    known(store, point, 0).await.iter().map(|reading| reading.value).collect()
}

async fn the_first_value_stands_unless_missing_or_revised(place: &Place) {
    let store = place.open().await;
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

async fn one_batch_ends_as_its_readings_would_one_by_one(place: &Place) {
    let store = place.open().await;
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

async fn every_forecast_issuance_is_kept(place: &Place) {
    let store = place.open().await;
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

async fn ingests_in_opposite_orders_both_succeed(place: &Place) {
    let (one, other) = (place.open().await, place.open().await);
    for point in 0..3 {
        let rising: Vec<_> = (-1000..0).map(|minute| stage(point, minute, Some(9.0))).collect();
        let falling: Vec<_> = rising.iter().rev().copied().collect();
        let (a, b) =
            tokio::join!(one.store_readings(&rising, at(0)), other.store_readings(&falling, at(0)));
        assert_eq!(a.unwrap() + b.unwrap(), 1000);
    }
}
