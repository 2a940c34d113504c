//! Settling what two offices issued while cut off, and exchanging after restores and wrong clocks.

use freshet_codes::{Action, Lid, Significance};
use freshet_compose::{Amendment, DraftRequest};
use freshet_engine::{
    events::settle_clash,
    replicate::{merge_peer_state, receive_record},
};
use freshet_events::{Changes, Mode};
use freshet_issuing::IssueOptions;
use freshet_records::StoredProduct;
use freshet_replication::CausalHistory;
use freshet_store::{EventFilter, Store};

use crate::{
    database::TestDatabase,
    office::*,
    peers::{abc, clashes, findings, neighbour, pass, records, state},
};

on_both!(
    a_number_used_twice_passes_to_the_warning_that_survives,
    a_warning_whose_clash_was_dismissed_first_is_learnt_at_the_cancellation,
    cancelling_one_of_a_points_two_warnings_leaves_the_other_live,
    accepting_a_word_that_has_been_followed_changes_nothing,
    accepting_the_later_word_on_an_old_event_leaves_the_new_one_live,
    only_the_last_of_several_words_on_one_event_is_offered,
    an_earlier_cancellation_does_not_bury_a_later_word_that_was_set_aside,
    a_product_from_a_slow_clock_is_not_taken_for_an_old_one,
    a_warning_from_a_fast_clock_does_not_silently_replace_a_live_one,
    a_cursor_is_not_taken_for_a_product_that_was_learnt_back,
);

/// A request for the warnings at some points, with the action at the first if one is given.
pub(crate) fn warning_request(mode: Mode, lids: &[Lid], action: Option<Action>) -> DraftRequest {
    let mut request = DraftRequest::new(mode, lids.into(), None);
    request.significance = Some(Significance::Warning);
    let codes = Changes { action, ..Changes::default() };
    request.amendments.insert(lids[0], Amendment { codes, ..Amendment::default() });
    request
}

/// Issues for one point with this action, overriding any error.
async fn insist(store: &Store, point: usize, action: Action) -> StoredProduct {
    let request = warning_request(Mode::Operational, &[lid(point)], Some(action));
    let draft = try_draft(store, xyz(), &request).await.unwrap();
    let options = IssueOptions { override_reason: "agreed", ..options() };
    issued(issuer(store).issue(xyz(), &draft.id, 1, options).await)
}

async fn exchange(one: &Store, other: &Store) {
    pass(one, other).await;
    pass(other, one).await;
}

async fn settle_all(store: &Store, accept: bool) {
    for clash in store.clashes(xyz(), all()).await.unwrap() {
        settle_clash(store, xyz(), &clash.id, accept, "split", "lead").await.unwrap();
    }
}

/// Every event, such as `ALAI4 1 CAN false`, with whether it is live.
async fn events(store: &Store) -> Vec<String> {
    let filter = EventFilter { mode: Mode::Operational, include_ended: true, lid: None };
    let stored = store.events(xyz(), filter, store.now(), all()).await.unwrap();
    let mut lines = Vec::from_iter(stored.iter().map(|stored| {
        let (event, is_live) = (&stored.event, stored.is_live(store.now()));
        format!("{} {} {} {is_live}", event.lid, event.id.etn.get(), event.vtec.action)
    }));
    lines.sort();
    lines
}

async fn a_number_used_twice_passes_to_the_warning_that_survives(database: &TestDatabase) {
    let (elsewhere, backup) = (TestDatabase::sqlite(), neighbour(database).await);
    let home = neighbour(&elsewhere).await;
    let (kept, dropped) = (warn(&home, &[0]).await, warn(&backup, &[1]).await);
    exchange(&home, &backup).await;
    let left_over = draft(&backup, &[1]).await;
    let cancellation = insist(&backup, 1, Action::Can).await;
    exchange(&home, &backup).await;
    for store in [&home, &backup] {
        settle_all(store, false).await;
        assert_eq!(events(store).await, ["ALAI4 1 NEW true"]);
    }
    assert!(findings(issue(&backup, &left_over).await).contains(&"stale-draft".into()));

    assert_eq!(codes(&warn(&backup, &[1]).await), ["NEW 0002"]);
    let follow_up = warn(&backup, &[0]).await;
    exchange(&home, &backup).await;
    for store in [&home, &backup] {
        assert_eq!(events(store).await, ["ALAI4 1 CON true", "ALBI4 2 NEW true"]);
        assert_eq!(clashes(store).await, [""; 0]);
    }
    // A CAP message cancels or updates the alerts of these segments.
    for (product, before) in [(&cancellation, &dropped), (&follow_up, &kept)] {
        let earlier = backup.earlier_segments(product).await.unwrap().concat();
        assert_eq!(Vec::from_iter(earlier.iter().map(|own| &own.product)), [&before.id]);
    }
    let (_, id) = kept.new_event_segments()[0];
    let history = backup.event_history(xyz(), Mode::Operational, id).await.unwrap();
    let history = Vec::from_iter(history.into_iter().map(|step| step.product.id));
    assert_eq!(history, [kept.id, follow_up.id]);
}

