//! The Freshet server's port: listening, access control, and the gRPC handlers.
//!
//! [`Server::open`] assembles the store, the outbox and the engine, and [`Server::serve`] starts the
//! workers. A handler in `rpc` authorises its call, translates the request, calls one function of
//! the engine, and translates the answer. It decides nothing.

mod access;
mod error;
mod feed;
mod health;
mod listener;
pub mod maintenance;
mod notices;
mod options;
mod paging;
mod routes;
mod rpc;
mod server;
mod state;
mod telemetry;
mod tls;

pub use error::Error;
pub use feed::FeedAddress;
pub use freshet_adapter_sdk::Kind;
pub use freshet_config::exposure;
pub use freshet_engine::plugins::{PLUGIN_CHILD_COMMAND, load_plugins};
pub use freshet_monitor::health::rules as health_rules;
pub use freshet_store::{Clock, trace};
pub use options::Options;
pub use server::Server;
pub use tls::TlsFiles;
