//! The VTECevent table: where numbering stands, and the events that are still open.

use std::{collections::BTreeMap, str::FromStr};

use chrono::Datelike;
use chrono_tz::Tz;
use freshet_codes::{
    Action, BadCode, Category, Class, Etn, Finding, HVtec, Lid, PVtec, Phenomenon, Significance,
    Time, date_line, day_time, ugc_lines, whole_minute,
};
use freshet_river::{Office, hours};

use super::{Database, Record};
use crate::{
    DateOrder, Numbering, reference::import::Import, rules, table::dates::Written, text::quote,
};

/// An event that no product had closed when its database was exported.
#[derive(Debug, Clone, PartialEq)]
pub struct OpenEvent {
    /// Its forecast point.
    pub lid: Lid,
    /// Warning, watch or advisory.
    pub significance: Significance,
    /// Its tracking number.
    pub etn: Etn,
    /// `None` is until further notice.
    pub end: Option<Time>,
    /// The codes of its first and last products, laid out as products that say they are rebuilt.
    pub records: Vec<String>,
}

/// A row that has been read as far as numbering needs.
struct Step<'a> {
    record: Record<'a>,
    issued: Time,
    action: Action,
}

fn time(record: &Record<'_>, column: &str, order: DateOrder) -> Result<Option<Time>, Finding> {
    let Some(text) = record.words(column) else { return Ok(None) };
    let read = Written::read(text).and_then(|written| {
        Some((written.local(order, None)? - written.offset.unwrap_or_default()).and_utc())
    });
    let time = read.filter(|time| (1970..2069).contains(&time.year())).ok_or_else(|| {
        let message =
            format!("{} under {column} is not a time such as 2031-05-04 18:00", quote(text));
        record.place(record.fault(&message))
    })?;
    // The start of 1970 is a zero that was taken for a time.
    Ok(Some(time).filter(|time| time.year() > 1970))
}

fn code<T: FromStr<Err = BadCode>>(
    record: &Record<'_>,
    column: &str,
    null: &str,
) -> Result<T, Finding> {
    let text = record.words(column).unwrap_or(null).to_ascii_uppercase();
    text.parse().map_err(|bad| record.place(record.fault(&format!("{bad}; correct it"))))
}

