//! Users and their tokens, and the figures that operators watch.

use freshet_engine::import::store_updates;
use freshet_store::{
    Error,
    users::{Grant, Role, UserChange},
};

use crate::{database::TestDatabase, office::*};

on_both!(
    only_the_present_token_finds_a_user_and_a_revoked_one_still_counts,
    a_change_is_audited_in_each_office_that_it_touches,
    metrics_give_the_newest_observation,
    metrics_give_the_wait_of_the_oldest_delivery,
);

fn forecaster(office: &str) -> [Grant; 1] {
    [Grant { role: Role::Forecaster, office: office.parse().ok() }]
}

async fn only_the_present_token_finds_a_user_and_a_revoked_one_still_counts(
    database: &TestDatabase,
) {
    let (store, other) = (database.open().await, database.open().await);
    let holder = async |hash| other.user_with_token(hash).await.unwrap().map(|user| user.name);
    let change = async |change| store.change_user("sam", change, "root").await;
    assert!(!other.has_users().await.unwrap());
    assert!(matches!(change(UserChange::Revoke).await, Err(Error::NotFound { .. })));

    let grants = forecaster("XYZ");
    change(UserChange::Add { grants: &grants, token_hash: "one", expires: None }).await.unwrap();
    let again = change(UserChange::Add { grants: &grants, token_hash: "two", expires: None }).await;
    assert!(matches!(again, Err(Error::NotAllowed(_))));
    assert_eq!((holder("one").await, holder("two").await), (Some("sam".into()), None));

    assert_eq!(change(UserChange::Revoke).await.unwrap().revoked, Some(at(0)));
    assert_eq!((holder("one").await, holder("").await), (None, None));
    assert!(other.has_users().await.unwrap());

    assert_eq!(
        change(UserChange::Token { token_hash: "two", expires: None }).await.unwrap().revoked,
        None
    );
    assert_eq!((holder("one").await, holder("two").await), (None, Some("sam".into())));
}

async fn a_change_is_audited_in_each_office_that_it_touches(database: &TestDatabase) {
    let store = database.open().await;
    store_updates(&store, &["ABC", "DEF", "XYZ"].map(update), "").await.unwrap();
    let add = UserChange::Add { grants: &forecaster("XYZ"), token_hash: "one", expires: None };
    store.change_user("sam", add, "root").await.unwrap();
    store.change_user("sam", UserChange::Roles(&forecaster("ABC")), "root").await.unwrap();

    let trail = async |office: &str| {
        let entries = store.audit(office.parse().unwrap(), "", all()).await.unwrap();
        let by_root = entries.into_iter().filter(|(_, entry)| entry.author == "root");
        by_root.map(|(_, entry)| format!("{} {}", entry.action, entry.detail)).collect::<Vec<_>>()
    };
    assert_eq!(
        trail("XYZ").await,
        ["set-roles sam: forecaster:ABC", "add-user sam: forecaster:XYZ"]
    );
    assert_eq!(trail("ABC").await, ["set-roles sam: forecaster:ABC"]);
    assert_eq!(trail("DEF").await, [""; 0]);
}

async fn metrics_give_the_newest_observation(database: &TestDatabase) {
    let store = database.open().await;
    store_updates(&store, &[update("XYZ")], "").await.unwrap();
    let office = &store.office(xyz()).await.unwrap().unwrap().office;
    let idle = store.office_metrics(office).await.unwrap();
    assert_eq!((idle.newest_reading, idle.oldest_undelivered.as_millis()), (None, 0));

    let readings = [
        stage(0, -90, Some(1.0)),
        stage(1, -30, Some(1.0)),
        stage(1, -10, None),
        stage(2, 20, Some(1.0)),
        forecast(0, Some(-60), -5, 1.0),
    ];
    store.store_readings(&readings, at(0)).await.unwrap();
    let (other, theirs) = ("ABC".parse().ok(), [stage(0, -5, Some(1.0))]);
    store.store_readings_for(other, &theirs, at(0)).await.unwrap();
    assert_eq!(
        store.office_metrics(office).await.unwrap().newest_reading.unwrap().as_secs(),
        30 * 60
    );
}

async fn metrics_give_the_wait_of_the_oldest_delivery(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    let office = &store.office(xyz()).await.unwrap().unwrap().office;
    warn(&store, &[0]).await;
    database.run("UPDATE deliveries SET queued_ms = queued_ms - 3600000").await.unwrap();
    assert!(store.office_metrics(office).await.unwrap().oldest_undelivered.as_secs() >= 3600);
}
