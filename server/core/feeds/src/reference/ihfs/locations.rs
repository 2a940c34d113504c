//! Imports the locations that are not forecast points, which tables can name.

use std::collections::{BTreeMap, HashSet};

use freshet_codes::{Finding, Level, Lid};
use freshet_river::{Location, TypeSource};
use toml::Value;

use super::{
    database::{Database, Record},
    points::{STAGE_COLUMNS, longitude},
};
use crate::reference::{fields, import::Import, office_toml::keys};

/// The keys that a row sets, each with its value if the row has one.
type Values = Vec<(&'static str, Option<Value>)>;
type RowReader = fn(&Record<'_>) -> Values;

const TABLES: [(&str, RowReader); 4] = [
    ("location", place),
    ("riverstat", river),
    ("descrip", |row| {
        let proximity = row.non_null("proximity").map(|word| word.to_lowercase().into());
        vec![("proximity", proximity), ("reach", text(row, "reach"))]
    }),
    ("locarea", |row| vec![("area", text(row, "area"))]),
];

/// Adds every active location that is not one of the office's points. A table may name a
/// neighbour's gauge, so the service area does not matter.
pub(super) fn apply<'a>(database: &Database<'a>, import: &mut Import<'a>) {
    let points: HashSet<Lid> = import.office.points.iter().map(|point| point.lid).collect();
    for record in database.rows("location").iter().filter(|it| !it.uppercase("type").contains('I'))
    {
        let Some(lid) = record.lid().filter(|lid| !points.contains(lid)) else { continue };
        if let Err(finding) = import.ensure_location(lid) {
            let message = format!("{}, so the rest are left out", finding.message);
            let finding = Finding { message, ..finding }.as_level(Level::Warning);
            import.findings.push(record.locate(finding));
            break;
        }
    }

    let (locations, mut unusable) = (&mut import.office.locations, Vec::<Finding>::new());
    for (table, read) in TABLES {
        for record in database.rows(table) {
            let Some(location) = record.lid().and_then(|it| locations.get_mut(&it)) else {
                continue;
            };
            for (key, value) in read(record) {
                let finding = record.set((&mut *location, keys::LOCATION), key, value);
                unusable.extend(finding.map(|it| Finding { lid: record.lid(), ..it }));
            }
        }
    }
    for (lid, rows) in database.by_lid("ingestfilter") {
        locations.entry(lid).and_modify(|location| rank_sources(location, &rows));
    }

    // A database has thousands of these, whose faults must not bury those of the forecast points.
    let more = unusable.len().saturating_sub(1);
    import.findings.extend(unusable.into_iter().next().map(|mut first| {
        if more > 0 {
            first.message +=
                &format!(" (and {more} more at locations that are not forecast points)");
        }
        first
    }));
}

fn text(row: &Record<'_>, column: &str) -> Option<Value> {
    row.non_null(column).map(Value::from)
}

fn place(row: &Record<'_>) -> Values {
    // The columns cannot be NULL, so an unknown county or state was written as a run of Xs.
    let known = |column| text(row, column).filter(|_| row.uppercase(column).contains(|c| c != 'X'));
    vec![
        ("name", text(row, "name")),
        ("county", known("county")),
        ("state", known("state")),
        ("latitude", row.nonzero_value("lat")),
        ("longitude", longitude(row).map(Value::from)),
        ("time_zone", fields::time_zone(row.text("tzone")).map(|zone| zone.name().into())),
    ]
}

fn river(row: &Record<'_>) -> Values {
    let mut values = vec![
        ("river", text(row, "stream")),
        ("element", text(row, "primarype")),
        ("flood_flow", row.nonzero_value("fq")),
    ];
    values.extend(STAGE_COLUMNS.map(|(key, column)| (key, row.nonzero_value(column))));
    values
}

/// Ranks the sources of a location's own element or, if it has none, of all its elements.
fn rank_sources(location: &mut Location, rows: &[Record<'_>]) {
    let is_own = |row: &&Record<'_>| {
        row.flag("ingest") && location.element.is_none_or(|it| row.uppercase("pe") == it.as_str())
    };
    let mut ranks = BTreeMap::<TypeSource, u32>::new();
    for row in rows.iter().filter(is_own) {
        if let (Ok(source), Some(rank)) = (row.text("ts").parse(), row.nullable_number("tsrank")) {
            let rank = rank.clamp(1.0, 999.0) as u32;
            ranks.entry(source).and_modify(|best| *best = rank.min(*best)).or_insert(rank);
        }
    }
    location.source_ranks = ranks;
}
