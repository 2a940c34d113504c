//! Reading the values of flags. An error says what to write instead.

use std::net::SocketAddr;

use chrono::{DateTime, Datelike, NaiveDate};
use freshet_codes::Time;
use freshet_proto::{Coded, v1};

pub(crate) fn time(text: &str) -> Result<Time, String> {
    let without_seconds = || DateTime::parse_from_str(&text.replace(' ', "T"), "%Y-%m-%dT%H:%M%#z");
    let time = DateTime::parse_from_rfc3339(text).or_else(|_| without_seconds());
    let time =
        time.map_err(|_| "write a date, a time and a zone, such as 2026-10-02T08:05:00Z")?.to_utc();
    (1971..2069)
        .contains(&time.year())
        .then_some(time)
        .ok_or_else(|| "VTEC can carry only the years 1971 to 2068".into())
}

fn is_none(text: &str) -> bool {
    text.eq_ignore_ascii_case("none")
}

pub(crate) fn time_change(text: &str) -> Result<v1::TimeChange, String> {
    let time = (!is_none(text)).then(|| time(text)).transpose()?;
    Ok(v1::TimeChange { time: time.map(freshet_proto::time::stamp) })
}

pub(crate) fn expiry(text: &str) -> Result<v1::amend_draft_request::Expiry, String> {
    use v1::amend_draft_request::Expiry::{ExpiryHours, ExpiryTime};
    let at = |_| time(text).map(|time| ExpiryTime(freshet_proto::time::stamp(time)));
    text.parse()
        .map(ExpiryHours)
        .or_else(at)
        .map_err(|how| format!("give a number of hours, or {how}"))
}

pub(crate) fn impacts(text: &str) -> Result<v1::ImpactChoice, &'static str> {
    let levels = text.split(',').filter(|_| !is_none(text)).map(|level| level.trim().parse());
    Ok(v1::ImpactChoice {
        levels: levels
            .collect::<Result<_, _>>()
            .map_err(|_| "give levels such as 15,18.5, or none")?,
    })
}

pub(crate) fn comparison(text: &str) -> Result<v1::CrestChoice, &'static str> {
    let date = (!is_none(text)).then(|| text.parse::<NaiveDate>()).transpose();
    let date = date.map_err(|_| "give a date such as 1996-08-10, or none")?;
    Ok(v1::CrestChoice { date: date.map(|date| date.to_string()).unwrap_or_default() })
}

pub(crate) fn code<T: Coded + TryFrom<i32>>(text: &str) -> Result<T, String> {
    T::from_code(text).ok_or_else(|| {
        let codes: Vec<&str> = (1..).map_while(|value| T::try_from(value).ok()?.code()).collect();
        format!("give one of {}", codes.join(", "))
    })
}

pub(crate) fn reason(text: &str) -> Result<String, &'static str> {
    Some(text.trim().to_owned())
        .filter(|reason| !reason.is_empty())
        .ok_or("say why, for the audit trail")
}

pub(crate) fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let numeric = text.strip_prefix("localhost:").map(|port| format!("127.0.0.1:{port}"));
    numeric
        .as_deref()
        .unwrap_or(text)
        .parse()
        .map_err(|_| "give an address and a port, such as 127.0.0.1:4770")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_needs_a_zone_but_not_seconds() {
        let wanted = Ok("2031-03-10T15:00:00Z".parse().unwrap());
        for text in ["2031-03-10T15:00:00Z", "2031-03-10 15:00Z", "2031-03-10T10:00-05:00"] {
            assert_eq!(time(text), wanted, "{text}");
        }
        assert!(time("2031-03-10T15:00").is_err() && time("9999-03-10T15:00Z").is_err());
    }
}
