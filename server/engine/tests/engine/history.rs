//! Products issued elsewhere, and the clashes that they bring.

use freshet_codes::Finding;
use freshet_compose::Product;
use freshet_engine::{
    Error, ErrorKind, events::settle_clash, history::import_product, import::store_updates,
};
use freshet_records::{Clash, OfficeUpdate};
use freshet_store::Store;

use crate::{database::TestDatabase, office::*};

on_both!(
    an_office_and_its_live_events_are_stored_together_or_not_at_all,
    an_imported_event_is_continued_and_numbered_above,
    an_accepted_clash_becomes_the_live_event,
    a_dismissed_clash_changes_no_event_but_spends_its_number,
    a_clash_over_another_points_number_cannot_be_accepted,
);

/// The warning that another store issued for a point, under this number.
pub(crate) async fn from_elsewhere(point: usize, etn: u16) -> Product {
    let database = TestDatabase::sqlite();
    let text = warn(&flooded(database.open_at(1).await).await, &[point]).await.product.text;
    Product::parse_imported(&text.replace(".W.0001.", &format!(".W.{etn:04}."))).0.unwrap()
}

async fn import(store: &Store, point: usize, etn: u16) -> Option<Vec<Finding>> {
    import_product(store, xyz(), from_elsewhere(point, etn).await, Vec::new(), "feed")
        .await
        .unwrap()
}

/// A store with event 1 at its first point, and a record that contradicts it.
async fn clashing(database: &TestDatabase, point: usize, etn: u16) -> (Store, Clash) {
    warn(&flooded(database.open().await).await, &[0]).await;
    let store = database.open_at(10).await;
    let findings = import(&store, point, etn).await.unwrap();
    let [clash] = store.clashes(xyz(), all()).await.unwrap().try_into().unwrap();
    assert!(findings[0].message.contains(&clash.id), "{findings:?}");
    assert_eq!(latest(&store).await, ["ALAI4 1"]);
    (store, clash)
}

async fn an_imported_event_is_continued_and_numbered_above(database: &TestDatabase) {
    let store = flooded(database.open_at(10).await).await;
    assert_eq!(import(&store, 0, 7).await, Some(vec![]));
    assert_eq!(import(&store, 0, 7).await, None);
    assert_eq!(database.count("deliveries").await, 0);
    assert_eq!(codes(&warn(&store, &[0]).await), ["CON 0007"]);
    assert_eq!(codes(&warn(&store, &[1]).await), ["NEW 0008"]);
}

async fn an_office_and_its_live_events_are_stored_together_or_not_at_all(database: &TestDatabase) {
    let store = database.open_at(10).await;
    let moving = [OfficeUpdate { history: vec![from_elsewhere(0, 7).await], ..update("XYZ") }];
    database.run("ALTER TABLE event_steps RENAME TO gone").await.unwrap();
    store_updates(&store, &moving, "").await.unwrap_err();
    assert_eq!(store.office_ids().await.unwrap(), []);

    database.run("ALTER TABLE gone RENAME TO event_steps").await.unwrap();
    assert_eq!(store_updates(&store, &moving, "").await.unwrap(), []);
    assert_eq!(latest(&store).await, ["ALAI4 7"]);
}

async fn an_accepted_clash_becomes_the_live_event(database: &TestDatabase) {
    let (store, clash) = clashing(database, 0, 7).await;
    settle_clash(&store, xyz(), &clash.id, true, "theirs went out", "lead").await.unwrap();
    assert_eq!(store.clashes(xyz(), all()).await.unwrap(), []);
    assert_eq!(codes(&warn(&store, &[0]).await), ["CON 0007"]);

    let again = settle_clash(&store, xyz(), &clash.id, false, "", "lead").await;
    assert!(matches!(again, Err(Error { kind: ErrorKind::NotFound, .. })), "{again:?}");
}

async fn a_dismissed_clash_changes_no_event_but_spends_its_number(database: &TestDatabase) {
    let (store, clash) = clashing(database, 0, 7).await;
    settle_clash(&store, xyz(), &clash.id, false, "ours stands", "lead").await.unwrap();
    assert_eq!(store.clashes(xyz(), all()).await.unwrap(), []);
    assert_eq!(codes(&warn(&store, &[0]).await), ["CON 0001"]);
    assert_eq!(codes(&warn(&store, &[1]).await), ["NEW 0008"]);

    let (_, entry) = store.audit(xyz(), &clash.product, all()).await.unwrap().remove(0);
    assert!(entry.detail.starts_with("dismissed") && entry.detail.ends_with("ours stands"));
}

async fn a_clash_over_another_points_number_cannot_be_accepted(database: &TestDatabase) {
    let (store, clash) = clashing(database, 1, 1).await;
    let accepted = settle_clash(&store, xyz(), &clash.id, true, "", "lead").await;
    assert!(matches!(accepted, Err(Error { kind: ErrorKind::NotReady, .. })), "{accepted:?}");
    assert_eq!(store.clashes(xyz(), all()).await.unwrap(), [clash]);
}
