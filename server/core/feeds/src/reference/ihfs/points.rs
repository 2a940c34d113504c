//! Imports the office's settings, groups and forecast points from IHFS.

use std::collections::BTreeSet;

use freshet_codes::{Finding, OfficeId};
use freshet_river::{Measure, VerticalDatum};
use toml::Value;

use super::database::{Database, Record, toml_table};
use crate::{
    reference::{
        fields::{self, most_common},
        import::Import,
        office_toml::keys,
    },
    rules,
    table::column_name,
    usgs,
};

/// Imports the settings and points, and derives the office's time zone and backups from its points.
pub(super) fn apply<'a>(database: &Database<'a>, import: &mut Import<'a>) -> Result<(), Finding> {
    if let Some(record) = database.rows("rpfparams").first() {
        import_settings(record, import);
    }
    add_points(database, import)?;
    database
        .for_points("location", import, |import, at, rows| import_location(import, at, &rows[0]));
    database.for_points("riverstat", import, |import, at, rows| import_river(import, at, &rows[0]));
    let rivers = database.by_lid("riverstat");
    database.for_points("floodcat", import, |import, at, rows| {
        let river = rivers.get(&import.office.points[at].lid).and_then(|rows| rows.first());
        import_categories(import, at, &rows[0], river)
    });
    database.for_points("rpffcstpoint", import, |import, at, rows| {
        import_forecast_settings(import, at, &rows[0])
    });
    database.for_points("descrip", import, |import, index, rows| {
        let record = rows[0];
        record.set_point(
            import,
            index,
            "proximity",
            record.non_null("proximity").map(str::to_lowercase),
        );
        record.set_point(import, index, "reach", record.non_null("reach"));
    });
    database.for_points("locarea", import, |import, index, rows| {
        rows[0].set_point(import, index, "area", rows[0].non_null("area"));
    });

    let locations = database.by_lid("location");
    let office = &mut import.office;
    let zone = |lid| fields::time_zone(locations.get(&lid)?.first()?.text("tzone"));
    let usual = most_common(office.points.iter().filter_map(|point| zone(point.lid)));
    import.gauge_time_zone = import.gauge_time_zone.or(usual);
    for point in &mut office.points {
        point.time_zone = zone(point.lid).filter(|own| Some(*own) != usual).or(point.time_zone);
    }
    if office.backup.is_empty() {
        let backups = office.points.iter().map(|point| &point.backup).filter(|it| !it.is_empty());
        office.backup = most_common(backups).cloned().unwrap_or_default();
    }
    Ok(())
}

/// Sets the office's settings from a row of RpfParams.
fn import_settings(record: &Record<'_>, import: &mut Import<'_>) {
    let hours = |column| record.nonzero_value(column);
    let text = |column| record.non_null(column).map(Value::from);
    let missing =
        [("value", text("missval")), ("category", text("misscat")), ("time", text("misstim"))];
    for (key, value) in [
        ("look_back_hours", hours("obshrs")),
        ("look_forward_hours", hours("fcsthrs")),
        ("missing", toml_table(missing)),
        // RiverPro gave every other product the hours of an RVS.
        ("expiry_hours", hours("rvsexphrs")),
        ("expiry", toml_table([("FLS", hours("flsexphrs")), ("FLW", hours("flwexphrs"))])),
    ] {
        import.findings.extend(record.set((&mut import.office, keys::OFFICE), key, value));
    }
}

/// Sorts rows by their `ordinal` column. Rows with no ordinal come last.
fn sort_by_ordinal<'a>(records: &[Record<'a>]) -> Vec<Record<'a>> {
    let ordinal = |record: &Record<'_>| record.nullable_number("ordinal").unwrap_or(f64::MAX);
    let mut sorted = records.to_vec();
    sorted.sort_by(|one, other| ordinal(one).total_cmp(&ordinal(other)));
    sorted
}

