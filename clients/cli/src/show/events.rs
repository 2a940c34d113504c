//! Formatting events and products as JSON and as table rows.

use freshet_proto::{Coded, v1};
use serde_json::{Value, json};

use super::{code, lowercase_name, non_empty, short_time, time_json};

pub(crate) fn vtec_json(vtec: &v1::Vtec) -> Value {
    json!({
        "lid": vtec.lid,
        "action": vtec.action().code(),
        "significance": vtec.significance().code(),
        "year": Some(vtec.year).filter(|&year| year > 0),
        "etn": Some(vtec.etn).filter(|&etn| etn > 0),
        "begin": time_json(vtec.begin),
        "end": time_json(vtec.end),
        "severity": vtec.severity().code(),
        "cause": vtec.cause().code(),
        "rise": time_json(vtec.rise),
        "crest": time_json(vtec.crest),
        "fall": time_json(vtec.fall),
        "record": vtec.record().code(),
        "crest_value": vtec.crest_value,
        "p_vtec": vtec.p_vtec,
        "h_vtec": vtec.h_vtec,
    })
}

/// A JSON object with the fields of `vtec` and those of the object `extra_fields`.
pub(crate) fn with_vtec(vtec: Option<&v1::Vtec>, extra_fields: Value) -> Value {
    let mut object = vtec.map_or_else(|| json!({}), vtec_json);
    if let (Some(object), Value::Object(extra_fields)) = (object.as_object_mut(), extra_fields) {
        object.extend(extra_fields);
    }
    object
}

fn ugcs(areas: &[v1::Area]) -> Vec<&str> {
    areas.iter().map(|area| area.ugc.as_str()).collect()
}

pub(crate) fn event_json(event: &v1::Event) -> Value {
    let extra_fields = json!({
        "office": event.office,
        "mode": lowercase_name(event.mode()),
        "live": event.live,
        "overdue": event.overdue,
        "areas": ugcs(&event.areas),
        "opened": time_json(event.opened),
        "product_id": event.product_id,
        "issued": time_json(event.issued),
        "expires": time_json(event.expires),
        "set_by_hand": hand_set_names(event.set_by_hand()),
    });
    with_vtec(event.vtec.as_ref(), extra_fields)
}

/// The names of the parts that forecasters have set by hand, such as `crest`.
pub(crate) fn hand_set_names(parts: impl Iterator<Item = v1::HandSet>) -> Vec<String> {
    parts.filter_map(lowercase_name).collect()
}

/// An event's phenomenon, significance and ETN, such as `FL.W.0007`.
pub(crate) fn event_label(vtec: &v1::Vtec) -> String {
    format!("FL.{}.{:04}", code(vtec.significance()), vtec.etn)
}

pub(crate) fn state_label(event: &v1::Event) -> &'static str {
    match (event.live, event.overdue) {
        (_, true) => "OVERDUE",
        (true, _) => "live",
        _ => "ended",
    }
}

pub(crate) const EVENT_HEADER: [&str; 9] =
    ["POINT", "EVENT", "YEAR", "STATE", "LAST", "ISSUED", "SEVERITY", "ENDS", "FOLLOW UP BY"];

pub(crate) fn event_row(event: &v1::Event) -> [String; 9] {
    let vtec = event.vtec.clone().unwrap_or_default();
    [
        vtec.lid.clone(),
        event_label(&vtec),
        vtec.year.to_string(),
        state_label(event).into(),
        code(vtec.action()),
        short_time(event.issued),
        code(vtec.severity()),
        vtec.end.map_or_else(|| "further notice".into(), |end| short_time(Some(end))),
        short_time(event.expires.filter(|_| event.live)),
    ]
}

pub(crate) fn product_json(product: &v1::Product) -> Value {
    let heading = product.heading.clone().unwrap_or_default();
    let segment = |segment: &v1::Segment| {
        let extra_fields = json!({ "name": segment.name, "areas": ugcs(&segment.areas), "expires": time_json(segment.expires) });
        with_vtec(segment.vtec.as_ref(), extra_fields)
    };
    json!({
        "id": non_empty(&product.id),
        "text": product.text,
        "office": product.office,
        "mode": lowercase_name(product.mode()),
        "origin": lowercase_name(product.origin()),
        "issued": time_json(product.issued),
        "author": product.author,
        "category": heading.category,
        "awips_id": heading.awips_id,
        "bbb": non_empty(&heading.bbb),
        "corrects": non_empty(&product.corrects),
        "segments": product.segments.iter().map(segment).collect::<Vec<_>>(),
    })
}

pub(crate) const PRODUCT_HEADER: [&str; 6] = ["ID", "ISSUED", "PRODUCT", "MODE", "BY", "SEGMENTS"];

pub(crate) fn product_row(product: &v1::Product) -> [String; 6] {
    let heading = product.heading.clone().unwrap_or_default();
    let segment = |segment: &v1::Segment| match &segment.vtec {
        Some(vtec) => format!("{} {}", vtec.lid, code(vtec.action())),
        None => segment.name.clone(),
    };
    let imported = product.origin() == v1::Origin::Imported;
    [
        product.id.clone(),
        short_time(product.issued),
        format!("{} {}", heading.awips_id, heading.bbb).trim_end().into(),
        lowercase_name(product.mode()).unwrap_or_default(),
        if imported { format!("{} (imported)", product.author) } else { product.author.clone() },
        product.segments.iter().map(segment).collect::<Vec<_>>().join(", "),
    ]
}
