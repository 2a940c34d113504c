//! Records between stores. The store under test is a backup; the others are its neighbours.

use freshet_codes::OfficeId;
use freshet_engine::{
    Result,
    backup::{begin_cover, end_covers},
    history::import_product,
    replicate::{merge_peer_state, mirror_office, receive_record},
    transactions::{Correction, Issuer},
};
use freshet_events::Mode;
use freshet_issuing::{IssueOptions, IssueOutcome};
use freshet_records::{Origin, StoredProduct};
use freshet_replication::{Record, ServerIdentity};
use freshet_store::Store;

use crate::{database::TestDatabase, office::*};

on_both!(
    records_in_any_order_and_twice_give_the_same_events,
    a_split_is_a_clash_on_both_sides_and_heals,
    a_backup_issues_only_under_cover,
    a_hand_back_waits_for_its_products,
    a_copy_from_the_wire_is_no_clash,
    a_cursor_from_before_a_restore_starts_again,
    a_pulled_office_is_not_ours_to_issue_for,
);

pub(crate) fn abc() -> OfficeId {
    "ABC".parse().unwrap()
}

pub(crate) async fn neighbour(database: &TestDatabase) -> Store {
    flooded(database.open().await).await
}

pub(crate) async fn records(store: &Store) -> Vec<Record> {
    let (mut all, mut cursor) = (Vec::new(), String::new());
    loop {
        let batch = store.records_after(xyz(), &cursor).await.unwrap();
        all.extend(batch.records);
        if batch.remaining == 0 {
            return all;
        }
        cursor = batch.cursor;
    }
}

pub(crate) async fn pass(from: &Store, to: &Store) {
    for record in records(from).await {
        receive_record(to, xyz(), abc(), &record).await.unwrap();
    }
    merge_peer_state(to, xyz(), &from.peer_state(xyz()).await.unwrap()).await.unwrap();
}

/// Each point's latest event, and its last product.
pub(crate) async fn state(store: &Store) -> Vec<(String, String)> {
    let events = store.latest_events(xyz(), Mode::Operational).await.unwrap();
    latest(store).await.into_iter().zip(events.into_iter().map(|stored| stored.product)).collect()
}

pub(crate) async fn clashes(store: &Store) -> Vec<String> {
    let found = store.clashes(xyz(), all()).await.unwrap();
    let mut found: Vec<_> = found
        .iter()
        .map(|clash| format!("{} {}", clash.event.lid, clash.event.id.etn.get()))
        .collect();
    found.sort();
    found
}

async fn correct(store: &Store, of: &StoredProduct, word: &str) -> StoredProduct {
    let text = &of.product.text.replacen("Alder River", &format!("{word} Alder River"), 1);
    issued(issuer(store).correct(Correction { of, text, preview: false }, options()).await)
}

pub(crate) fn findings(outcome: Result<IssueOutcome>) -> Vec<String> {
    let IssueOutcome::Withheld(_, findings) = outcome.unwrap() else { panic!("it was sent") };
    let blocking = findings.into_iter().filter(|found| found.level > freshet_codes::Level::Warning);
    blocking.map(|found| found.code).collect()
}

