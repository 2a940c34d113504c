//! Where a PostgreSQL store is.

use std::fmt;

use crate::{Error, Result};

/// The address of a store's database, whose failures are the store's errors.
pub(crate) struct Address(pub(super) freshet_postgres::Address);

impl Address {
    pub(crate) fn parse(url: &str) -> Result<Self> {
        freshet_postgres::Address::parse(url).map(Self).map_err(|error| Error::Url(error.0))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
