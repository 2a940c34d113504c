//! The `[feed]` table.

use std::net::SocketAddr;

use serde::{Deserialize, Deserializer, de::Error};
use url::Url;

/// The public feed of CAP alerts, which a server has only if this table is given.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "the table [feed], with a `url`")]
pub struct Feed {
    /// The address at which the public reaches the feed's port, without a slash at the end.
    #[serde(deserialize_with = "base_url")]
    pub url: String,
    /// An address for the feed alone. Without one, the feed is on the server's port.
    #[serde(default, deserialize_with = "address")]
    pub listen: Option<SocketAddr>,
    /// Whether `listen` uses TLS, with the server's certificate.
    #[serde(default)]
    pub tls: bool,
    /// The `cap` target whose sender, agency and routes the feed shares.
    #[serde(default = "default_target")]
    pub target: String,
    /// The feed's name.
    #[serde(default = "default_title", deserialize_with = "title")]
    pub title: String,
}

fn default_target() -> String {
    "cap".into()
}

fn default_title() -> String {
    "River flood alerts".into()
}

fn title<'de, D: Deserializer<'de>>(from: D) -> Result<String, D::Error> {
    Some(String::deserialize(from)?)
        .filter(|title| !title.trim().is_empty())
        .ok_or_else(|| Error::custom("a feed needs a title; give one, or leave the key out"))
}

fn address<'de, D: Deserializer<'de>>(from: D) -> Result<Option<SocketAddr>, D::Error> {
    let address = String::deserialize(from).ok().and_then(|text| text.trim().parse().ok());
    let problem = "give an IP address and a port, such as \"0.0.0.0:8080\"";
    address.map(Some).ok_or_else(|| Error::custom(problem))
}

fn base_url<'de, D: Deserializer<'de>>(from: D) -> Result<String, D::Error> {
    let is_plain = |url: &Url| {
        ["http", "https"].contains(&url.scheme())
            && url.username().is_empty()
            && [url.password(), url.query(), url.fragment()] == [None; 3]
    };
    let url = Url::parse(&String::deserialize(from)?).ok().filter(is_plain);
    url.map(|url| url.as_str().trim_end_matches('/').to_owned()).ok_or_else(|| {
        Error::custom(
            "give the address that the public will use, such as \"https://alerts.example.org\", with no password, ? or #",
        )
    })
}