/// Adds the forecast points and their groups. A forecast point is an active river location in the
/// office's service area that has a row in RpfFcstPoint.
fn add_points<'a>(database: &Database<'a>, import: &mut Import<'a>) -> Result<(), Finding> {
    let (locations, rivers) = (database.by_lid("location"), database.by_lid("riverstat"));
    let (id, mut others, mut groups) = (import.office.id, BTreeSet::new(), BTreeSet::new());
    for record in sort_by_ordinal(database.rows("rpffcstpoint")) {
        let left_out = |why: &str| record.skipped(why);
        let lid = match fields::point_lid(record.text("lid")) {
            Ok(lid) => lid,
            Err(error) => {
                import.findings.push(left_out(&error.to_string()));
                continue;
            }
        };
        let location = locations.get(&lid).filter(|_| rivers.contains_key(&lid));
        let is_known = import.office.point(lid).is_some();
        match location.and_then(|rows| rows.first()) {
            Some(location) if location.uppercase("type").contains('I') => {
                let outcome = if is_known { "but stays a point here" } else { "and is left out" };
                import
                    .findings
                    .push(left_out(&format!("it is inactive, {outcome}")).for_point(lid));
                continue;
            }
            _ if is_known => {}
            Some(location)
                if location.non_null("hsa").is_some()
                    && location.uppercase("hsa") != id.as_str() =>
            {
                others.insert(location.uppercase("hsa"));
                continue;
            }
            Some(_) => {
                let index = import.ensure_point(lid).map_err(|finding| record.locate(finding))?;
                import.office.points[index].proximity = "near".into();
            }
            None => {
                let why = "it is left out; import its rows of location and riverstat with this";
                import.findings.push(left_out(why).for_point(lid));
                continue;
            }
        }
        import.file = record.file;
        import.record_source(lid, "lid", Some(record.line));
        groups.extend(fields::clean_name(record.text("groupid")));
    }
    if import.office.points.is_empty() {
        let advice = match Vec::from_iter(others).join(", ") {
            others if others.is_empty() => "import rpffcstpoint, location and riverstat".into(),
            others => format!("they have points of {others}, so name one of those with --office"),
        };
        let message = format!("the IHFS tables have no forecast point of {id}; {advice}");
        return Err(rules::OTHER_OFFICE.finding(message));
    }

    for record in sort_by_ordinal(database.rows("rpffcstgroup")) {
        let is_ours = |id: &String| groups.contains(id) || import.office.group(id).is_some();
        let Some(id) = fields::clean_name(record.text("groupid")).filter(is_ours) else { continue };
        let index = import.ensure_group(&id).map_err(|finding| record.locate(finding))?;
        let group = &mut import.office.groups[index];
        group.rec_all_included = record.flag("recallincluded");
        import.findings.extend(record.set(
            (group, keys::GROUP),
            "name",
            record.non_null("groupname"),
        ));
    }
    groups.iter().try_for_each(|id| import.ensure_group(id).map(drop))
}

/// Sets a point's name, county, state and position from its row of Location.
fn import_location<'a>(import: &mut Import<'a>, index: usize, record: &Record<'a>) {
    for key in ["name", "county", "state"] {
        record.set_point(import, index, key, record.non_null(key));
    }
    record.set_point(import, index, "latitude", record.nonzero_number("lat"));
    record.set_point(import, index, "longitude", longitude(record));
}

/// The longitude in a row of Location, with west negative.
pub(super) fn longitude(record: &Record<'_>) -> Option<f64> {
    // IHFS counts longitude westward, though not every office kept to that.
    let east = if ["GU", "MP"].contains(&record.uppercase("state").as_str()) { 1.0 } else { -1.0 };
    record.nonzero_number("lon").map(|lon| east * lon.abs())
}

/// The keys that hold stages, each with its column of Riverstat.
pub(super) const STAGE_COLUMNS: [(&str, &str); 4] =
    [("flood", "fs"), ("action", "wstg"), ("bankfull", "bf"), ("zero_datum", "zd")];

/// Sets a point's river, element, flood and action levels and gauge details from its row of
/// Riverstat.
fn import_river<'a>(import: &mut Import<'a>, index: usize, record: &Record<'a>) {
    record.set_point(import, index, "river", record.non_null("stream"));
    record.set_point(import, index, "element", record.non_null("primarype"));
    for (key, column) in STAGE_COLUMNS {
        record.set_point(import, index, key, record.nonzero_number(column));
    }
    let flow = |column| record.nonzero_value(column);
    let flows = toml_table([("flood", flow("fq")), ("action", flow("actionflow"))]);
    record.set_point(import, index, "flow", flows);
    let site = record.non_null("gsno").map(|text| usgs::site_number(text).unwrap_or(text.into()));
    record.set_point(import, index, "usgs_id", site);
    let latest = record.has_column("uselatestfcst").then(|| record.flag("uselatestfcst"));
    record.set_point(import, index, "use_latest_forecast", latest);
    let point = &mut import.office.points[index];
    point.vertical_datum = vertical_datum(record.text("vdatum")).or(point.vertical_datum);
}

