//! The trend plugin, called as the server calls it.
#![cfg(test)]

mod case;
mod plain;
