//! Builds the facts that plugins word a product from.
//!
//! All text is made ASCII here, so that its length does not change after a plugin has wrapped it.

use std::collections::BTreeMap;

use chrono::{DurationRound, TimeDelta};
use freshet_codes::{
    Action, Significance, Time, Ugc,
    product::{inline_text, printed_name},
    state_name,
    text::ascii,
    whole_minute,
};
use freshet_events::Proposal;
use freshet_proto::{plugin, time::stamp};
use freshet_river::{
    Direction, Evidence, FloodCategory, Forecast, GaugeKind, Hydrograph, Level, Measure,
    Observation, Office, Point, Reading,
};
use freshet_settings::Segmenting;

use crate::{
    names::office_line_name,
    ordering::{self, Grade, grade, worst_grade},
    plan::Plan,
    planned_point::PlannedPoint,
};

/// The look-forward that plugins are given when the whole forecast counts: a year.
const WHOLE_FORECAST_HOURS: f64 = 8784.0;
/// The look-forward that wording names for a point with no limit and no forecast.
const USUAL_FORECAST_HOURS: f64 = 72.0;
/// The next statement is promised for a multiple of this, at or before the purge time.
const STATEMENT_STEP: TimeDelta = TimeDelta::minutes(15);

fn attributes(attributes: &BTreeMap<String, String>) -> BTreeMap<String, String> {
    attributes.iter().map(|(key, value)| (ascii(key), ascii(value))).collect()
}

fn plugin_grade(grade: Grade) -> Option<plugin::Grade> {
    grade.map(|(category, record)| plugin::Grade {
        category: match category {
            FloodCategory::BelowFlood => 0,
            FloodCategory::Minor => 1,
            FloodCategory::Moderate => 2,
            FloodCategory::Major => 3,
        },
        record,
    })
}

/// A county or zone, with its name and state.
pub(crate) fn area(office: &Office, ugc: Ugc) -> plugin::Area {
    plugin::Area {
        ugc: ugc.to_string(),
        name: office.areas.get(&ugc).map(|name| printed_name(name)).unwrap_or_default(),
        state_id: ugc.state().into(),
        state_name: state_name(ugc.state()).unwrap_or(ugc.state()).into(),
    }
}

/// A point's reference data. Its county and state default to those of its first UGC county.
pub(crate) fn location(office: &Office, point: &Point) -> plugin::Location {
    let (proximity, name) = point.place();
    let first_county = point.counties.first().map(|&ugc| area(office, ugc)).unwrap_or_default();
    let state_id =
        if point.state.is_empty() { first_county.state_id } else { printed_name(&point.state) };
    plugin::Location {
        lid: point.lid.to_string(),
        name: printed_name(name),
        river: printed_name(&point.river),
        proximity: printed_name(proximity),
        reach: printed_name(&point.reach),
        area: printed_name(&point.area),
        county: if point.county.is_empty() {
            first_county.name
        } else {
            printed_name(&point.county)
        },
        state_name: state_name(&state_id).unwrap_or(&state_id).into(),
        state_id,
        latitude: point.latitude,
        longitude: point.longitude,
        time_zone: point.time_zone.unwrap_or(office.time_zone).name().into(),
        zero_datum: point.zero_datum,
        flood_stage: point.stages.flood_level(),
        flood_flow: point.flows.flood_level(),
        bankfull_stage: point.bankfull,
        action_stage: point.stages.action,
        element: point.element.to_string(),
        source_ranks: point
            .source_ranks
            .iter()
            .map(|(source, rank)| (source.to_string(), *rank))
            .collect(),
        attributes: attributes(&point.attributes),
    }
}

