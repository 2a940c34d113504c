//! The office's habits, its groups, and which points it has.

use std::collections::BTreeSet;

use freshet_codes::{Finding, OfficeId};
use freshet_river::Measure;
use toml::Value;

use super::{Database, Record, keys, table};
use crate::{
    reference::{commonest, gauge, import::Import},
    rules, usgs,
};

pub(super) fn apply<'a>(database: &Database<'a>, import: &mut Import<'a>) -> Result<(), Finding> {
    if let Some(record) = database.rows("rpfparams").first() {
        habits(record, import)?;
    }
    add_points(database, import)?;
    database.for_points("location", import, |import, at, rows| location(import, at, &rows[0]));
    database.for_points("riverstat", import, |import, at, rows| river(import, at, &rows[0]));
    let rivers = database.by_lid("riverstat");
    database.for_points("floodcat", import, |import, at, rows| {
        let river = rivers.get(&import.office.points[at].lid).and_then(|rows| rows.first());
        categories(import, at, &rows[0], river)
    });
    database.for_points("rpffcstpoint", import, |import, at, rows| forecast(import, at, &rows[0]));
    database.for_points("descrip", import, |import, index, rows| {
        let record = rows[0];
        record.set_point(
            import,
            index,
            "proximity",
            record.words("proximity").map(str::to_lowercase),
        );
        record.set_point(import, index, "reach", record.words("reach"));
        Ok(())
    });
    database.for_points("locarea", import, |import, index, rows| {
        rows[0].set_point(import, index, "area", rows[0].words("area"));
        Ok(())
    });

    let locations = database.by_lid("location");
    let office = &mut import.office;
    let zone = |lid| gauge::time_zone(locations.get(&lid)?.first()?.text("tzone"));
    let usual = commonest(office.points.iter().filter_map(|point| zone(point.lid)));
    import.gauge_time_zone = import.gauge_time_zone.or(usual);
    for point in &mut office.points {
        point.time_zone = zone(point.lid).filter(|own| Some(*own) != usual).or(point.time_zone);
    }
    if office.backup.is_empty() {
        let backups = office.points.iter().map(|point| &point.backup).filter(|it| !it.is_empty());
        office.backup = commonest(backups).cloned().unwrap_or_default();
    }
    Ok(())
}

fn habits(record: &Record<'_>, import: &mut Import<'_>) -> Result<(), Finding> {
    let hours = |column| Ok::<_, Finding>(record.level(column)?.map(Value::from));
    let text = |column| record.words(column).map(Value::from);
    let missing =
        [("value", text("missval")), ("category", text("misscat")), ("time", text("misstim"))];
    for (key, value) in [
        ("look_back_hours", hours("obshrs")?),
        ("look_forward_hours", hours("fcsthrs")?),
        ("missing", table(missing)),
        // RiverPro gave every other product the hours of an RVS.
        ("expiry_hours", hours("rvsexphrs")?),
        ("expiry", table([("FLS", hours("flsexphrs")?), ("FLW", hours("flwexphrs")?)])),
    ] {
        import.findings.extend(record.set((&mut import.office, keys::OFFICE), key, value));
    }
    Ok(())
}

fn in_order<'a>(records: &[Record<'a>]) -> Result<Vec<Record<'a>>, Finding> {
    let ranked = records.iter().map(|it| Ok((it.figure("ordinal")?.unwrap_or(f64::MAX), *it)));
    let mut ranked = ranked.collect::<Result<Vec<_>, Finding>>()?;
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(ranked.into_iter().map(|(_, record)| record).collect())
}

/// A forecast point is an active river location, in the office's service area, that has a group.
fn add_points<'a>(database: &Database<'a>, import: &mut Import<'a>) -> Result<(), Finding> {
    let (locations, rivers) = (database.by_lid("location"), database.by_lid("riverstat"));
    let (id, mut others, mut groups) = (import.office.id, BTreeSet::new(), BTreeSet::new());
    for record in in_order(database.rows("rpffcstpoint"))? {
        let left_out = |why: &str| record.place(rules::SKIPPED.finding(why));
        let lid = match gauge::point_lid(record.text("lid")) {
            Ok(lid) => lid,
            Err(cause) => {
                import.findings.push(left_out(&cause));
                continue;
            }
        };
        let location = locations.get(&lid).filter(|_| rivers.contains_key(&lid));
        let is_known = import.office.point(lid).is_some();
        match location.and_then(|rows| rows.first()) {
            Some(location) if location.code("type").contains('I') => {
                let fate = if is_known { "but stays a point here" } else { "and is left out" };
                import.findings.push(left_out(&format!("it is inactive, {fate}")).for_point(lid));
                continue;
            }
            _ if is_known => {}
            Some(location)
                if location.words("hsa").is_some() && location.code("hsa") != id.as_str() =>
            {
                others.insert(location.code("hsa"));
                continue;
            }
            Some(_) => {
                let index = import.point(lid).map_err(|finding| record.place(finding))?;
                import.office.points[index].proximity = "near".into();
            }
            None => {
                let why = "it is left out; import its rows of location and riverstat with this";
                import.findings.push(left_out(why).for_point(lid));
                continue;
            }
        }
        import.file = record.file;
        import.note(lid, "lid", Some(record.line));
        groups.extend(gauge::name(record.text("groupid")));
    }
    if import.office.points.is_empty() {
        let advice = match Vec::from_iter(others).join(", ") {
            others if others.is_empty() => "import rpffcstpoint, location and riverstat".into(),
            others => format!("they have points of {others}, so name one of those with --office"),
        };
        let message = format!("the IHFS tables have no forecast point of {id}; {advice}");
        return Err(rules::OTHER_OFFICE.finding(message));
    }

    for record in in_order(database.rows("rpffcstgroup"))? {
        let is_ours = |id: &String| groups.contains(id) || import.office.group(id).is_some();
        let Some(id) = gauge::name(record.text("groupid")).filter(is_ours) else { continue };
        let index = import.group(&id).map_err(|finding| record.place(finding))?;
        let group = &mut import.office.groups[index];
        group.rec_all_included = record.flag("recallincluded");
        import.findings.extend(record.set((group, keys::GROUP), "name", record.words("groupname")));
    }
    groups.iter().try_for_each(|id| import.group(id).map(drop))
}

