//! Imports each point's impacts, crests, rating, source ranks and data limits from IHFS.

use std::collections::BTreeMap;

use freshet_codes::Finding;
use freshet_river::{Measure, PastCrest, Rating, TypeSource};
use toml::Value;

use super::database::{Database, Record, toml_table};
use crate::{
    findings::quote,
    hints::DateOrder,
    reference::{fields, import::Import},
    rules,
    table::dates::{self, ParsedDateTime},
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
        import_limits(import, index, database.rows("datalimits"));
    }
    database.for_points("locdatalimits", import, import_limits);
    Ok(())
}

/// Converts a column's `MM/DD` to the `MM-DD` of an office file.
fn month_and_day(record: &Record<'_>, column: &str) -> Option<String> {
    let text = record.non_null(column)?;
    Some(
        dates::month_and_day(text)
            .map_or_else(|| text.into(), |(month, day)| format!("{month:02}-{day:02}")),
    )
}

/// Replaces a point's impacts. A statement for a falling river is kept only if its level has none
/// for a rising river.
fn import_impacts<'a>(import: &mut Import<'a>, index: usize, rows: &[Record<'a>]) {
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
            record.nullable_number("impactvalue"),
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
}

/// Replaces a point's past crests, and sets its record.
fn import_crests<'a>(import: &mut Import<'a>, index: usize, rows: &[Record<'a>], order: DateOrder) {
    let mut crests = Vec::new();
    let lid = import.office.points[index].lid;
    for record in rows {
        let text = record.text("datcrst");
        let Some(date) = ParsedDateTime::parse(text).and_then(|date| date.date(order, None)) else {
            let message = format!(
                "{} is not a date with its century, such as 1993-07-09, so the crest is left out",
                quote(text)
            );
            import.findings.push(record.skipped(&message).for_point(lid));
            continue;
        };
        let (stage, flow) =
            (crest_level(record, Measure::Stage), crest_level(record, Measure::Flow));
        let suppressed = is_suppressed(record);
        crests.extend(stage.or(flow).map(|_| PastCrest { date, stage, flow, suppressed }));
    }
    crests.sort_by_key(|crest| crest.date);
    import.office.points[index].crests = crests;
    import_record(import, index, rows);
}

fn crest_level(record: &Record<'_>, measure: Measure) -> Option<f64> {
    let column = if measure == Measure::Stage { "stage" } else { "q" };
    record.nonzero_number(column).filter(|level| fields::level_range(measure).contains(level))
}

fn is_suppressed(record: &Record<'_>) -> bool {
    record.flag("suppress") || record.flag("olddatum")
}

/// Sets a point's record to the highest crest marked R, as RiverPro has it. With none so marked it
/// is the highest that is not suppressed. A stage on an old datum is never the record.
fn import_record<'a>(import: &mut Import<'a>, index: usize, rows: &[Record<'a>]) {
    let is_marked =
        |record: &Record<'_>| record.uppercase("prelim") == "R" && !record.flag("olddatum");
    let has_mark = rows.iter().any(is_marked);
    let highest = |measure| {
        let offered =
            rows.iter().filter(|it| if has_mark { is_marked(it) } else { !is_suppressed(it) });
        offered.filter_map(|record| crest_level(record, measure)).reduce(f64::max)
    };
    let (stage, flow) = (highest(Measure::Stage), highest(Measure::Flow));
    rows[0].set_point(import, index, "record", stage);
    let point = &mut import.office.points[index];
    point.flows.record = flow.or(point.flows.record);
    if !has_mark && rows[0].has_column("prelim") && stage.or(flow).is_some() {
        let message = "no crest on its present datum is marked R, so the highest is taken as the \
            record; set `record` if that is wrong";
        import.findings.push(rows[0].locate(rules::DOUBTFUL.finding(message)).for_point(point.lid));
    }
}

