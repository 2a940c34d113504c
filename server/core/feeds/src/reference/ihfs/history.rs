//! What IHFS knows of each gauge: impacts, crests, rating, sources and limits.

use std::collections::BTreeMap;

use freshet_codes::Finding;
use freshet_river::{Measure, PastCrest, Rating};
use toml::Value;

use super::{Database, Record, table};
use crate::{
    DateOrder,
    reference::{gauge, import::Import},
    rules,
    table::dates::Written,
    text::quote,
};

pub(super) fn apply<'a>(database: &Database<'a>, import: &mut Import<'a>) -> Result<(), Finding> {
    database.for_points("floodstmt", import, impacts);
    let order = database.date_order("crest", "datcrst")?;
    database.for_points("crest", import, |import, index, rows| crests(import, index, rows, order));
    database.for_points("rating", import, rating);
    database.for_points("ratingshift", import, shifts);
    database.for_points("ingestfilter", import, ranks);
    for index in 0..import.office.points.len() {
        limits(import, index, database.rows("datalimits"))?;
    }
    database.for_points("locdatalimits", import, limits);
    Ok(())
}

/// `MM/DD` as an office file has it.
fn month_and_day(record: &Record<'_>, column: &str) -> Option<String> {
    let (month, day) = record.words(column)?.split_once(['/', '-']).unwrap_or(("?", "?"));
    Some(format!("{month:0>2}-{day:0>2}"))
}

/// A statement for a falling river is kept unless its level has one for a rising river.
fn impacts<'a>(import: &mut Import<'a>, index: usize, rows: &[Record<'a>]) -> Result<(), Finding> {
    let own = import.office.points[index].measure();
    let mut by_level = Vec::new();
    for record in rows.iter().filter(|record| record.words("statement").is_some()) {
        let measure = match record.code("impactpe").chars().next() {
            Some('Q') => Measure::Flow,
            Some(_) => Measure::Stage,
            None => own,
        };
        by_level.push((measure, record.figure("impactvalue")?, record.code("rf") == "R", record));
    }
    let mut impacts = Vec::new();
    for &(measure, level, is_rising, record) in &by_level {
        if !is_rising && by_level.iter().any(|it| (it.0, it.1, it.2) == (measure, level, true)) {
            continue;
        }
        let season = month_and_day(record, "datestart").zip(month_and_day(record, "dateend"));
        let (from, to) = season.filter(|(from, to)| from != "01-01" || to != "12-31").unzip();
        let impact = table([
            (measure.name(), level.map(Value::from)),
            ("statement", record.words("statement").map(Value::from)),
            ("from", from.map(Value::from)),
            ("to", to.map(Value::from)),
        ]);
        // Each is tried alone, so that a bad one loses only itself.
        import.office.points[index].impacts.clear();
        record.set_point(import, index, "impact", Some(Vec::from_iter(impact)));
        impacts.append(&mut import.office.points[index].impacts);
    }
    import.office.points[index].impacts = impacts;
    Ok(())
}

/// The record is the highest crest that is neither suppressed nor on an old datum.
fn crests<'a>(
    import: &mut Import<'a>,
    index: usize,
    rows: &[Record<'a>],
    order: DateOrder,
) -> Result<(), Finding> {
    let mut crests = Vec::new();
    for record in rows {
        let text = record.text("datcrst");
        let date =
            Written::read(text).and_then(|date| date.date(order, None)).ok_or_else(|| {
                record.place(
                    record.fault(&format!("{} is not a date such as 1993-07-09", quote(text))),
                )
            })?;
        let level = |column, measure| {
            Ok::<_, Finding>(record.level(column)?.filter(|it| gauge::range(measure).contains(it)))
        };
        let (stage, flow) = (level("stage", Measure::Stage)?, level("q", Measure::Flow)?);
        let suppressed = record.flag("suppress") || record.flag("olddatum");
        crests.extend(stage.or(flow).map(|_| PastCrest { date, stage, flow, suppressed }));
    }
    let highest = |measure| {
        let offered = crests.iter().filter(|crest| !crest.suppressed);
        offered.filter_map(|crest| crest.level(measure)).reduce(f64::max)
    };
    rows[0].set_point(import, index, "record", highest(Measure::Stage));
    let point = &mut import.office.points[index];
    point.flows.record = highest(Measure::Flow).or(point.flows.record);
    crests.sort_by_key(|crest| crest.date);
    point.crests = crests;
    Ok(())
}

