//! Requests built from short directives, one a line, such as `obs -1h 12.1`.
//!
//! A fixture starts at 2:07 PM CDT on Friday 5 April 2024, with one point and no data. A directive
//! about a point applies to the last point added. A time is hours from now (`-1h`), or `05T12:00`
//! in UTC.

use std::collections::BTreeMap;

use chrono::{DateTime, TimeDelta, Utc};
use freshet_plugin_sdk::{
    messages::{entry::Subject, line::Content, *},
    time::{self, Timestamp},
};

pub(crate) struct Fixture {
    now: DateTime<Utc>,
    office: OfficeFacts,
    product: ProductFacts,
    points: Vec<PointFacts>,
    locations: Vec<Location>,
    readings: Vec<Reading>,
    /// The sections and templates of each passage.
    writes: Vec<Vec<(String, String)>>,
    by_county: bool,
}

impl Fixture {
    pub(crate) fn new(directives: &str) -> Self {
        let mut fixture = Self {
            now: "2024-04-05T19:07:00Z".parse().unwrap(),
            office: OfficeFacts {
                id: "XYZ".into(),
                name: "Exampleton IA".into(),
                time_zone: "America/Chicago".into(),
                look_back_hours: 72.0,
                look_forward_hours: 72.0,
                missing_value: "MSG".into(),
                missing_category: "NOCAT".into(),
                missing_time: "NOTIME".into(),
                ..Default::default()
            },
            product: ProductFacts {
                id: "KXYZFLWXYZ".into(),
                category: "FLW".into(),
                width: 69,
                significance: "W".into(),
                ..Default::default()
            },
            points: vec![point("MLBI4", "Millbrook")],
            locations: Vec::new(),
            readings: Vec::new(),
            writes: Vec::new(),
            by_county: false,
        };
        for line in directives.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            fixture.apply(line);
        }
        fixture
    }

    fn time(&self, word: &str) -> Option<Timestamp> {
        Some(time::stamp(match word.strip_suffix('h') {
            Some(hours) => self.now + TimeDelta::minutes((number(hours)? * 60.0) as i64),
            None => format!("2024-04-{word}:00Z").parse().unwrap(),
        }))
    }

    fn apply(&mut self, line: &str) {
        let (verb, rest) = line.split_once(' ').unwrap_or((line, ""));
        let words: Vec<_> = rest.split_whitespace().collect();
        let keys: BTreeMap<_, _> = words.iter().filter_map(|word| word.split_once('=')).collect();
        let key = |name, default: &str| keys.get(name).map_or(default, |value| value).to_owned();
        match verb {
            "now" => self.now = rest.parse().unwrap(),
            "width" => self.product.width = rest.parse().unwrap(),
            "upper-case" => self.product.upper_case = true,
            "point-zones" => self.product.point_time_zones = true,
            "by-county" => self.by_county = true,
            "significance" => self.product.significance = rest.into(),
            "website" => self.office.website = rest.into(),
            "next-statement" => self.product.next_statement = self.time(rest),
            "point" => self.points.push(point(words[0], &words[1..].join(" "))),
            "place" => self.locations.extend(point(words[0], &words[1..].join(" ")).location),
            "write" => {
                self.writes.push(words.chunks(2).map(|it| (it[0].into(), it[1].into())).collect());
            }
            // reading HG 0 RG Z 05T12:00 8.0
            "reading" => self.readings.push(Reading {
                lid: key("lid", "MLBI4"),
                element: words[0].into(),
                duration: words[1].parse().unwrap(),
                type_source: words[2].into(),
                extremum: words[3].into(),
                time: self.time(words[4]),
                value: words[5].parse().unwrap(),
                issued: keys.get("issued").and_then(|time| self.time(time)),
                probability: key("probability", "Z"),
                qualifier: key("qualifier", "Z"),
                rated: keys.get("rated").and_then(|value| number(value)),
            }),
            _ => {
                let mut point = self.points.pop().unwrap();
                self.apply_to_point(&mut point, verb, &words, &keys);
                self.points.push(point);
            }
        }
    }

    /// Applies a directive about a point, then recomputes the point's river state.
    fn apply_to_point(
        &self,
        point: &mut PointFacts,
        verb: &str,
        words: &[&str],
        keys: &BTreeMap<&str, &str>,
    ) {
        let (rest, has) = (words.join(" "), |word| words.contains(&word));
        let time = |name| keys.get(name).and_then(|time| self.time(time));
        let key = |name, default: &str| keys.get(name).map_or(default, |value| value).to_owned();
        let thresholds = point.thresholds.unwrap();
        let graded = |name| grade(number(keys.get(name)?)?, thresholds);
        let level = || {
            let value = words[1].parse().unwrap();
            let grade = grade(value, thresholds);
            Level { time: self.time(words[0]), value, grade, estimated: has("estimated") }
        };
        let (location, river) = (point.location.as_mut().unwrap(), point.river.as_mut().unwrap());
        match verb {
            "name" => location.name = rest,
            "river" => location.river = rest,
            "zone" => location.time_zone = rest,
            "rank" => {
                location.source_ranks.insert(words[0].into(), words[1].parse().unwrap());
            }
            "bankfull" => location.bankfull_stage = number(&rest),
            "look-back" => point.look_back_hours = rest.parse().unwrap(),
            "group" => point.group = rest,
            "trend" => point.trend_phrase = rest,
            "by-flow" => (location.element, point.compared_by_flow) = ("QR".into(), true),
            "thresholds" => {
                let [action, flood, moderate, major, record] =
                    std::array::from_fn(|at| number(words.get(at)?));
                point.thresholds = Some(Thresholds { action, flood, moderate, major, record });
                location.flood_stage = flood;
            }
            "counties" => point.counties = words.iter().map(|word| county(word)).collect(),
            "obs" => point.observed.push(level()),
            "fcst" => point.forecast.push(level()),
            "marked-crest" => river.marked_crest = Some(level()),
            "crest" => river.forecast_crest = Some(level()),
            "crossings" => {
                (river.observed_rise, river.observed_fall) = (time("rose"), time("fell"));
                (river.forecast_rise, river.forecast_fall) = (time("rises"), time("falls"));
            }
            "falling" => river.set_trend(Direction::Falling),
            "impact" => point
                .impacts
                .push(Impact { value: words[0].parse().unwrap(), statement: words[1..].join(" ") }),
            "history" => {
                let value = words[0].parse().unwrap();
                point.comparison = Some(PastCrest { value, date: words[1].into() });
            }
            "previous" => {
                let (observed, forecast) = (graded("obs"), graded("fcst"));
                let highest = highest([observed, forecast]);
                point.previous = Some(Previous { observed, forecast, highest });
            }
            "event" => {
                point.event = Some(EventFacts {
                    action: words[0].into(),
                    begin: time("begin"),
                    end: time("end"),
                    previous_begin: time("previous-begin"),
                    previous_end: time("previous-end"),
                    severity: key("severity", "1"),
                    cause: key("cause", "ER"),
                    record: key("record", "NO"),
                    rise: time("rise"),
                    crest: time("crest"),
                    fall: time("fall"),
                    crest_value: keys.get("value").and_then(|value| number(value)),
                    crest_grade: graded("value"),
                    category_rose: has("worse"),
                    hydrograph_overridden: has("edited"),
                    has_flooded: has("flooded"),
                });
            }
            _ => panic!("no directive is called {verb}"),
        }
        let top = |levels: &[Level]| {
            levels.iter().copied().rev().max_by(|a, b| a.value.total_cmp(&b.value))
        };
        river.current = point.observed.last().copied();
        river.observed_max_24h = top(&point.observed);
        river.forecast_max = top(&point.forecast);
        river.highest =
            top(&river.current.into_iter().chain(river.forecast_max).collect::<Vec<_>>());
    }

    /// Builds the groups, given a function that lists the groups or counties of a point.
    fn groups(&self, of: impl Fn(&PointFacts) -> Vec<(String, Option<Area>)>) -> Vec<GroupFacts> {
        let mut groups: Vec<GroupFacts> = Vec::new();
        for point in &self.points {
            for (name, county) in of(point) {
                if !groups.iter().any(|group| group.id == name) {
                    groups.push(GroupFacts {
                        id: name.clone(),
                        name: name.clone(),
                        county,
                        ..Default::default()
                    });
                }
                let group = groups.iter_mut().find(|group| group.id == name).unwrap();
                let river = point.river.unwrap();
                group.lids.push(point.location.clone().unwrap().lid);
                group.observed = highest([group.observed, river.current.and_then(|it| it.grade)]);
                group.forecast =
                    highest([group.forecast, river.forecast_max.and_then(|it| it.grade)]);
                group.highest = highest([group.observed, group.forecast]);
            }
        }
        groups
    }

    /// The request, with passages as the server would make them.
    pub(crate) fn request(&self, files: Vec<File>) -> RenderRequest {
        let groups = self.groups(|point| vec![(point.group.clone(), None)]);
        let counties = self.groups(|point| {
            let counties = point.counties.iter().filter(|_| self.by_county);
            counties.map(|county| (county.ugc.clone(), Some(county.clone()))).collect()
        });
        let lids: Vec<_> = self.points.iter().map(|it| it.location.clone().unwrap().lid).collect();
        let mut passages = Vec::new();
        for write in &self.writes {
            let entries = |subject: Option<Subject>| {
                write.iter().cloned().map(move |(section, template)| Entry {
                    section,
                    template,
                    subject: subject.clone(),
                })
            };
            let passage = |entries| Passage { entries, lids: lids.clone() };
            match write[0].0.as_str() {
                "roundup" | "impact" | "compare" => passages.extend(
                    lids.iter()
                        .map(|lid| passage(entries(Some(Subject::Lid(lid.clone()))).collect())),
                ),
                "summary" => {
                    let groups = if self.by_county { &counties } else { &groups };
                    let each = groups.iter().map(|group| Some(Subject::Group(group.id.clone())));
                    passages.push(passage(each.flat_map(entries).collect()));
                }
                _ => passages.push(passage(entries(None).collect())),
            }
        }
        let facts = Facts {
            now: Some(time::stamp(self.now)),
            office: Some(self.office.clone()),
            product: Some(self.product.clone()),
            points: self.points.clone(),
            groups,
            counties,
            locations: self.locations.clone(),
            readings: self.readings.clone(),
            ..Default::default()
        };
        RenderRequest { facts: Some(facts), files, passages }
    }
}

