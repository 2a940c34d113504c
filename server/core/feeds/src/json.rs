//! Parsing JSON replies, and reporting where one is malformed.

use freshet_codes::Finding;
use serde::{Deserialize, Deserializer, de::DeserializeOwned};

use crate::{error::Error, findings::damaged};

/// One part of a reply, whose being malformed does not fail the rest.
pub(crate) struct Part<T>(pub(crate) Result<T, Error>);

impl<'de, T: DeserializeOwned> Deserialize<'de> for Part<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let part = serde_json::from_value(serde_json::Value::deserialize(from)?);
        Ok(Self(part.map_err(|error| Error::Malformed(error.to_string()))))
    }
}

/// Declares the structs of a JSON reply, in which any field may be absent or null.
macro_rules! reply {
    ($case:literal: $(struct $name:ident { $($field:ident: $type:ty),+ $(,)? })+) => {$(
        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = $case)]
        struct $name {
            $(#[serde(deserialize_with = "crate::json::or_default")] $field: $type),+
        }
    )+};
}
pub(crate) use reply;

/// Deserializes null as the type's default.
pub(crate) fn or_default<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    from: D,
) -> Result<T, D::Error> {
    Option::deserialize(from).map(Option::unwrap_or_default)
}

/// Parses JSON, and reports a malformed document with its line and column.
pub(crate) fn parse_json<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, Finding> {
    serde_json::from_str(text.trim_end()).map_err(|error| {
        let (line, column, message) = (error.line(), error.column(), error.to_string());
        let cause = match message.rsplit_once(" at line ") {
            _ if error.is_eof() => "it is cut short",
            Some((cause, _)) => cause,
            None => &message,
        };
        damaged("JSON", cause).at_line(line.max(1)).at_column(column.max(1))
    })
}
