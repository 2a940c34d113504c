//! `[readings]` in `freshet.toml`.

use std::{path::PathBuf, time::Duration};

use freshet_codes::OfficeId;
use reqwest::{Url, header::HeaderValue};
use serde::{Deserialize, Deserializer, de::Error};

use crate::{
    ServeError,
    config::{Source, targets::seconds},
};

#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Declared {
    /// 0 keeps readings for good.
    pub(super) keep_days: u16,
    pub(super) drop_folder: Option<DropFolder>,
    pub(super) nwps: Option<Polling>,
    pub(super) usgs: Option<Polling>,
}

impl Default for Declared {
    fn default() -> Self {
        Self { keep_days: 90, drop_folder: None, nwps: None, usgs: None }
    }
}

impl Declared {
    pub(super) fn check(&self, source: &Source) -> Result<(), ServeError> {
        if self.drop_folder.as_ref().is_some_and(|folder| folder.path.as_os_str().is_empty()) {
            return Err(source.error(&["readings", "drop_folder"], "give the folder's `path`"));
        }
        if self.nwps.as_ref().is_some_and(|nwps| nwps.api_key.is_some()) {
            let problem = "NWPS takes no key; move it to [readings.usgs]";
            return Err(source.error(&["readings", "nwps", "api_key"], problem));
        }
        Ok(())
    }
}

#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table such as [readings.drop_folder]")]
pub(super) struct DropFolder {
    /// From the data folder.
    pub(super) path: PathBuf,
    #[serde(rename = "every_seconds", deserialize_with = "seconds")]
    pub(super) every: Duration,
    /// How long a file must be left alone before an unfinished end is taken as all there is.
    #[serde(rename = "finished_after_seconds", deserialize_with = "seconds")]
    pub(super) finished_after: Duration,
}

impl Default for DropFolder {
    fn default() -> Self {
        Self {
            path: PathBuf::new(),
            every: Duration::from_secs(2),
            finished_after: Duration::from_secs(60),
        }
    }
}

#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table such as [readings.nwps]")]
pub(super) struct Polling {
    /// Unset for the agency's own.
    #[serde(deserialize_with = "base_address")]
    pub(super) url: Option<Url>,
    /// Empty for all.
    pub(super) offices: Vec<OfficeId>,
    #[serde(rename = "every_seconds", deserialize_with = "seconds")]
    pub(super) every: Duration,
    /// The first wait after a failure.
    #[serde(rename = "retry_seconds", deserialize_with = "seconds")]
    pub(super) retry: Duration,
    #[serde(rename = "time_limit_seconds", deserialize_with = "seconds")]
    pub(super) time_limit: Duration,
    #[serde(deserialize_with = "api_key")]
    pub(super) api_key: Option<HeaderValue>,
}

impl Default for Polling {
    fn default() -> Self {
        Self {
            url: None,
            offices: Vec::new(),
            every: Duration::from_secs(900),
            retry: Duration::from_secs(60),
            time_limit: Duration::from_secs(60),
            api_key: None,
        }
    }
}

fn base_address<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Url>, D::Error> {
    let is_plain = |url: &Url| {
        matches!(url.scheme(), "http" | "https")
            && url.username().is_empty()
            && (url.password(), url.query(), url.fragment()) == (None, None, None)
    };
    let url = Url::parse(&String::deserialize(from)?).ok().filter(is_plain);
    url.map(Some)
        .ok_or_else(|| Error::custom("give an http or https address with no password or query"))
}

fn api_key<'de, D: Deserializer<'de>>(from: D) -> Result<Option<HeaderValue>, D::Error> {
    let mut key = HeaderValue::from_str(String::deserialize(from)?.trim())
        .map_err(|_| Error::custom("a key has no line breaks or control characters"))?;
    key.set_sensitive(true);
    Ok(Some(key))
}
