//! The issue transaction.

use std::sync::Arc;

use freshet_codes::{Level, worst};
use freshet_events::Mode;
use freshet_store::{DraftChange, Error, Release, StoredDraft, Verdict};
use tokio::task::JoinSet;

use crate::{office::*, place::Place};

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

async fn counts(place: &Place) -> Vec<u64> {
    let mut counts = Vec::new();
    for table in WRITTEN {
        counts.push(place.count(table).await);
    }
    counts
}

async fn product_events_audit_and_deliveries_are_stored_together(place: &Place) {
    let store = flooded(place.open().await).await;
    let product = warn(&store, &[0, 1]).await;
    assert_eq!(codes(&product), ["NEW 0001", "NEW 0002"]);
    assert_eq!(store.product(&product.id).await.unwrap(), product);
    assert_eq!(latest(&store).await, ["ALAI4 1", "ALBI4 2"]);
    // The audit trail has the import, the draft and the issuance.
    assert_eq!(counts(place).await, [1, 2, 1, 2, 3, 2]);

    let follow_up = warn(&place.open_at(30).await, &[1]).await;
    assert_eq!(codes(&follow_up), ["CON 0002"]);
    let id = store.latest_events(xyz(), Mode::Operational).await.unwrap()[1].event.id;
    let steps = store.event_history(xyz(), Mode::Operational, id).await.unwrap();
    let steps: Vec<_> = steps.into_iter().map(|step| (step.product, step.segment)).collect();
    assert_eq!(steps, [(product, 1), (follow_up, 0)]);
}

async fn a_failure_at_any_write_leaves_nothing(place: &Place) {
    let store = flooded(place.open().await).await;
    let draft = draft(&store, &[0, 1]).await;
    let before = counts(place).await;
    for table in WRITTEN {
        let (fault, repair) = match place {
            Place::Sqlite(_) => (
                format!(
                    "CREATE TRIGGER fault BEFORE INSERT ON {table} BEGIN SELECT RAISE(ABORT, 'fault'); END"
                ),
                "DROP TRIGGER fault".into(),
            ),
            Place::Postgres(_) => (
                format!("ALTER TABLE {table} ADD CONSTRAINT fault CHECK (FALSE) NOT VALID"),
                format!("ALTER TABLE {table} DROP CONSTRAINT fault"),
            ),
        };
        place.run(&fault).await.unwrap();
        let error = issue(&store, &draft).await.unwrap_err();
        assert!(error.to_string().contains("fault"), "{table}: {error}");
        place.run(&repair).await.unwrap();
        assert_eq!(counts(place).await, before, "{table}");
        assert_eq!(store.draft(&draft.id).await.unwrap(), draft, "{table}");
    }
    let product = sent(issue(&store, &draft).await);
    assert_eq!(codes(&product), ["NEW 0001", "NEW 0002"]);
    assert_eq!(product.number, 1);
}

async fn the_same_draft_gives_the_same_product(place: &Place) {
    let (one, other) = (flooded(place.open().await).await, place.open().await);
    let draft = draft(&one, &[0]).await;
    let (a, b) = tokio::join!(issue(&one, &draft), issue(&other, &draft));
    match (a.unwrap(), b.unwrap()) {
        (Verdict::Sent(first, _), Verdict::Repeated(again))
        | (Verdict::Repeated(again), Verdict::Sent(first, _)) => assert_eq!(first, again),
        other => panic!("{other:?}"),
    }
    assert_eq!(counts(place).await, [1, 1, 1, 1, 3, 2]);
}

async fn previews_and_work_products_spend_no_number(place: &Place) {
    let store = flooded(place.open().await).await;
    let draft = draft(&store, &[0]).await;
    let before = counts(place).await;
    let (previewed, _) = store.seated(&HOST).preview(&draft).await.unwrap();
    assert_eq!(codes(&previewed), ["NEW 0001"]);
    assert_eq!(counts(place).await, before);

    sent(store.seated(&HOST).save_work(&draft, Release { targets: &[], ..release() }).await);
    assert_eq!(place.count("events").await, 0);
    assert_eq!(sent(issue(&store, &draft).await).product.text, previewed.product.text);
}

