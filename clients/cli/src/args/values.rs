//! Parsers for the values of flags. Each error says what to write instead.

use std::net::SocketAddr;

use chrono::{DateTime, Datelike, NaiveDate};
use freshet_codes::Time;
use freshet_proto::{Coded, v1};

use crate::error::{Error, Result};

/// Parses an RFC 3339 time, whose seconds may be left out, in a year that VTEC can carry.
pub(crate) fn time(text: &str) -> Result<Time> {
    let without_seconds = || DateTime::parse_from_str(&text.replace(' ', "T"), "%Y-%m-%dT%H:%M%#z");
    let time = DateTime::parse_from_rfc3339(text).or_else(|_| without_seconds());
    let time = time
        .map_err(|_| {
            Error::invalid_argument("write a date, a time and a zone, such as 2026-10-02T08:05:00Z")
        })?
        .to_utc();
    (1971..2069)
        .contains(&time.year())
        .then_some(time)
        .ok_or_else(|| Error::invalid_argument("VTEC can carry only the years 1971 to 2068"))
}

fn is_none(text: &str) -> bool {
    text.eq_ignore_ascii_case("none")
}

/// Parses a new VTEC time, or `none` for zeros.
pub(crate) fn time_change(text: &str) -> Result<v1::TimeChange> {
    let time = (!is_none(text)).then(|| time(text)).transpose()?;
    Ok(v1::TimeChange { time: time.map(freshet_proto::time::stamp) })
}

/// Parses a purge time, given as hours after issue or as a time.
pub(crate) fn expiry(text: &str) -> Result<v1::amend_draft_request::Expiry> {
    use v1::amend_draft_request::Expiry::{ExpiryHours, ExpiryTime};
    let at = |_| time(text).map(|time| ExpiryTime(freshet_proto::time::stamp(time)));
    text.parse()
        .map(ExpiryHours)
        .or_else(at)
        .map_err(|error| Error::invalid_argument(format!("give a number of hours, or {error}")))
}

/// Parses the comma-separated levels of the impacts to state, or `none`.
/// Parses a name for new settings, which must be easy to give to `--settings` and to a systemd unit.
pub(crate) fn settings_name(text: &str) -> Result<String> {
    let name = text.trim_end_matches(".pcc");
    if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c)) {
        return Err(Error::invalid_argument("use only letters, digits, _ and -"));
    }
    Ok(name.into())
}

/// Parses the names of calls to action, `none`, or `default`.
pub(crate) fn calls_to_action(text: &str) -> Result<v1::CallToActionChoice> {
    let from_settings = text.eq_ignore_ascii_case("default");
    let names = text.split(',').filter(|_| !from_settings && !is_none(text));
    Ok(v1::CallToActionChoice { names: names.map(String::from).collect(), from_settings })
}

pub(crate) fn impacts(text: &str) -> Result<v1::ImpactChoice> {
    let levels = text.split(',').filter(|_| !is_none(text)).map(|level| level.trim().parse());
    Ok(v1::ImpactChoice {
        levels: levels
            .collect::<std::result::Result<_, _>>()
            .map_err(|_| Error::invalid_argument("give levels such as 15,18.5, or none"))?,
    })
}

/// Parses the date of the past crest to compare with, or `none`.
pub(crate) fn comparison(text: &str) -> Result<v1::CrestChoice> {
    let date = (!is_none(text)).then(|| text.parse::<NaiveDate>()).transpose();
    let date =
        date.map_err(|_| Error::invalid_argument("give a date such as 1996-08-10, or none"))?;
    Ok(v1::CrestChoice { date: date.map(|date| date.to_string()).unwrap_or_default() })
}

/// Parses the code of an API enum, such as `NEW`. The error lists the valid codes.
pub(crate) fn code<T: Coded + TryFrom<i32>>(text: &str) -> Result<T> {
    T::from_code(text).ok_or_else(|| {
        let codes: Vec<&str> = (1..).map_while(|value| T::try_from(value).ok()?.code()).collect();
        Error::invalid_argument(format!("give one of {}", codes.join(", ")))
    })
}

/// Trims a reason for the audit trail, which must not be blank.
pub(crate) fn reason(text: &str) -> Result<String> {
    Some(text.trim().to_owned())
        .filter(|reason| !reason.is_empty())
        .ok_or_else(|| Error::invalid_argument("say why, for the audit trail"))
}

/// Parses an address to listen on. `localhost` is accepted for 127.0.0.1.
pub(crate) fn address(text: &str) -> Result<SocketAddr> {
    let numeric = text.strip_prefix("localhost:").map(|port| format!("127.0.0.1:{port}"));
    numeric
        .as_deref()
        .unwrap_or(text)
        .parse()
        .map_err(|_| Error::invalid_argument("give an address and a port, such as 127.0.0.1:4770"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_needs_a_zone_but_not_seconds() {
        let expected = Some("2031-03-10T15:00:00Z".parse().unwrap());
        for text in ["2031-03-10T15:00:00Z", "2031-03-10 15:00Z", "2031-03-10T10:00-05:00"] {
            assert_eq!(time(text).ok(), expected, "{text}");
        }
        assert!(time("2031-03-10T15:00").is_err() && time("9999-03-10T15:00Z").is_err());
    }
}
