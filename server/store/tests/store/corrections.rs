//! Issuing corrections.

use freshet_store::{Correction, Release, Result, Store, StoredProduct, Verdict};

use crate::{office::*, place::Place};

on_both!(
    corrections_are_lettered_and_safe_to_repeat,
    what_has_moved_on_or_was_never_sent_is_refused
);

async fn correct(store: &Store, of: &StoredProduct, river: &str, preview: bool) -> Result<Verdict> {
    let text = &of.product.text.replace("Alder", river);
    store.seated(&HOST).correct(Correction { of, text, preview }, release()).await
}

async fn corrections_are_lettered_and_safe_to_repeat(place: &Place) {
    let first = warn(&flooded(place.open().await).await, &[0]).await;
    let store = place.open_at(5).await;
    let previewed = correct(&store, &first, "Elder", true).await.unwrap();
    assert!(matches!(previewed, Verdict::Withheld(Some(_), _)), "{previewed:?}");
    assert_eq!(place.count("products").await, 1);

    let a = sent(correct(&store, &first, "Elder", false).await);
    assert_eq!(codes(&a), ["COR 0001"]);
    assert_eq!(
        correct(&store, &first, "Elder", false).await.unwrap(),
        Verdict::Repeated(a.clone())
    );

    let text = &a.product.text.replace("Elder", "Older");
    let b = sent(
        store.seated(&HOST).correct(Correction { of: &a, text, preview: false }, release()).await,
    );
    for (correction, letters) in [(a, "CCA"), (b, "CCB")] {
        assert_eq!(correction.product.bbb.as_deref(), Some(letters));
        assert_eq!(correction.corrects.as_ref(), Some(&first.id));
    }
    assert_eq!(place.count("deliveries").await, 6);
    assert_eq!(codes(&warn(&store, &[1]).await), ["NEW 0002"]);
}

async fn what_has_moved_on_or_was_never_sent_is_refused(place: &Place) {
    let first = warn(&flooded(place.open().await).await, &[0]).await;
    let store = place.open_at(5).await;
    warn(&store, &[0]).await;
    let work = sent(
        store
            .seated(&HOST)
            .save_work(&draft(&store, &[1]).await, Release { targets: &[], ..release() })
            .await,
    );
    for product in [first, work] {
        let verdict = correct(&store, &product, "Elder", false).await.unwrap();
        assert!(matches!(verdict, Verdict::Withheld(..)), "{verdict:?}");
    }
    assert_eq!(place.count("products").await, 3);
}
