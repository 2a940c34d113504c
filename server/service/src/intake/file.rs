//! Storing what one file holds, however it arrived. All of this blocks.

use std::{collections::BTreeMap, io::Read, ops::ControlFlow, sync::Arc};

use freshet_codes::{Finding, Level};
use freshet_compose::Product;
use freshet_feeds::{Gauge, Hints, Item, Options, Sites, Value};
use freshet_guidance::{Gathered, gather, is_guidance};
use freshet_proto::v1::IngestedFile;
use freshet_river::Reading;
use freshet_store::StoredOffice;
use tokio::runtime::Handle;

use crate::{
    access::Caller,
    fault::Result,
    rain::{
        Arrivals,
        guidance::Guidance,
        intake::{Unsaid, Watches},
    },
    rules, wire,
};

/// The most readings in a transaction. A forecaster who is issuing waits for at most one.
const BATCH: usize = 2000;
const MOST_FINDINGS: usize = 100;

/// What has come of one file so far.
pub(crate) struct Tally {
    pub(crate) report: IngestedFile,
    pub(crate) arrivals: Arrivals,
    had_error: bool,
}

/// A file being read.
pub(crate) struct Incoming<'a> {
    caller: &'a Caller,
    options: Options,
    unsaid: Unsaid,
    guidance: Guidance,
    tally: Tally,
    batch: Vec<Reading>,
    by_site: BTreeMap<String, Vec<Value>>,
    products: Vec<Product>,
}

/// Every office, whoever the caller is: a file is matched to all before rights are asked about.
fn offices(caller: &Caller) -> Result<Vec<Arc<StoredOffice>>> {
    Handle::current().block_on(async {
        let (store, mut offices) = (&caller.engine.store, Vec::new());
        for id in store.office_ids().await? {
            offices.extend(store.office(id).await?);
        }
        Ok(offices)
    })
}

impl<'a> Incoming<'a> {
    pub(crate) fn new(caller: &'a Caller, name: &str, options: Options) -> Self {
        let report = IngestedFile { name: name.into(), ..Default::default() };
        let (tally, (batch, by_site, products)) =
            (Tally { report, arrivals: Arrivals::default(), had_error: false }, Default::default());
        let (unsaid, guidance) = Default::default();
        Self { caller, options, unsaid, guidance, tally, batch, by_site, products }
    }

    /// With what a grid or a bulletin may leave unsaid.
    pub(crate) fn told(self, unsaid: Unsaid) -> Self {
        Self { unsaid, ..self }
    }

