//! Freshet's wire types: the gRPC API, and the messages that plugins and adapters are handed.
//!
//! Messages gain fields from release to release, so build them with `..Default::default()`.
#![warn(missing_docs)]

mod coded;
mod radio;
#[cfg(feature = "grpc")]
pub mod status;
pub mod time;

pub use coded::Coded;

/// The key of the gRPC metadata entry that names the caller.
pub const USER_KEY: &str = "freshet-user";

/// The gRPC API, and the product that adapters are handed: package `freshet.v1`.
#[allow(clippy::large_enum_variant, reason = "generated code")]
#[allow(missing_docs, reason = "a field has a comment only where its name does not say all")]
pub mod v1 {
    include!(concat!(env!("OUT_DIR"), "/freshet.v1.rs"));
}

/// What a wording plugin is asked, and what it answers: package `freshet.plugin.v1`.
#[allow(clippy::large_enum_variant, reason = "generated code")]
#[allow(missing_docs, reason = "a field has a comment only where its name does not say all")]
pub mod plugin {
    include!(concat!(env!("OUT_DIR"), "/freshet.plugin.v1.rs"));
}

/// The encoded descriptor set of every `.proto` file, as served by reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptor.bin"));
