//! One ingest, of any number of files.

use std::{io::Read, mem, ops::ControlFlow};

use freshet_compose::Product;
use freshet_feeds::{Gauge, Item, Value};
use freshet_guidance::{ClassifiedFile, classify_file, is_guidance};
use freshet_imports::rules;
use freshet_river::{Element, Parameter, Reading, TypeSource};
use tokio::runtime::Handle;

use super::{
    FileOptions, FileReport, IngestReport, PendingFile,
    rainfall::RainfallIngest,
    readings::{BATCH_SIZE, ReadingsIngest},
};
use crate::{
    Engine, Permissions, Result, history, offices,
    rain::{self, NewRainData},
};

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
                        file.report.add_findings(findings);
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
        let gaps = mem::take(&mut file.withdrawals);
        self.runtime.block_on(self.readings().withdraw(&mut file, gaps, None))?;
        self.runtime.block_on(self.readings().store_usgs_values(&mut file))?;
        self.runtime.block_on(self.readings().report_other_heights(&mut file))?;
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
        if reading.revised
            && reading.parameter == Parameter::instant(Element::STAGE, TypeSource::ANY_READING)
        {
            file.plain_stages.insert(reading.lid);
        }
        file.batch.push(reading);
        if file.batch.len() >= BATCH_SIZE { self.store_batch(file) } else { Ok(()) }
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
        let loading =
            async { store.snapshot().await?.recent_guidance(None, &locations, now).await };
        for warning in guidance.warnings(&self.runtime.block_on(loading)?, now) {
            file.report.add_finding(warning);
        }
        self.new_rain_data.guidance.extend(locations);
        guidance.into_readings().try_for_each(|reading| self.add_to_batch(file, reading))
    }

    fn store_batch(&self, file: &mut PendingFile) -> Result<()> {
        self.runtime.block_on(self.readings().store_batch(file))
    }

    fn readings(&self) -> ReadingsIngest<'a> {
        ReadingsIngest { store: &self.engine.store, permissions: self.permissions }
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
            report.add_findings(findings);
            self.engine.notify_streams();
        }
        Ok(())
    }
}
