//! The rule that compares three-hour MDR sums with action values.

use freshet_codes::Finding;
use freshet_grids::Cell;

use super::{Check, Documents, Inputs, Rule, alert::AlertLog, context::Context};
use crate::{
    Area, DataHorizon,
    mdr::{self, ActionValue, MdrMap, Mosaic, products},
    rules,
};

/// The MDR rule's state through one cycle.
pub(super) struct MdrRule<'a> {
    context: &'a Context<'a>,
    action_values: &'a [ActionValue],
    mosaic: Mosaic<'a>,
    /// The mosaic that ends an hour earlier, unless its end is already late.
    earlier: Option<Mosaic<'a>>,
    /// The areas checked so far, for the text products.
    zones: Vec<products::ZoneSummary<'a>>,
    /// Every area so far, checked or not, with its boxes, for the maps.
    boxes: Vec<(&'a Area, Vec<Cell>)>,
}

impl<'a> MdrRule<'a> {
    /// Builds the cycle's mosaics. `None` if the watch has no radar.
    pub(super) fn new(context: &'a Context<'a>, inputs: &Inputs<'a>) -> Option<Self> {
        let radars = &context.config.radars;
        let mosaic = Mosaic::new(radars, inputs.reports, context.late, context.now);
        let earlier = Some(mosaic.previous_hour(radars, inputs.reports))
            .filter(|it| it.end() >= context.late);
        let action_values = inputs.action_values;
        (!radars.is_empty()).then(|| Self {
            context,
            action_values,
            mosaic,
            earlier,
            zones: Vec::new(),
            boxes: Vec::new(),
        })
    }

    /// Checks an area's highest MDR sum against its action value, and raises any alert in `log`.
    /// `None` if the area has neither a guidance location nor gridded guidance.
    pub(super) fn run(&mut self, area: &'a Area, log: &mut AlertLog<'_>) -> Option<Check> {
        let boxes = area.shape.touched_cells(&mdr::BOXES).unwrap_or_default();
        self.boxes.push((area, boxes.clone()));
        let chosen = self.context.guidance.for_area(area, 3);
        if chosen.is_none() && area.guidance.is_none() {
            return None;
        }
        let mut notes = self.context.guidance_notes(area, 3, chosen.as_ref());
        let (guidance, source) = chosen.map(|it| (it.whole, it.source)).unzip();
        let with_source = |check| Check { guidance_source: source.clone().flatten(), ..check };
        let row = guidance.and_then(|guidance| self.context.config.table.row(guidance.inches));
        let forecaster_value = guidance.and_then(|guidance| {
            let applicable = self.action_values.iter().filter(|action| {
                action.area == area.id
                    && action.guidance_issued == guidance.updated
                    && action.set <= self.context.now
            });
            applicable.max_by_key(|action| action.set).map(|action| action.value)
        });
        let action = forecaster_value.or(row.and_then(|(row, _)| row.sums.get(1).copied()));
        if let (Some(guidance), Some((row, false)), None) = (guidance, row, forecaster_value) {
            notes.push(rules::OFF_TABLE.finding(format!(
                "guidance of {:.1} in is outside the table of MDR sums, so the row for {:.1} is used",
                guidance.inches, row.from
            )));
        }

        let earlier = self
            .earlier
            .as_ref()
            .filter(|it| guidance.is_some_and(|guidance| guidance.precedes(it.end())))
            .map(|mosaic| with_source(check_boxes(mosaic, &boxes, action, notes.clone()).check));
        let BoxesCheck { check, highest, is_complete } =
            check_boxes(&self.mosaic, &boxes, action, notes);
        let latest = with_source(check);
        self.zones.push(products::ZoneSummary {
            area,
            guidance,
            row,
            action,
            highest,
            is_complete,
        });
        log.raise_if_due(
            area,
            &latest,
            earlier.as_ref(),
            self.context.config.settings.latency_minutes,
        );
        Some(latest)
    }

    /// Writes GUIDAN, FFAZON and MSGMDR for the areas that were checked, and the maps.
    pub(super) fn documents(mut self) -> Documents {
        self.zones.sort_by_key(|zone| products::Label::of(zone.area));
        let map = MdrMap::new(&self.mosaic, &self.boxes);
        Documents {
            dr3: Some(map.hourly_text(&self.boxes)),
            sr3: Some(map.summed_text(&self.boxes)),
            mdr_map: Some(map),
            guidan: Some(products::guidan(&self.zones, self.context.now)),
            ffazon: Some(products::ffazon(&self.zones, self.context.now)),
            msgmdr: Some(products::msgmdr(&self.mosaic)),
            ..Documents::default()
        }
    }
}

/// The check of an area's boxes, with the details that the text products need.
struct BoxesCheck {
    check: Check,
    /// The highest sum among the boxes.
    highest: Option<u8>,
    /// Whether every box has all three hours.
    is_complete: bool,
}

/// Compares the highest sum among `boxes` with the action value, and notes any gaps.
fn check_boxes(
    mosaic: &Mosaic<'_>,
    boxes: &[Cell],
    action: Option<u8>,
    mut notes: Vec<Finding>,
) -> BoxesCheck {
    let sums: Vec<_> = boxes.iter().map(|&cell| mosaic.sum(cell)).collect();
    let highest = sums.iter().filter_map(|&(sum, _)| sum).max();
    let incomplete = sums.iter().filter(|&&(_, is_complete)| !is_complete).count();
    if !boxes.iter().any(|&cell| mosaic.reaches(cell)) {
        notes.push(rules::OUTSIDE.finding("the area is beyond every radar; add one that sees it"));
    } else if incomplete > 0 {
        let message = format!("{incomplete} of its {} MDR boxes lack an hour or more", boxes.len());
        notes.push(rules::RAIN_MISSING.finding(message));
    }
    let (times, amount, threshold) = (
        (mosaic.end(), DataHorizon { known: mosaic.newest(), forecast_to: None }),
        highest.map(f64::from),
        action.map(f64::from),
    );
    let check = Check::new(Rule::Mdr, times, amount, threshold, threshold.as_slice(), notes);
    BoxesCheck { check, highest, is_complete: incomplete == 0 }
}