    /// Reads the items that are `wanted`, and stores all but the last batch of readings.
    pub(crate) fn read(
        &mut self,
        input: impl Read,
        hints: Hints,
        wanted: &mut dyn FnMut(&Item) -> bool,
    ) -> Result<()> {
        let input = match gather(input) {
            Gathered::Other(input) => input,
            Gathered::Ours(format, bytes) => {
                let (watches, now) = (Watches::of(self.caller)?, self.options.now);
                let guidance = watches.take((format, bytes), &self.unsaid, now, &mut self.tally)?;
                return guidance.into_iter().try_for_each(|reading| self.add(reading));
            }
        };
        let (name, options, mut stored) = (self.tally.report.name.clone(), self.options, Ok(()));
        freshet_feeds::read_with(&name, input, &options, hints, &mut |item| {
            match item {
                _ if !wanted(&item) => {}
                Item::Value(value) => match &value.gauge {
                    Gauge::Lid(lid) => stored = self.add(value.reading(*lid)),
                    Gauge::Usgs(site) => self.by_site.entry(site.clone()).or_default().push(value),
                    Gauge::Unnamed => {
                        let message = "the file does not name its gauge; give the id with --lid";
                        self.tally.note(rules::NO_GAUGE.finding(message));
                        return ControlFlow::Break(());
                    }
                },
                Item::Product(text) => {
                    let (product, findings) = Product::imported(&text);
                    self.products.extend(product);
                    findings.into_iter().for_each(|finding| self.tally.note(finding));
                }
                Item::Finding(finding) => self.tally.note(finding),
            }
            if stored.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        stored
    }

    /// Stores the rest of the readings, and gives the products for [`Tally::import`].
    pub(crate) fn finish(mut self) -> Result<(Tally, Vec<Product>)> {
        self.add_sites()?;
        let guidance = std::mem::take(&mut self.guidance);
        for reading in guidance.weigh(self.caller, self.options.now, &mut self.tally)? {
            self.queue(reading)?;
        }
        self.store_batch()?;
        Ok((self.tally, self.products))
    }

    /// Gives each USGS site's values to its point. Their files are never streamed, so they are few.
    fn add_sites(&mut self) -> Result<()> {
        let (by_site, mut sites) = (std::mem::take(&mut self.by_site), Sites::default());
        if !by_site.is_empty() {
            offices(self.caller)?.iter().for_each(|stored| sites.add(&stored.office));
        }
        for (site, values) in &by_site {
            match sites.point(site, self.options.lid, by_site.len() == 1) {
                Ok(lid) => values.iter().try_for_each(|value| self.add(value.reading(lid)))?,
                Err(finding) => self.tally.note(finding),
            }
        }
        Ok(())
    }

    fn add(&mut self, reading: Reading) -> Result<()> {
        if is_guidance(&reading.parameter) {
            self.guidance.add(reading, self.options.now);
            return Ok(());
        }
        self.queue(reading)
    }

    fn queue(&mut self, reading: Reading) -> Result<()> {
        self.batch.push(reading);
        if self.batch.len() >= BATCH { self.store_batch() } else { Ok(()) }
    }

    fn store_batch(&mut self) -> Result<()> {
        let others = Handle::current().block_on(self.caller.others_gauges(&self.batch))?;
        self.batch.retain(|reading| !others.contains(&reading.lid));
        for lid in others {
            let message = "only other offices warn for this gauge, so its readings were left out";
            self.tally.note(rules::NOT_YOURS.finding(message).for_point(lid));
        }
        if !self.batch.is_empty() {
            let storing = self.caller.engine.store.store_readings(&self.batch, self.options.now);
            self.tally.report.readings_stored += Handle::current().block_on(storing)?;
            self.tally.report.readings += self.batch.len() as u64;
            self.batch.clear();
        }
        Ok(())
    }
}

impl Tally {
    pub(crate) fn note(&mut self, finding: Finding) {
        self.had_error |= finding.level > Level::Warning;
        if self.report.findings.len() < MOST_FINDINGS {
            self.report.findings.extend(wire::findings(&[finding.in_file(&self.report.name)]));
        } else {
            self.report.findings_omitted += 1;
        }
    }

    /// Stores one of the file's products as history.
    pub(crate) fn import(&mut self, caller: &Caller, product: Product) -> Result<()> {
        let station = product.heading.station;
        let sender = offices(caller)?.into_iter().rfind(|it| it.office.station == station);
        let Some(office) = sender.map(|stored| stored.office.id) else {
            self.note(rules::NO_OFFICE.finding(format!(
                "this is a product of {station}, and no office here issues under that id; import its office.toml first"
            )));
            return Ok(());
        };
        // It changes events and numbers, which is more than a feed may do.
        if let Err(fault) = caller.may_issue_for(office) {
            self.note(rules::NOT_YOURS.finding(fault.message));
            return Ok(());
        }
        self.report.products += 1;
        let importing = caller.engine.store.import_product(office, product, &caller.user);
        if let Some(findings) = Handle::current().block_on(importing)? {
            self.report.products_stored += 1;
            findings.into_iter().for_each(|finding| self.note(finding));
            caller.engine.announce();
        }
        Ok(())
    }

    pub(crate) fn report(self) -> IngestedFile {
        let IngestedFile { readings, products, grids, radar_reports, .. } = self.report;
        let failed = self.had_error && readings == 0 && [products, grids, radar_reports] == [0; 3];
        IngestedFile { failed, ..self.report }
    }
}
