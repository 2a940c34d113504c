//! When a certificate or a token is near enough to its end to be reported.

use std::ops::RangeInclusive;

use freshet_codes::{Finding, Time};

use super::rules;

const CERTIFICATE_NOTICE_DAYS: i64 = 28;
const TOKEN_NOTICE_DAYS: i64 = 7;

/// Says when something ends, as `expires on 2031-03-10 12:00 UTC` or `expired on ...`.
pub fn describe_end(end: Time, now: Time) -> String {
    format!("{} on {}", if end <= now { "expired" } else { "expires" }, with_year(end))
}

fn with_year(time: Time) -> String {
    time.format("%Y-%m-%d %H:%M UTC").to_string()
}

/// What is wrong with the dates of a chain of certificates in `file`, the server's own first.
///
/// An expired intermediate is only a warning, since clients may have another way to an authority.
pub fn certificate(file: &str, chain: &[RangeInclusive<Time>], now: Time) -> Option<Finding> {
    let own = chain.first()?;
    if now < *own.start() {
        let start = with_year(*own.start());
        let message =
            format!("the certificate in {file} is not valid until {start}; check the clock");
        return Some(rules::CERTIFICATE_EXPIRED.finding(message));
    }
    let (rule, end) = match now > *own.end() {
        true => (rules::CERTIFICATE_EXPIRED, *own.end()),
        false => (rules::CERTIFICATE_EXPIRING, chain.iter().map(|dates| *dates.end()).min()?),
    };
    let which = if end == *own.end() { "the" } else { "an intermediate" };
    ((end - now).num_days() < CERTIFICATE_NOTICE_DAYS).then(|| {
        rule.finding(format!(
            "{which} certificate in {file} {}; put a new one there, which needs no restart",
            describe_end(end, now)
        ))
    })
}

/// A warning that the token of `user` ends soon, or has ended.
pub fn token(user: &str, end: Time, now: Time) -> Option<Finding> {
    ((end - now).num_days() < TOKEN_NOTICE_DAYS).then(|| {
        rules::TOKEN_EXPIRING.finding(format!(
            "the token of {user} {}; an administrator can replace it with `freshet user new-token {user}`",
            describe_end(end, now)
        ))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(day: &str) -> Time {
        format!("2031-{day}T00:00:00Z").parse().unwrap()
    }

    #[test]
    fn only_the_servers_own_certificate_takes_it_out_of_service() {
        let code = |chain: &[_], day| certificate("a.crt", chain, at(day)).map(|found| found.code);
        let own = [at("02-01")..=at("06-29")];
        assert_eq!(code(&own, "01-31").unwrap(), "certificate-expired");
        assert_eq!(code(&own, "06-01"), None);
        assert_eq!(code(&own, "06-02").unwrap(), "certificate-expiring");
        assert_eq!(code(&own, "06-30").unwrap(), "certificate-expired");
        let chain = [own[0].clone(), at("01-01")..=at("03-01")];
        assert_eq!(code(&chain, "04-01").unwrap(), "certificate-expiring");
    }
}
