//! The formatting choices that a draft and its product share. They are stored as JSON, so a new
//! field needs a default.

use chrono_tz::Tz;
use freshet_codes::{Class, product::printed_office_name};
use serde::{Deserialize, Serialize};

use crate::document::Document;

/// The office's and the settings' formatting choices, as they were at drafting.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Style {
    pub(crate) class: Class,
    pub(crate) zone: Tz,
    pub(crate) width: usize,
    pub(crate) upper_case: bool,
    /// The name of the backup office that issues the product, if one does.
    #[serde(default)]
    pub(crate) issued_by: Option<String>,
}

impl Style {
    /// The line that goes before the date line in service backup (R9), unless the template has one.
    pub(crate) fn issued_by_line(&self, document: &Document) -> Option<String> {
        let name = self.issued_by.as_deref().filter(|_| !document.has_issued_by_line())?;
        let opening = "Issued by National Weather Service";
        let line = format!("{opening} {}", printed_office_name(name, opening));
        Some(if self.upper_case { line.to_ascii_uppercase() } else { line })
    }
}
