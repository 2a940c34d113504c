//! The time zone codes of gauge files, such as `CST6CDT` and `MST7MST`.

use chrono_tz::Tz;
use freshet_codes::product::zone_offset;

/// Parses a POSIX-style code, an abbreviation such as `AKST`, or a name of the tz database.
/// A gauge whose code is `GMT0GMT` or the like gives [`Tz::UTC`].
pub(super) fn parse(code: &str) -> Option<Tz> {
    let code = code.trim();
    from_code(&code.to_ascii_uppercase()).or_else(|| code.parse().ok())
}

fn from_code(code: &str) -> Option<Tz> {
    let is_letter = |c: char| c.is_ascii_alphabetic();
    let (standard, rest) = code.split_at(code.find(|c| !is_letter(c)).unwrap_or(code.len()));
    let (hours, summer) = rest.split_at(rest.find(is_letter).unwrap_or(rest.len()));
    if !standard.ends_with('T') && standard != "UTC" || !summer.chars().all(is_letter) {
        return None;
    }
    // The hours decide, as `AST` is Alaska in `AST9ADT` and Puerto Rico in `AST4`.
    let hours_west = match hours {
        "" => -zone_offset(standard)?.num_hours() + i64::from(standard.ends_with("DT")),
        // Guam's hours are east, but are not always given their sign.
        "10" | "-10" if ["CHST", "GST"].contains(&standard) => -10,
        _ if ["GMT", "UTC"].contains(&standard) && hours != "0" => return None,
        hours => hours.parse().ok()?,
    };
    let changes_clocks = standard.ends_with("DT") || summer.ends_with("DT");
    Some(match (hours_west, changes_clocks) {
        (0, _) => Tz::UTC,
        (4, _) => Tz::America__Puerto_Rico,
        (5, _) => Tz::America__New_York,
        (6, _) => Tz::America__Chicago,
        (7, true) => Tz::America__Denver,
        (7, false) => Tz::America__Phoenix,
        (8, _) => Tz::America__Los_Angeles,
        (9, _) => Tz::America__Anchorage,
        (10, true) => Tz::America__Adak,
        (10, false) => Tz::Pacific__Honolulu,
        (11, _) => Tz::Pacific__Pago_Pago,
        (-10, _) => Tz::Pacific__Guam,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_state_and_territory_has_its_codes() {
        for (codes, zone) in [
            ("GMT0GMT GMT UTC UTC0", "UTC"),
            ("AST4 AST AST4AST AST4ADT", "America/Puerto_Rico"),
            ("EST5EDT EST5EST EST5CDT EDT", "America/New_York"),
            ("CST6CDT cst6cdt CST6CST CST", "America/Chicago"),
            ("MST7MDT MDT", "America/Denver"),
            ("MST7MST MST7 MST", "America/Phoenix"),
            ("PST8PDT PST8PST", "America/Los_Angeles"),
            ("AST9ADT AKST9AKDT AKST9ADT AKST AKDT", "America/Anchorage"),
            ("HST10HDT HAST10HADT", "America/Adak"),
            ("HST10 HST10HST HST", "Pacific/Honolulu"),
            ("SST11 SST11SST SST", "Pacific/Pago_Pago"),
            ("ChST ChST-10 GST-10GST CHST10", "Pacific/Guam"),
            ("America/St_Thomas", "America/St_Thomas"),
        ] {
            for code in codes.split(' ') {
                assert_eq!(parse(code).map(Tz::name), Some(zone), "{code}");
            }
        }
        for code in ["", "6", "Central", "CST6CDT,M3", "XST3XDT", "GMT+5", "é7"] {
            assert_eq!(parse(code), None, "{code}");
        }
    }
}
