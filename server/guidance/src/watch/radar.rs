//! Three-hour MDR sums against action values.

use super::{Check, Context, Documents, Inputs, Rule, rain};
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
    zones: Vec<products::Zone<'a>>,
}

impl<'a> Radars<'a> {
    pub(super) fn new(context: &'a Context<'a>, inputs: &Inputs<'a>) -> Option<Self> {
        let radars = &context.config.radars;
        (!radars.is_empty()).then(|| Self {
            context,
            action_values: inputs.action_values,
            mosaic: Mosaic::new(radars, inputs.reports, context.late, context.now),
            zones: Vec::new(),
        })
    }

    pub(super) fn check(&mut self, area: &'a Area) -> Option<Check> {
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
        let sums: Vec<_> = boxes.iter().map(|&cell| self.mosaic.sum(cell)).collect();
        let highest = sums.iter().filter_map(|&(sum, _)| sum).max();
        let lacking = sums.iter().filter(|&&(_, whole)| !whole).count();
        if !boxes.iter().any(|&cell| self.mosaic.reaches(cell)) {
            notes.push(
                rules::OUTSIDE.finding("the area is beyond every radar; add one that sees it"),
            );
        } else if lacking > 0 {
            notes.push(rules::RAIN_MISSING.finding(format!(
                "{lacking} of its {} MDR boxes lack an hour or more",
                boxes.len()
            )));
        }
        self.zones.push(products::Zone {
            area,
            guidance,
            row,
            action,
            highest,
            is_whole: lacking == 0,
        });
        let threshold = action.map(f64::from);
        let amount = highest.map(f64::from);
        Some(Check::new(
            Rule::Mdr,
            self.mosaic.end(),
            amount,
            threshold,
            threshold.as_slice(),
            notes,
        ))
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
