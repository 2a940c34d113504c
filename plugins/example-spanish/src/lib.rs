//! An example plugin: the trend variant `spanish`, a short forecast in Spanish.
//!
//! Products are ASCII, so it writes no accents, and it avoids words that need a tilde.
#![forbid(unsafe_code)]

use chrono::{Datelike, Timelike};
use freshet_phrasing::{Clock, LevelFormat};
use freshet_plugin_sdk::{
    Failure, Plugin, export_plugin,
    messages::{Description, Location, PointFacts, TrendRequest, Trends},
    time::{self, Timestamp},
};

struct Spanish;

export_plugin!(Spanish);

impl Plugin for Spanish {
    fn describe(&self) -> Description {
        Description {
            name: "spanish".into(),
            version: env!("CARGO_PKG_VERSION").into(),
            trend_variants: vec!["spanish".into()],
            ..Default::default()
        }
    }

    fn trend(&self, request: &TrendRequest) -> Result<Trends, Failure> {
        let facts = request.facts.as_ref().ok_or("the request has no facts")?;
        let mut trends = Trends::default();
        for point in &facts.points {
            let asked = |location: &&Location| request.lids.contains(&location.lid);
            let Some(location) = point.location.as_ref().filter(asked) else { continue };
            let clauses = clauses(point, location, &Clock::of(facts, Some(location))?);
            if !clauses.is_empty() {
                let sentence = format!("Se espera que el rio {}.", clauses.join(", y que "));
                trends.phrases.insert(location.lid.clone(), sentence);
            }
        }
        Ok(trends)
    }
}

/// The Spanish clauses for the rise, highest level and fall that are still to come, in time order.
fn clauses(point: &PointFacts, location: &Location, clock: &Clock) -> Vec<String> {
    // The server has found the flood-level crossings. If the forecaster changed the H-VTEC times,
    // those are used instead.
    let (rise, (top, top_time), fall) = match (&point.event, &point.river) {
        (Some(event), _) if event.hydrograph_overridden => {
            (event.rise, (event.crest_value, event.crest), event.fall)
        }
        (_, Some(river)) => {
            let top = river.forecast_max.map_or((None, None), |max| (Some(max.value), max.time));
            (river.forecast_rise, top, river.forecast_fall)
        }
        _ => return Vec::new(),
    };
    let is_flow = location.element.starts_with('Q');
    let (level, unit) =
        if is_flow { ("caudal", "pies cubicos por segundo") } else { ("nivel", "pies") };
    let format = LevelFormat::new(Some(location), Some(point), is_flow);
    let reach = top.map(|top| format!("alcance {} {unit}", format.digits(top)));
    let mut clauses = [
        (rise, Some(format!("supere el {level} de inundacion"))),
        (top_time, reach),
        (fall, Some(format!("baje del {level} de inundacion"))),
    ];
    clauses.sort_by_key(|(at, _)| time::read(*at));
    clauses
        .into_iter()
        .filter_map(|(at, clause)| Some(clause? + " " + &time_phrase(at, clock)?))
        .collect()
}

/// Words a time, such as `el martes 8 a las 7 AM`; `None` for a time that is unknown or past.
fn time_phrase(at: Option<Timestamp>, clock: &Clock) -> Option<String> {
    const DAYS: [&str; 7] =
        ["lunes", "martes", "miercoles", "jueves", "viernes", "sabado", "domingo"];
    let local = clock.local(time::read(at).filter(|&at| at >= clock.now())?);
    let day = DAYS[local.weekday().num_days_from_monday() as usize];
    let article = if local.hour12().1 == 1 { "la" } else { "las" };
    Some(format!("el {day} {} a {article} {}", local.day(), local.format("%-I %p")))
}
