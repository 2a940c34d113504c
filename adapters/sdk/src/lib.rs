//! Write a delivery target for Freshet.
//!
//! An [`Adapter`] delivers one [`Product`] to one place and reports the [`Outcome`]. The server's
//! outbox takes care of order, retries and the time limit. A [`Kind`] builds an adapter from a
//! target's options.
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

mod adapter;
mod class;
#[cfg(feature = "conformance")]
pub mod conformance;
mod error;
mod folder;
mod heading;
mod job;
mod kind;
mod ledger;
mod name;
mod options;
mod program;
mod progress;

pub use adapter::{Adapter, Outcome, is_for_release};
pub use async_trait::async_trait;
pub use class::Class;
pub use error::ConfigError;
pub use folder::Folder;
pub use freshet_proto::{Coded, time, v1, v1::Product};
pub use heading::Envelope;
pub use kind::{Build, Context, Kind, Registry};
pub use name::safe_id;
pub use options::Options;
pub use program::{Exit, Program};
pub use progress::{Doubt, Progress};
