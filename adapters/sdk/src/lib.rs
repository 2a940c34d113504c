//! Write a delivery target for Freshet.
//!
//! An [`Adapter`] takes one [`Product`] to one place and says how that went. The server's outbox
//! does the rest: order, retries and the time limit. A [`Kind`] builds it from a target's options.
//!
//! ```
//! use freshet_adapter_sdk::{Adapter, Folder, Kind, Outcome, Product, async_trait};
//!
//! /// Writes each product's headlines to a file.
//! struct Headlines(Folder);
//!
//! #[async_trait]
//! impl Adapter for Headlines {
//!     async fn deliver(&self, product: &Product) -> Outcome {
//!         let lines: Vec<&str> = product.segments.iter().map(|s| s.headline.as_str()).collect();
//!         self.0.put(product, ".txt", lines.join("\n").into_bytes()).await
//!     }
//! }
//!
//! #[derive(serde::Deserialize)]
//! struct Config {
//!     folder: std::path::PathBuf,
//! }
//!
//! pub const KIND: Kind = Kind::new("headlines", |options, context| {
//!     let config: Config = options.read()?;
//!     Ok(Box::new(Headlines(Folder::new(context.path(config.folder)))))
//! });
//!
//! // A test builds it as the server would, and hands it a product.
//! # use freshet_adapter_sdk::{Context, time::Timestamp, v1::Segment};
//! # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let data = tempfile::tempdir()?;
//! let target = KIND.build("folder = 'news'".parse()?, &Context::new("news", data.path()))?;
//! let segments = vec![Segment { headline: "Flooding at Millbrook".into(), ..Default::default() }];
//! let issued = Some(Timestamp::date(2031, 3, 10)?);
//! let product = Product { id: "XYZ-1".into(), issued, segments, ..Default::default() };
//!
//! assert_eq!(target.deliver(&product).await, Outcome::Delivered);
//! let file = data.path().join("news/20310310T000000Z_XYZ-1.txt");
//! assert_eq!(std::fs::read_to_string(file)?, "Flooding at Millbrook");
//! # Ok(()) }
//! ```
#![warn(missing_docs)]

mod class;
#[cfg(feature = "conformance")]
pub mod conformance;
mod folder;
mod heading;
mod kind;
mod ledger;
mod name;
mod options;
mod program;

use std::{any::Any, path::Path};

pub use async_trait::async_trait;
pub use class::Class;
pub use folder::Folder;
pub use freshet_proto::{Coded, time, v1, v1::Product};
pub use heading::Envelope;
pub use kind::{Build, ConfigError, Context, Kind, Registry};
pub use name::safe_id;
pub use options::Options;
pub use program::{Exit, Program};

/// How one attempt at delivery went. A reason is shown to the forecaster, so it holds no secret.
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
    /// After a crash the same product may come again, with the same id. Products of different
    /// offices may come at once. At its time limit the outbox drops the future, so never block in
    /// it, and leave nothing half done at an `await`.
    async fn deliver(&self, product: &Product) -> Outcome;

    /// Whether the target has any use for this product; by default, [`is_for_release`].
    ///
    /// It is asked before each attempt, and looks at the product and nothing else.
    fn wants(&self, product: &Product) -> bool {
        is_for_release(product)
    }

    /// Whether all that this adapter does stays inside `data_dir`.
    ///
    /// A replay store makes warnings for another day's rivers, so it uses only adapters that say so.
    fn is_confined_to(&self, data_dir: &Path) -> bool {
        let _ = data_dir;
        false
    }

    /// The folder that it writes to, if another target of its kind would take those files for its
    /// own. The server refuses to start with two that share one.
    fn sole_folder(&self) -> Option<&Path> {
        None
    }
}

/// Whether a product is meant to go out: not a saved work product, practice or imported history.
pub fn is_for_release(product: &Product) -> bool {
    !matches!(product.origin(), v1::Origin::Work | v1::Origin::Imported)
        && product.mode() != v1::Mode::Practice
}
