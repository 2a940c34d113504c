//! One ingest, of any number of files.

use std::{collections::BTreeSet, io::Read, mem, ops::ControlFlow};

use freshet_codes::Lid;
use freshet_compose::Product;
use freshet_feeds::{Gauge, Item, PointReadings, Sites, Value, arrival, readings_at};
use freshet_guidance::{ClassifiedFile, classify_file, is_guidance};
use freshet_imports::rules;
use freshet_river::Reading;
use tokio::runtime::Handle;

use super::{FileOptions, FileReport, IngestReport, PendingFile, rainfall::RainfallIngest};
use crate::{
    Engine, Permissions, Result, history, offices,
    rain::{self, NewRainData},
};

/// The most readings in a transaction. A forecaster who is issuing waits for at most one.
const BATCH_SIZE: usize = 2000;

/// Stores files for one caller: [`read_file`](Self::read_file) and
/// [`finish_file`](Self::finish_file) for each, and then [`finish`](Self::finish).
pub struct Ingest<'a> {
    engine: &'a Engine,
    user: &'a str,
    permissions: &'a dyn Permissions,
    runtime: Handle,
    reports: Vec<FileReport>,
    /// The issued products found so far, each with the index of its file's report.
    products: Vec<(usize, Product)>,
    new_rain_data: NewRainData,
}

impl<'a> Ingest<'a> {
    /// Begins an ingest. `user` is the name for the audit trail.
    pub fn new(engine: &'a Engine, user: &'a str, permissions: &'a dyn Permissions) -> Self {
        let (reports, products, new_rain_data) = Default::default();
        Self {
            engine,
            user,
            permissions,
            runtime: Handle::current(),
            reports,
            products,
            new_rain_data,
        }
    }

    /// Reads the items of a file that are `wanted`, and stores all but the last batch of readings.
    /// A file that broke off may end in half a value, so that batch waits for the caller's word.
    pub fn read_file(
        &mut self,
        options: FileOptions,
        input: &mut dyn Read,
        wanted: &mut dyn FnMut(&Item) -> bool,
    ) -> Result<PendingFile> {
        let mut file = PendingFile::new(&options);
        let input = match classify_file(input) {
            ClassifiedFile::Other(input) => input,
            ClassifiedFile::Supported(format, bytes) => {
                let (report, changed) = (&mut file.report, &mut self.new_rain_data.offices);
                let rainfall = RainfallIngest::new(self.engine, self.permissions, report, changed)?;
                for reading in rainfall.store_file(format, &bytes, &options)? {
                    self.add_reading(&mut file, reading)?;
                }
                return Ok(file);
            }
        };
        let mut result = Ok(());
        freshet_feeds::read_with(
            &options.name,
            input,
            &options.options,
            options.hints,
            &mut |item| {
                match item {
                    _ if !wanted(&item) => {}
                    Item::Withdrawn(Value { gauge: Gauge::Unnamed, .. }) => {}
                    Item::Withdrawn(ref value @ Value { gauge: Gauge::Lid(lid), .. }) => {
                        file.withdrawals.push(value.reading(lid))
                    }
                    Item::Value(value) | Item::Withdrawn(value) => match &value.gauge {
                        Gauge::Lid(lid) => {
                            result = self.add_reading(&mut file, value.reading(*lid))
                        }
                        Gauge::Usgs(site) => {
                            file.by_site.entry(site.clone()).or_default().push(value)
                        }
                        Gauge::Unnamed => {
                            let message =
                                "the file does not name its gauge; give the id with --lid";
                            file.report.add_finding(rules::NO_GAUGE.finding(message));
                            return ControlFlow::Break(());
                        }
                    },
                    Item::Product(text) => {
                        let (product, findings) = Product::parse_imported(&text);
                        file.products.extend(product);
                        findings.into_iter().for_each(|finding| file.report.add_finding(finding));
                    }
                    Item::Finding(finding) => file.report.add_finding(finding),
                }
                if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            },
        );
        result.map(|()| file)
    }

