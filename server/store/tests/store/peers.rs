//! Records between stores. The store under test is a backup; the others are its neighbours.

use freshet_codes::OfficeId;
use freshet_events::Mode;
use freshet_store::{
    Correction, Origin, Release, Store, StoredProduct, Verdict,
    peers::{Record, Seat},
};

use crate::{office::*, place::Place};

on_both!(
    records_in_any_order_and_twice_give_the_same_events,
    a_split_is_a_clash_on_both_sides_and_heals,
    a_backup_issues_only_under_cover,
    a_hand_back_waits_for_its_products,
    a_copy_from_the_wire_is_no_clash,
    a_cursor_from_before_a_restore_starts_again,
    a_pulled_office_is_not_ours_to_issue_for,
);

fn abc() -> OfficeId {
    "ABC".parse().unwrap()
}

async fn neighbour(place: &Place) -> Store {
    flooded(place.open().await).await
}

async fn records(store: &Store) -> Vec<Record> {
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

async fn pass(from: &Store, to: &Store) {
    for record in records(from).await {
        to.receive(xyz(), abc(), &record).await.unwrap();
    }
    to.learn_standing(xyz(), &from.standing(xyz()).await.unwrap()).await.unwrap();
}

/// Each point's latest event, and its last product.
async fn state(store: &Store) -> Vec<(String, String)> {
    let events = store.latest_events(xyz(), Mode::Operational).await.unwrap();
    latest(store).await.into_iter().zip(events.into_iter().map(|stored| stored.product)).collect()
}

async fn clashes(store: &Store) -> Vec<String> {
    let found = store.clashes(xyz(), all()).await.unwrap();
    let mut found: Vec<_> = found
        .iter()
        .map(|clash| format!("{} {}", clash.event.lid, clash.event.id.etn.get()))
        .collect();
    found.sort();
    found
}

async fn mend(store: &Store, of: &StoredProduct, word: &str) -> StoredProduct {
    let text = &of.product.text.replacen("Alder River", &format!("{word} Alder River"), 1);
    sent(store.seated(&HOST).correct(Correction { of, text, preview: false }, release()).await)
}

fn findings(verdict: freshet_store::Result<Verdict>) -> Vec<String> {
    let Verdict::Withheld(_, findings) = verdict.unwrap() else { panic!("it was sent") };
    let blocking = findings.into_iter().filter(|found| found.level > freshet_codes::Level::Warning);
    blocking.map(|found| found.code).collect()
}

async fn records_in_any_order_and_twice_give_the_same_events(place: &Place) {
    let (elsewhere, backup) = (Place::sqlite(), neighbour(place).await);
    let home = neighbour(&elsewhere).await;
    warn(&home, &[0, 1]).await;
    warn(&home, &[2]).await;
    warn(&home, &[0, 2]).await;
    let last = warn(&home, &[0]).await;
    let correction = mend(&home, &last, "lower").await;
    sent(issue(&home, &draft_in(&home, xyz(), Mode::Test, &[5]).await).await);
    sent(issue(&home, &draft_in(&home, xyz(), Mode::Practice, &[5]).await).await);
    sent(home.seated(&HOST).save_work(&draft(&home, &[6]).await, release()).await);

    let shared = records(&home).await;
    assert_eq!(shared.len(), 6, "practice and work products stay at home");
    assert!(
        backup.receive(xyz(), xyz(), &shared[4]).await.is_err(),
        "its original must come first"
    );
    for index in [2, 5, 3, 4, 0, 1] {
        assert!(backup.receive(xyz(), xyz(), &shared[index]).await.unwrap());
        assert!(!backup.receive(xyz(), xyz(), &shared[index]).await.unwrap());
    }
    assert_eq!(state(&backup).await, state(&home).await);
    assert_eq!(backup.standing(xyz()).await.unwrap(), home.standing(xyz()).await.unwrap());
    assert_eq!((place.count("clashes").await, place.count("deliveries").await), (0, 0));

    let received = backup.product(&correction.id).await.unwrap();
    assert_eq!(
        (received.origin, &received.product.text),
        (Origin::Imported, &correction.product.text)
    );
    assert_eq!(mend(&backup, &received, "whole").await.product.bbb.as_deref(), Some("CCB"));
    assert_eq!(codes(&warn(&backup, &[3]).await), ["NEW 0004"]);
}

async fn a_split_is_a_clash_on_both_sides_and_heals(place: &Place) {
    let (elsewhere, backup) = (Place::sqlite(), neighbour(place).await);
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

async fn a_backup_issues_only_under_cover(place: &Place) {
    let store = neighbour(place).await;
    let seats = [abc(), xyz()].map(|home| Seat { home: Some(home), peers: vec![xyz(), abc()] });
    let (backup, home) = (store.seated(&seats[0]), store.seated(&seats[1]));
    let insisting = Release { override_reason: "it must go out", ..release() };
    let (first, second) = (draft(&store, &[0]).await, draft(&store, &[1]).await);
    assert_eq!(findings(backup.issue(xyz(), &first.id, 1, insisting).await), ["not-covering"]);
    let drill = draft_in(&store, xyz(), Mode::Practice, &[0]).await;
    sent(backup.issue(xyz(), &drill.id, 1, release()).await);

    let mut office = update("ABC").office;
    office.name = "Otherby IA".into();
    assert!(store.take_over(xyz(), &office, "pat").await.unwrap());
    assert!(!store.take_over(xyz(), &office, "pat").await.unwrap());
    let covered = sent(backup.issue(xyz(), &first.id, 1, release()).await);
    let header =
        "National Weather Service Exampleton IA\nIssued by National Weather Service Otherby IA\n";
    assert!(covered.product.text.contains(header), "{}", covered.product.text);
    assert_eq!(findings(home.issue(xyz(), &second.id, 1, release()).await), ["covered"]);
    let overridden = sent(home.issue(xyz(), &second.id, 1, insisting).await);
    assert!(!overridden.product.text.contains("Issued by"));

    assert!(store.hand_back(xyz(), Some(abc()), "pat").await.unwrap());
    assert!(!mend(&store, &covered, "lower").await.product.text.contains("Issued by"));
}

async fn a_hand_back_waits_for_its_products(place: &Place) {
    let (elsewhere, home) = (Place::sqlite(), neighbour(place).await);
    let backup = neighbour(&elsewhere).await;
    backup.take_over(xyz(), &update("ABC").office, "pat").await.unwrap();
    let during = backup.standing(xyz()).await.unwrap();
    warn(&backup, &[0]).await;
    backup.hand_back(xyz(), None, "pat").await.unwrap();

    home.learn_standing(xyz(), &backup.standing(xyz()).await.unwrap()).await.unwrap();
    assert_eq!(findings(issue(&home, &draft(&home, &[1]).await).await), ["covered"]);
    pass(&backup, &home).await;
    home.learn_standing(xyz(), &during).await.unwrap();
    assert_eq!(codes(&warn(&home, &[1]).await), ["NEW 0002"]);
}

async fn a_copy_from_the_wire_is_no_clash(place: &Place) {
    let (elsewhere, backup) = (Place::sqlite(), neighbour(place).await);
    let home = neighbour(&elsewhere).await;
    let heard =
        freshet_compose::Product::imported(&warn(&home, &[0]).await.product.text).0.unwrap();
    backup.import_product(xyz(), heard, "feed").await.unwrap().unwrap();
    warn(&home, &[0]).await;
    pass(&home, &backup).await;
    pass(&backup, &home).await;
    assert_eq!(state(&backup).await, state(&home).await);
    assert_eq!((clashes(&home).await.len(), clashes(&backup).await.len()), (0, 0));
}

async fn a_cursor_from_before_a_restore_starts_again(place: &Place) {
    let store = neighbour(place).await;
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

    assert_eq!(store.lag(xyz(), abc(), "backup-ABC").await.unwrap(), (2, Some(at(0))));
    store.note_acknowledged(xyz(), abc(), 1).await.unwrap();
    assert_eq!(store.lag(xyz(), abc(), "backup-ABC").await.unwrap().0, 1);
    store.note_trouble(xyz(), abc(), "it is down").await.unwrap();
    store.note_fetched(xyz(), abc(), "7:id", 3).await.unwrap();
    let (_, contact) = store.contacts(xyz()).await.unwrap().remove(0);
    assert_eq!((&*contact.fetched, contact.remaining, &*contact.trouble), ("7:id", 3, ""));
}

async fn a_pulled_office_is_not_ours_to_issue_for(place: &Place) {
    let store = neighbour(place).await;
    let mut office = update("XYZ").office;
    office.name = "Renamed IA".into();
    assert!(store.mirror(office.clone(), Vec::new(), 4, "XYZ").await.unwrap());
    assert!(!store.mirror(office, Vec::new(), 5, "XYZ").await.unwrap());
    assert_eq!(store.office(xyz()).await.unwrap().unwrap().office.name, "Renamed IA");
    assert_eq!(findings(issue(&store, &draft(&store, &[0]).await).await), ["not-covering"]);
}
