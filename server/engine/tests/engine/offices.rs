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
