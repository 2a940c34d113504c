//! The gRPC handlers, a module for each service.
//!
//! Each module opens with its table of calls and the role that each needs. A handler is a function
//! with the call's name, which authorises, translates, calls the engine, and translates back.

mod api;
mod backup;
mod deliveries;
mod drafts;
mod events;
mod gauges;
mod offices;
mod plugins;
mod products;
mod rain;
mod rivers;
mod streaming;
mod templates;
mod texts;
mod translate;
mod upload;
mod users;

pub(crate) use api::Api;
