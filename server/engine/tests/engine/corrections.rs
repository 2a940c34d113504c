//! Issuing corrections.

use freshet_engine::{Result, transactions::Correction};
use freshet_issuing::{IssueOptions, IssueOutcome};
use freshet_records::StoredProduct;
use freshet_store::Store;

use crate::{database::TestDatabase, office::*};

on_both!(
    corrections_are_lettered_and_safe_to_repeat,
    what_has_moved_on_or_was_never_sent_is_refused
);

async fn correct(
    store: &Store,
    of: &StoredProduct,
    river: &str,
    preview: bool,
) -> Result<IssueOutcome> {
    let text = &of.product.text.replace("Alder", river);
    issuer(store).correct(Correction { of, text, preview }, options()).await
}

async fn corrections_are_lettered_and_safe_to_repeat(database: &TestDatabase) {
    let first = warn(&flooded(database.open().await).await, &[0]).await;
    let store = database.open_at(5).await;
    let previewed = correct(&store, &first, "Elder", true).await.unwrap();
    assert!(matches!(previewed, IssueOutcome::Withheld(Some(_), _)), "{previewed:?}");
    assert_eq!(database.count("products").await, 1);

    let a = issued(correct(&store, &first, "Elder", false).await);
    assert_eq!(codes(&a), ["COR 0001"]);
    assert_eq!(
        correct(&store, &first, "Elder", false).await.unwrap(),
        IssueOutcome::Repeated(a.clone())
    );

    let text = &a.product.text.replace("Elder", "Older");
    let b = issued(
        issuer(&store).correct(Correction { of: &a, text, preview: false }, options()).await,
    );
    for (correction, letters) in [(a, "CCA"), (b, "CCB")] {
        assert_eq!(correction.product.bbb.as_deref(), Some(letters));
        assert_eq!(correction.corrects.as_ref(), Some(&first.id));
    }
    assert_eq!(database.count("deliveries").await, 6);
    assert_eq!(codes(&warn(&store, &[1]).await), ["NEW 0002"]);
}

async fn what_has_moved_on_or_was_never_sent_is_refused(database: &TestDatabase) {
    let first = warn(&flooded(database.open().await).await, &[0]).await;
    let store = database.open_at(5).await;
    warn(&store, &[0]).await;
    let work = issued(
        issuer(&store)
            .save_work(&draft(&store, &[1]).await, IssueOptions { targets: &[], ..options() })
            .await,
    );
    for product in [first, work] {
        let outcome = correct(&store, &product, "Elder", false).await.unwrap();
        assert!(matches!(outcome, IssueOutcome::Withheld(..)), "{outcome:?}");
    }
    assert_eq!(database.count("products").await, 3);
}