async fn records_in_any_order_and_twice_give_the_same_events(database: &TestDatabase) {
    let (elsewhere, backup) = (TestDatabase::sqlite(), neighbour(database).await);
    let home = neighbour(&elsewhere).await;
    warn(&home, &[0, 1]).await;
    warn(&home, &[2]).await;
    warn(&home, &[0, 2]).await;
    let last = warn(&home, &[0]).await;
    let correction = correct(&home, &last, "lower").await;
    issued(issue(&home, &draft_in(&home, xyz(), Mode::Test, &[5]).await).await);
    issued(issue(&home, &draft_in(&home, xyz(), Mode::Practice, &[5]).await).await);
    issued(issuer(&home).save_work(&draft(&home, &[6]).await, options()).await);

    let shared = records(&home).await;
    assert_eq!(shared.len(), 6, "practice and work products stay at home");
    assert!(
        receive_record(&backup, xyz(), xyz(), &shared[4]).await.is_err(),
        "its original must come first"
    );
    for index in [2, 5, 3, 4, 0, 1] {
        assert!(receive_record(&backup, xyz(), xyz(), &shared[index]).await.unwrap());
        assert!(!receive_record(&backup, xyz(), xyz(), &shared[index]).await.unwrap());
    }
    assert_eq!(state(&backup).await, state(&home).await);
    assert_eq!(backup.peer_state(xyz()).await.unwrap(), home.peer_state(xyz()).await.unwrap());
    assert_eq!((database.count("clashes").await, database.count("deliveries").await), (0, 0));

    let received = backup.product(&correction.id).await.unwrap();
    assert_eq!(
        (received.origin, &received.product.text),
        (Origin::Imported, &correction.product.text)
    );
    assert_eq!(correct(&backup, &received, "whole").await.product.bbb.as_deref(), Some("CCB"));
    assert_eq!(codes(&warn(&backup, &[3]).await), ["NEW 0004"]);
}

async fn a_split_is_a_clash_on_both_sides_and_heals(database: &TestDatabase) {
    let (elsewhere, backup) = (TestDatabase::sqlite(), neighbour(database).await);
    let home = neighbour(&elsewhere).await;
    warn(&home, &[0]).await;
    pass(&home, &backup).await;
    for points in [&[0][..], &[1], &[3]] {
        warn(&home, points).await;
    }
    for points in [&[0][..], &[0], &[2], &[4], &[3]] {
        warn(&backup, points).await;
    }
    pass(&home, &backup).await;
    pass(&backup, &home).await;
    // One event followed up twice, two numbers used twice, and one point warned for twice.
    assert_eq!(clashes(&home).await, ["ALAI4 1", "ALCI4 2", "ALDI4 4", "ALEI4 3"]);
    assert_eq!(clashes(&backup).await, ["ALAI4 1", "ALBI4 2", "ALDI4 3"]);

    // What is issued in knowledge of both stands on both sides.
    let (follow_up, new) = (warn(&home, &[0]).await, warn(&home, &[2]).await);
    assert_eq!(codes(&new), ["NEW 0005"]);
    pass(&home, &backup).await;
    let healed = state(&backup).await;
    assert!(healed.contains(&("ALAI4 1".into(), follow_up.id)), "{healed:?}");
    assert!(healed.contains(&("ALCI4 5".into(), new.id)), "{healed:?}");
    assert_eq!(clashes(&backup).await.len(), 3);
}

async fn a_backup_issues_only_under_cover(database: &TestDatabase) {
    let store = neighbour(database).await;
    let identities =
        [abc(), xyz()].map(|home| ServerIdentity { home: Some(home), peers: vec![xyz(), abc()] });
    let [backup, home] = identities.map(|identity| Issuer { store: &store, identity });
    let insisting = IssueOptions { override_reason: "it must go out", ..options() };
    let (first, second) = (draft(&store, &[0]).await, draft(&store, &[1]).await);
    assert_eq!(findings(backup.issue(xyz(), &first.id, 1, insisting).await), ["not-covering"]);
    let drill = draft_in(&store, xyz(), Mode::Practice, &[0]).await;
    issued(backup.issue(xyz(), &drill.id, 1, options()).await);

    let mut office = update("ABC").office;
    office.name = "Otherby IA".into();
    assert!(begin_cover(&store, xyz(), &office, "pat").await.unwrap());
    assert!(!begin_cover(&store, xyz(), &office, "pat").await.unwrap());
    let covered = issued(backup.issue(xyz(), &first.id, 1, options()).await);
    let header =
        "National Weather Service Exampleton IA\nIssued by National Weather Service Otherby IA\n";
    assert!(covered.product.text.contains(header), "{}", covered.product.text);
    assert_eq!(findings(home.issue(xyz(), &second.id, 1, options()).await), ["covered"]);
    let overridden = issued(home.issue(xyz(), &second.id, 1, insisting).await);
    assert!(!overridden.product.text.contains("Issued by"));

    assert!(end_covers(&store, xyz(), Some(abc()), "pat").await.unwrap());
    assert!(!correct(&store, &covered, "lower").await.product.text.contains("Issued by"));
}