    /// Stores the rest of the readings of a file that is known to be whole.
    pub fn finish_file(&mut self, mut file: PendingFile) -> Result<()> {
        self.add_usgs_readings(&mut file)?;
        self.add_withdrawals(&mut file)?;
        self.add_guidance(&mut file)?;
        self.store_batch(&mut file)?;
        let index = self.reports.len();
        self.products.extend(file.products.into_iter().map(|product| (index, product)));
        self.reports.push(file.report);
        Ok(())
    }

    /// Stores the files' issued products as history, and runs the rainfall watch on the new data.
    pub fn finish(mut self) -> Result<IngestReport> {
        // Events are learnt in the order that things happened, whatever the order of the files.
        let mut products = mem::take(&mut self.products);
        products.sort_by_key(|(_, product)| product.issued);
        for (file, product) in products {
            self.import_product(file, product)?;
        }
        let mut alerts =
            self.runtime.block_on(rain::run_cycles_for(self.engine, &self.new_rain_data))?;
        alerts.retain(|alert| self.permissions.check_office(alert.office).is_ok());
        Ok(IngestReport { files: self.reports, alerts })
    }

    /// Ends an ingest from a source that is trusted for readings, but not for products.
    pub fn finish_readings_only(self) -> Vec<FileReport> {
        self.reports
    }

    fn add_reading(&self, file: &mut PendingFile, reading: Reading) -> Result<()> {
        if is_guidance(&reading.parameter) {
            file.guidance.add(reading, file.options.now);
            return Ok(());
        }
        self.add_to_batch(file, reading)
    }

    fn add_to_batch(&self, file: &mut PendingFile, reading: Reading) -> Result<()> {
        file.batch.push(reading);
        if file.batch.len() >= BATCH_SIZE { self.store_batch(file) } else { Ok(()) }
    }

