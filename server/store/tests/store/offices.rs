//! Importing offices.

use freshet_codes::Significance;
use freshet_compose::OfficeFile;
use freshet_store::{Error, OfficeUpdate};

use crate::{office::*, place::Place};

on_both!(
    an_import_from_an_old_revision_stores_nothing,
    another_server_sees_an_import_with_files_in_byte_order,
    imports_naming_offices_in_opposite_orders_do_not_deadlock,
    numbering_goes_on_from_an_import_and_never_back,
);

async fn an_import_from_an_old_revision_stores_nothing(place: &Place) {
    let store = place.open().await;
    store.import(&[update("XYZ")], "first").await.unwrap();
    let late = store.import(&[update("ABC"), update("XYZ")], "second").await;
    assert!(matches!(late, Err(Error::Changed(_))), "{late:?}");
    assert_eq!(store.office_ids().await.unwrap(), [xyz()]);
    assert_eq!(place.count("audit").await, 1);
}

async fn another_server_sees_an_import_with_files_in_byte_order(place: &Place) {
    let (one, other) = (place.open().await, place.open().await);
    let file = |name, text: &str| OfficeFile::new(name, text.into());
    let files = vec![file("a_b.tpl", "old"), file("a1.tpl", "kept")];
    one.import(&[OfficeUpdate { files, ..update("XYZ") }], "").await.unwrap();
    assert_eq!(other.office(xyz()).await.unwrap().unwrap().revision, 1);

    let files = vec![file("a_b.tpl", "new"), file("a-c.tpl", "added")];
    one.import(&[OfficeUpdate { from_revision: 1, files, ..update("XYZ") }], "").await.unwrap();
    assert_eq!(
        other.office(xyz()).await.unwrap().unwrap().files,
        [file("a-c.tpl", "added"), file("a1.tpl", "kept"), file("a_b.tpl", "new")]
    );
}

async fn imports_naming_offices_in_opposite_orders_do_not_deadlock(place: &Place) {
    let (one, other) = (place.open().await, place.open().await);
    for from_revision in 0..10 {
        let both = |ids: [&str; 2]| ids.map(|id| OfficeUpdate { from_revision, ..update(id) });
        let (forth, back) = (both(["ABC", "XYZ"]), both(["XYZ", "ABC"]));
        match tokio::join!(one.import(&forth, ""), other.import(&back, "")) {
            (Ok(_), Err(Error::Changed(_))) | (Err(Error::Changed(_)), Ok(_)) => {}
            other => panic!("{other:?}"),
        }
    }
}

async fn numbering_goes_on_from_an_import_and_never_back(place: &Place) {
    let store = flooded(place.open().await).await;
    for (from_revision, last) in [(1, 6), (2, 3)] {
        let numbering = vec![(Significance::Warning, 2031, last)];
        store
            .import(&[OfficeUpdate { from_revision, numbering, ..update("XYZ") }], "")
            .await
            .unwrap();
    }
    assert_eq!(codes(&warn(&store, &[0]).await), ["NEW 0007"]);
}
