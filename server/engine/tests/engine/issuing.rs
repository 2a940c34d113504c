//! The issue transaction.

use std::sync::Arc;

use freshet_codes::{Level, worst};
use freshet_engine::{Error, ErrorKind, drafts::save_change, import::store_updates};
use freshet_events::Mode;
use freshet_issuing::{IssueOptions, IssueOutcome};
use freshet_records::StoredDraft;
use tokio::task::JoinSet;

use crate::{database::TestDatabase, office::*};

on_both!(
    product_events_audit_and_deliveries_are_stored_together,
    a_failure_at_any_write_leaves_nothing,
    the_same_draft_gives_the_same_product,
    previews_and_work_products_spend_no_number,
    a_stale_draft_cannot_be_overridden,
    an_error_needs_a_reason_which_is_audited,
    a_draft_is_issued_only_as_last_seen_and_by_its_office,
    each_mode_has_its_own_numbers,
    many_tasks_on_two_servers_leave_an_unbroken_sequence,
    text_with_nul_is_stored_and_searched,
);

const WRITTEN: [&str; 6] =
    ["products", "events", "etn_counters", "event_steps", "audit", "deliveries"];

async fn counts(database: &TestDatabase) -> Vec<u64> {
    let mut counts = Vec::new();
    for table in WRITTEN {
        counts.push(database.count(table).await);
    }
    counts
}

async fn product_events_audit_and_deliveries_are_stored_together(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    let product = warn(&store, &[0, 1]).await;
    assert_eq!(codes(&product), ["NEW 0001", "NEW 0002"]);
    assert_eq!(store.product(&product.id).await.unwrap(), product);
    assert_eq!(latest(&store).await, ["ALAI4 1", "ALBI4 2"]);
    // The audit trail has the import, the draft and the issuance.
    assert_eq!(counts(database).await, [1, 2, 1, 2, 3, 2]);

    let follow_up = warn(&database.open_at(30).await, &[1]).await;
    assert_eq!(codes(&follow_up), ["CON 0002"]);
    let id = store.latest_events(xyz(), Mode::Operational).await.unwrap()[1].event.id;
    let steps = store.event_history(xyz(), Mode::Operational, id).await.unwrap();
    let steps: Vec<_> = steps.into_iter().map(|step| (step.product, step.segment)).collect();
    assert_eq!(steps, [(product, 1), (follow_up, 0)]);
}

async fn a_failure_at_any_write_leaves_nothing(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    let draft = draft(&store, &[0, 1]).await;
    let before = counts(database).await;
    for table in WRITTEN {
        let (fault, repair) = match database {
            TestDatabase::Sqlite(_) => (
                format!(
                    "CREATE TRIGGER fault BEFORE INSERT ON {table} BEGIN SELECT RAISE(ABORT, 'fault'); END"
                ),
                "DROP TRIGGER fault".into(),
            ),
            TestDatabase::Postgres(_) => (
                format!("ALTER TABLE {table} ADD CONSTRAINT fault CHECK (FALSE) NOT VALID"),
                format!("ALTER TABLE {table} DROP CONSTRAINT fault"),
            ),
        };
        database.run(&fault).await.unwrap();
        let error = issue(&store, &draft).await.unwrap_err();
        assert!(error.to_string().contains("fault"), "{table}: {error}");
        database.run(&repair).await.unwrap();
        assert_eq!(counts(database).await, before, "{table}");
        assert_eq!(store.draft(&draft.id).await.unwrap(), draft, "{table}");
    }
    let product = issued(issue(&store, &draft).await);
    assert_eq!(codes(&product), ["NEW 0001", "NEW 0002"]);
    assert_eq!(product.number, 1);
}

async fn the_same_draft_gives_the_same_product(database: &TestDatabase) {
    let (one, other) = (flooded(database.open().await).await, database.open().await);
    let draft = draft(&one, &[0]).await;
    let (a, b) = tokio::join!(issue(&one, &draft), issue(&other, &draft));
    match (a.unwrap(), b.unwrap()) {
        (IssueOutcome::Issued(first, _), IssueOutcome::Repeated(again))
        | (IssueOutcome::Repeated(again), IssueOutcome::Issued(first, _)) => {
            assert_eq!(first, again)
        }
        other => panic!("{other:?}"),
    }
    assert_eq!(counts(database).await, [1, 1, 1, 1, 3, 2]);
}

async fn previews_and_work_products_spend_no_number(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    let draft = draft(&store, &[0]).await;
    let before = counts(database).await;
    let (previewed, _) = issuer(&store).preview(&draft).await.unwrap();
    assert_eq!(codes(&previewed), ["NEW 0001"]);
    assert_eq!(counts(database).await, before);

    issued(issuer(&store).save_work(&draft, IssueOptions { targets: &[], ..options() }).await);
    assert_eq!(database.count("events").await, 0);
    assert_eq!(issued(issue(&store, &draft).await).product.text, previewed.product.text);
}

