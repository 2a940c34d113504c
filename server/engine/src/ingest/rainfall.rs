//! Storing a file's grids and radar reports for the offices that watch them.

use std::{
    collections::BTreeSet,
    sync::{Mutex, PoisonError},
};

use freshet_codes::OfficeId;
use freshet_guidance::{
    Config, Format, IncomingGrids, Item, grids::Field, mdr::Report, radar_report_finding, rules,
};
use freshet_issuing::ModeSubject;
use freshet_river::Reading;
use tokio::runtime::Handle;

use super::{FileOptions, FileReport};
use crate::{
    Engine, Permissions, Result,
    rain::{RainWatch, all_watches},
};

/// Held while a grid is read. A national grid takes 150 MB until it is cropped.
static GRID_LOCK: Mutex<()> = Mutex::new(());

/// Stores one file of rainfall data.
pub(super) struct RainfallIngest<'a> {
    engine: &'a Engine,
    /// The watches of the offices that the caller may feed.
    watches: Vec<RainWatch>,
    report: &'a mut FileReport,
    /// Gains each office that is given new data.
    changed: &'a mut BTreeSet<OfficeId>,
    /// The radars that have been reported as used by no watch, so that each is reported once.
    unwatched_radars: BTreeSet<String>,
}

fn configs<'a>(watches: impl IntoIterator<Item = &'a RainWatch>) -> Vec<&'a Config> {
    watches.into_iter().map(|watch| &watch.setup.config).collect()
}

impl<'a> RainfallIngest<'a> {
    pub(super) fn new(
        engine: &'a Engine,
        permissions: &dyn Permissions,
        report: &'a mut FileReport,
        changed: &'a mut BTreeSet<OfficeId>,
    ) -> Result<Self> {
        let mut watches = Handle::current().block_on(all_watches(engine))?;
        watches.retain(|watch| permissions.check_office(watch.office).is_ok());
        Ok(Self { engine, watches, report, changed, unwatched_radars: BTreeSet::new() })
    }

    /// Stores a file's grids and radar reports, and gives its other guidance to be stored as readings.
    pub(super) fn store_file(
        mut self,
        format: Format,
        bytes: &[u8],
        file: &FileOptions,
    ) -> Result<Vec<Reading>> {
        if matches!(format, Format::Grid | Format::Mdr)
            && let Err(error) = self.engine.modes.check_intended(file.mode, ModeSubject::RainWatch)
        {
            self.report.add_finding(rules::UNWATCHED.finding(error.to_string()));
            return Ok(Vec::new());
        }
        let _one_at_a_time = (format == Format::Grid)
            .then(|| GRID_LOCK.lock().unwrap_or_else(PoisonError::into_inner));
        let (mut guidance, mut grids) = (Vec::new(), IncomingGrids::default());
        for item in
            freshet_guidance::read(format, &file.name, bytes, &file.grid_hints, file.options.now)
        {
            match item {
                Item::Guidance(reading) => guidance.push(reading),
                Item::Grid(field) => self.store_grid(&field, &mut grids)?,
                Item::Report(report) => self.store_radar_report(&report)?,
                Item::Finding(finding) => self.report.add_finding(finding),
            }
        }
        grids.into_findings().into_iter().for_each(|finding| self.report.add_finding(finding));
        Ok(guidance)
    }

    fn store_grid(&mut self, field: &Field, grids: &mut IncomingGrids) -> Result<()> {
        let store = &self.engine.store;
        let parts = grids.crop(field, &configs(&self.watches), store.now());
        let (mut is_kept, mut is_new) = (false, false);
        for (watch, part) in self.watches.iter().zip(parts) {
            let Some(part) = part else { continue };
            is_new |= Handle::current().block_on(async {
                match &part {
                    Field::Rain(rainfall) => store.store_rainfall(watch.office, rainfall).await,
                    Field::Guidance(grid) => store.store_guidance_grid(watch.office, grid).await,
                }
            })?;
            is_kept = true;
            self.changed.insert(watch.office);
        }
        self.report.grids += u32::from(is_kept);
        self.report.grids_stored += u32::from(is_new);
        Ok(())
    }

    fn store_radar_report(&mut self, radar: &Report) -> Result<()> {
        let store = &self.engine.store;
        let users =
            Vec::from_iter(self.watches.iter().filter(|it| it.setup.config.uses_radar_of(radar)));
        let mut is_new = false;
        for watch in &users {
            is_new |= Handle::current().block_on(store.store_radar_report(watch.office, radar))?;
            self.changed.insert(watch.office);
        }
        let is_kept = !users.is_empty();
        if let Some(finding) = radar_report_finding(radar, &configs(users), store.now())
            && (is_kept || self.unwatched_radars.insert(radar.site.clone()))
        {
            self.report.add_finding(finding);
        }
        self.report.radar_reports += u32::from(is_kept);
        self.report.radar_reports_stored += u32::from(is_new);
        Ok(())
    }
}
