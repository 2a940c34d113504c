//! Importing offices.

use freshet_codes::Significance;
use freshet_compose::OfficeFile;
use freshet_engine::{Error, ErrorKind, import::store_updates};
use freshet_events::Mode;
use freshet_records::{EtnCounter, OfficeUpdate};

use crate::{database::TestDatabase, office::*};

on_both!(
    an_import_from_an_old_revision_stores_nothing,
    another_server_sees_an_import_with_files_in_byte_order,
    imports_naming_offices_in_opposite_orders_do_not_deadlock,
    numbering_goes_on_from_an_import_and_never_back,
    of_two_offices_that_claim_a_station_at_once_one_is_refused,
    offices_that_share_a_station_already_can_be_mended,
);

async fn an_import_from_an_old_revision_stores_nothing(database: &TestDatabase) {
    let store = database.open().await;
    store_updates(&store, &[update("XYZ")], "first").await.unwrap();
    let late = store_updates(&store, &[update("ABC"), update("XYZ")], "second").await;
    assert!(matches!(late, Err(Error { kind: ErrorKind::Changed, .. })), "{late:?}");
    assert_eq!(store.office_ids().await.unwrap(), [xyz()]);
    assert_eq!(database.count("audit").await, 1);
}

async fn another_server_sees_an_import_with_files_in_byte_order(database: &TestDatabase) {
    let (one, other) = (database.open().await, database.open().await);
    let file = |name, text: &str| OfficeFile::new(name, text.into());
    let files = vec![file("a_b.tpl", "old"), file("a1.tpl", "kept")];
    store_updates(&one, &[OfficeUpdate { files, ..update("XYZ") }], "").await.unwrap();
    assert_eq!(other.office(xyz()).await.unwrap().unwrap().revision, 1);

    let files = vec![file("a_b.tpl", "new"), file("a-c.tpl", "added")];
    store_updates(&one, &[OfficeUpdate { from_revision: 1, files, ..update("XYZ") }], "")
        .await
        .unwrap();
    assert_eq!(
        other.office(xyz()).await.unwrap().unwrap().files,
        [file("a-c.tpl", "added"), file("a1.tpl", "kept"), file("a_b.tpl", "new")]
    );
}

async fn imports_naming_offices_in_opposite_orders_do_not_deadlock(database: &TestDatabase) {
    let (one, other) = (database.open().await, database.open().await);
    for from_revision in 0..10 {
        let both = |ids: [&str; 2]| ids.map(|id| OfficeUpdate { from_revision, ..update(id) });
        let (forth, back) = (both(["ABC", "XYZ"]), both(["XYZ", "ABC"]));
        match tokio::join!(store_updates(&one, &forth, ""), store_updates(&other, &back, "")) {
            (Ok(_), Err(Error { kind: ErrorKind::Changed, .. }))
            | (Err(Error { kind: ErrorKind::Changed, .. }), Ok(_)) => {}
            other => panic!("{other:?}"),
        }
    }
}

async fn numbering_goes_on_from_an_import_and_never_back(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    for (from_revision, last) in [(1, 6), (2, 3)] {
        let numbering = vec![EtnCounter {
            mode: Mode::Operational,
            significance: Significance::Warning,
            year: 2031,
            last,
        }];
        store_updates(&store, &[OfficeUpdate { from_revision, numbering, ..update("XYZ") }], "")
            .await
            .unwrap();
    }
    assert_eq!(codes(&warn(&store, &[0]).await), ["NEW 0007"]);
}

fn under(station: &str, id: &str, from_revision: i64) -> OfficeUpdate {
    let mut update = OfficeUpdate { from_revision, ..update(id) };
    update.office.station = station.parse().unwrap();
    update
}

async fn of_two_offices_that_claim_a_station_at_once_one_is_refused(database: &TestDatabase) {
    let (one, other) = (database.open().await, database.open().await);
    for letter in 'A'..='H' {
        let claim = |id| [under(&format!("KZZ{letter}"), &format!("{id}{letter}"), 0)];
        let (first, second) = (claim("AA"), claim("BB"));
        match tokio::join!(store_updates(&one, &first, ""), store_updates(&other, &second, "")) {
            (Ok(_), Err(error)) | (Err(error), Ok(_)) => {
                assert!(format!("{error:?}").contains("shared-station"), "{error:?}");
            }
            other => panic!("{other:?}"),
        }
    }
    assert_eq!(one.office_ids().await.unwrap().len(), 8);
}

async fn offices_that_share_a_station_already_can_be_mended(database: &TestDatabase) {
    let store = database.open().await;
    let mut tx = store.lock(&[]).await.unwrap();
    for id in ["ABC", "XYZ"] {
        tx.update_office(&under("KXYZ", id, 0)).await.unwrap();
    }
    tx.commit().await.unwrap();

    store_updates(&store, &[under("KXYZ", "ABC", 1)], "").await.unwrap();
    store_updates(&store, &[under("KXYZ", "DEF", 0)], "").await.unwrap_err();
    store_updates(&store, &[under("KABC", "ABC", 2)], "").await.unwrap();
    store_updates(&store, &[under("KXYZ", "ABC", 3)], "").await.unwrap_err();
    store_updates(&store, &[under("KXYZ", "ABC", 3), under("KABC", "XYZ", 1)], "").await.unwrap();
}
