//! Reads the National Water Prediction Service's description of a gauge.

use std::collections::BTreeSet;

use chrono::{Datelike, NaiveTime, TimeDelta};
use chrono_tz::Tz;
use freshet_codes::Finding;
use freshet_river::{Impact, Measure, PastCrest, Thresholds};
use serde::Deserialize;

use super::{fields, gauge::GaugeDescription};
use crate::{
    findings::quote,
    json::{parse_json, reply},
    nwps::OptionalTime,
    rules,
    units::{Unit, unless_missing},
};

reply! {
    "camelCase":
    struct Reply {
        lid: String, usgs_id: String, name: String, wfo: Named, state: Named, county: String,
        time_zone: String, latitude: Option<f64>, longitude: Option<f64>, pedts: Pedts,
        flood: Flood, datums: Datums,
    }
    struct Named { abbreviation: String, name: String }
    struct Pedts { observed: String, forecast: String }
    struct Flood {
        stage_units: String, flow_units: String, categories: Categories, crests: Crests,
        impacts: Vec<Statement>,
    }
    struct Categories { action: Levels, minor: Levels, moderate: Levels, major: Levels }
    struct Levels { stage: Option<f64>, flow: Option<f64> }
    struct Crests { historic: Vec<Crest>, recent: Vec<Crest> }
    struct Crest {
        occurred_time: OptionalTime, stage: Option<f64>, flow: Option<f64>, preliminary: String,
        olddatum: bool,
    }
    struct Statement { stage: Option<f64>, statement: String }
    struct Datums { vertical: DatumList }
    struct DatumList { value: Vec<Datum> }
    struct Datum { abbrev: String, value: Option<f64> }
}

/// The units of a reply's stages and flows.
#[derive(Clone, Copy)]
struct Units {
    stage: Unit,
    flow: Unit,
}

impl Units {
    /// A blank unit is feet or cfs. The "stages" of a flow gauge may have a unit of flow.
    fn of(flood: &Flood) -> Result<Self, Finding> {
        let unit = |name: &str, usual| match name.trim() {
            "" => Some(usual),
            name => Unit::from_name(name),
        };
        let unknown = |name, measure, usual| {
            let name = quote(name);
            rules::UNITS
                .finding(format!("{name} is no unit of {measure}; give the levels in {usual}"))
        };
        let Flood { stage_units, flow_units, .. } = flood;
        let flow = unit(flow_units, Unit::CFS).filter(|unit| unit.measure == Measure::Flow);
        Ok(Self {
            stage: unit(stage_units, Unit::FEET)
                .ok_or_else(|| unknown(stage_units, "stage", "ft"))?,
            flow: flow.ok_or_else(|| unknown(flow_units, "flow", "cfs"))?,
        })
    }

    /// A category's level in feet or cfs, from whichever of its fields has a unit of that measure.
    fn threshold(self, levels: &Levels, measure: Measure) -> Option<f64> {
        let given = [(levels.flow, self.flow), (levels.stage, self.stage)].into_iter();
        (given.filter(|(_, unit)| unit.measure == measure))
            .filter_map(|(number, unit)| Some(unit.to_feet_or_cfs(unless_missing(number?)?)))
            .min_by_key(|level| *level == 0.0)
    }

    /// Converts a stage to feet, or returns `None` if it is missing or out of range.
    fn stage(self, number: Option<f64>) -> Option<f64> {
        let number = number.filter(|_| self.stage.measure == Measure::Stage);
        let stage = number.and_then(unless_missing).map(|n| self.stage.to_feet_or_cfs(n));
        stage.filter(|stage| fields::level_range(Measure::Stage).contains(stage))
    }

    /// Converts a flow to cfs, or returns `None` if it is out of range or zero, which stands for
    /// unknown.
    fn flow(self, number: Option<f64>) -> Option<f64> {
        let flow = number.filter(|n| *n > 0.0).map(|n| self.flow.to_feet_or_cfs(n));
        flow.filter(|flow| fields::level_range(Measure::Flow).contains(flow))
    }
}