async fn a_hand_back_waits_for_its_products(database: &TestDatabase) {
    let (elsewhere, home) = (TestDatabase::sqlite(), neighbour(database).await);
    let backup = neighbour(&elsewhere).await;
    begin_cover(&backup, xyz(), &update("ABC").office, "pat").await.unwrap();
    let during = backup.peer_state(xyz()).await.unwrap();
    warn(&backup, &[0]).await;
    end_covers(&backup, xyz(), None, "pat").await.unwrap();

    merge_peer_state(&home, xyz(), &backup.peer_state(xyz()).await.unwrap()).await.unwrap();
    assert_eq!(findings(issue(&home, &draft(&home, &[1]).await).await), ["covered"]);
    pass(&backup, &home).await;
    merge_peer_state(&home, xyz(), &during).await.unwrap();
    assert_eq!(codes(&warn(&home, &[1]).await), ["NEW 0002"]);
}

async fn a_copy_from_the_wire_is_no_clash(database: &TestDatabase) {
    let (elsewhere, backup) = (TestDatabase::sqlite(), neighbour(database).await);
    let home = neighbour(&elsewhere).await;
    let heard =
        freshet_compose::Product::parse_imported(&warn(&home, &[0]).await.product.text).0.unwrap();
    import_product(&backup, xyz(), heard, Vec::new(), "feed").await.unwrap().unwrap();
    warn(&home, &[0]).await;
    pass(&home, &backup).await;
    pass(&backup, &home).await;
    assert_eq!(state(&backup).await, state(&home).await);
    assert_eq!((clashes(&home).await.len(), clashes(&backup).await.len()), (0, 0));
}

async fn a_cursor_from_before_a_restore_starts_again(database: &TestDatabase) {
    let store = neighbour(database).await;
    let (first, second) = (warn(&store, &[0]).await, warn(&store, &[1]).await);
    for (cursor, count) in [
        (format!("1:{}", first.id), 1),
        (format!("2:{}", second.id), 0),
        (format!("1:{}", second.id), 2),
        ("2:XYZ-000002-lost".into(), 2),
    ] {
        assert_eq!(
            store.records_after(xyz(), &cursor).await.unwrap().records.len(),
            count,
            "{cursor}"
        );
    }

    let backlog = async || store.peer_backlog(xyz(), abc(), "backup-ABC").await.unwrap();
    assert_eq!((backlog().await.products, backlog().await.oldest), (2, Some(at(0))));
    store.record_acknowledgement(xyz(), abc(), 1).await.unwrap();
    assert_eq!(backlog().await.products, 1);
    store.record_fetch_error(xyz(), abc(), "it is down").await.unwrap();
    store.record_fetch(xyz(), abc(), "7:id", 3).await.unwrap();
    let contact = store.contacts(xyz()).await.unwrap().remove(0);
    assert_eq!((&*contact.cursor, contact.remaining, &*contact.last_error), ("7:id", 3, ""));
}

async fn a_pulled_office_is_not_ours_to_issue_for(database: &TestDatabase) {
    let store = neighbour(database).await;
    let mut office = update("XYZ").office;
    office.name = "Renamed IA".into();
    assert!(mirror_office(&store, office.clone(), Vec::new(), 4, "XYZ").await.unwrap());
    assert!(!mirror_office(&store, office, Vec::new(), 5, "XYZ").await.unwrap());
    assert_eq!(store.office(xyz()).await.unwrap().unwrap().office.name, "Renamed IA");
    assert_eq!(findings(issue(&store, &draft(&store, &[0]).await).await), ["not-covering"]);
}
