//! Connections to PostgreSQL, for the store, the text database and IHFS alike.
//!
//! An [`Address`] reads a URL as libpq does where the driver does not: it may list several hosts, of
//! which the primary is used, and `sslmode` and `sslrootcert` decide whom to trust. No message or
//! log line holds the URL's password.

mod address;
mod error;
mod host;
mod parameters;
mod trust;
mod tunnel;
mod verifier;

pub use address::Address;
pub use error::Error;
