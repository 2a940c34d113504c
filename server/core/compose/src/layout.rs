//! Lays a product out: which passages, in what order, inside which segments.

use chrono_tz::Tz;
use freshet_codes::{Action, Polygon, Ugc, text::ascii};
use freshet_plugin_sdk::messages::{Entry, Passage, entry::Subject};
use freshet_settings::{Section, Segmenting, Subsection};

use crate::{
    DraftError, Tower,
    library::STOCK,
    plan::{Plan, Planned},
    sequence,
};

/// The points that one segment is about.
pub(crate) struct Scope<'p, 'a> {
    /// The id of its point, group or county.
    pub(crate) key: String,
    pub(crate) name: String,
    pub(crate) points: Vec<&'p Planned<'a>>,
    pub(crate) areas: Vec<Ugc>,
    /// Unset for the office's.
    pub(crate) zone: Option<Tz>,
    pub(crate) polygon: Option<Polygon>,
    /// Set when it is a radio message.
    pub(crate) tower: Option<Tower>,
}

/// The product from top to bottom.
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
    pub(crate) fn scopes(&self) -> Vec<Scope<'_, 'a>> {
        let (office, kind) = (self.desk.office, self.settings.areas);
        let scope = |key: String, name: &str, points: Vec<_>, areas| Scope {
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
                .map(|planned| Scope {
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
            Segmenting::Group => (sequence::groups(self.points.iter()).into_iter())
                .map(|(key, points)| {
                    let areas =
                        points.iter().flat_map(|planned| planned.areas(kind)).copied().collect();
                    scope(key.clone(), office.group_name(&key), points, areas)
                })
                .collect(),
            Segmenting::County => (sequence::counties(&self.points).into_iter())
                .map(|(county, points)| {
                    let name = office.areas.get(&county).map_or(county.as_str(), String::as_str);
                    scope(county.to_string(), name, points, vec![county])
                })
                .collect(),
        }
    }

    pub(crate) fn outline(&self, scopes: &[Scope<'_, 'a>]) -> Vec<Step> {
        let all: Vec<&Planned> = self.points.iter().collect();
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
        // Settings that anchor no segments are reported, but their events must not vanish.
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
                let entry = self.entry("summary", Some(Subject::Group(scope.key.clone())));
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

    /// Each tower gets every section but the header, for its own points. A table has them all.
    fn radio_outline(&self, scopes: &[Scope<'_, 'a>], all: &[&Planned]) -> Vec<Step> {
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
    pub(crate) fn stand_in_header(&self) -> Result<Passage, DraftError> {
        let (stock, _) =
            self.desk.library.settings(&format!("{STOCK}{}", self.usual_settings()))?;
        let entry =
            Entry { template: stock.template("header", None).into(), ..self.entry("header", None) };
        Ok(passage(vec![entry], &Vec::from_iter(&self.points)))
    }

    fn entry(&self, section: &str, subject: Option<Subject>) -> Entry {
        let id = subject.as_ref().map(|(Subject::Lid(id) | Subject::Group(id))| id.as_str());
        Entry {
            section: section.into(),
            template: self.settings.template(section, id).into(),
            subject,
        }
    }

    fn passages(&self, section: &Section, points: &[&Planned]) -> Vec<Passage> {
        let settings = &self.settings;
        let runs: Vec<Vec<Entry>> = match section {
            Section::Summary => {
                let groups = sequence::groups(points.iter().copied()).into_iter();
                vec![
                    groups
                        .map(|(key, _)| self.entry("summary", Some(Subject::Group(key))))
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

    /// The stock subsections run together. One that another plugin adds is a paragraph of its own.
    fn point_passages(&self, planned: &Planned) -> Vec<Passage> {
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

fn passage(entries: Vec<Entry>, points: &[&Planned]) -> Passage {
    Passage { entries, lids: points.iter().map(|planned| planned.point.lid.to_string()).collect() }
}
