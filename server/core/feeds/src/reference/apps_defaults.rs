//! RiverPro's tokens in an `.Apps_defaults` file.

use freshet_codes::text::WIDTH;
use toml::Value;

use super::{
    gauge,
    import::Import,
    office_toml::{keys, set},
};
use crate::{rules, text::quote};

/// Each token that bears on products, and the key of `[office]` that it sets.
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
    ("rpf_min_dur_filled", None),
];

/// A token's line and value, from `token : value  # comment`. The first one counts.
fn find<'a>(text: &'a str, token: &str) -> Option<(usize, &'a str)> {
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

pub(super) fn is_named(file: &str) -> bool {
    super::base_name(file).trim_start_matches('.').starts_with("apps_defaults")
}

pub(super) fn has_tokens(text: &str) -> bool {
    TOKENS.iter().any(|(token, _)| find(text, token).is_some())
}

/// Follows `$(token)` a few steps.
fn resolve<'a>(text: &'a str, value: &'a str) -> &'a str {
    let named = |value: &'a str| find(text, value.strip_prefix("$(")?.strip_suffix(')')?);
    (0..8).fold(value, |value, _| named(value).map_or(value, |found| found.1))
}

/// A value that RiverPro would have passed over changes nothing here either, and is reported.
pub(super) fn apply(text: &str, import: &mut Import<'_>) {
    if !has_tokens(text) {
        let finding = rules::SKIPPED.finding("the file has none of RiverPro's tokens");
        import.findings.push(finding.in_file(import.file));
    }
    for (token, key) in TOKENS {
        let Some((line, value)) = find(text, token) else { continue };
        let value = resolve(text, value);
        let outcome = key.ok_or_else(|| "Freshet has no such setting".to_owned()).and_then(|key| {
            let setting = setting(key, value, import).ok_or("it is not a value that is allowed")?;
            set(&mut import.office, keys::OFFICE, key, &setting)
        });
        let finding = match outcome {
            Err(cause) => {
                rules::SKIPPED.finding(format!("{token} {} is not used: {cause}", quote(value)))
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

fn setting(key: &str, value: &str, import: &Import<'_>) -> Option<Value> {
    let number = |allowed: fn(f64) -> bool| value.parse().ok().filter(|it| allowed(*it));
    Some(match key {
        "station" => format!("{value}{}", import.office.id).into(),
        "time_zone" => gauge::time_zone(value)?.name().into(),
        "line_width" => value.parse::<i64>().ok()?.into(),
        "forecast_age_hours" => number(|hours| hours <= 480.0)?.into(),
        "end_shift_hours" => number(|hours| hours <= 48.0)?.into(),
        "near_record_cfs" | "near_record_feet" => number(|offset| offset > 0.0)?.into(),
        _ => number(f64::is_finite)?.into(),
    })
}
