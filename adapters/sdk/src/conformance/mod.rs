//! The checks that every adapter passes, and sample products for its own tests.
//!
//! Implement [`Target`] for a test double of the receiving system, and name it in
//! [`conformance_tests!`](crate::conformance_tests).

#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used, reason = "these are tests")]

pub mod samples;
mod site;

use std::time::Duration;

pub use site::Site;
#[cfg(unix)]
pub use site::script::{Call, Script};

use crate::{Adapter, Outcome, Product, safe_id, v1};

/// The system that an adapter delivers to, under a test's control.
pub trait Target {
    /// Whether a product that is delivered twice arrives only once. If not, both arrivals must be
    /// identical.
    const DROPS_REPEATS: bool;

    /// Starts a target that is up and has received nothing.
    fn start() -> Self;

    /// Builds a new adapter for this target, as a restart of the server would.
    fn adapter(&self) -> Box<dyn Adapter>;

    /// Takes the target down, or brings it back up.
    fn set_down(&mut self, down: bool);

    /// Everything that has arrived at the target, in order.
    fn received(&self) -> Vec<Received>;
}

/// One arrival of a product that has one segment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Received {
    /// The product's id, either unchanged or as [`safe_id`] escapes it.
    pub id: String,
    /// What arrived, decoded, with LF line ends. It must hold the segment's wording.
    pub text: String,
}

/// Declares a test for each conformance check, run on a [`Target`](crate::conformance::Target).
#[macro_export]
macro_rules! conformance_tests {
    ($target:ty) => {
        $crate::conformance_tests!(
            $target: products_arrive_in_order, a_repeat_can_be_told,
            a_target_that_was_down_catches_up, text_stays_text, a_malformed_product_blocks_nothing,
            only_products_for_release_are_wanted
        );
    };
    ($target:ty: $($check:ident),+) => {$(
        #[test]
        fn $check() {
            $crate::conformance::$check::<$target>();
        }
    )+};
}

/// Makes one delivery attempt, as the outbox would, and waits for its outcome.
pub fn deliver(adapter: &dyn Adapter, product: &Product) -> Outcome {
    thread_local! {
        // One runtime serves the whole test, because an adapter may keep connections between
        // attempts.
        static RUNTIME: tokio::runtime::Runtime =
            tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    }
    let attempt =
        async { tokio::time::timeout(Duration::from_secs(60), adapter.deliver(product)).await };
    RUNTIME.with(|runtime| runtime.block_on(attempt)).expect("the delivery hung")
}

#[track_caller]
fn deliver_all(adapter: &dyn Adapter, products: &[Product]) {
    for product in products {
        assert_eq!(deliver(adapter, product), Outcome::Delivered, "{}", product.id);
    }
}

#[track_caller]
fn assert_arrived(received: &[Received], products: &[Product]) {
    assert_eq!(received.len(), products.len(), "{received:#?}");
    for (Received { id, text }, product) in received.iter().zip(products) {
        assert!(
            *id == product.id || Ok(id) == safe_id(&product.id).as_ref(),
            "{id} is not {}",
            product.id
        );
        assert!(text.contains(&product.segments[0].wording), "the wording has changed:\n{text}");
    }
}

/// A warning, its extension and its cancellation each arrive, with their ids and wording.
pub fn products_arrive_in_order<T: Target>() {
    let (target, products) = (T::start(), samples::event());
    deliver_all(&*target.adapter(), &products);
    assert_arrived(&target.received(), &products);
}

/// A product that is delivered again after a restart is dropped, or arrives just as before.
pub fn a_repeat_can_be_told<T: Target>() {
    let (target, products) = (T::start(), [samples::warning()]);
    deliver_all(&*target.adapter(), &products);
    let first = target.received();
    assert_arrived(&first, &products);
    deliver_all(&*target.adapter(), &products);
    assert_eq!(target.received(), vec![first[0].clone(); if T::DROPS_REPEATS { 1 } else { 2 }]);
}

/// A target that is down does not stop start-up, gives "try later", and misses nothing once it is
/// back.
pub fn a_target_that_was_down_catches_up<T: Target>() {
    let (mut target, products) = (T::start(), samples::event());
    target.set_down(true);
    let adapter = target.adapter();
    for product in &products {
        for _ in 0..2 {
            let outcome = deliver(&*adapter, product);
            assert!(matches!(&outcome, Outcome::TryLater(why) if !why.is_empty()), "{outcome:?}");
        }
        target.set_down(false);
        assert_eq!(deliver(&*adapter, product), Outcome::Delivered);
        target.set_down(true);
    }
    target.set_down(false);
    assert_arrived(&target.received(), &products);
}

/// Text and ids full of shell, XML and path characters arrive unchanged.
pub fn text_stays_text<T: Target>() {
    let (target, products) = (T::start(), samples::awkward());
    deliver_all(&*target.adapter(), &products);
    assert_arrived(&target.received(), &products);
}

/// A malformed product is delivered or refused: it neither panics nor is retried for ever.
pub fn a_malformed_product_blocks_nothing<T: Target>() {
    let target = T::start();
    let adapter = target.adapter();
    for (defect, product) in samples::malformed() {
        adapter.wants(&product);
        match deliver(&*adapter, &product) {
            Outcome::Delivered => {}
            Outcome::Refused(why) => assert!(!why.is_empty(), "{defect}: refused with no reason"),
            Outcome::TryLater(why) => panic!("{defect}: would hold up the queue: {why}"),
        }
    }
    let (before, products) = (target.received(), [samples::warning()]);
    deliver_all(&*adapter, &products);
    let mut arrived = target.received();
    arrived.retain(|arrival| !before.contains(arrival));
    assert_arrived(&arrived, &products);
}

/// The adapter wants an issued warning, but not a practice one or an imported one.
pub fn only_products_for_release_are_wanted<T: Target>() {
    let target = T::start();
    let adapter = target.adapter();
    assert!(adapter.wants(&samples::warning()));
    assert!(!adapter.wants(&Product { mode: v1::Mode::Practice.into(), ..samples::warning() }));
    assert!(!adapter.wants(&Product { origin: v1::Origin::Imported.into(), ..samples::warning() }));
}