/// Raises the import's numbering, and gives the open events of the office's points.
pub(in crate::reference) fn apply(
    database: &Database<'_>,
    import: &mut Import<'_>,
) -> Result<Vec<OpenEvent>, Finding> {
    let order = database.date_order("vtecevent", "producttime")?;
    let mut streams = BTreeMap::<(String, Significance), Vec<(Etn, Step<'_>)>>::new();
    let mut foreign = None;
    for &record in database.rows("vtecevent") {
        if record.code("action") == "ROU"
            || matches!(code(&record, "productmode", "")?, Class::Test | Class::Experimental)
            || code::<Phenomenon>(&record, "phenom", "")? != Phenomenon::Flood
        {
            continue;
        }
        let Office { id, station, .. } = &import.office;
        if !["", id.as_str(), station.as_str()].contains(&record.code("officeid").as_str()) {
            let is_ours =
                record.text("geoid").parse().is_ok_and(|it| import.office.point(it).is_some());
            foreign = foreign.or(is_ours.then_some(record));
            continue;
        }
        let issued = time(&record, "producttime", order)?;
        let issued = issued.ok_or_else(|| record.place(record.fault("it has no producttime")))?;
        let step = Step { record, issued, action: code(&record, "action", "")? };
        let (significance, etn) = (code(&record, "signif", "")?, code(&record, "etn", "")?);
        if Significance::TRACKED.contains(&significance) {
            streams.entry((record.code("geoid"), significance)).or_default().push((etn, step));
        }
    }
    import.findings.extend(foreign.map(|record| {
        record.place(rules::DOUBTFUL.finding(format!(
            "events under {} are left out, though at this office's points; \
             if that is its own id, set `station`",
            quote(record.text("officeid"))
        )))
    }));

    let mut open = Vec::new();
    for ((place, significance), mut steps) in streams {
        steps.sort_by_key(|(_, step)| step.issued);
        let events = split(steps);
        for (etn, steps) in &events {
            count(import, significance, *etn, opening_year(&steps[0], order)?);
        }
        let Some((etn, steps)) = events.last() else { continue };
        let Some(last) = steps.last().filter(|_| !steps.iter().any(|it| it.action.ends_event()))
        else {
            continue;
        };
        let Some(lid) = place.parse().ok().filter(|lid| import.office.point(*lid).is_some()) else {
            let message =
                format!("{} is no point here, so its open event is left out", quote(&place));
            import.findings.push(last.record.place(rules::SKIPPED.finding(message)));
            continue;
        };
        let end = time(&last.record, "endtime", order)?;
        let mut event = OpenEvent { lid, significance, etn: *etn, end, records: Vec::new() };
        let opening = steps.first().filter(|first| first.action == Action::New && steps.len() > 1);
        for step in opening.into_iter().chain([last]) {
            event.records.push(rebuild(&import.office, &event, step, order)?);
        }
        open.push(event);
    }
    Ok(open)
}

/// One place's rows as events, oldest first. A NEW opens another even if it has the same number.
fn split(steps: Vec<(Etn, Step<'_>)>) -> Vec<(Etn, Vec<Step<'_>>)> {
    let mut events: Vec<(Etn, Vec<Step<'_>>)> = Vec::new();
    for (etn, step) in steps {
        let is_own =
            |event: &&mut (Etn, Vec<Step<'_>>)| event.0 == etn && step.action != Action::New;
        // An event may be closed just after its successor opens.
        match events.iter_mut().rev().take(2).find(is_own) {
            Some(event) => event.1.push(step),
            None => events.push((etn, vec![step])),
        }
    }
    events
}

/// With its NEW purged, an event is of last year only if its flood was. A wrong guess then skips
/// numbers, and never repeats one.
fn opening_year(first: &Step<'_>, order: DateOrder) -> Result<i32, Finding> {
    let year = first.issued.year();
    let began =
        time(&first.record, "risetime", order)?.or(time(&first.record, "cresttime", order)?);
    let is_older = first.action != Action::New && began.is_some_and(|time| time.year() < year);
    Ok(year - i32::from(is_older))
}

fn count(import: &mut Import<'_>, significance: Significance, etn: Etn, year: i32) {
    let mut known = import.numbering.iter_mut();
    match known.find(|it| (it.year, it.significance) == (year, significance)) {
        Some(known) => known.last = known.last.max(etn.get()),
        None => import.numbering.push(Numbering { year, significance, last: etn.get() }),
    }
}

/// The table keeps no wording and no areas, so this says what it is and takes the point's counties.
fn rebuild(
    office: &Office,
    event: &OpenEvent,
    step: &Step<'_>,
    order: DateOrder,
) -> Result<String, Finding> {
    let (record, lid, significance) = (&step.record, event.lid, event.significance);
    let when = |column| Ok::<_, Finding>(time(record, column, order)?.map(whole_minute));
    let issued = whole_minute(step.issued);
    let p_vtec = PVtec {
        class: code(record, "productmode", "")?,
        action: step.action,
        station: office.station,
        phenomenon: code(record, "phenom", "")?,
        significance,
        etn: Some(event.etn),
        begin: when("begintime")?.filter(|begin| step.action == Action::New || *begin > issued),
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
    let usual = match (significance, step.action) {
        (Significance::Watch, _) => Category::FFA,
        (Significance::Warning, Action::New) => Category::FLW,
        _ => Category::FLS,
    };
    let mut named = [Category::FLW, Category::FLS, Category::FFA].into_iter();
    let category = named.find(|it| record.code("productid").contains(it.as_str())).unwrap_or(usual);
    let lacking = |what: &str| {
        let message =
            format!("its open {} cannot be carried over without {what}", significance.name());
        record.place(rules::BAD_SETTING.finding(message)).for_point(lid)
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
