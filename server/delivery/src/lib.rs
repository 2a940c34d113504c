//! The outbox's dispatcher, which takes issued products to their targets.
//!
//! Issuing sends nothing. The transaction that stores a product also stores one pending delivery for
//! each of its targets, and this crate works through those afterwards. The deliveries of one office
//! to one target form a queue. A process leases the head of a queue, hands the product to the
//! target's adapter, and records the outcome. If the process dies, its lease runs out and another
//! process repeats the attempt.
//!
//! **Guarantee.** A queued product is delivered at least once, in issue order within its queue,
//! across crashes and outages. A stuck target delays no other. There is no last retry: a delivery
//! stays pending until the target takes it, has no use for it or refuses it, or a person gives it up.
//!
//! **Holding.** A product that is outdated, or that several attempts may each have sent, is set
//! aside for a person instead, and blocks nothing. `attempt` checks that before each send.
//!
//! **Retries.** `attempt::retry_later` turns a failure into a retry, after the delay that
//! [`freshet_outbox::retry_delay`] gives. [`Outbox::run`] attempts the delivery again once that
//! delay has passed.

mod attempt;
mod dispatcher;
mod flush;
mod hold;
mod outbox;
mod product;
mod routing;
mod target;
mod target_config;
mod targets;
mod telemetry;

pub use outbox::{Outbox, offices_with_waiting_products};
pub use product::product_for_adapters;
pub use routing::RouteKey;
pub use targets::Targets;
