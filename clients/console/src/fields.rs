//! Reads the fields of a form or a query, and builds URLs from fields.

use std::str::FromStr;

use axum::extract::{FromRequest, Request, rejection::StringRejection};
use freshet_proto::{Coded, v1::Mode};

use crate::error::{Error, Result};

/// A form's or a query's names and values, in order. A name may repeat.
#[derive(Default)]
pub(crate) struct Fields(Vec<(String, String)>);

impl Fields {
    pub(crate) fn parse(encoded: &str) -> Self {
        let pairs = form_urlencoded::parse(encoded.as_bytes());
        // A browser sends a text area's line ends as CRLF.
        Self(pairs.map(|(name, value)| (name.into(), value.replace("\r\n", "\n"))).collect())
    }

    /// Every value of the field with this name.
    pub(crate) fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(move |(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    /// The first value of the field with this name; empty if it is absent.
    pub(crate) fn get(&self, name: &str) -> &str {
        self.0.iter().find(|(own, _)| own == name).map_or("", |(_, value)| value)
    }

    pub(crate) fn number<T: FromStr>(&self, name: &str) -> Result<T> {
        number(name, self.get(name))
    }

    /// The lids in the `lid` fields, each of which may hold one or a list.
    pub(crate) fn lids(&self) -> Vec<String> {
        let named = self.all("lid").flat_map(|list| list.split([',', ' ']));
        named.filter(|lid| !lid.is_empty()).map(str::to_uppercase).collect()
    }

    pub(crate) fn code<T: Coded>(&self, name: &str) -> Result<T> {
        code(name, self.get(name))
    }

    /// The `mode` field; unspecified if it is absent. A misspelt mode is an error, as it must never
    /// be taken for operational.
    pub(crate) fn mode(&self) -> Result<Mode> {
        if self.get("mode").is_empty() { Ok(Mode::Unspecified) } else { self.code("mode") }
    }

    /// The draft revision that the page showed. 0 is refused, as the API would take it to mean any.
    pub(crate) fn revision(&self) -> Result<u32> {
        self.number("revision").map(std::num::NonZero::<u32>::get)
    }
}

/// Parses the code of an API enum, such as `NEW`. `name` is for the error message.
pub(crate) fn code<T: Coded>(name: &str, text: &str) -> Result<T> {
    T::from_code(text).ok_or_else(|| Error::InvalidField(format!("there is no {name} {text:?}")))
}

/// Parses a number. `name` is for the error message.
pub(crate) fn number<T: FromStr>(name: &str, text: &str) -> Result<T> {
    text.trim()
        .parse()
        .map_err(|_| Error::InvalidField(format!("{name}: {text:?} is not a number")))
}

impl<S: Send + Sync> FromRequest<S> for Fields {
    type Rejection = StringRejection;

    async fn from_request(request: Request, state: &S) -> Result<Self, StringRejection> {
        Ok(Self::parse(&String::from_request(request, state).await?))
    }
}

/// A URL made of a path and a query, leaving out the fields that are empty.
pub(crate) fn url(path: &str, fields: &[(&str, &str)]) -> String {
    let given = fields.iter().filter(|(_, value)| !value.is_empty());
    let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(given).finish();
    if query.is_empty() { path.into() } else { format!("{path}?{query}") }
}
