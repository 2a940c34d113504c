//! Routine products that are mostly data: they may have no forecast point, and no MND block.

use freshet_plugin_sdk::messages::{Needs, Passage, line::Content};
use freshet_settings::{PointChoice, Section, Segmenting};

use crate::{Error, names::is_office_line, plan::Plan, radio::EVENT_CATEGORIES};

impl Plan<'_> {
    /// Whether the product can be drafted with no forecast point, as a table of other gauges can.
    pub(crate) fn may_have_no_points(&self) -> bool {
        let settings = &self.settings;
        let expects_points = match &settings.points {
            PointChoice::Listed(lids) => !lids.is_empty(),
            PointChoice::All => false,
            PointChoice::Recommended => settings.category.needs_mnd_block(),
        };
        let is_hazard = EVENT_CATEGORIES.contains(&settings.category);
        !(expects_points || is_hazard || settings.radio)
            && settings.segmenting == Segmenting::None
            && settings.sections.contains(&Section::Tabular)
    }

    /// Refuses a product with no points whose table reads no other gauge, as it would be empty.
    pub(crate) fn check_has_data(&self, passages: &[Passage], needs: &Needs) -> Result<(), Error> {
        let mut entries = passages.iter().flat_map(|passage| &passage.entries);
        let has_table = entries.any(|entry| entry.section == Section::Tabular.name());
        if has_table && self.points.is_empty() && needs.readings.is_empty() {
            return Err(Error::NotReady(format!(
                "{} includes no point, and its table reads no other gauge; name the points to draft \
                 it for, set INCLUDE_POINTS, or give the table `locid:` rows",
                self.settings_name
            )));
        }
        Ok(())
    }

    /// Whether a header of these lines is an MND block, which has a title and a date line. Where a
    /// product needs none, it has one only if the header names the office.
    pub(crate) fn has_mnd_block(&self, header: &[Content]) -> bool {
        let names_office = |line: &Content| {
            matches!(line, Content::Text(text) | Content::Title(text)
                if is_office_line(text.trim_start()))
        };
        self.heading.category.needs_mnd_block()
            || self.segmenting() != Segmenting::None
            || header.iter().any(names_office)
    }
}
