//! Writing one segment as a CAP alert.

use chrono::{DateTime, Utc};
use chrono_tz::Tz;
use freshet_adapter_sdk::{
    ConfigError, Product, safe_id, time,
    v1::{Action, EarlierSegment, Heading, Mode, ProductClass, Segment, Significance, Vtec},
};

use crate::{
    area::area_elements,
    codes::AlertCodes,
    error::Error,
    xml::{CAP_NAMESPACE, Elements},
};

/// Who the alerts are from.
pub(crate) struct Sender {
    address: String,
    agency: String,
}

impl Default for Sender {
    fn default() -> Self {
        // `.invalid` is a reserved domain, so the default is nobody's real address.
        Self { address: "alerts@freshet.invalid".to_owned(), agency: "NWS".to_owned() }
    }
}

impl Sender {
    pub(crate) fn new(
        address: Option<String>,
        agency: Option<String>,
    ) -> Result<Self, ConfigError> {
        let default = Self::default();
        let address = address.unwrap_or(default.address);
        // CAP forbids these characters in `sender`, because they would split an entry of
        // `references`.
        if address.is_empty()
            || address.contains(|c: char| !c.is_ascii_graphic() || ",<&".contains(c))
        {
            return Err(ConfigError::Invalid(format!(
                "`sender` is {address:?}; give an address with no blank, comma, < or &"
            )));
        }
        Ok(Self { address, agency: agency.unwrap_or(default.agency) })
    }

    pub(crate) fn is_default(&self) -> bool {
        self.address == Self::default().address
    }

    /// The alert's `senderName`, such as `NWS Exampleton IA`.
    pub(crate) fn name(&self, product: &Product) -> String {
        format!("{} {}", self.agency, product.office_name).trim().to_owned()
    }
}

/// A segment that opens, updates or ends an event, and so becomes one CAP alert.
pub(crate) struct Alert<'a> {
    /// The segment's position in its product, counting from 1.
    pub number: u64,
    product: &'a Product,
    pub segment: &'a Segment,
    vtec: &'a Vtec,
}

/// An alert's XML document, and what a feed says of it.
pub(crate) struct WrittenAlert {
    pub identifier: String,
    pub headline: String,
    pub codes: AlertCodes,
    pub sent: DateTime<Utc>,
    pub expires: DateTime<Utc>,
    pub xml: Vec<u8>,
}

impl<'a> Alert<'a> {
    /// Returns a product's alerts: one for each segment with VTEC, except routine segments and
    /// those that a correction repeats unchanged.
    pub(crate) fn all(product: &'a Product) -> impl Iterator<Item = Self> {
        product.segments.iter().zip(1..).filter_map(move |(segment, number)| {
            let vtec = segment.vtec.as_ref().filter(|_| !segment.repeated)?;
            let is_routine = [vtec.action(), segment.corrected_action()].contains(&Action::Rou)
                || vtec.significance() == Significance::S;
            (!is_routine).then_some(Self { number, product, segment, vtec })
        })
    }

    /// Writes the alert. An error is a reason to refuse the segment.
    pub(crate) fn write(&self, sender: &Sender) -> Result<WrittenAlert, Error> {
        let Self { product, segment, vtec, .. } = *self;
        let heading = product.heading.as_ref().ok_or(Error::NoHeading)?;
        let sent = time::read(product.issued).ok_or(Error::NoIssueTime)?;
        let expires = time::read(segment.expires).ok_or(Error::NoPurgeTime)?;
        let (current, expired): (Vec<_>, Vec<_>) =
            segment.earlier.iter().partition(|e| time::read(e.expires).is_none_or(|at| at > sent));
        let current = references(&current, sender);
        let codes = AlertCodes::of(
            vtec.action(),
            segment.corrected_action(),
            vtec.significance(),
            &heading.category,
            !current.is_empty(),
        )?;
        let headline = format!("{} by {}", self.headline(&codes, sent), sender.name(product));

        let info = Elements::default()
            .text("language", "en-US")
            .text("category", "Met")
            .text("event", codes.event)
            .text("responseType", codes.response)
            .text("urgency", codes.urgency)
            .text("severity", codes.severity)
            .text("certainty", codes.certainty)
            .pair("eventCode", "SAME", codes.same_code)
            .pair("eventCode", "NationalWeatherService", codes.nws_code)
            .text("effective", cap_time(sent))
            .text("onset", cap_time(time::read(vtec.begin).unwrap_or(sent)))
            .text("expires", cap_time(expires))
            .text("senderName", sender.name(product))
            .text("headline", &headline)
            .text("description", join_paragraphs([&product.overview, &segment.wording]))
            .text("instruction", join_paragraphs([&segment.instruction, &product.instruction]));
        let info = self
            .parameters(info, heading)
            .pair("parameter", "expiredReferences", references(&expired, sender))
            .nest("area", area_elements(segment)?);

        let identifier = identifier(&product.id, self.number)?;
        let xml = Elements::default()
            .text("identifier", &identifier)
            .text("sender", &sender.address)
            .text("sent", cap_time(sent))
            .text("status", self.status())
            .text("msgType", codes.msg_type)
            .text("scope", "Public")
            .text("code", "IPAWSv1.0")
            .text("references", current)
            .nest("info", info)
            .into_document("alert", &[("xmlns", CAP_NAMESPACE)])?;
        Ok(WrittenAlert { identifier, headline, codes, sent, expires, xml })
    }

