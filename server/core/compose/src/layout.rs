//! Lays a product out: which passages, in what order, inside which segments.

use chrono_tz::Tz;
use freshet_codes::{Action, Polygon, Ugc, text::ascii};
use freshet_plugin_sdk::messages::{Entry, Passage, entry::Subject};
use freshet_settings::{Section, Segmenting, Subsection};

use crate::{
    Error, Tower, library::STOCK_PREFIX, ordering, plan::Plan, planned_point::PlannedPoint,
};

/// One segment or radio message before it is worded: its points and its codes.
pub(crate) struct SegmentScope<'p, 'a> {
    /// The id of the segment's point, group or county, or its tower's call sign.
    pub(crate) key: String,
    pub(crate) name: String,
    pub(crate) points: Vec<&'p PlannedPoint<'a>>,
    pub(crate) areas: Vec<Ugc>,
    /// The time zone of the segment's date line; `None` for the office's.
    pub(crate) zone: Option<Tz>,
    pub(crate) polygon: Option<Polygon>,
    /// The tower, if this is a radio message.
    pub(crate) tower: Option<Tower>,
}

/// One step of a product's outline. An index refers to the list of [`SegmentScope`]s.
pub(crate) enum Step {
    Header(Passage),
    Passage(Passage),
    OpenSegment(usize),
    CloseSegment(usize),
    OpenMessage(usize),
}

impl Step {
    pub(crate) fn passage(&self) -> Option<&Passage> {
        match self {
            Self::Header(passage) | Self::Passage(passage) => Some(passage),
            _ => None,
        }
    }
}

impl<'a> Plan<'a> {
    /// Divides a text product's points into segments, as its settings ask.
    pub(crate) fn segment_scopes(&self) -> Vec<SegmentScope<'_, 'a>> {
        let (office, kind) = (self.context.office, self.settings.areas);
        let scope = |key: String, name: &str, points: Vec<_>, areas| SegmentScope {
            key,
            name: ascii(name),
            points,
            areas,
            zone: None,
            polygon: None,
            tower: None,
        };
        match self.settings.segmenting {
            Segmenting::None => Vec::new(),
            Segmenting::Point => (self.points.iter())
                .map(|planned| SegmentScope {
                    zone: planned.point.time_zone.filter(|_| self.settings.point_time_zones),
                    polygon: (planned.proposal.as_ref())
                        .filter(|proposal| proposal.action != Action::Rou)
                        .and_then(|proposal| proposal.polygon.clone()),
                    ..scope(
                        planned.point.lid.to_string(),
                        &planned.point.full_name(),
                        vec![planned],
                        planned.areas(kind).to_vec(),
                    )
                })
                .collect(),
            Segmenting::Group => (ordering::groups(self.points.iter()).into_iter())
                .map(|(key, points)| {
                    let areas =
                        points.iter().flat_map(|planned| planned.areas(kind)).copied().collect();
                    scope(key.clone(), office.group_name(&key), points, areas)
                })
                .collect(),
            Segmenting::County => (ordering::counties(&self.points).into_iter())
                .map(|(county, points)| {
                    let name = office.areas.get(&county).map_or(county.as_str(), String::as_str);
                    scope(county.to_string(), name, points, vec![county])
                })
                .collect(),
        }
    }

    /// Lists the product's passages and segment boundaries from top to bottom.
    pub(crate) fn outline(&self, scopes: &[SegmentScope<'_, 'a>]) -> Vec<Step> {
        let all: Vec<&PlannedPoint> = self.points.iter().collect();
        if self.settings.radio {
            return self.radio_outline(scopes, &all);
        }
        let mut steps = vec![Step::Header(passage(vec![self.entry("header", None)], &all))];
        let sections = &self.settings.sections;
        let within = |section: &Section| match section {
            _ if scopes.is_empty() => false,
            Section::PointSpecific => true,
            Section::Tabular => self.settings.table_within_segments,
            _ => false,
        };
        let summary_within =
            matches!(self.settings.segmenting, Segmenting::Group | Segmenting::County);
        // Settings with no section inside the segments are reported elsewhere. The segments then go
        // last, so that their events are still sent.
        let anchor = sections.iter().position(within).unwrap_or(sections.len());

        let outside = |sections: &[Section]| -> Vec<Step> {
            (sections.iter())
                .filter(|section| {
                    !(within(section) || summary_within && **section == Section::Summary)
                })
                .flat_map(|section| self.passages(section, &all))
                .map(Step::Passage)
                .collect()
        };
        steps.extend(outside(&sections[..anchor]));
        for (index, scope) in scopes.iter().enumerate() {
            steps.push(Step::OpenSegment(index));
            if summary_within && sections.contains(&Section::Summary) {
                let id = match self.settings.segmenting {
                    Segmenting::Group => self.group_id(&scope.key),
                    _ => scope.key.clone(),
                };
                let entry = self.entry("summary", Some(Subject::Group(id)));
                steps.push(Step::Passage(passage(vec![entry], &scope.points)));
            }
            let inside = sections.iter().filter(|section| within(section));
            steps.extend(
                inside.flat_map(|section| self.passages(section, &scope.points)).map(Step::Passage),
            );
            steps.push(Step::CloseSegment(index));
        }
        steps.extend(outside(&sections[anchor..]));
        steps
    }

