//! SQLite and PostgreSQL behind one interface: an enum of pools, an enum of connections, and macros
//! that expand a query once for each database.

mod address;
mod batch;
mod columns;
mod connection;
mod database;
mod param;
mod postgres;
mod sightings;

pub use self::connection::Connection;
pub(crate) use self::{
    address::Address,
    columns::{from_json, narrow, optional_time, time},
    connection::{Driver, execute, execute_deferred, row, rows, scalar, scalars, with_driver},
    database::{Database, inode, open_read_only},
    param::Param,
    postgres::{LOCK_TIMEOUT, PostgresPool},
    sightings::Sightings,
};
