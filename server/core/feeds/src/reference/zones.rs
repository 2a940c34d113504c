//! The NWS zone-county file, which turns a county's name into its code.

use std::collections::{BTreeSet, HashMap};

use freshet_codes::{Finding, OfficeId, Ugc, state_name};

use super::{gauge, import::Import};
use crate::{
    rules,
    table::{Row, Table, column_name},
    text::quote,
};

const COLUMNS: [&str; 7] = ["state", "zone", "cwa", "name", "statezone", "county", "fips"];

/// A zone, and a county that it lies in.
#[derive(Debug, Clone)]
pub(super) struct Overlap {
    office: Option<OfficeId>,
    zone: (Ugc, String),
    county: (Ugc, String),
}

pub(super) fn table(text: &str) -> Option<Table<'_>> {
    let is_number = |cell: &String| cell.parse::<u32>().is_ok();
    Table::headless(text, &COLUMNS, |cells| {
        matches!(cells, [state, zone, _, _, both, _, fips, ..]
            if state.len() == 2 && both.starts_with(state) && is_number(zone) && is_number(fips))
    })
}

pub(super) fn read(rows: Vec<Row>) -> Result<Vec<Overlap>, Finding> {
    let mut overlaps = Vec::new();
    for row in rows {
        let state = row.text("state").to_ascii_uppercase();
        let number = |column| {
            let cell = row.text(column);
            cell.parse::<u32>().map_err(|_| {
                row.fault(&format!("{} is not a {column} number; correct it", quote(cell)))
            })
        };
        // The Pacific nations that NWS forecasts for have no river warnings.
        if state.len() == 2 && state_name(&state).is_none() {
            continue;
        }
        let zone = gauge::zone(&state, number("zone")?).zip(gauge::name(row.text("name")));
        let county = gauge::county(&state, number("fips")? % 1000);
        let county = county.zip(gauge::name(row.text("county")));
        let office = row.text("cwa").get(..3).and_then(|id| id.parse().ok());
        overlaps.extend(zone.zip(county).map(|(zone, county)| Overlap { office, zone, county }));
    }
    Ok(overlaps)
}

/// Lists differ on `Saint`, `County` and `City of`, but a city is never its namesake county.
fn spelling(county: &str) -> String {
    let name = county.to_lowercase().replace("sainte ", "ste ").replace("saint ", "st ");
    let name = name.strip_prefix("city of ").map_or(name.clone(), |city| format!("{city} city"));
    column_name(name.trim_end_matches(" county").trim_end_matches(" parish"))
}

/// Gives each point with no counties the one that it stands in, and names the office's areas.
pub(super) fn apply(overlaps: &[Overlap], import: &mut Import<'_>) {
    let mut by_name = HashMap::<_, Vec<&Overlap>>::new();
    for overlap in overlaps {
        let (county, name) = &overlap.county;
        by_name.entry((county.state(), spelling(name))).or_default().push(overlap);
    }
    let office = &mut import.office;
    for point in office.points.iter_mut().filter(|point| point.counties.is_empty()) {
        let found = by_name.get(&(point.state.as_str(), spelling(&point.county)));
        let only = |area: fn(&Overlap) -> Ugc| {
            let areas: BTreeSet<Ugc> = found.into_iter().flatten().map(|it| area(it)).collect();
            areas.first().copied().filter(|_| areas.len() == 1)
        };
        point.counties.extend(only(|overlap| overlap.county.0));
        if point.zones.is_empty() {
            point.zones.extend(only(|overlap| overlap.zone.0));
        }
        if point.counties.is_empty() && !point.county.is_empty() {
            let message = format!("no one county here is {}, {}", point.county, point.state);
            let finding = rules::INCOMPLETE.finding(format!("{message}; set `counties`"));
            import.findings.push(finding.in_file(import.file).for_point(point.lid));
        }
    }
    let used = office.points.iter().flat_map(|point| point.counties.iter().chain(&point.zones));
    let used: BTreeSet<Ugc> = used.copied().collect();
    for overlap in overlaps {
        for (area, name) in [&overlap.county, &overlap.zone] {
            if overlap.office == Some(office.id) || used.contains(area) {
                office.areas.entry(*area).or_insert_with(|| name.clone());
            }
        }
    }
}