    /// The outline of a radio product. Each tower gets every section but the header, for its own
    /// points, except that a table lists all of the product's points.
    fn radio_outline(&self, scopes: &[SegmentScope<'_, 'a>], all: &[&PlannedPoint]) -> Vec<Step> {
        let mut steps = Vec::new();
        for (index, scope) in scopes.iter().enumerate() {
            steps.push(Step::OpenMessage(index));
            for section in &self.settings.sections {
                let points = if *section == Section::Tabular { all } else { &scope.points };
                steps.extend(self.passages(section, points).into_iter().map(Step::Passage));
            }
        }
        steps
    }

    /// The stock header, for a product whose own has printed nothing.
    pub(crate) fn fallback_header(&self) -> Result<Passage, Error> {
        let (stock, _) =
            self.context.library.settings(&format!("{STOCK_PREFIX}{}", self.default_settings()))?;
        let entry =
            Entry { template: stock.template("header", None).into(), ..self.entry("header", None) };
        Ok(passage(vec![entry], &Vec::from_iter(&self.points)))
    }

    /// Names the template that the settings give for a section and its point or group.
    fn entry(&self, section: &str, subject: Option<Subject>) -> Entry {
        let id = subject.as_ref().map(|(Subject::Lid(id) | Subject::Group(id))| id.as_str());
        Entry {
            section: section.into(),
            template: self.settings.template(section, id).into(),
            subject,
        }
    }

    /// The passages that one section prints for these points.
    fn passages(&self, section: &Section, points: &[&PlannedPoint]) -> Vec<Passage> {
        let settings = &self.settings;
        let runs: Vec<Vec<Entry>> = match section {
            Section::Summary => {
                let groups = ordering::groups(points.iter().copied()).into_iter();
                vec![
                    groups
                        .map(|(key, _)| {
                            self.entry("summary", Some(Subject::Group(self.group_id(&key))))
                        })
                        .collect(),
                ]
            }
            Section::CallToAction => {
                let entry =
                    |name: &String| Entry { template: name.clone(), ..self.entry("cta", None) };
                let entries = settings.calls_to_action.iter().map(entry);
                if settings.skip_line {
                    entries.map(|entry| vec![entry]).collect()
                } else {
                    vec![entries.collect()]
                }
            }
            Section::PointSpecific => {
                return points.iter().flat_map(|planned| self.point_passages(planned)).collect();
            }
            other => vec![vec![self.entry(other.name(), None)]],
        };
        runs.into_iter().filter(|run| !run.is_empty()).map(|run| passage(run, points)).collect()
    }

    /// One point's passages. Neighbouring stock subsections share a passage, and a subsection that
    /// another plugin adds has its own.
    fn point_passages(&self, planned: &PlannedPoint) -> Vec<Passage> {
        let stock = |subsection: &Subsection| !matches!(subsection, Subsection::Added(_));
        let subject = || Some(Subject::Lid(planned.point.lid.to_string()));
        (self.settings.subsections.chunk_by(|a, b| stock(a) && stock(b)))
            .map(|run| {
                passage(
                    run.iter().map(|part| self.entry(part.name(), subject())).collect(),
                    &[planned],
                )
            })
            .collect()
    }
}

fn passage(entries: Vec<Entry>, points: &[&PlannedPoint]) -> Passage {
    Passage { entries, lids: points.iter().map(|planned| planned.point.lid.to_string()).collect() }
}