pub(super) fn read(text: &str) -> Result<GaugeDescription, Finding> {
    let reply: Reply = parse_json(text)?;
    let flood = &reply.flood;
    let units = Units::of(flood)?;
    let mut gauge = GaugeDescription::new(&reply.lid)?;
    gauge.office = reply.wfo.abbreviation.trim().parse().ok();
    gauge.office_name = fields::clean_name(&reply.wfo.name);
    gauge.set_name(&reply.name);
    gauge.set_time_zone(&reply.time_zone);
    gauge.set_series(&reply.pedts.forecast, &reply.pedts.observed);
    gauge.set_county(&reply.county, &reply.state.abbreviation);
    gauge.set_position(reply.latitude, reply.longitude);
    gauge.set_usgs_id(&reply.usgs_id);
    let datums = reply.datums.vertical.value.iter();
    gauge.set_zero_datum(datums.filter_map(|it| Some((&*it.abbrev, units.stage(it.value)?))));

    let crests: Vec<&Crest> = flood.crests.historic.iter().chain(&flood.crests.recent).collect();
    let (record_stage, record_flow) = record(&crests, units);
    for (measure, record) in [(Measure::Stage, record_stage), (Measure::Flow, record_flow)] {
        let Categories { action, minor, moderate, major } = &flood.categories;
        let [action, flood, moderate, major] =
            [action, minor, moderate, major].map(|levels| units.threshold(levels, measure));
        gauge.set_thresholds(measure, Thresholds { action, flood, moderate, major, record });
    }
    let by_flow = gauge.series.first().is_some_and(|series| series.element.is_flow())
        && (gauge.flows.flood_level().is_some() || gauge.stages.flood_level().is_none())
        || units.stage.measure == Measure::Flow;
    gauge.impacts = flood.impacts.iter().filter_map(|row| impact(row, units, by_flow)).collect();
    gauge.crests = past_crests(crests, units, gauge.time_zone.unwrap_or(Tz::UTC));
    Ok(gauge)
}

/// The record stage and flow, from the crests marked `R`. The flow is left out if any other crest
/// had a greater one.
fn record(crests: &[&Crest], units: Units) -> (Option<f64>, Option<f64>) {
    let marked = || crests.iter().filter(|crest| crest.preliminary.trim() == "R");
    let stages = marked().filter(|crest| !crest.olddatum).filter_map(|crest| crest.stage(units));
    let flow = marked().filter_map(|crest| units.flow(crest.flow)).reduce(f64::max);
    let is_beaten = crests.iter().any(|crest| units.flow(crest.flow) > flow);
    (stages.reduce(f64::max), flow.filter(|_| !is_beaten))
}

impl Crest {
    /// The crest's stage in feet. Zero stands for unknown.
    fn stage(&self, units: Units) -> Option<f64> {
        units.stage(self.stage).filter(|stage| *stage != 0.0)
    }
}

/// Converts an impact statement. At a gauge forecast by flow, the field called `stage` holds a
/// flow.
fn impact(row: &Statement, units: Units, by_flow: bool) -> Option<Impact> {
    let (measure, level) = match by_flow {
        true if units.stage.measure == Measure::Flow => {
            (Measure::Flow, Units { flow: units.stage, ..units }.flow(row.stage)?)
        }
        true => (Measure::Flow, units.flow(row.stage)?),
        false => (Measure::Stage, units.stage(row.stage)?),
    };
    let statement = Some(fields::one_line(&row.statement)).filter(|text| !text.is_empty())?;
    Some(Impact { measure, level, statement, season: None })
}

/// The past crests, highest first, with those on an old datum last. A crest within a day of one
/// already listed is the same flood, and is dropped.
fn past_crests(mut crests: Vec<&Crest>, units: Units, zone: Tz) -> Vec<PastCrest> {
    let height = |crest: &Crest| crest.stage(units).unwrap_or(f64::MIN);
    let flow = |crest: &Crest| units.flow(crest.flow).unwrap_or_default();
    crests.sort_by(|a, b| {
        let by_size = height(b).total_cmp(&height(a)).then(flow(b).total_cmp(&flow(a)));
        a.olddatum.cmp(&b.olddatum).then(by_size)
    });
    let (mut times, day) = (BTreeSet::new(), TimeDelta::days(1));
    let past_crest = |crest: &Crest| {
        let (time, stage, flow) =
            (crest.occurred_time.0?, crest.stage(units), units.flow(crest.flow));
        if stage.or(flow).is_none() || times.range(time - day..=time + day).next().is_some() {
            return None;
        }
        times.insert(time);
        // NWPS writes a date with no time as midnight UTC, which must not move to the day before.
        let zone = if time.time() == NaiveTime::MIN { Tz::UTC } else { zone };
        let date = time.with_timezone(&zone).date_naive();
        let crest = PastCrest { date, stage, flow, suppressed: crest.olddatum };
        (1000..=9999).contains(&date.year()).then_some(crest)
    };
    crests.into_iter().filter_map(past_crest).collect()
}
