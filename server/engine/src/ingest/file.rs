//! One file of an ingest.

use std::collections::{BTreeMap, BTreeSet};

use freshet_codes::Lid;
use freshet_compose::Product;
use freshet_events::Mode;
use freshet_feeds::{Hints, Options, Value};
use freshet_guidance::{IncomingGuidance, grids::GridHints};
use freshet_river::Reading;

use super::FileReport;

/// What is known of a file apart from its contents.
pub struct FileOptions {
    /// The file's name, for findings.
    pub name: String,
    /// The time that dates without a year are read against, and the gauge if the file names none.
    pub options: Options,
    /// How to read a table whose zone, date order or units are ambiguous.
    pub hints: Hints,
    /// What a rainfall grid or bulletin may leave out.
    pub grid_hints: GridHints,
    /// The mode that the sender believes they are working in, if they say.
    pub mode: Option<Mode>,
}

impl FileOptions {
    /// The options of a file that comes with no hints.
    pub fn new(name: &str, options: Options) -> Self {
        let (hints, grid_hints) = Default::default();
        Self { name: name.into(), options, hints, grid_hints, mode: None }
    }
}

/// A file that has been read, and whose last records are not stored yet.
pub struct PendingFile {
    pub(super) report: FileReport,
    pub(super) options: Options,
    /// The readings of the batch that is being filled.
    pub(super) batch: Vec<Reading>,
    /// The gaps in observed series, each of which withdraws any value stored for its time.
    pub(super) withdrawals: Vec<Reading>,
    /// The gauges with stages that came as a table gives them, with no source and no other element.
    pub(super) plain_stages: BTreeSet<Lid>,
    pub(super) guidance: IncomingGuidance,
    /// Values by USGS site number, which are matched to points once all the file's sites are known.
    pub(super) by_site: BTreeMap<String, Vec<Value>>,
    pub(super) products: Vec<Product>,
}

impl PendingFile {
    pub(super) fn new(file: &FileOptions) -> Self {
        let (batch, withdrawals, plain_stages, guidance, by_site, products) = Default::default();
        let report = FileReport::new(&file.name);
        Self {
            report,
            options: file.options,
            batch,
            withdrawals,
            plain_stages,
            guidance,
            by_site,
            products,
        }
    }
}
