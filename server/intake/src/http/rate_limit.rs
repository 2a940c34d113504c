//! Reads a source's rate limit from the headers of a reply.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use freshet_polling::RateLimit;
use reqwest::header::HeaderMap;

/// A reset of at least this many seconds is a moment counted from 1970, and not a delay.
const LEAST_TIMESTAMP: Duration = Duration::from_secs(1_000_000_000);

/// The limit in `Retry-After`, and in `RateLimit` in any of its drafts or with the prefix `X-`.
pub(super) fn read(headers: &HeaderMap, now: SystemTime) -> RateLimit {
    let header = |name: &str| Some(headers.get(name)?.to_str().ok()?.trim());
    // A moment in a header is by the source's clock, which may differ from ours.
    let now = header("date").and_then(|date| httpdate::parse_http_date(date).ok()).unwrap_or(now);
    let policies =
        Vec::from_iter(headers.get_all("ratelimit").iter().filter_map(|value| value.to_str().ok()));
    let separate = ["ratelimit", "x-ratelimit"]
        .map(|prefix| (header(&format!("{prefix}-remaining")), header(&format!("{prefix}-reset"))));
    let joined = policies.iter().flat_map(|text| {
        let items = text.split(',').map(|item| (parameter(item, "r"), parameter(item, "t")));
        items.chain([(parameter(text, "remaining"), parameter(text, "reset"))])
    });
    let tightest = (separate.into_iter().chain(joined))
        .map(|(left, reset)| (left.and_then(count), reset.and_then(|text| delay(text, now))))
        .filter(|limit| *limit != (None, None))
        .min_by_key(|(left, _)| left.unwrap_or(u32::MAX));
    let (remaining, reset) = tightest.unwrap_or_default();
    let retry_after = header("retry-after").and_then(|text| delay(text, now));
    RateLimit { retry_after, remaining, reset }
}

fn parameter<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    text.split([',', ';']).find_map(|part| part.trim().strip_prefix(name)?.strip_prefix('='))
}

fn count(text: &str) -> Option<u32> {
    text.parse::<i64>().ok()?.max(0).try_into().ok()
}

/// The time until a date, a count of seconds or milliseconds from 1970, or a delay in seconds.
fn delay(text: &str, now: SystemTime) -> Option<Duration> {
    let moment = match text.parse().map(Duration::try_from_secs_f64) {
        Ok(Ok(delay)) if delay < LEAST_TIMESTAMP => return Some(delay),
        Ok(Ok(seconds)) if seconds < LEAST_TIMESTAMP * 1000 => UNIX_EPOCH + seconds,
        Ok(milliseconds) => UNIX_EPOCH.checked_add(milliseconds.ok()? / 1000)?,
        Err(_) => httpdate::parse_http_date(text).ok()?,
    };
    moment.duration_since(now).ok()
}

#[cfg(test)]
mod tests {
    use reqwest::header::HeaderName;

    use super::*;

    #[test]
    fn every_spelling_of_a_limit_is_read() {
        // 1930910400 seconds from 1970.
        let now = httpdate::parse_http_date("Mon, 10 Mar 2031 12:00:00 GMT").unwrap();
        let date = "Mon, 10 Mar 2031 12:05:00 GMT";
        for (lines, wanted) in [
            ("Retry-After: 120", (Some(120), None, None)),
            (format!("Retry-After: {date}").as_str(), (Some(300), None, None)),
            (
                format!("Retry-After: {date}\nDate: Mon, 10 Mar 2031 12:04:00 GMT").as_str(),
                (Some(60), None, None),
            ),
            ("Retry-After: soon\nRateLimit-Reset: -3\nX-RateLimit-Reset: NaN", (None, None, None)),
            ("Retry-After: 1e300\nRateLimit: ;;=,", (None, None, None)),
            ("X-RateLimit-Limit: 1000\nX-RateLimit-Remaining: 998", (None, Some(998), None)),
            ("X-RateLimit-Remaining: -1\nX-RateLimit-Reset: 1930910445", (None, Some(0), Some(45))),
            ("X-RateLimit-Reset: 1930910445000", (None, None, Some(45))),
            ("RateLimit-Remaining: 3\nRateLimit-Reset: 20", (None, Some(3), Some(20))),
            ("RateLimit: limit=10, remaining=3, reset=20", (None, Some(3), Some(20))),
            ("RateLimit: \"day\";r=90;t=7000, \"burst\"; r=3; t=20", (None, Some(3), Some(20))),
        ] {
            let pairs = lines.lines().map(|line| line.split_once(": ").unwrap());
            let headers = HeaderMap::from_iter(pairs.map(|(name, value)| {
                (name.parse::<HeaderName>().unwrap(), value.parse().unwrap())
            }));
            let RateLimit { retry_after, remaining, reset } = read(&headers, now);
            let seconds = |time: Option<Duration>| time.map(|time| time.as_secs());
            assert_eq!((seconds(retry_after), remaining, seconds(reset)), wanted, "{lines}");
        }
    }
}
