//! What a segment's VTEC means in CAP's terms.

use freshet_adapter_sdk::v1::{Action, Significance};

/// The coded values of an alert.
pub(crate) struct News {
    /// The action; for a COR, the one that it corrects.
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

impl News {
    /// `category` is the product's, such as `FLW`.
    pub(crate) fn of(
        action: Action,
        corrected: Action,
        significance: Significance,
        category: &str,
    ) -> Result<Self, &'static str> {
        let meant = if action == Action::Cor { corrected } else { action };
        let msg_type = match (action, meant) {
            (Action::Unspecified, _) => return Err("its VTEC has no action"),
            (Action::New, _) => "Alert",
            (_, Action::Can) => "Cancel",
            _ => "Update",
        };
        let (event, nws_code) = match significance {
            Significance::W => ("Flood Warning", "FLW"),
            Significance::A => ("Flood Watch", "FLA"),
            Significance::Y => ("Flood Advisory", "FLY"),
            _ => return Err("its VTEC is not that of a warning, watch or advisory"),
        };

        let over = matches!(meant, Action::Can | Action::Exp);
        // As in the NWS's own alerts, a follow-up in an FLW (a higher category) counts as a warning.
        let warns = !over && (meant == Action::New || category == "FLW");
        let [urgency, severity, certainty, response] = match significance {
            _ if over => ["Past", "Minor", "Observed", "AllClear"],
            Significance::W if warns => ["Expected", "Severe", "Likely", "Avoid"],
            Significance::W => ["Immediate", "Severe", "Observed", "Avoid"],
            Significance::A => ["Future", "Severe", "Possible", "Prepare"],
            _ => ["Expected", "Minor", "Observed", "Avoid"],
        };
        let same_code = match significance {
            Significance::W if warns => "FLW",
            Significance::A => "FLA",
            _ => "FLS",
        };
        Ok(Self {
            action: meant,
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
