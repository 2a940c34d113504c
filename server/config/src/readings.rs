//! The `[readings]` table.

use std::{path::PathBuf, time::Duration};

use freshet_codes::OfficeId;
use http::HeaderValue;
use serde::{Deserialize, Deserializer, de};
use url::Url;

use crate::{Error, Source, duration::seconds};

/// Where readings come from, and how long they are kept.
#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Readings {
    /// How many days of readings to keep. With 0, none is ever purged.
    pub keep_days: u16,
    /// The folder to watch for files, if any.
    pub drop_folder: Option<DropFolder>,
    /// How to poll the National Water Prediction Service, if at all.
    pub nwps: Option<Polling>,
    /// How to poll the US Geological Survey, if at all.
    pub usgs: Option<Polling>,
}

impl Default for Readings {
    fn default() -> Self {
        Self { keep_days: 90, drop_folder: None, nwps: None, usgs: None }
    }
}

impl Readings {
    /// Checks what parsing cannot: that a drop folder has a path, and that NWPS has no API key.
    pub fn check(&self, source: &Source) -> Result<(), Error> {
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

/// A folder that a feed writes files into.
#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table such as [readings.drop_folder]")]
pub struct DropFolder {
    /// The folder's path. A relative one starts at the data folder.
    pub path: PathBuf,
    /// The time between scans of the folder.
    #[serde(rename = "every_seconds", deserialize_with = "seconds")]
    pub every: Duration,
    /// How long a file must stay unchanged before an unfinished last line or bulletin is read.
    #[serde(rename = "finished_after_seconds", deserialize_with = "seconds")]
    pub finished_after: Duration,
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

/// How one agency is polled.
#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table such as [readings.nwps]")]
pub struct Polling {
    /// The base address of the API. By default it is the agency's public one.
    #[serde(deserialize_with = "base_address")]
    pub url: Option<Url>,
    /// The offices whose points are polled. An empty list means every office.
    pub offices: Vec<OfficeId>,
    /// The time between polls of one gauge.
    #[serde(rename = "every_seconds", deserialize_with = "seconds")]
    pub every: Duration,
    /// The delay after a first failure. It doubles with each further one.
    #[serde(rename = "retry_seconds", deserialize_with = "seconds")]
    pub retry: Duration,
    /// How long one request may take.
    #[serde(rename = "time_limit_seconds", deserialize_with = "seconds")]
    pub time_limit: Duration,
    /// The key that is sent with each request. Only USGS takes one.
    #[serde(deserialize_with = "api_key")]
    pub api_key: Option<HeaderValue>,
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
        .ok_or_else(|| de::Error::custom("give an http or https address with no password or query"))
}

fn api_key<'de, D: Deserializer<'de>>(from: D) -> Result<Option<HeaderValue>, D::Error> {
    let mut key = HeaderValue::from_str(String::deserialize(from)?.trim())
        .map_err(|_| de::Error::custom("a key has no line breaks or control characters"))?;
    key.set_sensitive(true);
    Ok(Some(key))
}