async fn a_stale_draft_cannot_be_overridden(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    let stale = draft(&store, &[0, 1]).await;
    warn(&store, &[1]).await;
    let before = counts(database).await;
    let insisting = IssueOptions { override_reason: "it must go out", ..options() };
    let outcome = issuer(&store).issue(xyz(), &stale.id, 1, insisting).await.unwrap();
    let IssueOutcome::Withheld(_, findings) = outcome else { panic!("{outcome:?}") };
    assert_eq!(worst(&findings), Some(Level::Conflict));
    assert_eq!(counts(database).await, before);
}

async fn an_error_needs_a_reason_which_is_audited(database: &TestDatabase) {
    let old = draft(&flooded(database.open().await).await, &[0]).await;
    let store = database.open_at(90).await;
    let issuing = issuer(&store);
    let because = |override_reason| {
        issuing.issue(xyz(), &old.id, 1, IssueOptions { override_reason, ..options() })
    };
    assert!(matches!(because(" ").await.unwrap(), IssueOutcome::Withheld(..)));

    let product = issued(because("still true").await);
    let (_, entry) = store.audit(xyz(), &product.id, all()).await.unwrap().remove(0);
    assert_eq!((entry.time, entry.override_reason.as_str()), (at(90), "still true"));
    assert_eq!(worst(&entry.overridden), Some(Level::Error));
}

async fn a_draft_is_issued_only_as_last_seen_and_by_its_office(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    store_updates(&store, &[update("ABC")], "").await.unwrap();
    let seen = draft(&store, &[0]).await;
    let elsewhere = issuer(&store).issue("ABC".parse().unwrap(), &seen.id, 1, options()).await;
    assert!(matches!(elsewhere, Err(Error { kind: ErrorKind::NotFound, .. })), "{elsewhere:?}");

    let change = async |draft| save_change(&store, draft, "colleague", "edit", String::new()).await;
    let changed = change(seen.clone()).await.unwrap();
    assert!(matches!(issue(&store, &seen).await, Err(Error { kind: ErrorKind::Changed, .. })));
    assert!(matches!(change(seen).await, Err(Error { kind: ErrorKind::Changed, .. })));

    let discarded = change(StoredDraft { open: false, ..changed }).await.unwrap();
    assert!(matches!(
        issue(&store, &discarded).await,
        Err(Error { kind: ErrorKind::NotReady, .. })
    ));
}

async fn each_mode_has_its_own_numbers(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    for (mode, deliveries) in [(Mode::Practice, 0), (Mode::Test, 2), (Mode::Operational, 4)] {
        let draft = draft_in(&store, xyz(), mode, &[0]).await;
        assert_eq!(codes(&issued(issue(&store, &draft).await)), ["NEW 0001"]);
        assert_eq!(database.count("deliveries").await, deliveries, "{mode}");
    }
}

async fn many_tasks_on_two_servers_leave_an_unbroken_sequence(database: &TestDatabase) {
    let servers = [Arc::new(flooded(database.open().await).await), Arc::new(database.open().await)];
    // Both servers have a draft for every point, and one of the two must lose.
    let mut drafts = Vec::new();
    for point in 0..POINTS {
        for store in &servers {
            drafts.push((store.clone(), draft(store, &[point]).await));
        }
    }
    let tasks: JoinSet<_> = drafts
        .into_iter()
        .map(|(store, draft)| async move { issue(&store, &draft).await.unwrap() })
        .collect();
    let outcomes = tasks.join_all().await;
    assert_eq!(
        outcomes.iter().filter(|outcome| matches!(outcome, IssueOutcome::Issued(..))).count(),
        POINTS
    );

    let products = servers[0].products_after(xyz(), 0, 1000).await.unwrap();
    let found: Vec<_> = products.iter().map(|product| (product.number, codes(product))).collect();
    let unbroken: Vec<_> = (1..=POINTS as i64).map(|n| (n, vec![format!("NEW {n:04}")])).collect();
    assert_eq!(found, unbroken);
}

async fn text_with_nul_is_stored_and_searched(database: &TestDatabase) {
    let store = flooded(database.open().await).await;
    let draft = draft(&store, &[0]).await;
    let odd = IssueOptions { author: "a\0b", override_reason: "'; --\0", ..options() };
    let product = issued(issuer(&store).issue(xyz(), &draft.id, 1, odd).await);
    let (_, entry) = store.audit(xyz(), &product.id, all()).await.unwrap().remove(0);
    assert_eq!([entry.author, entry.override_reason], ["a\u{fffd}b", "'; --\u{fffd}"]);
    assert!(matches!(store.product("\0").await, Err(freshet_store::Error::NotFound { .. })));
    assert!(matches!(
        store.draft(&format!("{}\0", draft.id)).await,
        Err(freshet_store::Error::NotFound { .. })
    ));
}