/// Parses a number; `None` for a dash.
fn number(word: &str) -> Option<f64> {
    (word != "-").then(|| word.parse().unwrap())
}

fn grade(value: f64, thresholds: Thresholds) -> Option<Grade> {
    let reaches = |threshold: Option<f64>| threshold.is_some_and(|level| value >= level);
    let levels = [Some(thresholds.flood?), thresholds.moderate, thresholds.major];
    let category = levels.into_iter().filter(|level| reaches(*level)).count() as u32;
    Some(Grade { category, record: reaches(thresholds.record) })
}

fn highest(grades: [Option<Grade>; 2]) -> Option<Grade> {
    grades.into_iter().flatten().max_by_key(|grade| (grade.record, grade.category))
}

/// Parses a county written as `IAC011=Birch`.
fn county(word: &str) -> Area {
    let (ugc, name) = word.split_once('=').unwrap();
    let states = [("IA", "Iowa"), ("MO", "Missouri"), ("LA", "Louisiana"), ("VA", "Virginia")];
    let (id, state) = states.into_iter().find(|(id, _)| ugc.starts_with(id)).unwrap();
    let name = name.replace('_', " ");
    Area { ugc: ugc.into(), name, state_id: id.into(), state_name: state.into() }
}

fn point(lid: &str, name: &str) -> PointFacts {
    let location = Location {
        lid: lid.into(),
        name: name.into(),
        river: "Alder River".into(),
        proximity: "at".into(),
        element: "HG".into(),
        flood_stage: Some(15.0),
        zero_datum: Some(900.0),
        ..Default::default()
    };
    let [action, flood, moderate, major, record] = [13.0, 15.0, 18.0, 21.0, 25.0].map(Some);
    PointFacts {
        location: Some(location),
        group: "Alder River".into(),
        counties: vec![county("IAC011=Birch")],
        thresholds: Some(Thresholds { action, flood, moderate, major, record }),
        river: Some(RiverState::default()),
        look_forward_hours: 72.0,
        ..Default::default()
    }
}

pub(crate) fn file(name: &str, text: &str) -> File {
    File { name: name.into(), text: text.into() }
}

/// The passages with a blank line between them. Titles and codes are in square brackets.
pub(crate) fn text(rendered: &Rendered) -> String {
    let line = |line: &Line| match line.content.as_ref().unwrap() {
        Content::Text(text) => format!("{text}\n"),
        Content::Title(title) => format!("[{title}]\n"),
        Content::Code(code) => format!("[{}]\n", Code::try_from(*code).unwrap().as_str_name()),
    };
    let passages = rendered.passages.iter().filter(|passage| !passage.lines.is_empty());
    passages.map(|it| it.lines.iter().map(line).collect()).collect::<Vec<String>>().join("\n")
}
