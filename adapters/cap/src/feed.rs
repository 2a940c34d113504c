//! An Atom feed (RFC 4287) in which each entry links to one CAP alert.

use std::io;

use chrono::{DateTime, SecondsFormat, Utc};
use freshet_adapter_sdk::{Product, time};

use crate::{
    alert::{Alert, Sender, WrittenAlert, cap_time},
    area::area_description,
    xml::{CAP_NAMESPACE, Elements},
};

/// The media type of the feed.
pub const FEED_MEDIA_TYPE: &str = "application/atom+xml";
/// The media type of an alert.
pub const ALERT_MEDIA_TYPE: &str = "application/cap+xml";

const ATOM_NAMESPACE: &str = "http://www.w3.org/2005/Atom";

/// An alert that the public may have.
#[derive(Debug, Clone, PartialEq)]
pub struct PublicAlert {
    /// The alert's CAP identifier.
    pub identifier: String,
    /// The index of its segment in the product.
    pub segment: usize,
    /// When it was issued.
    pub sent: DateTime<Utc>,
    /// The CAP document.
    pub xml: Vec<u8>,
    /// When it and every earlier alert of its event have expired.
    listed_until: DateTime<Utc>,
    title: String,
    summary: String,
    author: String,
    /// The CAP elements that its entry repeats, by which a reader can choose what to fetch.
    fields: Vec<(&'static str, String)>,
}

impl PublicAlert {
    /// `None` if the segment cannot be made into an alert, which its delivery reports.
    pub(crate) fn new(alert: &Alert<'_>, product: &Product, sender: &Sender) -> Option<Self> {
        let WrittenAlert { identifier, headline, codes, sent, expires, xml } =
            alert.write(sender).ok()?;
        let (segment, areas) = (alert.segment, area_description(alert.segment));
        let earlier = segment.earlier.iter().filter_map(|earlier| time::read(earlier.expires));
        Some(Self {
            identifier,
            segment: usize::try_from(alert.number - 1).ok()?,
            sent,
            xml,
            listed_until: earlier.fold(expires, DateTime::max),
            title: headline,
            summary: format!("{} ({areas})", segment.name),
            author: sender.name(product),
            fields: vec![
                ("cap:event", codes.event.into()),
                ("cap:expires", cap_time(expires)),
                ("cap:status", alert.status().into()),
                ("cap:msgType", codes.msg_type.into()),
                ("cap:urgency", codes.urgency.into()),
                ("cap:severity", codes.severity.into()),
                ("cap:certainty", codes.certainty.into()),
                ("cap:areaDesc", areas),
            ],
        })
    }

    /// The id of the product in an alert's identifier; `None` if no alert could have that identifier.
    pub fn product_id(identifier: &str) -> Option<&str> {
        let is_id = |id: &&str| id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
        identifier.rsplit_once('.').map(|(id, _)| id).filter(is_id)
    }

    /// Whether a feed lists the alert, if it is its event's latest. A cancellation soon expires, but
    /// stays until the alerts that it cancels have too, so that a reader who was away learns of it.
    pub fn is_listed(&self, now: DateTime<Utc>) -> bool {
        now < self.listed_until
    }
}

/// What a feed says of itself.
#[derive(Debug, Clone)]
pub struct Feed {
    /// The feed's name.
    pub title: String,
    /// The feed's public address, which is also its id.
    pub url: String,
    /// The public address of an alert, less its identifier and `.xml`. With them, it is the entry's id.
    pub alert_url: String,
}

impl Feed {
    /// Writes the feed, with its entries in the order given.
    pub fn write(&self, alerts: &[&PublicAlert], updated: DateTime<Utc>) -> io::Result<Vec<u8>> {
        let atom_time = |time: DateTime<Utc>| time.to_rfc3339_opts(SecondsFormat::Secs, true);
        let author = |name: &str| Elements::default().text("name", name);
        let entry = |alert: &PublicAlert| {
            let url = format!("{}{}.xml", self.alert_url, alert.identifier);
            let entry = Elements::default()
                .text("id", &url)
                .text("title", &alert.title)
                .text("updated", atom_time(alert.sent))
                .text("published", atom_time(alert.sent))
                .nest("author", author(&alert.author))
                .empty("link", &[("rel", "alternate"), ("type", ALERT_MEDIA_TYPE), ("href", &url)])
                .text("summary", &alert.summary);
            alert.fields.iter().fold(entry, |entry, (name, value)| entry.text(name, value))
        };
        let head = Elements::default()
            .text("id", &self.url)
            .text("title", &self.title)
            .text("updated", atom_time(updated))
            .nest("author", author(&self.title))
            .empty("link", &[("rel", "self"), ("type", FEED_MEDIA_TYPE), ("href", &self.url)])
            .text("generator", "Freshet");
        let feed = alerts.iter().fold(head, |feed, alert| feed.nest("entry", entry(alert)));
        feed.into_document("feed", &[("xmlns", ATOM_NAMESPACE), ("xmlns:cap", CAP_NAMESPACE)])
    }
}
