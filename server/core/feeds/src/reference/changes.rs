//! Describes in sentences what an import changed.

use std::collections::HashMap;

use freshet_river::Office;
use toml::Value;

use super::office_toml::keys::{self, Key};

/// One sentence for each difference between an office before and after an import.
pub(super) fn between(before: Option<&Office>, after: &Office) -> Vec<String> {
    let mut changes = Vec::new();
    let subject = format!("office {}", after.id);
    match before {
        Some(before) => {
            changes.extend(describe_changed_keys(&subject, keys::OFFICE, before, after))
        }
        None => changes.push(format!("Added {subject}, {}.", after.name)),
    }
    let old_name = |area| before.and_then(|office| office.areas.get(area));
    let named = after.areas.iter().filter(|&(area, name)| old_name(area) != Some(name)).count();
    if named > 0 {
        changes.push(format!("Named {named} {}.", if named == 1 { "area" } else { "areas" }));
    }
    let old_areas = before.iter().flat_map(|office| office.areas.keys());
    let unnamed = old_areas.filter(|area| !after.areas.contains_key(area));
    changes.extend(unnamed.map(|area| format!("Removed the name of {area}.")));

    for group in &after.groups {
        let subject = format!("group {}", group.id);
        match before.and_then(|office| office.group(&group.id)) {
            Some(old) => changes.extend(describe_changed_keys(&subject, keys::GROUP, old, group)),
            None => changes.push(format!("Added {subject}, {}.", group.name)),
        }
    }
    for new in &after.transmitters {
        let subject = format!("transmitter {}", new.call_sign);
        match before.and_then(|office| office.transmitter(&new.call_sign)) {
            Some(old) => {
                changes.extend(describe_changed_keys(&subject, keys::TRANSMITTER, old, new))
            }
            None => changes.push(format!(
                "Added {subject}, {}, with product code {}.",
                new.name, new.product_code
            )),
        }
    }
    let old_points: HashMap<_, _> =
        before.iter().flat_map(|office| &office.points).map(|point| (point.lid, point)).collect();
    for point in &after.points {
        let subject = format!("point {}", point.lid);
        match old_points.get(&point.lid) {
            Some(old) => changes.extend(describe_changed_keys(&subject, keys::POINT, old, point)),
            None => changes.push(format!("Added {subject}, {}.", point.full_name())),
        }
    }
    let mut added = 0;
    for (lid, new) in &after.locations {
        let subject = format!("location {lid}");
        match before.and_then(|office| office.locations.get(lid)) {
            Some(old) => changes.extend(describe_changed_keys(&subject, keys::LOCATION, old, new)),
            None => added += 1,
        }
    }
    if added > 0 {
        let noun = if added == 1 { "location" } else { "locations" };
        changes.push(format!("Added {added} other {noun}, for tables."));
    }
    if let Some(before) = before {
        let points = after.points.iter().map(|point| point.lid);
        let points = points.filter(|lid| old_points.contains_key(lid));
        let groups = after.groups.iter().map(|group| &group.id);
        let groups = groups.filter(|id| before.group(id).is_some());
        if !points.eq(before.points.iter().map(|point| point.lid))
            || !groups.eq(before.groups.iter().map(|group| &group.id))
        {
            changes.push("Changed the order of points or groups.".into());
        }
    }
    changes
}

/// A sentence that lists the keys whose values differ, with both values where they are short.
fn describe_changed_keys<T: PartialEq>(
    subject: &str,
    keys: &[Key<T>],
    old: &T,
    new: &T,
) -> Option<String> {
    if old == new {
        return None;
    }
    let brief = |value: Option<Value>| {
        Some(value.map_or("none".into(), |value| value.to_string())).filter(|text| text.len() <= 60)
    };
    let describe = |key: &Key<T>| {
        let (old, new) = ((key.get)(old), (key.get)(new));
        (old != new).then(|| match brief(old).zip(brief(new)) {
            Some((old, new)) => format!("{} from {old} to {new}", key.name),
            None => key.name.into(),
        })
    };
    let parts: Vec<String> = keys.iter().filter_map(describe).collect();
    (!parts.is_empty()).then(|| format!("Changed {subject}: {}.", parts.join(", ")))
}
