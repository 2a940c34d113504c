//! Imports the VTECevent table: the last ETNs used, and the events that are still open.

use std::{collections::BTreeMap, str::FromStr};

use chrono::Datelike;
use chrono_tz::Tz;
use freshet_codes::{
    Action, Category, Class, Error as CodeError, Etn, Finding, HVtec, Lid, PVtec, Phenomenon,
    Significance, Time, date_line, day_time, ugc_lines, whole_minute,
};
use freshet_river::{Office, hours};

use super::database::{Database, Record};
use crate::{
    findings::quote,
    hints::DateOrder,
    reference::import::{Import, Numbering},
    rules,
    table::dates::ParsedDateTime,
};

/// An event that no product had closed when its database was exported.
#[derive(Debug, Clone, PartialEq)]
pub struct OpenEvent {
    /// The event's forecast point.
    pub lid: Lid,
    /// Warning, watch or advisory.
    pub significance: Significance,
    /// The event tracking number.
    pub etn: Etn,
    /// When the event ends. `None` means until further notice.
    pub end: Option<Time>,
    /// Product texts rebuilt from the codes of the event's NEW, if the table still has it, and of
    /// its last product. Each text says that it is rebuilt.
    pub records: Vec<String>,
}

/// One product's row for an event, parsed as far as numbering needs.
struct EventRow<'a> {
    record: Record<'a>,
    issued: Time,
    action: Action,
}

/// Parses a column's time, which is in UTC unless it states a zone.
fn time(record: &Record<'_>, column: &str, order: DateOrder) -> Result<Option<Time>, Finding> {
    let Some(text) = record.non_null(column) else { return Ok(None) };
    let read = ParsedDateTime::parse(text).and_then(|written| {
        Some((written.local(order, None)? - written.offset.unwrap_or_default()).and_utc())
    });
    let time = read.filter(|time| (1970..2069).contains(&time.year())).ok_or_else(|| {
        let message =
            format!("{} under {column} is not a time such as 2031-05-04 18:00", quote(text));
        record.locate(record.bad_row(&message))
    })?;
    // A time in 1970 is a zero that was stored as a Unix time, and means no time.
    Ok(Some(time).filter(|time| time.year() > 1970))
}

/// Parses a column as a VTEC code, using the text `null` if the column is NULL.
fn code<T: FromStr<Err = CodeError>>(
    record: &Record<'_>,
    column: &str,
    null: &str,
) -> Result<T, Finding> {
    let text = record.code(column).unwrap_or(null.into());
    text.parse().map_err(|bad| record.locate(record.bad_row(&format!("{bad}; correct it"))))
}