/// Replaces a point's rating, or warns that the rows do not make one.
fn import_rating<'a>(import: &mut Import<'a>, index: usize, rows: &[Record<'a>]) {
    let mut pairs = Vec::new();
    for record in rows {
        pairs.extend(record.nullable_number("stage").zip(record.nullable_number("discharge")));
    }
    let point = &mut import.office.points[index];
    match Rating::new(pairs) {
        Some(rating) => point.rating = Some(rating),
        None => {
            let message =
                "its rating is not used, as it lacks two rows that rise in stage and flow";
            let finding = rows[0].skipped(message);
            import.findings.push(finding.for_point(point.lid));
        }
    }
}

/// Warns of each active rating shift, because shifts are not applied.
fn warn_of_shifts<'a>(import: &mut Import<'a>, index: usize, rows: &[Record<'a>]) {
    for record in rows.iter().filter(|record| record.flag("active")) {
        if let Some(shift) = record.nonzero_number("shiftamount") {
            let message = format!(
                "its rating is taken without the shift of {shift} ft; import the USGS `exsa` rating"
            );
            let finding = record.skipped(&message);
            import.findings.push(finding.for_point(import.office.points[index].lid));
        }
    }
}

/// Replaces a point's source ranks with those of the ingested sources of its element. RiverPro
/// orders them by rank and then by code, so the first of each type is the official series.
fn import_source_ranks<'a>(import: &mut Import<'a>, index: usize, rows: &[Record<'a>]) {
    let point = &mut import.office.points[index];
    let own = Vec::from_iter(rows.iter().filter(|it| it.uppercase("pe") == point.element.as_str()));
    let is_used = |record: &&&Record<'_>| {
        record.flag("ingest")
            && ["Z", ""].contains(&record.uppercase("extremum").as_str())
            && record.code("dur").is_none_or(|duration| duration == "0")
    };
    let mut sources = Vec::new();
    for record in own.iter().filter(is_used) {
        let rank = record.nullable_number("tsrank").map(|rank| rank.clamp(1.0, 999.0) as u32);
        match record.text("ts").parse::<TypeSource>() {
            Ok(source) => sources.push((rank.is_none(), rank, source)),
            Err(error) => import
                .findings
                .push(record.skipped(&format!("{error}, so it has no rank")).for_point(point.lid)),
        }
    }
    sources.sort();
    let (mut ranks, mut last_of_type) = (BTreeMap::new(), BTreeMap::new());
    for (_, rank, source) in sources {
        let last = last_of_type.entry((source.is_observed(), source.is_forecast())).or_insert(0);
        *last = rank.unwrap_or(0).max(*last + 1);
        ranks.entry(source).or_insert(*last);
    }
    if !own.is_empty() {
        point.source_ranks = ranks;
        point.official_sources.clear();
    }
}

/// Sets a point's limits to the reasonable range, or else the gross range, at its widest over the
/// seasons.
fn import_limits<'a>(import: &mut Import<'a>, index: usize, rows: &[Record<'a>]) {
    let element = import.office.points[index].element;
    let own: Vec<_> = rows.iter().filter(|it| it.uppercase("pe") == element.as_str()).collect();
    let widest = |columns: [&str; 2], wider: fn(f64, f64) -> f64| {
        let each =
            own.iter().map(|it| it.nullable_number(columns[0]).or(it.nullable_number(columns[1])));
        each.collect::<Option<Vec<f64>>>()?.into_iter().reduce(wider)
    };
    let lowest = widest(["reasonrangemin", "grossrangemin"], f64::min);
    let highest = widest(["reasonrangemax", "grossrangemax"], f64::max);
    let change = widest(["rocmax"; 2], f64::max).filter(|change| *change > 0.0);
    if let Some((record, (low, high))) = own.first().zip(lowest.zip(highest))
        && high <= low
    {
        let message = format!("its range of {low} to {high} is empty, so its limits are left out");
        return import
            .findings
            .push(record.skipped(&message).for_point(import.office.points[index].lid));
    }
    let limits = [("lowest", lowest), ("highest", highest), ("change_per_hour", change)];
    if let Some(record) = own.first() {
        record.set_point(
            import,
            index,
            "limits",
            toml_table(limits.map(|it| (it.0, it.1.map(Value::from)))),
        );
    }
}
