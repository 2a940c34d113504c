//! Three-hour MDR sums against action values.

use freshet_codes::Finding;
use freshet_grids::Cell;

use super::{Check, Context, Documents, Inputs, Newest, Rule, alert::Log, rain};
use crate::{
    Area,
    mdr::{self, ActionValue, Mosaic, products},
    rules,
};

/// The MDR rule's state through one cycle.
pub(super) struct Radars<'a> {
    context: &'a Context<'a>,
    action_values: &'a [ActionValue],
    mosaic: Mosaic<'a>,
    /// That of the hour before, unless it is too old to stand for the present.
    earlier: Option<Mosaic<'a>>,
    zones: Vec<products::Zone<'a>>,
}

impl<'a> Radars<'a> {
    pub(super) fn new(context: &'a Context<'a>, inputs: &Inputs<'a>) -> Option<Self> {
        let radars = &context.config.radars;
        let mosaic = Mosaic::new(radars, inputs.reports, context.late, context.now);
        let earlier =
            Some(mosaic.earlier(radars, inputs.reports)).filter(|it| it.end() >= context.late);
        let action_values = inputs.action_values;
        (!radars.is_empty()).then(|| Self {
            context,
            action_values,
            mosaic,
            earlier,
            zones: Vec::new(),
        })
    }

    /// An area's check, which has been considered for an alert.
    pub(super) fn run(&mut self, area: &'a Area, log: &mut Log<'_>) -> Option<Check> {
        let mut notes = Vec::new();
        let guidance = rain::guidance(self.context, area.guidance?, 3, &mut notes);
        let row = guidance.and_then(|guidance| self.context.config.table.row(guidance.inches));
        let changed = guidance.and_then(|guidance| {
            let own = self.action_values.iter().filter(|action| {
                action.area == area.id
                    && action.guidance_issued == guidance.issued
                    && action.set <= self.context.now
            });
            own.max_by_key(|action| action.set).map(|action| action.value)
        });
        let action = changed.or(row.and_then(|(row, _)| row.sums.get(1).copied()));
        if let (Some(guidance), Some((row, false)), None) = (guidance, row, changed) {
            notes.push(rules::OFF_TABLE.finding(format!(
                "guidance of {:.1} in is outside the table of MDR sums, so the row for {:.1} is used",
                guidance.inches, row.from
            )));
        }

        let boxes = area.shape.touched_cells(&mdr::BOXES).unwrap_or_default();
        let earlier = self
            .earlier
            .as_ref()
            .filter(|it| guidance.is_some_and(|own| own.precedes(it.end())))
            .map(|mosaic| check(mosaic, &boxes, action, notes.clone()).0);
        let (latest, highest, is_whole) = check(&self.mosaic, &boxes, action, notes);
        self.zones.push(products::Zone { area, guidance, row, action, highest, is_whole });
        log.consider(area, &latest, earlier.as_ref(), self.context.config.settings.latency_minutes);
        Some(latest)
    }

    pub(super) fn documents(mut self) -> Documents {
        self.zones.sort_by_key(|zone| products::Label::of(zone.area));
        Documents {
            guidan: Some(products::guidan(&self.zones, self.context.now)),
            ffazon: Some(products::ffazon(&self.zones, self.context.now)),
            msgmdr: Some(products::msgmdr(&self.mosaic)),
            ..Documents::default()
        }
    }
}

/// The check of some boxes, their highest sum, and whether each has all three hours.
fn check(
    mosaic: &Mosaic<'_>,
    boxes: &[Cell],
    action: Option<u8>,
    mut notes: Vec<Finding>,
) -> (Check, Option<u8>, bool) {
    let sums: Vec<_> = boxes.iter().map(|&cell| mosaic.sum(cell)).collect();
    let highest = sums.iter().filter_map(|&(sum, _)| sum).max();
    let lacking = sums.iter().filter(|&&(_, whole)| !whole).count();
    if !boxes.iter().any(|&cell| mosaic.reaches(cell)) {
        notes.push(rules::OUTSIDE.finding("the area is beyond every radar; add one that sees it"));
    } else if lacking > 0 {
        let message = format!("{lacking} of its {} MDR boxes lack an hour or more", boxes.len());
        notes.push(rules::RAIN_MISSING.finding(message));
    }
    let (times, amount, threshold) = (
        (mosaic.end(), Newest { known: mosaic.newest(), forecast_to: None }),
        highest.map(f64::from),
        action.map(f64::from),
    );
    (
        Check::new(Rule::Mdr, times, amount, threshold, threshold.as_slice(), notes),
        highest,
        lacking == 0,
    )
}
