//! Reads and writes the compound values of an office file: lists and nested tables.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{Datelike, NaiveDate};
use freshet_codes::{AreaKind, Polygon, Significance, Ugc};
use freshet_river::{
    CriteriaSettings, Element, Impact, Limits, Measure, MissingText, PastCrest, Rating, Season,
    Thresholds,
};
use toml::{Table, Value, de::DeValue};

use super::node::{Diagnostic, Node};
use crate::{reference::import::Numbering, rules};

/// Removes repeated items, keeping the first of each.
pub(super) fn distinct<T: Ord + Copy>(mut list: Vec<T>) -> Vec<T> {
    let mut seen = BTreeSet::new();
    list.retain(|item| seen.insert(*item));
    list
}

/// Merges the `[areas]` table into the names of counties and zones.
pub(super) fn areas(names: &mut BTreeMap<Ugc, String>, table: Node<'_>) -> Result<(), Diagnostic> {
    table.merge(names, |entry| entry.key_code(), Node::name)
}

/// Reads a list of UGCs, which must all be of one `kind`.
pub(super) fn area_list(list: Node<'_>, kind: AreaKind) -> Result<Vec<Ugc>, Diagnostic> {
    let area = |node: Node<'_>| match node.code::<Ugc>()? {
        area if area.kind() == kind => Ok(area),
        area if kind == AreaKind::County => {
            Err(node.invalid(&format!("{area} is a zone; move it to `zones`")))
        }
        area => Err(node.invalid(&format!("{area} is a county; move it to `counties`"))),
    };
    list.list(area).map(distinct)
}

pub(super) fn attributes(
    map: &mut BTreeMap<String, String>,
    table: Node<'_>,
) -> Result<(), Diagnostic> {
    table.merge(map, |entry| Ok(entry.key.into()), |entry| entry.string().map(Into::into))
}

/// The words for each value of each coded element.
type Codes = BTreeMap<Element, BTreeMap<i32, String>>;

/// Merges `[office.codes]`, which has a table of words by value for each element.
pub(super) fn codes(codes: &mut Codes, table: Node<'_>) -> Result<(), Diagnostic> {
    let value = |entry: Node<'_>| {
        let advice = "give the coded value as a whole number, as in 1 = \"light frost\"";
        entry.key.trim().parse::<i32>().map_err(|_| entry.invalid(advice))
    };
    for entry in table.entries()? {
        let element: Element = entry.key_code()?;
        let mut meanings = BTreeMap::new();
        if let Some(entry) = entry.optional(Ok)? {
            meanings = codes.get(&element).cloned().unwrap_or_default();
            entry.merge(&mut meanings, value, Node::name)?;
        }
        codes.insert(element, meanings);
        codes.retain(|_, meanings| !meanings.is_empty());
    }
    Ok(())
}

pub(super) fn write_codes(codes: &Codes) -> Option<Value> {
    let of_element = |(element, meanings): (&Element, &BTreeMap<i32, String>)| {
        let entries =
            meanings.iter().map(|(value, words)| (value.to_string(), words.clone().into()));
        (element.to_string(), Value::Table(entries.collect()))
    };
    Some(Value::Table(codes.iter().map(of_element).collect()))
}

pub(super) fn missing_text(missing: &mut MissingText, table: Node<'_>) -> Result<(), Diagnostic> {
    let MissingText { value, category, time } = missing;
    set_each(table, [("value", value), ("category", category), ("time", time)], Node::line)
}

pub(super) fn flows(flows: &mut Thresholds, table: Node<'_>) -> Result<(), Diagnostic> {
    let Thresholds { action, flood, moderate, major, record } = flows;
    let fields = [
        ("action", action),
        ("flood", flood),
        ("moderate", moderate),
        ("major", major),
        ("record", record),
    ];
    set_each(table, fields, |node| node.optional(Node::cfs))
}

