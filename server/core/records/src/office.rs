//! Offices, and the changes that an import makes to them.

use freshet_codes::Significance;
use freshet_compose::{OfficeFile, Product};
use freshet_events::Mode;
use freshet_guidance::SetupFile;
use freshet_river::Office;

/// An office's reference data, with its own templates and settings.
#[derive(Debug, Clone, PartialEq)]
pub struct StoredOffice {
    /// Rises with every import.
    pub revision: i64,
    /// The points, groups, areas and towers.
    pub office: Office,
    /// The office's own templates and settings, in order of key.
    pub files: Vec<OfficeFile>,
}

/// The last event tracking number known to have been used in one sequence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct EtnCounter {
    /// The mode that the sequence is for.
    pub mode: Mode,
    /// The kind of event that the sequence is for.
    pub significance: Significance,
    /// The UTC year that the sequence is for.
    pub year: i32,
    /// The last number used; 0 if none.
    pub last: u16,
}

/// What one import does to one office.
#[derive(Debug, Clone)]
pub struct OfficeUpdate {
    /// The revision of the office that the update was worked out from; 0 for a new office.
    pub from_revision: i64,
    /// The office's whole reference data after the import.
    pub office: Office,
    /// Templates and settings. Each replaces the stored file that has its key.
    pub files: Vec<OfficeFile>,
    /// Files for the rainfall watch and guidance products. Each replaces the one with its key.
    pub rain_files: Vec<SetupFile>,
    /// Numbers that the office has used already. A stored counter never goes back.
    pub numbering: Vec<EtnCounter>,
    /// Products issued elsewhere that describe the office's live events, oldest first.
    pub history: Vec<Product>,
    /// What the import changes, for the audit trail.
    pub summary: String,
}

impl OfficeUpdate {
    /// An update that stores an office's reference data and nothing else.
    pub fn new(from_revision: i64, office: Office, summary: String) -> Self {
        let (files, rain_files, numbering, history) = Default::default();
        Self { from_revision, office, files, rain_files, numbering, history, summary }
    }
}
