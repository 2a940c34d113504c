//! Storing a file's readings for the offices that are to see them.

use std::{
    collections::{BTreeMap, BTreeSet},
    mem,
};

use freshet_codes::OfficeId;
use freshet_feeds::{PointReadings, Recipient, Sites, arrival, readings_at};
use freshet_imports::{Audiences, sort_by_audience};
use freshet_river::Reading;
use freshet_store::Store;

use super::PendingFile;
use crate::{Permissions, Result, offices};

/// The most readings in a transaction. A forecaster who is issuing waits for at most one.
pub(super) const BATCH_SIZE: usize = 2000;

/// Stores readings for one caller.
#[derive(Clone, Copy)]
pub(super) struct ReadingsIngest<'a> {
    pub(super) store: &'a Store,
    pub(super) permissions: &'a dyn Permissions,
}

impl ReadingsIngest<'_> {
    /// Stores the batch that is being filled.
    pub(super) async fn store_batch(self, file: &mut PendingFile) -> Result<()> {
        let batch = mem::take(&mut file.batch);
        for (office, readings) in self.sort(file, batch, None).await? {
            self.store(file, office, readings).await?;
        }
        Ok(())
    }

    /// Gives each USGS site's values to the points that have that site number, in any office.
    pub(super) async fn store_usgs_values(self, file: &mut PendingFile) -> Result<()> {
        let (by_site, mut sites) = (mem::take(&mut file.by_site), Sites::default());
        if by_site.is_empty() {
            return Ok(());
        }
        let offices = offices::all(self.store).await?;
        offices.iter().for_each(|stored| sites.add(&stored.office));
        let mut all = BTreeMap::<Option<OfficeId>, Vec<Reading>>::new();
        for (site, values) in &by_site {
            let found = sites.recipients(site, file.options.lid, by_site.len() == 1);
            for Recipient { point, only_for } in
                found.map_err(|it| file.report.add_finding(it)).unwrap_or_default()
            {
                let PointReadings { readings, findings } = readings_at(&point, site, values.iter());
                file.report.add_findings(findings);
                all.entry(only_for).or_default().extend(readings);
            }
        }
        for (only_for, readings) in all {
            let (values, gaps): (Vec<_>, _) =
                readings.into_iter().partition(|it| it.value.is_some());
            self.withdraw(file, gaps, only_for).await?;
            for (office, readings) in self.sort(file, values, only_for).await? {
                for batch in readings.chunks(BATCH_SIZE) {
                    self.store(file, office, batch.to_vec()).await?;
                }
            }
        }
        Ok(())
    }

    /// Reports the points that were given plain stages, and are judged by another height.
    pub(super) async fn report_other_heights(self, file: &mut PendingFile) -> Result<()> {
        if !file.plain_stages.is_empty() {
            for stored in offices::all(self.store).await? {
                let given =
                    stored.office.points.iter().filter(|it| file.plain_stages.contains(&it.lid));
                file.report.add_findings(given.filter_map(arrival::other_height_finding));
            }
        }
        Ok(())
    }

    /// Withdraws the values stored for the times of some gaps. Most gaps have none, and are not kept.
    pub(super) async fn withdraw(
        self,
        file: &mut PendingFile,
        gaps: Vec<Reading>,
        only_for: Option<OfficeId>,
    ) -> Result<()> {
        for (office, gaps) in self.sort(file, gaps, only_for).await? {
            let stored = self.with_stored_values(office, gaps).await?;
            for batch in stored.chunks(BATCH_SIZE) {
                self.store(file, office, batch.iter().map(|(gap, _)| *gap).collect()).await?;
            }
        }
        Ok(())
    }

    /// Sorts readings by the one office that is to see them, or `None` for all, and leaves out those
    /// that the caller may not send. An upload can last, so this also fails if the caller has lost
    /// rights since it began.
    async fn sort(
        self,
        file: &mut PendingFile,
        readings: Vec<Reading>,
        only_for: Option<OfficeId>,
    ) -> Result<BTreeMap<Option<OfficeId>, Vec<Reading>>> {
        if readings.is_empty() {
            return Ok(BTreeMap::new());
        }
        self.permissions.check_unchanged().await?;
        if self.permissions.covers_every_office() {
            return Ok(BTreeMap::from([(only_for, readings)]));
        }
        let stored = offices::all(self.store).await?;
        let offices = Vec::from_iter(stored.iter().map(|stored| &stored.office));
        let ids = offices.iter().map(|office| office.id);
        let own = BTreeSet::from_iter(ids.filter(|&id| self.permissions.check_office(id).is_ok()));
        let Audiences { readings, findings } = sort_by_audience(readings, only_for, &own, &offices);
        file.report.add_findings(findings);
        Ok(readings)
    }

    async fn store(
        self,
        file: &mut PendingFile,
        office: Option<OfficeId>,
        mut batch: Vec<Reading>,
    ) -> Result<()> {
        // A replay store holds what is still to come on purpose.
        if !self.store.is_replay() {
            file.report
                .add_findings(arrival::mark_future_observations(&mut batch, self.store.now()));
        }
        let stored = self.store.store_readings_for(office, &batch, file.options.now).await?;
        file.report.readings_stored += stored;
        file.report.readings += batch.len() as u64;
        if stored < batch.len() as u64 {
            let repeats = arrival::possible_second_values(&batch);
            for (reading, kept) in self.with_stored_values(office, repeats).await? {
                file.report.add_findings(arrival::second_value_finding(&reading, kept));
            }
        }
        Ok(())
    }

    /// Those of some readings that have a value stored for their time, each with that value.
    async fn with_stored_values(
        self,
        office: Option<OfficeId>,
        observations: Vec<Reading>,
    ) -> Result<Vec<(Reading, f64)>> {
        let values = self.store.stored_values(office, &observations).await?;
        let pairs = observations.into_iter().zip(values);
        Ok(pairs.filter_map(|(reading, value)| Some((reading, value?))).collect())
    }
}
