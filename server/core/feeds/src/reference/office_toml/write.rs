//! Writes an office file.

use std::borrow::Cow;

use freshet_codes::Category;
use freshet_river::{CriteriaSettings, Location, Office, Point};
use toml::{Table, Value};

use super::keys::{self, Key};
use crate::reference::import::Numbering;

/// The version of `office.toml` that this release reads. It rises when keys are added, as a server
/// refuses keys that it does not know. 0 is that of 0.2.0, 1 adds the `evidence` tables, 2 adds
/// `takes_readings_from`, `official_sources`, `ignored_sources`, `usgs_series`, `usgs_offset` and
/// `vertical_datum`, and 3 adds `[[location]]`, `[office.codes]` and `min_rain_coverage`.
pub const OFFICE_FORMAT: u32 = 3;

/// An office without the settings that a reader of an older [`OFFICE_FORMAT`] would refuse, and
/// with those spelt out that such a reader could not work out.
pub fn office_in_format(office: &Office, format: u32) -> Cow<'_, Office> {
    if format >= OFFICE_FORMAT {
        return Cow::Borrowed(office);
    }
    let mut older = Office { min_rain_coverage: None, ..office.clone() };
    older.locations.clear();
    older.codes.clear();
    if format == 2 {
        return Cow::Owned(older);
    }
    older.takes_readings_from.clear();
    if office.station.wmo_region().is_some() {
        let headings = [Category::FLW, Category::FLS, Category::FFA, Category::RVS]
            .map(|category| Some((category, office.heading(category)?.ttaaii)));
        older.headings.extend(headings.into_iter().flatten());
    }
    for point in &mut older.points {
        // Such a reader would hold the site's gage height, or any of its sensors, against the
        // thresholds. No USGS readings are safer than wrong ones.
        if point.usgs_offset.is_some_and(|feet| feet != 0.0) || !point.usgs_series.is_empty() {
            point.usgs_id = None;
        }
        (point.usgs_offset, point.vertical_datum) = (None, None);
        point.usgs_series.clear();
        point.ignored_sources.clear();
        // Their ranks are then written among the others.
        point.official_sources.clear();
    }
    if format == 0 {
        older.criteria = CriteriaSettings::default();
        older.points.iter_mut().for_each(|point| point.criteria = CriteriaSettings::default());
    }
    Cow::Owned(older)
}

/// Writes an office as `office.toml`. Importing the text into an empty store gives the same office.
///
/// Every setting of the office is written, and for each point the values that differ from the
/// defaults.
pub fn write_office(office: &Office, numbering: &[Numbering]) -> String {
    let mut text = format!("[office]\nid = \"{}\"\n", office.id);
    write_keys(&mut text, "office", keys::OFFICE, office, None);
    if let Ok(areas) = Table::try_from(&office.areas) {
        write_table(&mut text, "[areas]", &areas);
    }
    for group in &office.groups {
        text += &format!("\n[[group]]\nid = {}\n", Value::from(group.id.as_str()));
        write_keys(&mut text, "group", keys::GROUP, group, None);
    }
    for point in &office.points {
        text += &format!("\n[[point]]\nlid = \"{}\"\n", point.lid);
        write_keys(&mut text, "point", keys::POINT, point, Some(&Point::new(point.lid)));
    }
    for (lid, location) in &office.locations {
        text += &format!("\n[[location]]\nlid = \"{lid}\"\n");
        write_keys(&mut text, "location", keys::LOCATION, location, Some(&Location::default()));
    }
    for transmitter in &office.transmitters {
        text += &format!("\n[[transmitter]]\ncall_sign = \"{}\"\n", transmitter.call_sign);
        write_keys(&mut text, "transmitter", keys::TRANSMITTER, transmitter, None);
    }
    for Numbering { year, significance, last } in numbering {
        text += &format!(
            "\n[[etn]]\nyear = {year}\nsignificance = \"{significance}\"\nlast = {last}\n"
        );
    }
    text
}

/// Writes each key whose value differs from that of `default`. Keys that hold tables must come last
/// in `keys`, as TOML requires.
fn write_keys<T>(text: &mut String, parent: &str, keys: &[Key<T>], owner: &T, default: Option<&T>) {
    for Key { name, get, .. } in keys {
        match get(owner).filter(|value| default.and_then(get).as_ref() != Some(value)) {
            Some(Value::Table(tables)) if tables.values().all(Value::is_table) => {
                for (key, table) in tables.iter().filter_map(|it| Some((it.0, it.1.as_table()?))) {
                    write_table(text, &format!("[{parent}.{name}.{key}]"), table);
                }
            }
            Some(Value::Table(table)) => write_table(text, &format!("[{parent}.{name}]"), &table),
            Some(Value::Array(rows)) if rows.iter().any(Value::is_table) => {
                for table in rows.iter().filter_map(Value::as_table) {
                    write_table(text, &format!("[[{parent}.{name}]]"), table);
                }
            }
            Some(Value::Array(rows)) if rows.iter().any(Value::is_array) => {
                let rows: String = rows.iter().map(|row| format!("  {row},\n")).collect();
                *text += &format!("{name} = [\n{rows}]\n");
            }
            Some(value) => *text += &format!("{name} = {value}\n"),
            None => {}
        }
    }
}

fn write_table(text: &mut String, heading: &str, table: &Table) {
    if !table.is_empty() {
        *text += &format!("\n{heading}\n{table}");
    }
}