    pub(crate) fn status(&self) -> &'static str {
        let is_test = matches!(self.product.mode(), Mode::Test | Mode::Practice)
            || matches!(self.vtec.product_class(), ProductClass::T | ProductClass::E);
        if is_test { "Test" } else { "Actual" }
    }

    /// The headline, up to the word `by`. An ended event's headline must not read like a new
    /// warning.
    fn headline(&self, codes: &AlertCodes, sent: DateTime<Utc>) -> String {
        let zones = [&self.segment.time_zone, &self.product.time_zone];
        let zone = zones.iter().find_map(|zone| zone.parse().ok()).unwrap_or(Tz::UTC);
        let local = |at: DateTime<Utc>| at.with_timezone(&zone).format("%B %-d at %-I:%M%p %Z");
        let event = codes.event;
        match (codes.action, time::read(self.vtec.end)) {
            (Action::Can, _) => format!("{event} cancelled {}", local(sent)),
            (Action::Exp, Some(end)) if end > sent => format!("{event} expires {}", local(end)),
            (Action::Exp, end) => format!("{event} ended {}", local(end.unwrap_or(sent))),
            (_, Some(end)) => format!("{event} issued {} until {}", local(sent), local(end)),
            (_, None) => format!("{event} issued {}", local(sent)),
        }
    }

    /// Adds the alert's `parameter` elements to `info`.
    fn parameters(&self, info: Elements, heading: &Heading) -> Elements {
        let Heading { ttaaii, station, day_time, bbb, awips_id, .. } = heading;
        let wmo_id = format!("{ttaaii} {station} {day_time} {bbb}");
        let end = time::read(self.vtec.end).map(cap_time).unwrap_or_default();
        let is_advisory = self.vtec.significance() == Significance::Y;
        [
            ("AWIPSidentifier", awips_id.as_str()),
            ("WMOidentifier", wmo_id.trim()),
            ("NWSheadline", &self.segment.headline),
            ("BLOCKCHANNEL", "EAS"),
            ("BLOCKCHANNEL", "NWEM"),
            ("BLOCKCHANNEL", "CMAS"),
            ("EAS-ORG", if is_advisory { "" } else { "WXR" }),
            ("VTEC", &self.vtec.p_vtec),
            ("eventEndingTime", &end),
            // Without the next three parameters, warnings for two rivers in one county look like
            // duplicates.
            ("HVTEC", &self.vtec.h_vtec),
            ("NWSLI", &self.vtec.lid),
            ("locationName", &self.segment.name),
        ]
        .into_iter()
        .fold(info, |info, (key, value)| info.pair("parameter", key, value))
    }
}

/// The CAP identifier of a product's segment, `PRODUCT_ID.NUMBER`.
fn identifier(product_id: &str, number: u64) -> Result<String, Error> {
    Ok(format!("{}.{number}", safe_id(product_id).map_err(Error::InvalidProductId)?))
}

/// Lists earlier segments' alerts in the form of CAP's `references`. A segment with no product id
/// or issue time had no alert, and is left out.
fn references(earlier: &[&EarlierSegment], sender: &Sender) -> String {
    let reference = |earlier: &&EarlierSegment| {
        let id = identifier(&earlier.product_id, u64::from(earlier.index) + 1).ok()?;
        Some(format!("{},{id},{}", sender.address, cap_time(time::read(earlier.issued)?)))
    };
    earlier.iter().filter_map(reference).collect::<Vec<_>>().join(" ")
}

/// Formats a time in CAP's notation for UTC. Always using UTC makes a reference match the earlier
/// alert's `sent`, whichever office issues the follow-up.
pub(crate) fn cap_time(time: DateTime<Utc>) -> String {
    time.format("%Y-%m-%dT%H:%M:%S-00:00").to_string()
}

fn join_paragraphs(parts: [&str; 2]) -> String {
    let parts = parts.map(|part| part.trim_matches('\n'));
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
}
