//! Runs one cycle of the rainfall watch: every rule on every area.
//!
//! There are three kinds of rule: rainfall against guidance (`rain`), MDR sums against action
//! values (`radar`), and past plus forecast rain against fixed thresholds (`accumulation`). Each
//! gives a [`Check`], and `alert` decides which checks raise an [`Alert`]. The same data never
//! alert twice at one level.

mod accumulation;
mod alert;
mod check;
mod context;
mod cycle;
mod radar;
mod rain;
mod ranking;

use freshet_codes::{Finding, Time};

pub use self::{
    alert::{Alert, AlertKind},
    check::{Check, Rule, Unit},
    cycle::{AreaStatus, Cycle, Documents, Inputs},
};
use self::{context::Context, ranking::highest_first};
use crate::{
    Config,
    area_guidance::AllGuidance,
    nowpal,
    totals::{AreaGrids, minutes},
};

/// Runs every rule on every area. A problem with one area is noted in its status, and does not stop
/// the others.
pub fn watch(config: &Config, inputs: &Inputs<'_>, now: Time) -> Cycle {
    let context = Context {
        config,
        guidance: AllGuidance::new(inputs.guidance, inputs.guidance_grids, now),
        now,
        late: now.checked_sub_signed(minutes(config.settings.late_minutes)).unwrap_or(now),
        present: config.settings.update_start(now),
    };
    let mut mdr_rule = radar::MdrRule::new(&context, inputs);
    let mut log = alert::AlertLog::new(inputs.earlier_alerts, now);
    let (mut area_statuses, mut tab, mut fab) = (Vec::new(), Vec::new(), Vec::new());

    for area in &config.areas {
        let grids = AreaGrids::new(&area.shape, inputs.rainfall, now);
        let mut checks = rain::run(&context, area, &grids, &mut log);
        checks.extend(mdr_rule.as_mut().and_then(|mdr_rule| mdr_rule.run(area, &mut log)));
        for rule in config.accumulations.iter().filter(|rule| rule.covers(&area.id)) {
            let outcome = accumulation::run(&context, area, rule, &grids, &mut log);
            fab.extend(outcome.fab);
            tab.push(outcome.tab);
            checks.push(outcome.check);
        }
        area_statuses.push(area_status(area, checks));
    }
    area_statuses.sort_by(|a, b| highest_first(a.ratio, b.ratio).then_with(|| a.area.cmp(&b.area)));

    let xml = |records: &[nowpal::Record]| (!records.is_empty()).then(|| nowpal::write(records));
    let mdr_documents = mdr_rule.map(radar::MdrRule::documents).unwrap_or_default();
    let documents = Documents { tab: xml(&tab), fab: xml(&fab), ..mdr_documents };
    Cycle { time: now, area_statuses, alerts: log.new, documents }
}

/// Summarises an area's checks, ranking them and gathering their notes.
fn area_status(area: &crate::Area, mut checks: Vec<Check>) -> AreaStatus {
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
    checks.sort_by(|a, b| highest_first(a.ratio, b.ratio));
    AreaStatus {
        area: area.id.clone(),
        name: area.name.clone(),
        ratio: checks.first().and_then(|check| check.ratio),
        level: checks.iter().map(|check| check.level).max().unwrap_or(0),
        checks,
        notes,
    }
}
