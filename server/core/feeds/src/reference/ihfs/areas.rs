//! Imports counties, zones and weather radio transmitters. IHFS refers to a county by state and
//! name.

use std::collections::{BTreeSet, HashMap};

use freshet_codes::{Finding, Level, Ugc};

use super::database::{Database, Record};
use crate::{
    findings::quote,
    reference::{
        fields,
        import::{Import, areas_in_use},
        office_toml::keys,
    },
    rules,
};

/// Each county's code, by its state and name.
struct Counties(HashMap<(String, String), Ugc>);

impl Counties {
    fn key(record: &Record<'_>) -> (String, String) {
        (record.uppercase("state"), record.uppercase("county"))
    }

    /// The UGC of the county that a row names.
    fn code(&self, record: &Record<'_>) -> Result<Ugc, Finding> {
        self.0.get(&Self::key(record)).copied().ok_or_else(|| {
            let county = quote(&format!("{}, {}", record.text("county"), record.text("state")));
            record.locate(rules::BAD_SETTING.finding(format!(
                "{county} has no number; import the table counties too, with one for it"
            )))
        })
    }
}

fn zone(record: &Record<'_>) -> Option<Ugc> {
    fields::zone_ugc(&record.uppercase("state"), record.code("zonenum")?.parse().ok()?)
}

/// Sets each point's counties and zones, imports the transmitters, and names the areas in use.
pub(super) fn apply<'a>(database: &Database<'a>, import: &mut Import<'a>) -> Result<(), Finding> {
    let code = |record: &Record<'_>| {
        fields::county_ugc(&record.uppercase("state"), record.code("countynum")?.parse().ok()?)
    };
    let numbered = || database.rows("counties").iter().filter_map(|it| Some((it, code(it)?)));
    let counties = Counties(numbered().map(|(it, code)| (Counties::key(it), code)).collect());

    // With no table of counties, every point would be left with none.
    let level = if counties.0.is_empty() { Level::Error } else { Level::Warning };
    database.for_points("countynum", import, |import, index, rows| {
        let code = |record: &Record<'_>| counties.code(record).map_err(|it| it.as_level(level));
        set_areas(import, index, "counties", rows, code);
    });
    database.for_points("zonenum", import, |import, index, rows| {
        set_areas(import, index, "zones", rows, |record| {
            let number = quote(&format!("{} {}", record.text("state"), record.text("zonenum")));
            zone(record).ok_or_else(|| {
                record.skipped(&format!("{number} is no state and zone; correct it"))
            })
        });
    });
    import_transmitters(database, import, &counties)?;

    let office = &mut import.office;
    let used = areas_in_use(office);
    let zones =
        database.rows("eligzon").iter().filter_map(|it| Some((it.text("descr"), zone(it)?)));
    for (name, area) in numbered().map(|(it, code)| (it.text("county"), code)).chain(zones) {
        office
            .areas
            .extend(fields::clean_name(name).filter(|_| used.contains(&area)).map(|it| (area, it)));
    }
    Ok(())
}

/// Sets a point's counties or zones to those rows that have a code, and reports the others.
fn set_areas<'a>(
    import: &mut Import<'a>,
    index: usize,
    key: &'static str,
    rows: &[Record<'a>],
    code: impl Fn(&Record<'_>) -> Result<Ugc, Finding>,
) {
    let (lid, mut codes) = (import.office.points[index].lid, Vec::new());
    for record in rows {
        match code(record) {
            Ok(code) => codes.push(code.to_string()),
            Err(finding) => {
                let message =
                    format!("{}. Until then its warnings do not go there", finding.message);
                import.findings.push(Finding { message, ..finding }.for_point(lid));
            }
        }
    }
    rows[0].set_point(import, index, key, Some(codes).filter(|codes| !codes.is_empty()));
}

/// Imports the transmitters and the counties that each reaches.
fn import_transmitters<'a>(
    database: &Database<'a>,
    import: &mut Import<'a>,
    counties: &Counties,
) -> Result<(), Finding> {
    for record in database.rows("nwrtransmitter") {
        let Some(sign) = fields::call_sign(record.text("callsign")) else {
            let message =
                format!("{} is no call sign, and is left out", quote(record.text("callsign")));
            import.findings.push(record.skipped(&message));
            continue;
        };
        let index = import.ensure_transmitter(&sign).map_err(|finding| record.locate(finding))?;
        let transmitter = &mut import.office.transmitters[index];
        transmitter.active = record.flag("usetransmitter");
        for (key, column) in
            [("name", "city"), ("product_code", "transmitprodcode"), ("office", "wfo")]
        {
            let finding =
                record.set((&mut *transmitter, keys::TRANSMITTER), key, record.non_null(column));
            import.findings.extend(finding);
        }
    }
    let mut reached = HashMap::<String, BTreeSet<Ugc>>::new();
    for record in database.rows("countytransmit") {
        let sign = fields::call_sign(record.text("callsign"));
        let Some(sign) = sign.filter(|sign| import.office.transmitter(sign).is_some()) else {
            continue;
        };
        match counties.code(record) {
            Ok(county) => reached.entry(sign).or_default().extend([county]),
            Err(finding) => import.findings.push(finding.as_level(Level::Warning)),
        }
    }
    for transmitter in &mut import.office.transmitters {
        if let Some(counties) = reached.remove(&transmitter.call_sign) {
            transmitter.counties = counties.into_iter().collect();
        }
    }
    Ok(())
}
