//! One cycle of the watch.

mod accumulation;
mod alert;
mod check;
mod radar;
mod rain;

use freshet_codes::{Finding, Time};
use freshet_grids::Rainfall;
use freshet_river::Reading;
use serde::{Deserialize, Serialize};

pub use self::{
    alert::{Alert, AlertKind},
    check::{Check, Newest, Rule, Unit},
};
use crate::{
    Config, mdr, nowpal,
    totals::{Sources, minutes},
    values::InForce,
};

/// What a cycle looks at. Order never matters, and anything later than now is ignored.
#[derive(Debug, Clone, Copy, Default)]
pub struct Inputs<'a> {
    pub guidance: &'a [Reading],
    pub rainfall: &'a [Rainfall],
    pub reports: &'a [mdr::Report],
    pub action_values: &'a [mdr::ActionValue],
    /// Those within [`Config::look_back`], and the two newest of each [`Alert::subject`].
    pub raised: &'a [Alert],
}

/// How one area stands.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Standing {
    pub area: String,
    pub name: String,
    /// The greatest [`Check::ratio`]; `None` if nothing could be compared.
    pub ratio: Option<f64>,
    /// The highest [`Check::level`].
    pub level: u8,
    /// Nearest to its threshold first.
    pub checks: Vec<Check>,
    /// All that is missing or stale, each said once.
    pub notes: Vec<Finding>,
}

/// A cycle's texts. Each is absent if its kind of rule is not in use.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Documents {
    pub guidan: Option<String>,
    pub ffazon: Option<String>,
    pub msgmdr: Option<String>,
    pub tab: Option<String>,
    /// Only when an accumulation raises an alert.
    pub fab: Option<String>,
}

impl Documents {
    /// Each with its name.
    pub fn named(&self) -> [(&'static str, Option<&str>); 5] {
        let Self { guidan, ffazon, msgmdr, tab, fab } = self;
        [("GUIDAN", guidan), ("FFAZON", ffazon), ("MSGMDR", msgmdr), ("TAB", tab), ("FAB", fab)]
            .map(|(name, text)| (name, text.as_deref()))
    }
}

/// What a cycle found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Cycle {
    pub time: Time,
    /// Nearest to a threshold first; areas where nothing could be compared come last.
    pub standings: Vec<Standing>,
    /// Those not raised before.
    pub alerts: Vec<Alert>,
    pub documents: Documents,
}

/// What every rule needs.
struct Context<'a> {
    config: &'a Config,
    guidance: InForce,
    now: Time,
    /// Data older than this no longer stand for the present.
    late: Time,
    /// The start of this update.
    present: Time,
}

/// Runs every rule on every area. Trouble with one is noted in its standing and stops no other.
pub fn watch(config: &Config, inputs: &Inputs<'_>, now: Time) -> Cycle {
    let context = Context {
        config,
        guidance: InForce::among(inputs.guidance, now),
        now,
        late: now.checked_sub_signed(minutes(config.settings.late_minutes)).unwrap_or(now),
        present: config.settings.update_at(now),
    };
    let mut radars = radar::Radars::new(&context, inputs);
    let mut log = alert::Log::new(inputs.raised, now);
    let (mut standings, mut tab, mut fab) = (Vec::new(), Vec::new(), Vec::new());

    for area in &config.areas {
        let sources = Sources::new(&area.shape, inputs.rainfall, now);
        let mut checks = rain::run(&context, area, &sources, &mut log);
        checks.extend(radars.as_mut().and_then(|radars| radars.run(area, &mut log)));
        for rule in config.accumulations.iter().filter(|rule| rule.covers(&area.id)) {
            let (check, record, alerted) =
                accumulation::run(&context, area, rule, &sources, &mut log);
            fab.extend(alerted);
            tab.push(record);
            checks.push(check);
        }
        standings.push(standing(area, checks));
    }
    standings.sort_by(|a, b| nearer(a.ratio, b.ratio).then_with(|| a.area.cmp(&b.area)));

    let xml = |records: &[nowpal::Record]| (!records.is_empty()).then(|| nowpal::write(records));
    let affma = radars.map(radar::Radars::documents).unwrap_or_default();
    let documents = Documents { tab: xml(&tab), fab: xml(&fab), ..affma };
    Cycle { time: now, standings, alerts: log.new, documents }
}

fn nearer(a: Option<f64>, b: Option<f64>) -> std::cmp::Ordering {
    b.unwrap_or(-1.0).total_cmp(&a.unwrap_or(-1.0))
}

fn standing(area: &crate::Area, mut checks: Vec<Check>) -> Standing {
    let mut notes: Vec<Finding> = Vec::new();
    for note in checks.iter().flat_map(|check| &check.notes) {
        if !notes.contains(note) {
            notes.push(note.clone());
        }
    }
    if checks.is_empty() {
        let message = "no rule watches this area; give it guidance or an accumulation";
        notes.push(crate::rules::GUIDANCE_MISSING.finding(message));
    }
    checks.sort_by(|a, b| nearer(a.ratio, b.ratio));
    Standing {
        area: area.id.clone(),
        name: area.name.clone(),
        ratio: checks.first().and_then(|check| check.ratio),
        level: checks.iter().map(|check| check.level).max().unwrap_or(0),
        checks,
        notes,
    }
}
