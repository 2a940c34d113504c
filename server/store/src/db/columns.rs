//! Converts between column values and the domain's types.

use chrono::DateTime;
use freshet_codes::Time;
use serde::de::DeserializeOwned;

use crate::{Error, Result};

/// A column of seconds since 1970 as a time.
pub(crate) fn time(seconds: i64) -> Result<Time> {
    DateTime::from_timestamp(seconds, 0)
        .ok_or_else(|| Error::Damaged(format!("{seconds} is not a time")))
}

/// A column of seconds since 1970, in which 0 stands for no time.
pub(crate) fn optional_time(seconds: i64) -> Result<Option<Time>> {
    (seconds != 0).then(|| time(seconds)).transpose()
}

/// A stored integer as the narrower type that it was written from.
pub(crate) fn narrow<T: TryFrom<i64>>(number: i64) -> Result<T> {
    number.try_into().map_err(|_| Error::Damaged(format!("{number} is out of range")))
}

/// Parses each value of a column of JSON.
pub(crate) fn from_json<T: DeserializeOwned>(column: Vec<String>) -> Result<Vec<T>> {
    column.iter().map(|json| Ok(serde_json::from_str(json)?)).collect()
}
