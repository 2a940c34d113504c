//! A draft's choices, as settings to draft with another day.

use freshet_settings::PointChoice;

use crate::{Draft, Error, Expiry, TemplateLibrary, calls_to_action};

impl Draft {
    /// The text of a `.pcc` file: the draft's settings, with what was chosen for the
    /// whole product. Codes and fixed times belong to one flood, and are left out.
    pub fn to_settings_file(&self, library: &TemplateLibrary) -> Result<String, Error> {
        let (mut settings, _) = library.settings(&self.settings)?;
        settings.list_position = None;
        // A list in a warning's settings would leave out the next point to flood.
        if self.request.has_named_points && !settings.vtec {
            settings.points = PointChoice::Listed(self.points.iter().map(|it| it.lid).collect());
        }
        if let Some(Expiry::AfterMinutes(minutes)) = self.request.expiry {
            settings.expiry_hours = Some(f64::from(minutes) / 60.0);
        }
        if let Some(chosen) = &self.request.calls_to_action {
            calls_to_action::apply(&mut settings, chosen);
        }
        Ok(freshet_settings::write(&settings))
    }
}