    /// Gives each USGS site's values to the points that have that site number, in any office.
    fn add_usgs_readings(&self, file: &mut PendingFile) -> Result<()> {
        let (by_site, mut sites) = (mem::take(&mut file.by_site), Sites::default());
        if by_site.is_empty() {
            return Ok(());
        }
        let offices = self.runtime.block_on(offices::all(&self.engine.store))?;
        offices.iter().for_each(|stored| sites.add(&stored.office.points));
        for (site, values) in &by_site {
            let points = sites.points(site, file.options.lid, by_site.len() == 1);
            for point in points.map_err(|it| file.report.add_finding(it)).unwrap_or_default() {
                let PointReadings { readings, findings } = readings_at(&point, site, values.iter());
                findings.into_iter().for_each(|finding| file.report.add_finding(finding));
                for reading in readings {
                    match reading.value {
                        Some(_) => self.add_reading(file, reading)?,
                        None => file.withdrawals.push(reading),
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds to the batch the withdrawals that have a stored value to withdraw. Most are only gaps.
    /// They go first, so that a value which the same file gives for that time stands.
    fn add_withdrawals(&self, file: &mut PendingFile) -> Result<()> {
        let effective = self.with_stored_values(mem::take(&mut file.withdrawals))?;
        file.batch.splice(..0, effective.into_iter().map(|(reading, _)| reading));
        Ok(())
    }

    /// Adds the file's guidance to the batch, less any echoes of our own products.
    fn add_guidance(&mut self, file: &mut PendingFile) -> Result<()> {
        let (store, now) = (&self.engine.store, file.options.now);
        let mut guidance = mem::take(&mut file.guidance);
        for issued in guidance.issue_times() {
            for own in self.runtime.block_on(store.guidance_products_issued(issued))? {
                guidance.drop_echo_of(&own.product.text, issued);
            }
        }
        file.report.readings += guidance.dropped() as u64;
        let locations = guidance.locations();
        if locations.is_empty() {
            return Ok(());
        }
        let loading = async { store.snapshot().await?.recent_guidance(&locations, now).await };
        for warning in guidance.warnings(&self.runtime.block_on(loading)?, now) {
            file.report.add_finding(warning);
        }
        self.new_rain_data.guidance.extend(locations);
        guidance.into_readings().try_for_each(|reading| self.add_to_batch(file, reading))
    }

    fn store_batch(&self, file: &mut PendingFile) -> Result<()> {
        let forbidden = self.runtime.block_on(self.forbidden_gauges(&file.batch))?;
        file.batch.retain(|reading| !forbidden.contains(&reading.lid));
        for lid in forbidden {
            let message = "only other offices warn for this gauge, so its readings were left out";
            file.report.add_finding(rules::NOT_YOURS.finding(message).for_point(lid));
        }
        let (store, mut batch) = (&self.engine.store, mem::take(&mut file.batch));
        // A replay store holds what is still to come on purpose.
        if !store.is_replay() {
            let findings = arrival::mark_future_observations(&mut batch, store.now());
            findings.into_iter().for_each(|finding| file.report.add_finding(finding));
        }
        let stored = self.runtime.block_on(store.store_readings(&batch, file.options.now))?;
        file.report.readings_stored += stored;
        file.report.readings += batch.len() as u64;
        if stored < batch.len() as u64 {
            for (reading, kept) in
                self.with_stored_values(arrival::possible_second_values(&batch))?
            {
                let finding = arrival::second_value_finding(&reading, kept);
                finding.into_iter().for_each(|finding| file.report.add_finding(finding));
            }
        }
        Ok(())
    }

    /// Those of some observations that have a value stored for their time, each with that value.
    fn with_stored_values(&self, observations: Vec<Reading>) -> Result<Vec<(Reading, f64)>> {
        let values = self.runtime.block_on(self.engine.store.stored_values(&observations))?;
        Ok(observations
            .into_iter()
            .zip(values)
            .filter_map(|(it, value)| Some((it, value?)))
            .collect())
    }

    /// The gauges of these readings that only offices outside the caller's rights warn for.
    /// An upload can last, so this also fails if the caller has lost rights since it began.
    async fn forbidden_gauges(&self, readings: &[Reading]) -> Result<BTreeSet<Lid>> {
        self.permissions.check_unchanged().await?;
        if self.permissions.covers_every_office() {
            return Ok(BTreeSet::new());
        }
        let sent: BTreeSet<Lid> = readings.iter().map(|reading| reading.lid).collect();
        let (mut own, mut others) = (BTreeSet::new(), BTreeSet::new());
        for stored in offices::all(&self.engine.store).await? {
            let is_own = self.permissions.check_office(stored.office.id).is_ok();
            let lids = stored.office.points.iter().map(|point| point.lid);
            if is_own { &mut own } else { &mut others }
                .extend(lids.filter(|lid| sent.contains(lid)));
        }
        Ok(&others - &own)
    }

    /// Stores a product from the file with this index as the history of the office that issued it.
    fn import_product(&mut self, file: usize, product: Product) -> Result<()> {
        let (store, station) = (&self.engine.store, product.heading.station);
        let report = &mut self.reports[file];
        let offices = self.runtime.block_on(offices::all(store))?;
        let Some(sender) = offices.iter().rfind(|stored| stored.office.station == station) else {
            report.add_finding(rules::NO_OFFICE.finding(format!(
                "this is a product of {station}, and no office here issues under that id; import its office.toml first"
            )));
            return Ok(());
        };
        // A product changes events and numbers, which is more than a feed may do.
        if let Err(error) = self.permissions.check_may_issue(sender.office.id) {
            report.add_finding(rules::NOT_YOURS.finding(error.message));
            return Ok(());
        }
        report.products += 1;
        let importing =
            history::import_product(store, sender.office.id, product, Vec::new(), self.user);
        if let Some(findings) = self.runtime.block_on(importing)? {
            report.products_stored += 1;
            findings.into_iter().for_each(|finding| report.add_finding(finding));
            self.engine.notify_streams();
        }
        Ok(())
    }
}
