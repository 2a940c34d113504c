//! Translating a segment's VTEC action and significance into CAP's coded values.

use freshet_adapter_sdk::v1::{Action, Significance};

use crate::error::Error;

/// The coded values of an alert.
pub(crate) struct AlertCodes {
    /// The VTEC action or, for a COR, the action that it corrects.
    pub action: Action,
    pub msg_type: &'static str,
    pub event: &'static str,
    pub response: &'static str,
    pub urgency: &'static str,
    pub severity: &'static str,
    pub certainty: &'static str,
    pub same_code: &'static str,
    pub nws_code: &'static str,
}

impl AlertCodes {
    /// Chooses the codes for a segment. `category` is its product's category, such as `FLW`, and
    /// `has_references` is whether any earlier alert of its event is unexpired.
    pub(crate) fn of(
        action: Action,
        corrected: Action,
        significance: Significance,
        category: &str,
        has_references: bool,
    ) -> Result<Self, Error> {
        let effective_action = if action == Action::Cor { corrected } else { action };
        let msg_type = match (action, effective_action) {
            (Action::Unspecified, _) => return Err(Error::NoAction),
            // IPAWS refuses an Update or a Cancel that refers to nothing (R60).
            _ if action == Action::New || !has_references => "Alert",
            (_, Action::Can) => "Cancel",
            _ => "Update",
        };
        let (event, nws_code) = match significance {
            Significance::W => ("Flood Warning", "FLW"),
            Significance::A => ("Flood Watch", "FLA"),
            Significance::Y => ("Flood Advisory", "FLY"),
            _ => return Err(Error::UnsupportedSignificance),
        };

        let has_ended = matches!(effective_action, Action::Can | Action::Exp);
        // A follow-up in an FLW reports a higher flood category, so it is coded like a new warning,
        // as in the NWS's own alerts.
        let is_new_warning = !has_ended && (effective_action == Action::New || category == "FLW");
        let [urgency, severity, certainty, response] = match significance {
            _ if has_ended => ["Past", "Minor", "Observed", "AllClear"],
            Significance::W if is_new_warning => ["Expected", "Severe", "Likely", "Avoid"],
            Significance::W => ["Immediate", "Severe", "Observed", "Avoid"],
            Significance::A => ["Future", "Severe", "Possible", "Prepare"],
            _ => ["Expected", "Minor", "Observed", "Avoid"],
        };
        let same_code = match significance {
            Significance::W if is_new_warning => "FLW",
            Significance::A => "FLA",
            _ => "FLS",
        };
        Ok(Self {
            action: effective_action,
            msg_type,
            event,
            response,
            urgency,
            severity,
            certainty,
            same_code,
            nws_code,
        })
    }
}
