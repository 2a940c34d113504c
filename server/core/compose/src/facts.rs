//! What plugins are told of a product. All text is made ASCII here, before it is wrapped.

use std::collections::BTreeMap;

use chrono::TimeDelta;
use freshet_codes::{Action, Significance, Time, Ugc, state_name, text::ascii, whole_minute};
use freshet_events::Proposal;
use freshet_proto::{plugin as told, time::stamp};
use freshet_river::{
    Direction, FloodCategory, GaugeKind, Hydrograph, Level, Measure, Office, Point, Reading,
};
use freshet_settings::Segmenting;

use crate::{
    edit::POLYGON_MARKER,
    plan::{Plan, Planned},
    sequence::{self, Grade, grade, worst},
};

/// Reference text as it may stand within a line. `||` would force a line end in a template.
fn plain(text: &str) -> String {
    without_polygon_marker(&ascii(text))
        .replace("||", "|")
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

/// Decoders find `LAT...LON` anywhere in a segment, and would take what follows for its polygon.
fn without_polygon_marker(text: &str) -> String {
    let mut text = text.to_owned();
    while let Some(at) = text.to_ascii_uppercase().find(POLYGON_MARKER) {
        text.replace_range(at + 3..at + 6, "/");
    }
    text
}

fn attributes(attributes: &BTreeMap<String, String>) -> BTreeMap<String, String> {
    attributes.iter().map(|(key, value)| (ascii(key), ascii(value))).collect()
}

fn told_grade(grade: Grade) -> Option<told::Grade> {
    grade.map(|(category, record)| told::Grade {
        category: match category {
            FloodCategory::BelowFlood => 0,
            FloodCategory::Minor => 1,
            FloodCategory::Moderate => 2,
            FloodCategory::Major => 3,
        },
        record,
    })
}

pub(crate) fn area(office: &Office, ugc: Ugc) -> told::Area {
    told::Area {
        ugc: ugc.to_string(),
        name: office.areas.get(&ugc).map(|name| plain(name)).unwrap_or_default(),
        state_id: ugc.state().into(),
        state_name: state_name(ugc.state()).unwrap_or(ugc.state()).into(),
    }
}

pub(crate) fn location(office: &Office, point: &Point) -> told::Location {
    let (proximity, name) = point.place();
    let first_county = point.counties.first().map(|&ugc| area(office, ugc)).unwrap_or_default();
    let state_id = if point.state.is_empty() { first_county.state_id } else { plain(&point.state) };
    told::Location {
        lid: point.lid.to_string(),
        name: plain(name),
        river: plain(&point.river),
        proximity: plain(proximity),
        reach: plain(&point.reach),
        area: plain(&point.area),
        county: if point.county.is_empty() { first_county.name } else { plain(&point.county) },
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
pub(crate) fn reading(office: &Office, reading: &Reading) -> Option<told::Reading> {
    let (value, parameter) = (reading.usable_value()?, reading.parameter);
    let rating = office.point(reading.lid).and_then(|point| point.rating.as_ref());
    let rated = rating.and_then(|rating| match parameter.element {
        element if element.is_flow() => rating.stage(value),
        element if element.as_str().starts_with('H') => rating.flow(value),
        _ => None,
    });
    Some(told::Reading {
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
    pub(crate) fn facts(&self) -> told::Facts {
        let office = self.desk.office;
        let usual_order = office.points_in_order();
        let mut points: Vec<&Planned> = self.points.iter().collect();
        points.sort_by_cached_key(|planned| {
            usual_order.iter().position(|at| at.lid == planned.point.lid)
        });

        let mut groups = sequence::groups(self.points.iter());
        groups
            .sort_by_cached_key(|(key, _)| usual_order.iter().position(|at| at.group_key() == key));
        let group = |(key, members): &(String, Vec<&Planned>)| told::GroupFacts {
            id: plain(key),
            name: plain(office.group_name(key)),
            ..self.group_facts(members, |point| point.group_key() == key)
        };
        let county = |(ugc, members): &(Ugc, Vec<&Planned>)| told::GroupFacts {
            id: ugc.to_string(),
            name: area(office, *ugc).name,
            county: Some(area(office, *ugc)),
            ..self.group_facts(members, |point| point.counties.contains(ugc))
        };
        told::Facts {
            now: Some(stamp(self.desk.now)),
            office: Some(told::OfficeFacts {
                id: office.id.to_string(),
                name: plain(&office.name),
                time_zone: office.time_zone.name().into(),
                website: office.website.as_deref().map(plain).unwrap_or_default(),
                look_back_hours: office.look_back_hours,
                look_forward_hours: office.look_forward_hours,
                missing_value: plain(&office.missing.value),
                missing_category: plain(&office.missing.category),
                missing_time: plain(&office.missing.time),
                attributes: attributes(&office.attributes),
            }),
            product: Some(self.product_facts()),
            points: points.into_iter().map(|planned| self.point_facts(planned)).collect(),
            groups: groups.iter().map(group).collect(),
            counties: match self.segmenting() {
                Segmenting::County => sequence::counties(&self.points).iter().map(county).collect(),
                _ => Vec::new(),
            },
            ..Default::default()
        }
    }

    fn product_facts(&self) -> told::ProductFacts {
        let now = self.desk.now;
        let next_statement = (self.points.iter().filter_map(|planned| planned.proposal.as_ref()))
            .filter(|proposal| matches!(proposal.action, Action::New | Action::Con | Action::Ext))
            .map(|proposal| {
                self.expiry.time(Some((proposal.action, proposal.end.resolve(now))), now)
            })
            .min();
        told::ProductFacts {
            id: format!("{}{}", self.heading.station, self.heading.awips_id()),
            category: self.heading.category.to_string(),
            width: self.desk.office.line_width as u32,
            upper_case: self.settings.upper_case,
            point_time_zones: self.settings.point_time_zones,
            significance: if self.tells_of_events() {
                self.settings.significance.to_string()
            } else {
                String::new()
            },
            next_statement: next_statement.map(stamp),
        }
    }

    fn group_facts(
        &self,
        included: &[&Planned],
        member: impl Fn(&Point) -> bool,
    ) -> told::GroupFacts {
        let worst = |level| told_grade(worst(&self.desk, &member, level));
        told::GroupFacts {
            lids: included.iter().map(|planned| planned.point.lid.to_string()).collect(),
            observed: worst(Hydrograph::current),
            forecast: worst(Hydrograph::forecast_max),
            highest: worst(Hydrograph::highest),
            ..Default::default()
        }
    }

    fn point_facts(&self, planned: &Planned) -> told::PointFacts {
        let (office, point) = (self.desk.office, planned.point);
        let thresholds = point.thresholds();
        let series = |levels: &[Level]| levels.iter().map(|&at| level(point, at)).collect();
        let change_threshold = point.change_threshold.unwrap_or(office.change_threshold);
        let previous = self.desk.ledger.latest(point.lid, Significance::Warning).map(|event| {
            let graded = |level| told_grade(grade(point, level));
            let by_severity = told_grade(event.flood.category().map(|category| (category, false)));
            told::Previous {
                observed: graded(event.reported.observed),
                forecast: graded(event.reported.forecast),
                highest: graded(event.reported.highest()).or(by_severity),
            }
        });
        told::PointFacts {
            location: Some(location(office, point)),
            group: plain(point.group_key()),
            counties: planned.counties().iter().map(|&ugc| area(office, ugc)).collect(),
            zones: point.zones.iter().map(|&ugc| area(office, ugc)).collect(),
            thresholds: Some(told::Thresholds {
                action: thresholds.action,
                flood: thresholds.flood_level(),
                moderate: thresholds.moderate,
                major: thresholds.major,
                record: thresholds.record,
            }),
            observed: series(&planned.river.observed),
            forecast: series(&planned.river.forecast),
            river: Some(river_state(point, &planned.river, change_threshold, self.desk.now)),
            previous,
            event: (planned.proposal.as_ref())
                .map(|proposal| event(planned, proposal, self.desk.now)),
            impacts: (planned.impacts.iter())
                .map(|impact| told::Impact {
                    value: impact.level,
                    statement: plain(&impact.statement),
                })
                .collect(),
            comparison: planned.comparison.and_then(|crest| {
                let value = crest.level(point.comparison_measure())?;
                Some(told::PastCrest { value, date: crest.date.to_string() })
            }),
            compared_by_flow: point.comparison_measure() == Measure::Flow,
            trend_phrase: String::new(),
            kind: match point.gauge_kind() {
                GaugeKind::Regular => told::GaugeKind::Regular,
                GaugeKind::Weir => told::GaugeKind::Weir,
                GaugeKind::SpecialWeir => told::GaugeKind::SpecialWeir,
                GaugeKind::Tidal => told::GaugeKind::Tidal,
            }
            .into(),
            change_threshold,
            look_forward_hours: point.look_forward_hours.unwrap_or(office.look_forward_hours),
        }
    }
}

fn level(point: &Point, level: Level) -> told::Level {
    told::Level {
        time: Some(stamp(level.time)),
        value: level.value,
        grade: told_grade(grade(point, Some(level.value))),
        estimated: level.estimated,
    }
}

fn river_state(point: &Point, river: &Hydrograph, threshold: f64, now: Time) -> told::RiverState {
    let told = |found: Option<Level>| found.map(|found| level(point, found));
    let crossing = |find: fn(&Hydrograph, f64) -> Option<Time>| {
        find(river, point.thresholds().flood_level()?).map(|time| stamp(whole_minute(time)))
    };
    let direction = |direction: Option<Direction>| match direction {
        None => told::Direction::Unknown,
        Some(Direction::Rising) => told::Direction::Rising,
        Some(Direction::Steady) => told::Direction::Steady,
        Some(Direction::Falling) => told::Direction::Falling,
    };
    told::RiverState {
        current: told(river.current()),
        forecast_max: told(river.forecast_max()),
        highest: told(river.highest()),
        observed_crest: told(river.observed_crest()),
        forecast_crest: told(river.forecast_crest()),
        highest_forecast_crest: told(river.highest_forecast_crest()),
        marked_crest: told(river.marked_crest),
        observed_max_6h: told(river.observed_max_since(now - TimeDelta::hours(6))),
        observed_max_24h: told(river.observed_max_since(now - TimeDelta::hours(24))),
        observed_rise: crossing(Hydrograph::observed_rise),
        observed_fall: crossing(Hydrograph::observed_fall),
        forecast_rise: crossing(Hydrograph::forecast_rise),
        forecast_fall: crossing(Hydrograph::forecast_fall),
        observed_trend: direction(river.observed_trend(threshold)).into(),
        trend: direction(river.trend(threshold)).into(),
    }
}

fn event(planned: &Planned, proposal: &Proposal, now: Time) -> told::EventFacts {
    let line = proposal.flood.h_vtec(proposal.lid);
    let previous = proposal.continued().map(|event| event.vtec);
    let crest_value = proposal.flood.crest.value;
    let by_severity = proposal.flood.category().map(|category| (category, false));
    told::EventFacts {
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
        crest_grade: told_grade(grade(planned.point, crest_value).or(by_severity)),
        category_rose: proposal.category_rose,
        hydrograph_overridden: planned.hydrograph_overridden,
    }
}