pub(super) fn limits(limits: &mut Limits, table: Node<'_>) -> Result<(), Diagnostic> {
    let Limits { lowest, highest, change_per_hour } = limits;
    let fields = [("lowest", lowest), ("highest", highest), ("change_per_hour", change_per_hour)];
    set_each(table, fields, |node| {
        let least = if node.key == "change_per_hour" { 0.01 } else { -1e8 };
        node.optional(|node| node.number(least..=1e8))
    })
}

/// Reads an `evidence` table: the criteria by which a river's data are judged.
pub(super) fn criteria(criteria: &mut CriteriaSettings, table: Node<'_>) -> Result<(), Diagnostic> {
    let fields = [
        ("hold_hours", &mut criteria.hold_hours),
        ("margin_feet", &mut criteria.margin_feet),
        ("margin_percent", &mut criteria.margin_percent),
        ("overtaken_feet", &mut criteria.overtaken_feet),
        ("overtaken_percent", &mut criteria.overtaken_percent),
        ("lead_hours", &mut criteria.lead_hours),
        ("final_hours", &mut criteria.final_hours),
        ("small_move_minutes", &mut criteria.small_move_minutes),
        ("confirm_minutes", &mut criteria.confirm_minutes),
    ];
    set_each(table, fields, |node| {
        let range = match node.key {
            "hold_hours" | "final_hours" => 0.25..=48.0,
            "lead_hours" => 1.0..=8784.0,
            "margin_feet" | "margin_percent" | "overtaken_feet" => 0.0..=50.0,
            _ => 0.0..=720.0,
        };
        node.optional(|node| node.number(range.clone()))
    })
}