/// Raises the import's numbering to the highest ETNs in the table, and returns the open events of
/// the office's points.
pub(in crate::reference) fn apply(
    database: &Database<'_>,
    import: &mut Import<'_>,
) -> Result<Vec<OpenEvent>, Finding> {
    let order = database.date_order("vtecevent", "producttime")?;
    let mut by_location = BTreeMap::<(String, Significance), Vec<(Etn, EventRow<'_>)>>::new();
    let mut foreign = None;
    for &record in database.rows("vtecevent") {
        if record.uppercase("action") == "ROU"
            || matches!(code(&record, "productmode", "")?, Class::Test | Class::Experimental)
            || code::<Phenomenon>(&record, "phenom", "")? != Phenomenon::Flood
        {
            continue;
        }
        let Office { id, station, .. } = &import.office;
        if !["", id.as_str(), station.as_str()].contains(&record.uppercase("officeid").as_str()) {
            let is_ours =
                record.text("geoid").parse().is_ok_and(|it| import.office.point(it).is_some());
            foreign = foreign.or(is_ours.then_some(record));
            continue;
        }
        let issued = time(&record, "producttime", order)?;
        let issued =
            issued.ok_or_else(|| record.locate(record.bad_row("it has no producttime")))?;
        let row = EventRow { record, issued, action: code(&record, "action", "")? };
        let (significance, etn) = (code(&record, "signif", "")?, code(&record, "etn", "")?);
        if Significance::TRACKED.contains(&significance) {
            by_location
                .entry((record.uppercase("geoid"), significance))
                .or_default()
                .push((etn, row));
        }
    }
    import.findings.extend(foreign.map(|record| {
        record.locate(rules::DOUBTFUL.finding(format!(
            "events under {} are left out, though at this office's points; \
             if that is its own id, set `station`",
            quote(record.text("officeid"))
        )))
    }));

    let mut open = Vec::new();
    for ((location, significance), mut rows) in by_location {
        rows.sort_by_key(|(_, row)| row.issued);
        let events = group_into_events(rows);
        for (etn, rows) in &events {
            raise_numbering(import, significance, *etn, opening_year(&rows[0], order)?);
        }
        let Some((etn, rows)) = events.last() else { continue };
        let Some(last) = rows.last().filter(|_| !rows.iter().any(|it| it.action.ends_event()))
        else {
            continue;
        };
        let Some(lid) = location.parse().ok().filter(|lid| import.office.point(*lid).is_some())
        else {
            let message =
                format!("{} is no point here, so its open event is left out", quote(&location));
            import.findings.push(last.record.skipped(&message));
            continue;
        };
        let end = time(&last.record, "endtime", order)?;
        let mut event = OpenEvent { lid, significance, etn: *etn, end, records: Vec::new() };
        let opening = rows.first().filter(|first| first.action == Action::New && rows.len() > 1);
        for row in opening.into_iter().chain([last]) {
            event.records.push(rebuild_product(&import.office, &event, row, order)?);
        }
        open.push(event);
    }
    Ok(open)
}

/// Groups one location's rows into events, oldest first. A NEW always starts another event, even
/// with the same number.
fn group_into_events(rows: Vec<(Etn, EventRow<'_>)>) -> Vec<(Etn, Vec<EventRow<'_>>)> {
    let mut events: Vec<(Etn, Vec<EventRow<'_>>)> = Vec::new();
    for (etn, row) in rows {
        let is_own =
            |event: &&mut (Etn, Vec<EventRow<'_>>)| event.0 == etn && row.action != Action::New;
        // An event may be closed just after its successor opens.
        match events.iter_mut().rev().take(2).find(is_own) {
            Some(event) => event.1.push(row),
            None => events.push((etn, vec![row])),
        }
    }
    events
}

/// The year in whose sequence an event was numbered.
///
/// If the NEW has been purged, the event counts as last year's only if its rise, or else its crest,
/// was before this year. A wrong guess then skips numbers, and never repeats one.
fn opening_year(first: &EventRow<'_>, order: DateOrder) -> Result<i32, Finding> {
    let year = first.issued.year();
    let began =
        time(&first.record, "risetime", order)?.or(time(&first.record, "cresttime", order)?);
    let is_older = first.action != Action::New && began.is_some_and(|time| time.year() < year);
    Ok(year - i32::from(is_older))
}

/// Raises the last number used for a year and significance to at least `etn`.
fn raise_numbering(import: &mut Import<'_>, significance: Significance, etn: Etn, year: i32) {
    let mut known = import.numbering.iter_mut();
    match known.find(|it| (it.year, it.significance) == (year, significance)) {
        Some(known) => known.last = known.last.max(etn.get()),
        None => import.numbering.push(Numbering { year, significance, last: etn.get() }),
    }
}

/// Builds a product text from one row's codes. The table keeps no wording and no areas, so the text
/// says that it is rebuilt, and lists the point's counties.
fn rebuild_product(
    office: &Office,
    event: &OpenEvent,
    row: &EventRow<'_>,
    order: DateOrder,
) -> Result<String, Finding> {
    let (record, lid, significance) = (&row.record, event.lid, event.significance);
    let when = |column| Ok::<_, Finding>(time(record, column, order)?.map(whole_minute));
    let issued = whole_minute(row.issued);
    let p_vtec = PVtec {
        class: code(record, "productmode", "")?,
        action: row.action,
        station: office.station,
        phenomenon: code(record, "phenom", "")?,
        significance,
        etn: Some(event.etn),
        begin: when("begintime")?.filter(|begin| row.action == Action::New || *begin > issued),
        end: when("endtime")?,
    };
    let h_vtec = HVtec {
        lid,
        severity: code(record, "severity", "U")?,
        cause: code(record, "immedcause", "UU")?,
        rise: when("risetime")?,
        crest: when("cresttime")?,
        fall: when("falltime")?,
        record: code(record, "record", "UU")?,
    };
    let usual = match (significance, row.action) {
        (Significance::Watch, _) => Category::FFA,
        (Significance::Warning, Action::New) => Category::FLW,
        _ => Category::FLS,
    };
    let mut named = [Category::FLW, Category::FLS, Category::FFA].into_iter();
    let category =
        named.find(|it| record.uppercase("productid").contains(it.as_str())).unwrap_or(usual);
    let lacking = |what: &str| {
        let message =
            format!("its open {} cannot be carried over without {what}", significance.name());
        record.locate(rules::BAD_SETTING.finding(message)).for_point(lid)
    };
    let heading = office.heading(category);
    let heading =
        heading.ok_or_else(|| lacking("a heading; set `wmo_region` in an office file"))?;
    let counties = office.point(lid).map(|point| &point.counties).filter(|it| !it.is_empty());
    let counties = counties.ok_or_else(|| lacking("its counties; import countynum too"))?;
    let expires = when("expiretime")?.unwrap_or(issued + hours(office.expiry_hours_for(category)));
    let ugc = ugc_lines(counties, &day_time(expires), office.line_width).join("\n");
    let dated = date_line(issued, Tz::UTC, false);
    Ok(format!(
        "{} {} {}\n{}\n\nRecord Rebuilt From IHFS\nNational Weather Service {}\n{dated}\n\n\
         {ugc}\n{p_vtec}\n{h_vtec}\n{dated}\n\n\
         These codes are from the VTECevent table. This is not the text\n\
         that was issued, and the counties are those of the import.\n\n$$\n",
        heading.ttaaii,
        heading.station,
        day_time(issued),
        heading.awips_id(),
        office.id,
    ))
}
