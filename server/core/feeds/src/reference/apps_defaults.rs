//! Imports RiverPro's tokens from an `.Apps_defaults` file.

use freshet_codes::{Station, text::WIDTH};
use toml::Value;

use super::{
    fields,
    import::Import,
    office_toml::{keys, set},
};
use crate::{error::Error, findings::quote, rules};

/// Each token that affects products, and the key of `[office]` that it sets, if there is one.
const TOKENS: [(&str, Option<&str>); 11] = [
    ("basis_hours_filter", Some("forecast_age_hours")),
    ("FLYendtime_shift_hours", Some("advisory_hours")),
    ("office_prefix", Some("station")),
    ("rpf_endtime_shifthrs", Some("end_shift_hours")),
    ("rpf_linewidth", Some("line_width")),
    ("rpf_stage_window", Some("change_threshold")),
    ("vtec_record_flowoffset", Some("near_record_cfs")),
    ("vtec_record_stageoffset", Some("near_record_feet")),
    ("whfs_tz", Some("time_zone")),
    ("event_expire_withinhr", None),
    ("rpf_min_dur_filled", Some("min_rain_coverage")),
];

/// The line number and value of a token's first `token : value  # comment` line.
fn find_token<'a>(text: &'a str, token: &str) -> Option<(usize, &'a str)> {
    text.lines().zip(1..).find_map(|(line, number)| {
        let (_, rest) =
            line.split_once(':').filter(|it| it.0.trim().eq_ignore_ascii_case(token))?;
        let rest = rest.trim_start();
        let value = match rest.strip_prefix(['"', '\'']) {
            Some(quoted) => quoted.split(['"', '\'']).next(),
            None => rest.split([' ', '\t', '#']).next(),
        };
        Some((number, value?))
    })
}

/// Whether a file is named like `Apps_defaults` or `.Apps_defaults_site`.
pub(super) fn matches_file_name(file: &str) -> bool {
    fields::base_name(file).trim_start_matches('.').starts_with("apps_defaults")
}

pub(super) fn has_tokens(text: &str) -> bool {
    TOKENS.iter().any(|(token, _)| find_token(text, token).is_some())
}

/// Follows up to eight `$(token)` references to the value that they name.
fn resolve<'a>(text: &'a str, value: &'a str) -> &'a str {
    let named = |value: &'a str| find_token(text, value.strip_prefix("$(")?.strip_suffix(')')?);
    (0..8).fold(value, |value, _| named(value).map_or(value, |found| found.1))
}

/// Sets the office's keys from the file's tokens. A value that RiverPro would have ignored changes
/// nothing here either, and is reported.
pub(super) fn apply(text: &str, import: &mut Import<'_>) {
    if !has_tokens(text) {
        let finding = rules::SKIPPED.finding("the file has none of RiverPro's tokens");
        import.findings.push(finding.in_file(import.file));
    }
    for (token, key) in TOKENS {
        let Some((line, value)) = find_token(text, token) else { continue };
        let value = resolve(text, value);
        let outcome = key.ok_or(Error::UnsupportedToken).and_then(|key| {
            let setting = setting(key, value, import).ok_or(Error::InvalidTokenValue)?;
            set(&mut import.office, keys::OFFICE, key, &setting)
        });
        let finding = match outcome {
            Err(error) => {
                rules::SKIPPED.finding(format!("{token} {} is not used: {error}", quote(value)))
            }
            Ok(()) if key == Some("line_width") && import.office.line_width > WIDTH => {
                rules::DOUBTFUL.finding(format!(
                    "{token} allows lines over the usual {WIDTH} columns; set `line_width` to undo it"
                ))
            }
            Ok(()) => {
                import.has_time_zone |= key == Some("time_zone");
                continue;
            }
        };
        import.findings.push(finding.in_file(import.file).at_line(line));
    }
}

/// Converts a token's value to the TOML value of `key`, or returns `None` if it is not allowed.
fn setting(key: &str, value: &str, import: &Import<'_>) -> Option<Value> {
    let number = |allowed: fn(f64) -> bool| value.parse().ok().filter(|it| allowed(*it));
    Some(match key {
        // No prefix gives TJSJ or NSTU, and the national file's K is not for Alaska.
        "station" => match Station::outlying(import.office.id) {
            Some(station) => station.as_str().into(),
            None => format!("{value}{}", import.office.id).into(),
        },
        "time_zone" => fields::time_zone(value)?.name().into(),
        "line_width" => value.parse::<i64>().ok()?.into(),
        "forecast_age_hours" => number(|hours| hours <= 480.0)?.into(),
        "end_shift_hours" => number(|hours| hours <= 48.0)?.into(),
        "near_record_cfs" | "near_record_feet" => number(|offset| offset > 0.0)?.into(),
        _ => number(f64::is_finite)?.into(),
    })
}
