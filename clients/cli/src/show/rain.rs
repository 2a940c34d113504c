//! Printing the rainfall watch's areas and alerts.

use freshet_proto::v1;
use serde_json::{Value, json};

use super::{findings, findings_json, line, short_time, table, time_json};
use crate::error::Result;

fn check_json(check: &v1::RainCheck) -> Value {
    let (rule, units) = match check.rule() {
        v1::RainRule::Guidance => (Some("guidance"), Some("in")),
        v1::RainRule::Mdr => (Some("mdr"), None),
        v1::RainRule::Accumulation => (Some("accumulation"), Some("mm")),
        v1::RainRule::Unspecified => (None, None),
    };
    json!({
        "rule": rule,
        "name": check.name,
        "end": time_json(check.end),
        "amount": check.amount,
        "threshold": check.threshold,
        "guidance_source": Some(&check.guidance_source).filter(|source| !source.is_empty()),
        "units": units,
        "ratio": check.ratio,
        "level": check.level,
        "notes": findings_json(&check.notes),
    })
}

pub(crate) fn alert_json(alert: &v1::RainAlert) -> Value {
    json!({
        "key": alert.key,
        "office": alert.office,
        "area": alert.area,
        "area_name": alert.area_name,
        "raised": time_json(alert.raised),
        "kind": alert.kind,
        "check": alert.check.as_ref().map(check_json),
        "text": alert.text,
        "product_id": alert.product_id,
    })
}

pub(crate) fn areas_json(listed: &v1::ListRainAreasResponse) -> Value {
    let area = |area: &v1::RainArea| {
        json!({
            "id": area.id,
            "name": area.name,
            "ratio": area.ratio,
            "level": area.level,
            "checks": area.checks.iter().map(check_json).collect::<Value>(),
            "notes": findings_json(&area.notes),
        })
    };
    json!({
        "checked": time_json(listed.checked),
        "areas": listed.areas.iter().map(area).collect::<Value>(),
        "common_notes": findings_json(&listed.common_notes),
    })
}

/// Prints the ranked table of watched areas.
pub(crate) fn areas(listed: &v1::ListRainAreasResponse) -> Result {
    let row = |area: &v1::RainArea| {
        let nearest = area.checks.first().filter(|check| check.ratio.is_some());
        let notes: Vec<&str> = area.notes.iter().map(|note| note.message.as_str()).collect();
        [
            if area.name == area.id {
                area.id.clone()
            } else {
                format!("{} {}", area.id, area.name)
            },
            area.ratio.map_or("-".into(), |ratio| {
                format!("{:.0}%", freshet_client::percent_of_threshold(ratio))
            }),
            if area.level > 0 { area.level.to_string() } else { "-".into() },
            nearest
                .map_or("nothing to compare".into(), |it| format!("{}: {}", it.name, it.summary)),
            notes.join("\n"),
        ]
    };
    let if_empty = "The watch has not run yet; run it with `freshet rain run`.";
    table(
        ["AREA", "NEAR", "LEVEL", "NEAREST RULE", "NOTES"],
        listed.areas.iter().map(row),
        if_empty,
    )?;
    if listed.checked.is_some() {
        line(format_args!("\nChecked {}.", short_time(listed.checked)))?;
    }
    findings(&listed.common_notes);
    Ok(())
}

/// Prints the alerts that the command has just raised.
pub(crate) fn alerts(raised: &[v1::RainAlert]) -> Result {
    raised.iter().try_for_each(|alert| line(format_args!("ALERT {}", alert.text)))
}
