//! Lists, read two at a time. The clock is stopped, so every item ties on its time.

use freshet_engine::history::import_product;
use freshet_events::Mode;
use freshet_records::StoredEvent;
use freshet_store::{EventFilter, Page, ProductFilter, Result};

use crate::{database::TestDatabase, history::from_elsewhere, office::*};

on_both!(products_events_and_audit_run_from_the_newest, drafts_and_clashes_each_come_once);

/// The keys of all the items of a list.
async fn keys<T, K: Clone>(
    list: impl AsyncFn(Page<K>) -> Result<Vec<T>>,
    key: impl Fn(&T) -> K,
) -> Vec<K> {
    let mut keys = Vec::new();
    loop {
        let page = list(Page { after: keys.last().cloned(), size: 2 }).await.unwrap();
        assert!(page.len() <= 2 && keys.len() < 100);
        if page.is_empty() {
            return keys;
        }
        keys.extend(page.iter().map(&key));
    }
}

async fn products_events_and_audit_run_from_the_newest(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    for point in 0..5 {
        warn(&store, &[point]).await;
    }
    let products = async |mode, work| {
        let list = async |page| store.products(xyz(), ProductFilter { mode, work }, page).await;
        let keys = keys(list, |stored| (stored.product.issued.timestamp(), stored.number)).await;
        keys.into_iter().map(|(_, number)| number).collect::<Vec<_>>()
    };
    assert_eq!(products(None, false).await, [5, 4, 3, 2, 1]);
    assert_eq!(products(Some(Mode::Test), false).await, [0; 0]);
    assert_eq!(products(None, true).await, [0; 0]);

    let events = async |include_ended, lid, minute| {
        let filter = EventFilter { mode: Mode::Operational, include_ended, lid };
        let list = async |page| store.events(xyz(), filter, at(minute), page).await;
        keys(list, StoredEvent::sort_key)
            .await
            .into_iter()
            .map(|(_, etn, _)| etn)
            .collect::<Vec<_>>()
    };
    assert_eq!(events(false, None, 0).await, [5, 4, 3, 2, 1]);
    assert_eq!(events(false, None, 9000).await, [0; 0]);
    assert_eq!(events(true, Some(lid(2)), 9000).await, [3]);

    let entries = keys(async |page| store.audit(xyz(), "", page).await, |(key, _)| *key).await;
    assert_eq!(entries, (1..=11).rev().collect::<Vec<_>>());
}

async fn drafts_and_clashes_each_come_once(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    warn(&store, &[0]).await;
    let mut made = Vec::new();
    for etn in 2..7 {
        made.push((at(0).timestamp(), draft(&store, &[1]).await.id));
        import_product(&store, xyz(), from_elsewhere(0, etn).await, Vec::new(), "").await.unwrap();
    }
    made.sort_by(|a, b| b.cmp(a));
    let drafts = async |page| store.open_drafts(xyz(), page).await;
    assert_eq!(keys(drafts, |draft| (draft.changed.timestamp(), draft.id.clone())).await, made);

    let clashes =
        keys(async |page| store.clashes(xyz(), page).await, |clash| clash.id.clone()).await;
    assert!(clashes.len() == 5 && clashes.is_sorted_by(|a, b| a < b), "{clashes:?}");
}