/// The datum that free text such as `NGVD 1929` names. `MSL` could be either.
fn vertical_datum(text: &str) -> Option<VerticalDatum> {
    match column_name(text).as_str() {
        "ngvd" | "ngvd29" | "ngvd1929" | "ngvdof1929" => Some(VerticalDatum::Ngvd29),
        "navd" | "navd88" | "navd1988" | "navdof1988" => Some(VerticalDatum::Navd88),
        _ => None,
    }
}

/// Sets a point's flood categories from its row of Floodcat. Minor flooding begins at flood level,
/// so if IHFS has different values for the two, the flood level is kept with a warning.
fn import_categories<'a>(
    import: &mut Import<'a>,
    index: usize,
    record: &Record<'a>,
    river: Option<&Record<'a>>,
) {
    let point = &import.office.points[index];
    let (lid, stored_stage, stored_flow) = (point.lid, point.stages.flood, point.flows.flood);
    let mut minor = |measure: Measure, own: &str, flood: &str, stored: Option<f64>| {
        let (minor, flood) =
            (record.nonzero_number(own), river.map_or(stored, |it| it.nonzero_number(flood)));
        if let Some((minor, flood)) = minor.zip(flood).filter(|(minor, flood)| minor != flood) {
            let [minor, flood] = [minor, flood].map(|level| measure.describe(level));
            let message = format!(
                "minor flooding begins at {minor} but flood level is {flood}, \
                 which is taken for both; set `flood` if that is wrong"
            );
            import.findings.push(record.locate(rules::DOUBTFUL.finding(message)).for_point(lid));
        }
        minor.filter(|_| flood.is_none()).map(Value::from)
    };
    let stage = minor(Measure::Stage, "minorstage", "fs", stored_stage);
    let flow = minor(Measure::Flow, "minorflow", "fq", stored_flow);
    let level = |column| record.nonzero_value(column);
    record.set_point(import, index, "flood", stage);
    record.set_point(import, index, "moderate", level("moderatestage"));
    record.set_point(import, index, "major", level("majorstage"));
    let flows =
        [("flood", flow), ("moderate", level("moderateflow")), ("major", level("majorflow"))];
    record.set_point(import, index, "flow", toml_table(flows));
    drop_categories_out_of_order(import, index, record);
}

/// Leaves out a category that begins below a lesser one, with a warning.
fn drop_categories_out_of_order(import: &mut Import<'_>, index: usize, record: &Record<'_>) {
    let point = &mut import.office.points[index];
    for (measure, levels) in
        [(Measure::Stage, &mut point.stages), (Measure::Flow, &mut point.flows)]
    {
        let mut lesser = levels.flood;
        for (name, level) in [("moderate", &mut levels.moderate), ("major", &mut levels.major)] {
            if let Some((low, high)) = lesser.zip(*level).filter(|(low, high)| high < low) {
                let [low, high] = [low, high].map(|level| measure.describe(level));
                let message = format!(
                    "{name} ({high}) is below the category before it ({low}), and is left out; \
                     correct one of them"
                );
                import
                    .findings
                    .push(record.locate(rules::DOUBTFUL.finding(message)).for_point(point.lid));
                *level = None;
            }
            lesser = level.or(lesser);
        }
    }
}

/// Sets a point's group, backups and recommendation settings from its row of RpfFcstPoint.
fn import_forecast_settings<'a>(import: &mut Import<'a>, index: usize, record: &Record<'a>) {
    let group =
        fields::clean_name(record.text("groupid")).filter(|id| import.office.group(id).is_some());
    record.set_point(import, index, "group", group);
    record.set_point(import, index, "change_threshold", record.nullable_number("chgthreshold"));
    record.set_point(import, index, "look_back_hours", record.nonzero_number("backhrs"));
    record.set_point(import, index, "look_forward_hours", record.nonzero_number("forwardhrs"));
    record.set_point(import, index, "end_shift_hours", record.nullable_number("adjustendhrs"));

    let backups = ["primaryback", "secondaryback"].map(|it| record.text(it).parse::<OfficeId>());
    // The columns cannot be NULL, so an office with no backup wrote itself or XXX.
    let is_real = |id: &OfficeId| *id != import.office.id && id.as_str() != "XXX";
    let backups =
        Vec::from_iter(backups.into_iter().flatten().filter(is_real).map(|id| id.to_string()));
    record.set_point(import, index, "backup", Some(backups));

    let point = &mut import.office.points[index];
    let other = if point.measure() == Measure::Stage { Measure::Flow } else { Measure::Stage };
    if record.non_null("rectype").is_some() {
        point.compare_by = (record.uppercase("rectype") == "NPE").then_some(other);
    }
}