/// Sets each of `fields` that the table has a key for, and refuses any other key.
fn set_each<'a, T, const N: usize>(
    table: Node<'a>,
    fields: [(&'static str, &mut T); N],
    read: impl Fn(Node<'a>) -> Result<T, Diagnostic>,
) -> Result<(), Diagnostic> {
    table.allow_only(&fields.each_ref().map(|field| field.0))?;
    for (key, field) in fields {
        if let Some(node) = table.get(key) {
            *field = read(node)?;
        }
    }
    Ok(())
}

/// Reads a list of pairs of numbers, or `false` for an empty list. `shape` names the two numbers
/// for the error message.
fn pairs(list: Node<'_>, shape: &str) -> Result<Vec<(f64, f64)>, Diagnostic> {
    let pair = |node: Node<'_>| match node.list(|number| number.number(-1e16..=1e16)).as_deref() {
        Ok(&[first, second]) => Ok((first, second)),
        _ => Err(node.invalid(&format!("write pairs of numbers: [[{shape}], [{shape}], ...]"))),
    };
    list.optional(|list| list.list(pair)).map(Option::unwrap_or_default)
}

pub(super) fn polygon(node: Node<'_>) -> Result<Option<Polygon>, Diagnostic> {
    let corners = pairs(node, "latitude, longitude")?;
    if corners.is_empty() {
        return Ok(None);
    }
    let unusable = |cause: &str| {
        let message = format!("the polygon cannot be used: {cause}; redraw it or leave it out");
        node.locate(rules::BAD_POLYGON.finding(message))
    };
    if corners.iter().any(|corner| corner.0 < 0.0 && corner.0 >= -90.0) {
        return Err(unusable("a product cannot carry a south latitude"));
    }
    // East longitudes are valid in the western Pacific. Any other has lost its minus sign.
    if corners.iter().any(|corner| 0.0 < corner.1 && corner.1 < 130.0) {
        return Err(unusable("west longitudes are negative"));
    }
    Polygon::from_degrees(&corners).map(Some).map_err(|error| unusable(&error.to_string()))
}

pub(super) fn write_polygon(polygon: &Polygon) -> Option<Value> {
    Value::try_from(polygon.degrees().collect::<Vec<_>>()).ok()
}

pub(super) fn rating(node: Node<'_>) -> Result<Option<Rating>, Diagnostic> {
    let rows = pairs(node, "feet, cfs")?;
    let count = rows.len();
    let rating = Rating::new(rows).filter(|rating| rating.rows().len() == count);
    if rating.is_none() && count > 0 {
        return Err(node.invalid("give two or more rows, with the flow rising as the stage does"));
    }
    Ok(rating)
}

/// Reads a table's optional `stage` and `flow`.
fn levels(table: Node<'_>) -> Result<(Option<f64>, Option<f64>), Diagnostic> {
    Ok((
        table.get("stage").map(Node::feet).transpose()?,
        table.get("flow").map(Node::cfs).transpose()?,
    ))
}

pub(super) fn impacts(list: Node<'_>) -> Result<Vec<Impact>, Diagnostic> {
    list.tables()?.into_iter().map(impact).collect()
}

fn impact(table: Node<'_>) -> Result<Impact, Diagnostic> {
    table.allow_only(&["stage", "flow", "statement", "from", "to"])?;
    let (measure, level) = match levels(table)? {
        (Some(stage), None) => (Measure::Stage, stage),
        (None, Some(flow)) => (Measure::Flow, flow),
        _ => return Err(table.invalid("give either `stage` or `flow`")),
    };
    let season = match table.get("from").or(table.get("to")) {
        Some(_) => {
            let (from, to) = (table.require("from")?, table.require("to")?);
            Some(Season { from: month_and_day(from)?, to: month_and_day(to)? })
        }
        None => None,
    };
    let statement = table.require("statement")?.prose()?;
    if statement.is_empty() {
        return Err(table.invalid("its `statement` is empty; say what floods"));
    }
    Ok(Impact { measure, level, statement, season })
}

fn month_and_day(node: Node<'_>) -> Result<(u32, u32), Diagnostic> {
    let in_leap_year = format!("2000-{}", node.string()?.trim()).parse::<NaiveDate>();
    let date =
        in_leap_year.map_err(|_| node.invalid("write a month and day, such as \"11-15\""))?;
    Ok((date.month(), date.day()))
}

pub(super) fn write_impacts(impacts: &[Impact]) -> Value {
    let table = |impact: &Impact| {
        let mut table = Table::new();
        table.insert(impact.measure.name().into(), impact.level.into());
        table.insert("statement".into(), impact.statement.as_str().into());
        for (key, (month, day)) in
            impact.season.iter().flat_map(|s| [("from", s.from), ("to", s.to)])
        {
            table.insert(key.into(), format!("{month:02}-{day:02}").into());
        }
        Value::Table(table)
    };
    Value::Array(impacts.iter().map(table).collect())
}

pub(super) fn crests(list: Node<'_>) -> Result<Vec<PastCrest>, Diagnostic> {
    list.tables()?.into_iter().map(crest).collect()
}

fn crest(table: Node<'_>) -> Result<PastCrest, Diagnostic> {
    table.allow_only(&["date", "stage", "flow", "suppressed"])?;
    let (stage, flow) = levels(table)?;
    if stage.or(flow).is_none() {
        return Err(table.invalid("give `stage`, `flow` or both"));
    }
    let suppressed = table.get("suppressed").map_or(Ok(false), Node::flag)?;
    Ok(PastCrest { date: date(table.require("date")?)?, stage, flow, suppressed })
}

fn date(node: Node<'_>) -> Result<NaiveDate, Diagnostic> {
    let text = match node.value {
        DeValue::Datetime(date) => date.to_string(),
        other => other.as_str().unwrap_or_default().into(),
    };
    // A short year would turn 10-08-96 into a date in the year 10.
    let date = text.parse().ok().filter(|date: &NaiveDate| (1000..=9999).contains(&date.year()));
    date.ok_or_else(|| node.invalid("write a date as year-month-day, such as 1996-08-10"))
}

/// Reads one `[[etn]]` table.
pub(super) fn numbering(table: Node<'_>) -> Result<Numbering, Diagnostic> {
    table.allow_only(&["year", "significance", "last"])?;
    let kinds = Significance::TRACKED.map(|kind| (kind.code(), kind));
    Ok(Numbering {
        year: table.require("year")?.whole_number(1970..=2199)?,
        significance: table.require("significance")?.choice(&kinds)?,
        last: table.require("last")?.whole_number(0..=9999)?,
    })
}