/// A reading as a plugin gets it; `None` if it has no usable value.
pub(crate) fn reading(office: &Office, reading: &Reading) -> Option<plugin::Reading> {
    let (value, parameter) = (reading.usable_value()?, reading.parameter);
    let rating = office.point(reading.lid).and_then(|point| point.rating.as_ref());
    let rated = rating.and_then(|rating| match parameter.element {
        element if element.is_flow() => rating.stage(value),
        element if element.as_str().starts_with('H') => rating.flow(value),
        _ => None,
    });
    Some(plugin::Reading {
        lid: reading.lid.to_string(),
        element: parameter.element.to_string(),
        duration: parameter.duration.into(),
        type_source: parameter.type_source.to_string(),
        extremum: parameter.extremum.into(),
        probability: parameter.probability.into(),
        time: Some(stamp(reading.time)),
        issued: reading.issued.map(stamp),
        value,
        qualifier: reading.qualifier.into(),
        rated,
    })
}

impl Plan<'_> {
    /// The facts about the office, the product, and each point, group and county in it.
    pub(crate) fn facts(&self) -> plugin::Facts {
        let office = self.context.office;
        let office_order = office.points_in_order();
        let mut points: Vec<&PlannedPoint> = self.points.iter().collect();
        points.sort_by_cached_key(|planned| {
            office_order.iter().position(|at| at.lid == planned.point.lid)
        });

        let mut groups = ordering::groups(self.points.iter());
        groups.sort_by_cached_key(|(key, _)| {
            office_order.iter().position(|at| at.group_key() == key)
        });
        let group = |(key, members): &(String, Vec<&PlannedPoint>)| plugin::GroupFacts {
            id: self.group_id(key),
            name: printed_name(office.group_name(key)),
            ..self.group_facts(members, |point| point.group_key() == key)
        };
        let county = |(ugc, members): &(Ugc, Vec<&PlannedPoint>)| plugin::GroupFacts {
            id: ugc.to_string(),
            name: area(office, *ugc).name,
            county: Some(area(office, *ugc)),
            ..self.group_facts(members, |point| point.counties.contains(ugc))
        };
        plugin::Facts {
            now: Some(stamp(self.context.now)),
            office: Some(plugin::OfficeFacts {
                id: office.id.to_string(),
                name: office_line_name(&office.name),
                time_zone: office.time_zone.name().into(),
                website: office.website.as_deref().map(printed_name).unwrap_or_default(),
                look_back_hours: office.look_back_hours,
                look_forward_hours: office.look_forward_hours.unwrap_or(WHOLE_FORECAST_HOURS),
                missing_value: inline_text(&office.missing.value),
                missing_category: inline_text(&office.missing.category),
                missing_time: inline_text(&office.missing.time),
                attributes: attributes(&office.attributes),
            }),
            product: Some(self.product_facts()),
            points: points.into_iter().map(|planned| self.point_facts(planned)).collect(),
            groups: groups.iter().map(group).collect(),
            counties: match self.segmenting() {
                Segmenting::County => ordering::counties(&self.points).iter().map(county).collect(),
                _ => Vec::new(),
            },
            ..Default::default()
        }
    }

    fn product_facts(&self) -> plugin::ProductFacts {
        let now = self.context.now;
        let next_statement = (self.points.iter().filter_map(|planned| planned.proposal.as_ref()))
            .filter(|proposal| matches!(proposal.action, Action::New | Action::Con | Action::Ext))
            .map(|proposal| {
                self.expiry.time(Some((proposal.action, proposal.end.resolve(now))), now)
            })
            .min()
            .map(|purge| purge.duration_trunc(STATEMENT_STEP).unwrap_or(purge));
        plugin::ProductFacts {
            id: format!("{}{}", self.heading.station, self.heading.awips_id()),
            category: self.heading.category.to_string(),
            width: self.context.office.line_width as u32,
            upper_case: self.settings.upper_case,
            point_time_zones: self.settings.point_time_zones,
            significance: if self.describes_events() {
                self.settings.significance.to_string()
            } else {
                String::new()
            },
            next_statement: next_statement.map(stamp),
        }
    }

    /// A group's or county's facts. Its grades cover every point for which `member` is true,
    /// whether or not it is among those `included` in the product.
    fn group_facts(
        &self,
        included: &[&PlannedPoint],
        member: impl Fn(&Point) -> bool,
    ) -> plugin::GroupFacts {
        let worst = |level| plugin_grade(worst_grade(&self.context, &member, level));
        plugin::GroupFacts {
            lids: included.iter().map(|planned| planned.point.lid.to_string()).collect(),
            observed: worst(Hydrograph::present),
            forecast: worst(Hydrograph::forecast_max),
            highest: worst(Hydrograph::highest),
            ..Default::default()
        }
    }

    /// How many hours ahead a point's forecast reaches, for wording such as "in the next 96 hours".
    fn hours_forecast(&self, planned: &PlannedPoint) -> f64 {
        let hours_to = |last: &Level| (last.time - self.context.now).as_seconds_f64() / 3600.0;
        planned.river.forecast.last().map_or(USUAL_FORECAST_HOURS, |last| hours_to(last).ceil())
    }

    fn point_facts(&self, planned: &PlannedPoint) -> plugin::PointFacts {
        let (office, point) = (self.context.office, planned.point);
        let thresholds = point.thresholds();
        let series = |levels: &[Level]| levels.iter().map(|&at| level(point, at)).collect();
        let change_threshold = point.change_threshold.unwrap_or(office.change_threshold);
        // These hours may hold an earlier event, which `planned.river` leaves out.
        let highest_of_last = |hours| {
            let since = self.context.now - TimeDelta::hours(hours);
            Some(level(point, self.context.hydrograph(point.lid).observed_max_since(since)?))
        };
        let previous = self.context.ledger.latest(point.lid, Significance::Warning).map(|event| {
            let graded = |level| plugin_grade(grade(point, level));
            let by_severity =
                plugin_grade(event.flood.category().map(|category| (category, false)));
            plugin::Previous {
                observed: graded(event.reported.observed),
                forecast: graded(event.reported.forecast),
                highest: graded(event.reported.highest()).or(by_severity),
            }
        });
        plugin::PointFacts {
            location: Some(location(office, point)),
            group: self.group_id(point.group_key()),
            counties: planned.counties().iter().map(|&ugc| area(office, ugc)).collect(),
            zones: point.zones.iter().map(|&ugc| area(office, ugc)).collect(),
            thresholds: Some(plugin::Thresholds {
                action: thresholds.action,
                flood: thresholds.flood_level(),
                moderate: thresholds.moderate,
                major: thresholds.major,
                record: thresholds.record,
            }),
            observed: series(&planned.river.observed),
            forecast: series(&planned.river.forecast),
            river: Some(plugin::RiverState {
                observed_max_6h: highest_of_last(6),
                observed_max_24h: highest_of_last(24),
                ..river_state(point, &planned.river, change_threshold)
            }),
            previous,
            event: (planned.proposal.as_ref())
                .map(|proposal| event_facts(planned, proposal, self.context.now)),
            impacts: (planned.impacts.iter())
                .map(|impact| plugin::Impact {
                    value: impact.level,
                    statement: printed_name(&impact.statement),
                })
                .collect(),
            comparison: planned.comparison.and_then(|crest| {
                let value = crest.level(point.comparison_measure())?;
                Some(plugin::PastCrest { value, date: crest.date.to_string() })
            }),
            compared_by_flow: point.comparison_measure() == Measure::Flow,
            trend_phrase: String::new(),
            kind: match point.gauge_kind() {
                GaugeKind::Regular => plugin::GaugeKind::Regular,
                GaugeKind::Weir => plugin::GaugeKind::Weir,
                GaugeKind::SpecialWeir => plugin::GaugeKind::SpecialWeir,
                GaugeKind::Tidal => plugin::GaugeKind::Tidal,
            }
            .into(),
            change_threshold,
            look_forward_hours: office
                .look_forward_at(point)
                .unwrap_or_else(|| self.hours_forecast(planned)),
            look_back_hours: point.look_back_hours.unwrap_or(office.look_back_hours),
            evidence: Some(evidence_facts(self.context.evidence(point.lid), &planned.river)),
        }
    }
}

