//! Formats the names of points, rivers, groups, counties and states, and lists of them.

use std::collections::{BTreeMap, BTreeSet};

use freshet_plugin_sdk::messages::{Area, GroupFacts, Location, PointFacts};

use super::value::non_blank_or;
use crate::scope::Product;

/// Joins names as `A, B and C`, with `separator` in place of the comma.
pub(super) fn join_with_and(names: &[impl AsRef<str>], separator: &str) -> String {
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    match names.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(separator)),
        _ => names.concat(),
    }
}

/// Trims names and drops blank and repeated ones, keeping the order of first appearance.
fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = BTreeSet::new();
    names.map(str::trim).filter(|name| !name.is_empty() && seen.insert(*name)).collect()
}

fn locations<'a>(points: &[&'a PointFacts]) -> impl Iterator<Item = &'a Location> {
    points.iter().filter_map(|point| point.location.as_ref())
}

pub(super) fn name(location: &Location) -> &str {
    non_blank_or(&location.name, &location.lid)
}

pub(super) fn names<'a>(points: &[&'a PointFacts]) -> Vec<&'a str> {
    locations(points).map(name).collect()
}

pub(super) fn proximity(location: &Location) -> &str {
    non_blank_or(&location.proximity, "at")
}

/// A location's full name, `Alder River at Millbrook`. A river already in the name is not repeated.
pub(super) fn full_name(location: &Location) -> String {
    let (river, name) = (location.river.trim(), name(location));
    let words = |text: &str| format!(" {} ", text.to_ascii_lowercase());
    if river.is_empty() || words(name).contains(&words(river)) {
        return name.into();
    }
    format!("{river} {} {name}", proximity(location).to_ascii_lowercase())
}

pub(super) fn rivers<'a>(points: &[&'a PointFacts]) -> Vec<&'a str> {
    distinct(locations(points).map(|location| location.river.as_str()))
}

pub(super) fn sorted(mut names: Vec<&str>) -> Vec<&str> {
    names.sort_unstable();
    names
}

fn state(area: &Area) -> &str {
    non_blank_or(&area.state_name, &area.state_id)
}

/// The states of the points' counties. A point with no counties gives its gauge's state.
pub(super) fn states<'a>(points: &[&'a PointFacts]) -> Vec<&'a str> {
    distinct(points.iter().flat_map(|point| {
        let own = point.location.as_ref().filter(|_| point.counties.is_empty());
        point
            .counties
            .iter()
            .map(state)
            .chain(own.map(|own| non_blank_or(&own.state_name, &own.state_id)))
    }))
}

/// A group's id, or for a county its name and state code: `Kay, OK`.
pub(super) fn group_id(group: &GroupFacts) -> String {
    match &group.county {
        Some(county) => format!("{}, {}", non_blank_or(&county.name, &county.ugc), county.state_id),
        None => group.id.clone(),
    }
}

/// A group's name, or for a county its name and state: `Kay county, Oklahoma`.
pub(crate) fn group_name(group: &GroupFacts) -> String {
    match &group.county {
        Some(county) => {
            let word = if is_parish(county) { "parish" } else { "county" };
            format!("{} {word}, {}", non_blank_or(&county.name, &county.ugc), state(county))
        }
        None => non_blank_or(&group.name, &group.id).into(),
    }
}

pub(super) fn groups(product: &Product) -> String {
    product.facts.groups.iter().map(group_name).collect::<Vec<_>>().join("...")
}

pub(super) fn groups_with_points(product: &Product) -> String {
    let groups = product.facts.groups.iter().map(|group| {
        let points = names(&product.points_with_lids(&group.lids)).join("...");
        format!("{} at {points}", group_name(group))
    });
    groups.collect::<Vec<_>>().join("...")
}

fn is_parish(area: &Area) -> bool {
    area.state_id == "LA"
}

/// The points' counties that the office has given a name, without repeats.
fn named_counties<'a>(points: &[&'a PointFacts]) -> Vec<&'a Area> {
    let mut seen = BTreeSet::new();
    let counties = points.iter().flat_map(|point| &point.counties);
    counties.filter(|area| !area.name.trim().is_empty() && seen.insert(&area.ugc)).collect()
}

/// The plural noun for a set of counties, parishes or both.
fn plural(counties: &[&Area]) -> &'static str {
    match counties.iter().filter(|area| is_parish(area)).count() {
        0 => "Counties",
        parishes if parishes == counties.len() => "Parishes",
        _ => "Counties/Parishes",
    }
}

/// Lists counties as `counties in Iowa: Lucas...Wayne and in Missouri: Mercer`, with `mark` after
/// each state's name.
pub(super) fn counties_by_state(points: &[&PointFacts], mark: &str) -> Option<String> {
    let counties = named_counties(points);
    let mut states = BTreeMap::<_, Vec<_>>::new();
    for area in &counties {
        states.entry((&area.state_id, state(area))).or_default().push(area.name.trim());
    }
    let states: Vec<_> = states
        .into_iter()
        .map(|((_, state), names)| format!("in {state}{mark}{}", sorted(names).join("...")))
        .collect();
    let word = plural(&counties).to_ascii_lowercase();
    (!states.is_empty()).then(|| format!("{word} {}", states.join(" and ")))
}

/// Lists a point's counties in RiverPro's style: `Birch...Cole and Dale Counties`.
pub(super) fn counties_of(point: &PointFacts) -> Option<String> {
    let counties = named_counties(&[point]);
    let word = match counties[..] {
        [] => return None,
        [only] if is_parish(only) => "Parish",
        [_] => "County",
        _ => plural(&counties),
    };
    let names: Vec<_> = counties.iter().map(|area| area.name.trim()).collect();
    Some(format!("{} {word}", join_with_and(&names, "...")))
}

/// The singular and plural noun for this kind of county; `None` where the name takes no noun.
fn county_nouns(area: &Area) -> Option<(&'static str, &'static str)> {
    let number: u32 = area.ugc.get(3..).and_then(|digits| digits.parse().ok()).unwrap_or(0);
    match area.state_id.as_str() {
        "LA" => Some(("Parish", "Parishes")),
        "PR" => Some(("Municipality", "Municipalities")),
        // Alaska mixes boroughs with census areas, and the codes do not say which.
        "AK" | "DC" | "GU" | "VI" | "AS" | "MP" => None,
        // Independent cities are numbered from 510.
        "MD" | "MO" | "NV" | "VA" if number >= 510 => None,
        _ => Some(("County", "Counties")),
    }
}

/// Lists a point's counties as `Birch and Cole Counties`, or with several states as
/// `Birch County in Iowa and ...`.
pub(super) fn counties_in_prose(point: &PointFacts) -> String {
    let counties = named_counties(&[point]);
    let states = distinct(counties.iter().map(|area| state(area)));
    let mut sets: Vec<(_, Vec<&str>)> = Vec::new();
    for area in &counties {
        let key = (state(area), county_nouns(area));
        match sets.iter_mut().find(|(other, _)| *other == key) {
            Some((_, names)) => names.push(area.name.trim()),
            None => sets.push((key, vec![area.name.trim()])),
        }
    }
    let parts = sets.iter().map(|((state, kind), names)| {
        let mut part = join_with_and(names, ", ");
        if let Some((one, several)) = kind {
            part = format!("{part} {}", if names.len() == 1 { one } else { several });
        }
        if states.len() > 1 && !state.is_empty() { format!("{part} in {state}") } else { part }
    });
    join_with_and(&parts.collect::<Vec<_>>(), ", ")
}
