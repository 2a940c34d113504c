//! Imports each point's impacts, crests, rating, source ranks and data limits from IHFS.

use std::collections::BTreeMap;

use freshet_codes::Finding;
use freshet_river::{Measure, PastCrest, Rating};
use toml::Value;

use super::database::{Database, Record, toml_table};
use crate::{
    findings::quote,
    hints::DateOrder,
    reference::{fields, import::Import},
    rules,
    table::dates::ParsedDateTime,
};

pub(super) fn apply<'a>(database: &Database<'a>, import: &mut Import<'a>) -> Result<(), Finding> {
    database.for_points("floodstmt", import, import_impacts);
    let order = database.date_order("crest", "datcrst")?;
    database.for_points("crest", import, |import, index, rows| {
        import_crests(import, index, rows, order)
    });
    database.for_points("rating", import, import_rating);
    database.for_points("ratingshift", import, warn_of_shifts);
    database.for_points("ingestfilter", import, import_source_ranks);
    for index in 0..import.office.points.len() {
        import_limits(import, index, database.rows("datalimits"))?;
    }
    database.for_points("locdatalimits", import, import_limits);
    Ok(())
}

/// Converts a column's `MM/DD` to the `MM-DD` of an office file.
fn month_and_day(record: &Record<'_>, column: &str) -> Option<String> {
    let (month, day) = record.non_null(column)?.split_once(['/', '-']).unwrap_or(("?", "?"));
    Some(format!("{month:0>2}-{day:0>2}"))
}

/// Replaces a point's impacts. A statement for a falling river is kept only if its level has none
/// for a rising river.
fn import_impacts<'a>(
    import: &mut Import<'a>,
    index: usize,
    rows: &[Record<'a>],
) -> Result<(), Finding> {
    let own = import.office.points[index].measure();
    let mut by_level = Vec::new();
    for record in rows.iter().filter(|record| record.non_null("statement").is_some()) {
        let measure = match record.uppercase("impactpe").chars().next() {
            Some('Q') => Measure::Flow,
            Some(_) => Measure::Stage,
            None => own,
        };
        by_level.push((
            measure,
            record.nullable_number("impactvalue")?,
            record.uppercase("rf") == "R",
            record,
        ));
    }
    let mut impacts = Vec::new();
    for &(measure, level, is_rising, record) in &by_level {
        if !is_rising && by_level.iter().any(|it| (it.0, it.1, it.2) == (measure, level, true)) {
            continue;
        }
        let season = month_and_day(record, "datestart").zip(month_and_day(record, "dateend"));
        let (from, to) = season.filter(|(from, to)| from != "01-01" || to != "12-31").unzip();
        let impact = toml_table([
            (measure.name(), level.map(Value::from)),
            ("statement", record.non_null("statement").map(Value::from)),
            ("from", from.map(Value::from)),
            ("to", to.map(Value::from)),
        ]);
        // Impacts are set one at a time, so that a bad one does not lose the others.
        import.office.points[index].impacts.clear();
        record.set_point(import, index, "impact", Some(Vec::from_iter(impact)));
        impacts.append(&mut import.office.points[index].impacts);
    }
    import.office.points[index].impacts = impacts;
    Ok(())
}

/// Replaces a point's past crests, and sets its record to the highest crest that is neither
/// suppressed nor on an old datum.
fn import_crests<'a>(
    import: &mut Import<'a>,
    index: usize,
    rows: &[Record<'a>],
    order: DateOrder,
) -> Result<(), Finding> {
    let mut crests = Vec::new();
    for record in rows {
        let text = record.text("datcrst");
        let date = ParsedDateTime::parse(text).and_then(|date| date.date(order, None)).ok_or_else(
            || {
                record.locate(
                    record.bad_row(&format!("{} is not a date such as 1993-07-09", quote(text))),
                )
            },
        )?;
        let level = |column, measure| {
            Ok::<_, Finding>(
                record
                    .nonzero_number(column)?
                    .filter(|it| fields::level_range(measure).contains(it)),
            )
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

/// Replaces a point's rating, or warns that the rows do not make one.
fn import_rating<'a>(
    import: &mut Import<'a>,
    index: usize,
    rows: &[Record<'a>],
) -> Result<(), Finding> {
    let mut pairs = Vec::new();
    for record in rows {
        pairs.extend(record.nullable_number("stage")?.zip(record.nullable_number("discharge")?));
    }
    let point = &mut import.office.points[index];
    match Rating::new(pairs) {
        Some(rating) => point.rating = Some(rating),
        None => {
            let message =
                "its rating is not used, as it lacks two rows that rise in stage and flow";
            let finding = rows[0].locate(rules::SKIPPED.finding(message));
            import.findings.push(finding.for_point(point.lid));
        }
    }
    Ok(())
}

/// Warns of each active rating shift, because shifts are not applied.
fn warn_of_shifts<'a>(
    import: &mut Import<'a>,
    index: usize,
    rows: &[Record<'a>],
) -> Result<(), Finding> {
    for record in rows.iter().filter(|record| record.flag("active")) {
        if let Some(shift) = record.nonzero_number("shiftamount")? {
            let message = format!(
                "its rating is taken without the shift of {shift} ft; import the USGS `exsa` rating"
            );
            let finding = record.locate(rules::SKIPPED.finding(message));
            import.findings.push(finding.for_point(import.office.points[index].lid));
        }
    }
    Ok(())
}

/// Replaces a point's source ranks with those of the ingested sources of its element.
fn import_source_ranks<'a>(
    import: &mut Import<'a>,
    index: usize,
    rows: &[Record<'a>],
) -> Result<(), Finding> {
    let point = &mut import.office.points[index];
    let mut ranks = BTreeMap::new();
    for record in rows.iter().filter(|it| it.uppercase("pe") == point.element.as_str()) {
        let is_used =
            record.flag("ingest") && ["Z", ""].contains(&record.uppercase("extremum").as_str());
        let source = record.text("ts").parse().ok().filter(|_| is_used);
        if let Some((source, rank)) = source.zip(record.nullable_number("tsrank")?) {
            let rank = rank.clamp(1.0, 9999.0) as u32;
            ranks
                .entry(source)
                .and_modify(|best: &mut u32| *best = rank.min(*best))
                .or_insert(rank);
        }
    }
    point.source_ranks = ranks;
    point.official_sources.clear();
    Ok(())
}

/// Sets a point's limits to the gross range, or else the reasonable range, at its widest over the
/// seasons.
fn import_limits<'a>(
    import: &mut Import<'a>,
    index: usize,
    rows: &[Record<'a>],
) -> Result<(), Finding> {
    let element = import.office.points[index].element;
    let own: Vec<_> = rows.iter().filter(|it| it.uppercase("pe") == element.as_str()).collect();
    let widest = |columns: [&str; 2], wider: fn(f64, f64) -> f64| {
        let each = own
            .iter()
            .map(|it| Ok(it.nullable_number(columns[0])?.or(it.nullable_number(columns[1])?)));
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
            toml_table(limits.map(|it| (it.0, it.1.map(Value::from)))),
        );
    }
    Ok(())
}
