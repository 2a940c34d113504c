//! Reads the NWS zone-county file, which gives the UGC for a county's name.

use std::collections::{BTreeSet, HashMap};

use freshet_codes::{Finding, OfficeId, Ugc, state_name};

use super::{
    fields,
    import::{Import, areas_in_use},
};
use crate::{
    findings::quote,
    rules,
    table::{Row, Table, column_name},
};

const COLUMNS: [&str; 7] = ["state", "zone", "cwa", "name", "statezone", "county", "fips"];

/// A zone, and a county that it lies in.
#[derive(Debug, Clone)]
pub(super) struct Overlap {
    office: Option<OfficeId>,
    zone: (Ugc, String),
    county: (Ugc, String),
}

/// Finds the file's table, which has no header, by the shape of its rows.
pub(super) fn table(text: &str) -> Option<Table<'_>> {
    let is_number = |cell: &String| cell.parse::<u32>().is_ok();
    Table::without_header(text, &COLUMNS, |cells| {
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
                row.bad_row(&format!("{} is not a {column} number; correct it", quote(cell)))
            })
        };
        // The Pacific nations that NWS forecasts for have no river warnings.
        if state.len() == 2 && state_name(&state).is_none() {
            continue;
        }
        let zone =
            fields::zone_ugc(&state, number("zone")?).zip(fields::clean_name(row.text("name")));
        let county = fields::county_ugc(&state, number("fips")? % 1000);
        let county = county.zip(fields::clean_name(row.text("county")));
        let office = row.text("cwa").get(..3).and_then(|id| id.parse().ok());
        overlaps.extend(zone.zip(county).map(|(zone, county)| Overlap { office, zone, county }));
    }
    Ok(overlaps)
}

/// Normalises a county's name for comparison. Lists differ on `Saint`, `County` and `City of`, but
/// a city must stay distinct from the county of the same name.
fn normalize_county(county: &str) -> String {
    let name = county.to_lowercase().replace("sainte ", "ste ").replace("saint ", "st ");
    let name = name.strip_prefix("city of ").map_or(name.clone(), |city| format!("{city} city"));
    column_name(name.trim_end_matches(" county").trim_end_matches(" parish"))
}

/// Gives each point that lists no counties the county that it lies in, and the zone if that county
/// has only one. Also names the office's areas.
pub(super) fn apply(overlaps: &[Overlap], import: &mut Import<'_>) {
    let mut by_name = HashMap::<_, Vec<&Overlap>>::new();
    for overlap in overlaps {
        let (county, name) = &overlap.county;
        by_name.entry((county.state(), normalize_county(name))).or_default().push(overlap);
    }
    let office = &mut import.office;
    for point in office.points.iter_mut().filter(|point| point.counties.is_empty()) {
        let found = by_name.get(&(point.state.as_str(), normalize_county(&point.county)));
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
    let used = areas_in_use(office);
    for overlap in overlaps {
        for (area, name) in [&overlap.county, &overlap.zone] {
            if overlap.office == Some(office.id) || used.contains(area) {
                office.areas.entry(*area).or_insert_with(|| name.clone());
            }
        }
    }
}
