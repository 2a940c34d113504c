//! Reads the NWS zone-county file, which gives the UGC for a county's name.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use freshet_codes::{AreaKind, Finding, OfficeId, Ugc, state_name};

use super::{
    fields,
    import::{Import, areas_in_use},
};
use crate::{
    findings::quote,
    rules,
    table::{Row, Table},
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

pub(super) fn read(row: &Row) -> Result<Option<Overlap>, Finding> {
    let state = row.text("state").to_ascii_uppercase();
    if fields::is_beyond_counties(&state) {
        return Ok(None);
    }
    let bad = |column, what| {
        row.bad_row(&format!("{} is not {what}; correct it", quote(row.text(column))))
    };
    state_name(&state).ok_or_else(|| bad("state", "a state's postal code"))?;
    let number = |column| row.text(column).parse::<u32>().ok();
    let name = |column| fields::clean_name(row.text(column)).ok_or_else(|| bad(column, "a name"));
    let zone = number("zone").and_then(|zone| fields::zone_ugc(&state, zone));
    let county = number("fips").and_then(|fips| fields::county_ugc(&state, fips % 1000));
    Ok(Some(Overlap {
        office: row.text("cwa").get(..3).and_then(|id| id.parse().ok()),
        zone: (zone.ok_or_else(|| bad("zone", "a zone's number"))?, name("name")?),
        county: (county.ok_or_else(|| bad("fips", "a county's FIPS number"))?, name("county")?),
    }))
}

/// Gives each point that lists no counties the county that it lies in, and the zone if that county
/// has only one. Also names the office's areas.
pub(super) fn apply(overlaps: &[Overlap], import: &mut Import<'_>) {
    let mut by_name = HashMap::<_, Vec<&Overlap>>::new();
    for overlap in overlaps {
        let (county, name) = &overlap.county;
        by_name.entry((county.state(), fields::area_key(name))).or_default().push(overlap);
    }
    let office = &mut import.office;
    for point in office.points.iter_mut().filter(|point| point.counties.is_empty()) {
        let found = by_name.get(&(point.state.as_str(), fields::area_key(&point.county)));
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

/// Warns of the counties and zones in use that the files no longer have, or have as something else.
/// A state that the files lack altogether is not judged, nor are transmitters if the import
/// `has_coverage`, a list of their present counties.
pub(super) fn check_codes<'a>(
    overlaps: impl Iterator<Item = &'a Overlap>,
    has_coverage: bool,
    import: &mut Import<'_>,
) {
    let (mut names, mut pairs) = (BTreeMap::new(), BTreeSet::new());
    for Overlap { zone, county, .. } in overlaps {
        names.extend([(zone.0, &zone.1), (county.0, &county.1)]);
        pairs.insert((zone.0, county.0));
    }
    let states: BTreeSet<&str> = names.keys().map(Ugc::state).collect();
    let is_gone = |area: &&Ugc| states.contains(area.state()) && !names.contains_key(*area);
    let gone = |area: &Ugc| format!("{area} is not in the zone-county file, so it may be retired");
    let (office, mut findings) = (&import.office, Vec::new());
    for point in &office.points {
        let mut report = |finding, key| findings.push(import.locate(finding, point.lid, &[key]));
        for county in point.counties.iter().filter(is_gone) {
            let own = fields::area_key(&point.county);
            let successor = pairs.iter().map(|(_, county)| county).find(|county| {
                county.state() == point.state && fields::area_key(names[*county]) == own
            });
            let hint = successor.map(|code| format!(" ({} is {code})", point.county));
            let message =
                format!("{}; correct `counties`{}", gone(county), hint.unwrap_or_default());
            report(rules::RETIRED_AREA.finding(message), "counties");
        }
        let counties: Vec<&Ugc> =
            point.counties.iter().filter(|it| names.contains_key(it)).collect();
        for zone in &point.zones {
            let is_elsewhere = names.contains_key(zone)
                && counties.iter().any(|county| county.state() == zone.state())
                && !counties.iter().any(|county| pairs.contains(&(*zone, **county)));
            if is_gone(&zone) {
                let message = format!("{}; correct `zones`", gone(zone));
                report(rules::RETIRED_AREA.finding(message), "zones");
            } else if is_elsewhere {
                let message = format!(
                    "{zone} is {}, which lies in none of its counties; check `zones`",
                    names[zone]
                );
                report(rules::DOUBTFUL.finding(message), "zones");
            }
        }
    }
    for transmitter in office.transmitters.iter().filter(|it| it.active && !has_coverage) {
        let sign = &transmitter.call_sign;
        findings.extend(transmitter.counties.iter().filter(is_gone).map(|county| {
            let message = format!("{}; correct the `counties` of transmitter {sign}", gone(county));
            rules::RETIRED_AREA.finding(message)
        }));
    }
    for county in areas_in_use(office).iter().filter(|area| area.kind() == AreaKind::County) {
        if let Some((ours, theirs)) = office.areas.get(county).zip(names.get(county))
            && fields::area_key(ours) != fields::area_key(theirs)
        {
            findings.push(rules::DOUBTFUL.finding(format!(
                "{county} is {theirs} in the zone-county file, but products call it {ours}; \
                 check it under [areas]"
            )));
        }
    }
    import.findings.extend(findings);
}