fn rating<'a>(import: &mut Import<'a>, index: usize, rows: &[Record<'a>]) -> Result<(), Finding> {
    let mut pairs = Vec::new();
    for record in rows {
        pairs.extend(record.figure("stage")?.zip(record.figure("discharge")?));
    }
    let point = &mut import.office.points[index];
    match Rating::new(pairs) {
        Some(rating) => point.rating = Some(rating),
        None => {
            let message =
                "its rating is not used, as it lacks two rows that rise in stage and flow";
            let finding = rows[0].place(rules::SKIPPED.finding(message));
            import.findings.push(finding.for_point(point.lid));
        }
    }
    Ok(())
}

fn shifts<'a>(import: &mut Import<'a>, index: usize, rows: &[Record<'a>]) -> Result<(), Finding> {
    for record in rows.iter().filter(|record| record.flag("active")) {
        if let Some(shift) = record.level("shiftamount")? {
            let message = format!(
                "its rating is taken without the shift of {shift} ft; import the USGS `exsa` rating"
            );
            let finding = record.place(rules::SKIPPED.finding(message));
            import.findings.push(finding.for_point(import.office.points[index].lid));
        }
    }
    Ok(())
}

fn ranks<'a>(import: &mut Import<'a>, index: usize, rows: &[Record<'a>]) -> Result<(), Finding> {
    let point = &mut import.office.points[index];
    let mut ranks = BTreeMap::new();
    for record in rows.iter().filter(|it| it.code("pe") == point.element.as_str()) {
        let is_used =
            record.flag("ingest") && ["Z", ""].contains(&record.code("extremum").as_str());
        let source = record.text("ts").parse().ok().filter(|_| is_used);
        if let Some((source, rank)) = source.zip(record.figure("tsrank")?) {
            let rank = rank.clamp(1.0, 9999.0) as u32;
            ranks
                .entry(source)
                .and_modify(|best: &mut u32| *best = rank.min(*best))
                .or_insert(rank);
        }
    }
    point.source_ranks = ranks;
    Ok(())
}

/// The gross range, or else the reasonable one, at its widest over the seasons.
fn limits<'a>(import: &mut Import<'a>, index: usize, rows: &[Record<'a>]) -> Result<(), Finding> {
    let element = import.office.points[index].element;
    let own: Vec<_> = rows.iter().filter(|it| it.code("pe") == element.as_str()).collect();
    let widest = |columns: [&str; 2], wider: fn(f64, f64) -> f64| {
        let each = own.iter().map(|it| Ok(it.figure(columns[0])?.or(it.figure(columns[1])?)));
        let each = each.collect::<Result<Option<Vec<f64>>, Finding>>()?;
        Ok::<_, Finding>(each.and_then(|each| each.into_iter().reduce(wider)))
    };
    let lowest = widest(["grossrangemin", "reasonrangemin"], f64::min)?;
    let highest = widest(["grossrangemax", "reasonrangemax"], f64::max)?;
    let change = widest(["rocmax"; 2], f64::max)?.filter(|change| *change > 0.0);
    let limits = [("lowest", lowest), ("highest", highest), ("change_per_hour", change)];
    if let Some(record) = own.first() {
        record.set_point(
            import,
            index,
            "limits",
            table(limits.map(|it| (it.0, it.1.map(Value::from)))),
        );
    }
    Ok(())
}