fn location<'a>(import: &mut Import<'a>, index: usize, record: &Record<'a>) -> Result<(), Finding> {
    for key in ["name", "county", "state"] {
        record.set_point(import, index, key, record.words(key));
    }
    // IHFS counts longitude westward, though not every office kept to that.
    let east = if ["GU", "MP"].contains(&record.code("state").as_str()) { 1.0 } else { -1.0 };
    record.set_point(import, index, "latitude", record.level("lat")?);
    record.set_point(import, index, "longitude", record.level("lon")?.map(|lon| east * lon.abs()));
    Ok(())
}

fn river<'a>(import: &mut Import<'a>, index: usize, record: &Record<'a>) -> Result<(), Finding> {
    record.set_point(import, index, "river", record.words("stream"));
    record.set_point(import, index, "element", record.words("primarype"));
    for (key, column) in
        [("flood", "fs"), ("action", "wstg"), ("bankfull", "bf"), ("zero_datum", "zd")]
    {
        record.set_point(import, index, key, record.level(column)?);
    }
    let flow = |column| Ok::<_, Finding>(record.level(column)?.map(Value::from));
    let flows = table([("flood", flow("fq")?), ("action", flow("actionflow")?)]);
    record.set_point(import, index, "flow", flows);
    let site = record.words("gsno").map(|text| usgs::site_number(text).unwrap_or(text.into()));
    record.set_point(import, index, "usgs_id", site);
    let latest = record.words("uselatestfcst").map(|_| record.flag("uselatestfcst"));
    record.set_point(import, index, "use_latest_forecast", latest);
    Ok(())
}

/// Minor flooding begins at flood level. Where IHFS has the two apart, the flood level stands.
fn categories<'a>(
    import: &mut Import<'a>,
    index: usize,
    record: &Record<'a>,
    river: Option<&Record<'a>>,
) -> Result<(), Finding> {
    let point = &import.office.points[index];
    let (lid, stored_stage, stored_flow) = (point.lid, point.stages.flood, point.flows.flood);
    let mut minor = |measure: Measure, own: &str, flood: &str, stored: Option<f64>| {
        let (minor, flood) = (record.level(own)?, river.map_or(Ok(stored), |it| it.level(flood))?);
        if let Some((minor, flood)) = minor.zip(flood).filter(|(minor, flood)| minor != flood) {
            let [minor, flood] = [minor, flood].map(|level| measure.describe(level));
            let message = format!(
                "minor flooding begins at {minor} but flood level is {flood}, \
                 which is taken for both; set `flood` if that is wrong"
            );
            import.findings.push(record.place(rules::DOUBTFUL.finding(message)).for_point(lid));
        }
        Ok::<_, Finding>(minor.filter(|_| flood.is_none()).map(Value::from))
    };
    let stage = minor(Measure::Stage, "minorstage", "fs", stored_stage)?;
    let flow = minor(Measure::Flow, "minorflow", "fq", stored_flow)?;
    let level = |column| Ok::<_, Finding>(record.level(column)?.map(Value::from));
    record.set_point(import, index, "flood", stage);
    record.set_point(import, index, "moderate", level("moderatestage")?);
    record.set_point(import, index, "major", level("majorstage")?);
    let flows =
        [("flood", flow), ("moderate", level("moderateflow")?), ("major", level("majorflow")?)];
    record.set_point(import, index, "flow", table(flows));
    Ok(())
}

fn forecast<'a>(import: &mut Import<'a>, index: usize, record: &Record<'a>) -> Result<(), Finding> {
    let group = gauge::name(record.text("groupid")).filter(|id| import.office.group(id).is_some());
    record.set_point(import, index, "group", group);
    record.set_point(import, index, "change_threshold", record.figure("chgthreshold")?);
    record.set_point(import, index, "look_back_hours", record.level("backhrs")?);
    record.set_point(import, index, "look_forward_hours", record.level("forwardhrs")?);
    record.set_point(import, index, "end_shift_hours", record.figure("adjustendhrs")?);

    let backups = ["primaryback", "secondaryback"].map(|it| record.text(it).parse::<OfficeId>());
    // The columns cannot be NULL, so an office with no backup wrote itself or XXX.
    let is_real = |id: &OfficeId| *id != import.office.id && id.as_str() != "XXX";
    let backups =
        Vec::from_iter(backups.into_iter().flatten().filter(is_real).map(|id| id.to_string()));
    record.set_point(import, index, "backup", Some(backups));

    let point = &mut import.office.points[index];
    let other = if point.measure() == Measure::Stage { Measure::Flow } else { Measure::Stage };
    if record.words("rectype").is_some() {
        point.compare_by = (record.code("rectype") == "NPE").then_some(other);
    }
    Ok(())
}