fn level(point: &Point, level: Level) -> plugin::Level {
    plugin::Level {
        time: Some(stamp(level.time)),
        value: level.value,
        grade: plugin_grade(grade(point, Some(level.value))),
        estimated: level.estimated,
    }
}

/// What is missing from a point's data. `river` is the part of its hydrograph that is worded.
fn evidence_facts(evidence: &Evidence, river: &Hydrograph) -> plugin::EvidenceFacts {
    plugin::EvidenceFacts {
        observation_is_past: river.latest().is_some() && river.latest_is_past,
        observation_is_old: matches!(evidence.observation, Observation::Old(_)),
        forecast_is_overtaken: evidence.forecast.is_overtaken(),
        forecast_has_run_out: evidence.forecast == Forecast::RunOut,
        has_not_crested: river.has_not_crested(),
        is_rising: river.is_rising_to_unknown_crest(),
        forecast_ends_at_crest: evidence.forecast_ends_at_crest,
    }
}

/// A hydrograph's notable levels, its crossings of the flood level, and its trends.
fn river_state(point: &Point, river: &Hydrograph, threshold: f64) -> plugin::RiverState {
    let to_plugin = |found: Option<Level>| found.map(|found| level(point, found));
    let crossing = |find: fn(&Hydrograph, f64) -> Option<Time>| {
        find(river, point.thresholds().flood_level()?).map(|time| stamp(whole_minute(time)))
    };
    let direction = |direction: Option<Direction>| match direction {
        None => plugin::Direction::Unknown,
        Some(Direction::Rising) => plugin::Direction::Rising,
        Some(Direction::Steady) => plugin::Direction::Steady,
        Some(Direction::Falling) => plugin::Direction::Falling,
    };
    plugin::RiverState {
        current: to_plugin(river.latest()),
        forecast_max: to_plugin(river.forecast_max()),
        highest: to_plugin(river.highest_known()),
        observed_crest: to_plugin(river.observed_crest()),
        forecast_crest: to_plugin(river.forecast_crest()),
        highest_forecast_crest: to_plugin(river.highest_forecast_crest()),
        marked_crest: to_plugin(river.marked_crest),
        observed_rise: crossing(Hydrograph::observed_rise),
        observed_fall: crossing(Hydrograph::observed_fall),
        forecast_rise: crossing(Hydrograph::forecast_rise),
        forecast_fall: crossing(Hydrograph::forecast_fall),
        observed_trend: direction(river.observed_trend(threshold)).into(),
        trend: direction(river.trend(threshold)).into(),
        ..Default::default()
    }
}

