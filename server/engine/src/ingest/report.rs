//! What came of an ingest.

use freshet_codes::{Finding, Level};
use freshet_records::StoredAlert;

const MOST_FINDINGS: usize = 100;

/// What came of all the files of one ingest.
pub struct IngestReport {
    /// A report for each file, in order.
    pub files: Vec<FileReport>,
    /// The rainfall alerts that the new data raised, in the offices that the caller may feed.
    pub alerts: Vec<StoredAlert>,
}

/// What came of one file. Each `_stored` count is of the records that were new or revised.
#[derive(Debug, Default)]
pub struct FileReport {
    pub name: String,
    pub readings: u64,
    pub readings_stored: u64,
    pub products: u32,
    pub products_stored: u32,
    pub grids: u32,
    pub grids_stored: u32,
    pub radar_reports: u32,
    pub radar_reports_stored: u32,
    /// The first hundred findings.
    pub findings: Vec<Finding>,
    /// How many more findings there were.
    pub findings_omitted: u64,
    had_error: bool,
}

impl FileReport {
    pub(super) fn new(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub(super) fn add_finding(&mut self, finding: Finding) {
        self.had_error |= finding.level > Level::Warning;
        if self.findings.len() < MOST_FINDINGS {
            self.findings.push(finding.in_file(&self.name));
        } else {
            self.findings_omitted += 1;
        }
    }

    pub(super) fn add_findings(&mut self, findings: impl IntoIterator<Item = Finding>) {
        findings.into_iter().for_each(|finding| self.add_finding(finding));
    }

    /// Whether the file gave errors and no record at all.
    pub fn failed(&self) -> bool {
        self.had_error
            && self.readings == 0
            && [self.products, self.grids, self.radar_reports] == [0; 3]
    }
}
