//! The local time of issue, as the header and each segment give it.

use chrono_tz::Tz;

use crate::Time;

/// Formats a date line, such as `942 PM CST Sat Feb 10 2024`.
pub fn date_line(time: Time, zone: Tz, upper_case: bool) -> String {
    let line = time.with_timezone(&zone).format("%-I%M %p %Z %a %b %-d %Y").to_string();
    if upper_case { line.to_uppercase() } else { line }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neither_hour_nor_day_is_padded() {
        let time = "2026-10-02T08:05:00Z".parse().unwrap();
        assert_eq!(date_line(time, Tz::America__Chicago, false), "305 AM CDT Fri Oct 2 2026");
        assert_eq!(date_line(time, Tz::Pacific__Guam, true), "605 PM CHST FRI OCT 2 2026");
    }
}
