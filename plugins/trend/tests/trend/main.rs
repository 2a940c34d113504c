//! The trend plugin, called as the server calls it.
#![cfg(test)]

mod case;
mod conformance;
mod files;
mod plain;
mod properties;
mod table;