async fn a_warning_whose_clash_was_dismissed_first_is_learnt_at_the_cancellation(
    database: &TestDatabase,
) {
    let (elsewhere, backup) = (TestDatabase::sqlite(), neighbour(database).await);
    let home = neighbour(&elsewhere).await;
    warn(&home, &[0]).await;
    warn(&backup, &[1]).await;
    pass(&home, &backup).await;
    settle_all(&backup, false).await;
    assert_eq!(events(&backup).await, ["ALBI4 1 NEW true"]);
    insist(&backup, 1, Action::Can).await;
    assert_eq!(events(&backup).await, ["ALAI4 1 NEW true"]);
}

async fn cancelling_one_of_a_points_two_warnings_leaves_the_other_live(database: &TestDatabase) {
    let (elsewhere, backup) = (TestDatabase::sqlite(), neighbour(database).await);
    let home = neighbour(&elsewhere).await;
    warn(&home, &[0]).await;
    merge_peer_state(&backup, xyz(), &home.peer_state(xyz()).await.unwrap()).await.unwrap();
    assert_eq!(codes(&warn(&backup, &[0]).await), ["NEW 0002"]);
    exchange(&home, &backup).await;
    insist(&backup, 0, Action::Can).await;
    exchange(&home, &backup).await;
    let settled = ["ALAI4 1 NEW true", "ALAI4 2 CAN false"];
    assert_eq!(events(&home).await, settled);
    for store in [&home, &backup] {
        settle_all(store, true).await;
        assert_eq!(events(store).await, settled);
    }
}

async fn accepting_a_word_that_has_been_followed_changes_nothing(database: &TestDatabase) {
    let (elsewhere, backup) = (TestDatabase::sqlite(), neighbour(database).await);
    let home = neighbour(&elsewhere).await;
    warn(&home, &[0]).await;
    pass(&home, &backup).await;
    insist(&home, 0, Action::Can).await;
    warn(&backup, &[0]).await;
    exchange(&home, &backup).await;
    warn(&backup, &[0]).await;
    exchange(&home, &backup).await;
    for store in [&home, &backup] {
        assert_eq!(clashes(store).await, ["ALAI4 1"]);
        settle_all(store, true).await;
        assert_eq!(events(store).await, ["ALAI4 1 CON true"]);
    }
    assert_eq!(state(&home).await, state(&backup).await);
}

async fn accepting_the_later_word_on_an_old_event_leaves_the_new_one_live(database: &TestDatabase) {
    let (elsewhere, backup) = (TestDatabase::sqlite(), neighbour(database).await);
    let home = neighbour(&elsewhere).await;
    warn(&home, &[0]).await;
    pass(&home, &backup).await;
    insist(&backup, 0, Action::Can).await;
    insist(&backup, 0, Action::New).await;
    warn(&elsewhere.open_at(5).await, &[0]).await;
    pass(&home, &backup).await;
    settle_all(&backup, true).await;
    assert_eq!(events(&backup).await, ["ALAI4 1 CON false", "ALAI4 2 NEW true"]);
    insist(&backup, 0, Action::Can).await;
    assert_eq!(events(&backup).await, ["ALAI4 1 CON true", "ALAI4 2 CAN false"]);
}

