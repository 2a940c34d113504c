//! The trait that every delivery target implements, and the outcome of one attempt.

use std::{any::Any, path::Path};

use async_trait::async_trait;

use crate::{Product, v1};

/// The result of one delivery attempt. A reason is shown to the forecaster, so it must hold no
/// secret.
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub enum Outcome {
    /// The target has the product, and will still have it after a crash.
    Delivered,
    /// The target is down. The outbox tries again, and holds the office's later products.
    TryLater(String),
    /// The target will never take this product. It is set aside for a person and blocks nothing.
    Refused(String),
}

/// One delivery target.
#[async_trait]
pub trait Adapter: Any + Send + Sync {
    /// Makes one attempt to deliver a product.
    ///
    /// After a crash the same product may be delivered again, with the same id. Products of
    /// different offices may be delivered concurrently. At the time limit the outbox drops the
    /// future, so never block in it, and leave nothing half done at an `await`.
    async fn deliver(&self, product: &Product) -> Outcome;

    /// Whether the target should be sent this product. The default is [`is_for_release`].
    ///
    /// The outbox calls this before each attempt. The answer must depend only on the product.
    fn wants(&self, product: &Product) -> bool {
        is_for_release(product)
    }

    /// Whether a repeated attempt never makes the product go out twice, as with a
    /// [`Folder`](crate::Folder).
    ///
    /// If not, a person decides after a few attempts that may have sent the product: those cut off
    /// by the time limit, a panic or a crash, and those that note a [`Doubt`](crate::Doubt).
    fn drops_repeats(&self) -> bool {
        false
    }

    /// Whether everything that this adapter writes or does stays inside `data_dir`.
    ///
    /// A replay store issues warnings for another day's rivers, so it accepts only adapters that
    /// return `true`.
    fn is_confined_to(&self, data_dir: &Path) -> bool {
        let _ = data_dir;
        false
    }

    /// The adapter's output folder, if it must not be shared: a second target of the same kind
    /// would mistake the files there for its own. The server refuses to start if two targets share
    /// one.
    fn sole_folder(&self) -> Option<&Path> {
        None
    }
}

/// Whether a product is meant to go out, which a saved work product, a practice product and
/// imported history are not.
pub fn is_for_release(product: &Product) -> bool {
    !matches!(product.origin(), v1::Origin::Work | v1::Origin::Imported)
        && product.mode() != v1::Mode::Practice
}