async fn a_stale_draft_cannot_be_overridden(place: &Place) {
    let store = flooded(place.open().await).await;
    let stale = draft(&store, &[0, 1]).await;
    warn(&store, &[1]).await;
    let before = counts(place).await;
    let insisting = Release { override_reason: "it must go out", ..release() };
    let verdict = store.seated(&HOST).issue(xyz(), &stale.id, 1, insisting).await.unwrap();
    let Verdict::Withheld(_, findings) = verdict else { panic!("{verdict:?}") };
    assert_eq!(worst(&findings), Some(Level::Conflict));
    assert_eq!(counts(place).await, before);
}

async fn an_error_needs_a_reason_which_is_audited(place: &Place) {
    let old = draft(&flooded(place.open().await).await, &[0]).await;
    let store = place.open_at(90).await;
    let seated = store.seated(&HOST);
    let because =
        |override_reason| seated.issue(xyz(), &old.id, 1, Release { override_reason, ..release() });
    assert!(matches!(because(" ").await.unwrap(), Verdict::Withheld(..)));

    let product = sent(because("still true").await);
    let (_, entry) = store.audit(xyz(), &product.id, all()).await.unwrap().remove(0);
    assert_eq!((entry.time, entry.override_reason.as_str()), (at(90), "still true"));
    assert_eq!(worst(&entry.overridden), Some(Level::Error));
}

async fn a_draft_is_issued_only_as_last_seen_and_by_its_office(place: &Place) {
    let store = flooded(place.open().await).await;
    store.import(&[update("ABC")], "").await.unwrap();
    let seen = draft(&store, &[0]).await;
    let elsewhere = store.seated(&HOST).issue("ABC".parse().unwrap(), &seen.id, 1, release()).await;
    assert!(matches!(elsewhere, Err(Error::NotFound { .. })), "{elsewhere:?}");

    let change = DraftChange { author: "colleague", action: "edit", detail: "" };
    let changed = store.update_draft(seen.clone(), change).await.unwrap();
    assert!(matches!(issue(&store, &seen).await, Err(Error::Changed(_))));
    assert!(matches!(store.update_draft(seen, change).await, Err(Error::Changed(_))));

    let discarded =
        store.update_draft(StoredDraft { open: false, ..changed }, change).await.unwrap();
    assert!(matches!(issue(&store, &discarded).await, Err(Error::NotAllowed(_))));
}

async fn each_mode_has_its_own_numbers(place: &Place) {
    let store = flooded(place.open().await).await;
    for (mode, deliveries) in [(Mode::Practice, 0), (Mode::Test, 2), (Mode::Operational, 4)] {
        let draft = draft_in(&store, xyz(), mode, &[0]).await;
        assert_eq!(codes(&sent(issue(&store, &draft).await)), ["NEW 0001"]);
        assert_eq!(place.count("deliveries").await, deliveries, "{mode}");
    }
}

async fn many_tasks_on_two_servers_leave_an_unbroken_sequence(place: &Place) {
    let servers = [Arc::new(flooded(place.open().await).await), Arc::new(place.open().await)];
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
    let verdicts = tasks.join_all().await;
    assert_eq!(
        verdicts.iter().filter(|verdict| matches!(verdict, Verdict::Sent(..))).count(),
        POINTS
    );

    let products = servers[0].products_after(xyz(), 0, 1000).await.unwrap();
    let found: Vec<_> = products.iter().map(|product| (product.number, codes(product))).collect();
    let unbroken: Vec<_> = (1..=POINTS as i64).map(|n| (n, vec![format!("NEW {n:04}")])).collect();
    assert_eq!(found, unbroken);
}

async fn text_with_nul_is_stored_and_searched(place: &Place) {
    let store = flooded(place.open().await).await;
    let draft = draft(&store, &[0]).await;
    let odd = Release { author: "a\0b", override_reason: "'; --\0", ..release() };
    let product = sent(store.seated(&HOST).issue(xyz(), &draft.id, 1, odd).await);
    let (_, entry) = store.audit(xyz(), &product.id, all()).await.unwrap().remove(0);
    assert_eq!([entry.author, entry.override_reason], ["a\u{fffd}b", "'; --\u{fffd}"]);
    assert!(matches!(store.product("\0").await, Err(Error::NotFound { .. })));
    assert!(matches!(store.draft(&format!("{}\0", draft.id)).await, Err(Error::NotFound { .. })));
}