async fn only_the_last_of_several_words_on_one_event_is_offered(database: &TestDatabase) {
    let others = [(); 3].map(|()| TestDatabase::sqlite());
    let (home, bystander) = (neighbour(database).await, neighbour(&others[0]).await);
    let (first, second) = (neighbour(&others[1]).await, neighbour(&others[2]).await);
    warn(&home, &[0]).await;
    for store in [&first, &second] {
        pass(&home, store).await;
    }
    warn(&home, &[0]).await;
    pass(&home, &bystander).await;
    warn(&others[1].open_at(5).await, &[0]).await;
    insist(&others[2].open_at(10).await, 0, Action::Can).await;

    for (store, senders) in [(&home, [&first, &second]), (&bystander, [&second, &first])] {
        for sender in senders {
            pass(sender, store).await;
        }
        assert_eq!(clashes(store).await, ["ALAI4 1"]);
        settle_all(store, true).await;
        assert_eq!(events(store).await, ["ALAI4 1 CAN false"]);
    }
}

async fn an_earlier_cancellation_does_not_bury_a_later_word_that_was_set_aside(
    database: &TestDatabase,
) {
    let others = [(); 2].map(|()| TestDatabase::sqlite());
    let (first, second) = (neighbour(&others[0]).await, neighbour(&others[1]).await);
    warn(&second, &[0]).await;
    pass(&second, &first).await;
    insist(&first, 0, Action::Can).await;
    // The office hears only of the number, and opens its own warning after that cancellation.
    let home = neighbour(database).await;
    merge_peer_state(&home, xyz(), &second.peer_state(xyz()).await.unwrap()).await.unwrap();
    warn(&database.open_at(3).await, &[0]).await;
    warn(&others[1].open_at(5).await, &[0]).await;

    let home = database.open_at(10).await;
    for sender in [&second, &first] {
        pass(sender, &home).await;
    }
    insist(&home, 0, Action::Can).await;
    settle_all(&home, false).await;
    assert_eq!(events(&home).await, ["ALAI4 1 CON true", "ALAI4 2 CAN false"]);
}

async fn a_product_from_a_slow_clock_is_not_taken_for_an_old_one(database: &TestDatabase) {
    let (elsewhere, home) = (TestDatabase::sqlite(), neighbour(database).await);
    neighbour(&elsewhere).await;
    let backup = elsewhere.open_at(-20).await;
    for _ in 0..=CausalHistory::MOST_PRODUCTS {
        warn(&home, &[0]).await;
    }
    pass(&home, &backup).await;
    insist(&backup, 0, Action::Con).await;
    insist(&backup, 0, Action::Can).await;
    warn(&home, &[0]).await;
    exchange(&home, &backup).await;
    assert_eq!(clashes(&home).await, ["ALAI4 1"]);
    assert_eq!(clashes(&backup).await, ["ALAI4 1"]);
}

async fn a_warning_from_a_fast_clock_does_not_silently_replace_a_live_one(database: &TestDatabase) {
    let (elsewhere, home) = (TestDatabase::sqlite(), neighbour(database).await);
    let (backup, next_year) = (neighbour(&elsewhere).await, 365 * 24 * 60);
    backup.store_readings(&[stage(0, next_year, Some(16.0))], at(next_year)).await.unwrap();
    warn(&home, &[0]).await;
    let backup = elsewhere.open_at(next_year).await;
    insist(&backup, 0, Action::New).await;
    insist(&backup, 0, Action::Can).await;
    pass(&backup, &home).await;
    assert_eq!(events(&home).await, ["ALAI4 1 NEW true"]);
    assert_eq!(clashes(&home).await, ["ALAI4 1"]);
}

async fn a_cursor_is_not_taken_for_a_product_that_was_learnt_back(database: &TestDatabase) {
    let (lost, restored) = (TestDatabase::sqlite(), neighbour(database).await);
    let before = neighbour(&lost).await;
    issued(issue(&before, &draft_in(&before, xyz(), Mode::Practice, &[0]).await).await);
    warn(&before, &[0]).await;
    let cursor = before.records_after(xyz(), "").await.unwrap().cursor;

    // The restored store issues in the practice product's place, and then gets its warning back.
    let next = issued(issue(&restored, &draft_in(&restored, xyz(), Mode::Test, &[1]).await).await);
    receive_record(&restored, xyz(), abc(), &records(&before).await[0]).await.unwrap();
    let batch = restored.records_after(xyz(), &cursor).await.unwrap();
    assert_eq!(batch.records.first().map(|record| &record.id), Some(&next.id));
    assert_eq!(restored.records_after(xyz(), &batch.cursor).await.unwrap().records, []);
}