/// The facts about a point's proposed event, with its times resolved as of `now`.
fn event_facts(planned: &PlannedPoint, proposal: &Proposal, now: Time) -> plugin::EventFacts {
    let line = proposal.flood.h_vtec(proposal.lid);
    let previous = proposal.continued_event().map(|event| event.vtec);
    let crest_value = proposal.flood.crest.value;
    let by_severity = proposal.flood.category().map(|category| (category, false));
    plugin::EventFacts {
        action: proposal.action.to_string(),
        begin: proposal.begin.resolve(now).map(|begin| stamp(begin.max(now))),
        end: proposal.end.resolve(now).map(stamp),
        previous_begin: previous.and_then(|sent| sent.begin).map(stamp),
        previous_end: previous.and_then(|sent| sent.end).map(stamp),
        severity: line.severity.to_string(),
        cause: line.cause.to_string(),
        record: line.record.to_string(),
        rise: line.rise.map(stamp),
        crest: line.crest.map(stamp),
        fall: line.fall.map(stamp),
        crest_value,
        crest_grade: plugin_grade(grade(planned.point, crest_value).or(by_severity)),
        category_rose: proposal.category_rose,
        hydrograph_overridden: planned.hydrograph_overridden,
        has_flooded: proposal.flood.has_been_observed(),
    }
}
