//! Ingest: files stream in, and their readings go to the store in batches.

use std::{
    collections::BTreeMap,
    io::{self, Cursor, Read},
    ops::ControlFlow,
};

use freshet_codes::{Finding, Level, Lid, Time};
use freshet_compose::Product;
use freshet_feeds::{Gauge, Hints, Item, Options, Sites, Value};
use freshet_proto::v1::{
    FileStart, IngestRequest, IngestResponse, IngestedFile, ingest_request::Part,
};
use freshet_river::Reading;
use tokio::runtime::Handle;
use tonic::Streaming;

use crate::{
    access::Caller,
    engine::blocking,
    fault::{Fault, Result},
    rules, wire,
};

/// Readings to a transaction. A forecaster who is issuing waits for at most one.
const BATCH: usize = 2000;
const MOST_FINDINGS: usize = 100;

/// The bytes of the current file of an upload.
struct Upload {
    runtime: Handle,
    parts: Streaming<IngestRequest>,
    chunk: Cursor<Vec<u8>>,
    /// Set once the current file has ended: what comes after it.
    after: Option<Result<Option<FileStart>>>,
}

impl Upload {
    fn receive(&mut self) {
        match self.runtime.block_on(self.parts.message()) {
            Ok(Some(IngestRequest { part: Some(Part::Chunk(bytes)) })) => {
                self.chunk = Cursor::new(bytes)
            }
            Ok(Some(IngestRequest { part: Some(Part::Start(start)) })) => {
                self.after = Some(Ok(Some(start)))
            }
            Ok(Some(_)) => {}
            Ok(None) => self.after = Some(Ok(None)),
            Err(status) => {
                self.after = Some(Err(Fault::unavailable(format!(
                    "the upload broke off: {}",
                    status.message()
                ))));
            }
        }
    }

    /// Passes over the rest of the current file.
    fn next_file(&mut self) -> Result<Option<FileStart>> {
        loop {
            self.chunk = Cursor::default();
            match self.after.take() {
                Some(after) => return after,
                None => self.receive(),
            }
        }
    }
}

impl Read for Upload {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match (self.chunk.read(buffer)?, &self.after) {
                (0, Some(Err(fault))) => return Err(io::Error::other(fault.message.clone())),
                (0, None) if !buffer.is_empty() => self.receive(),
                (count, _) => return Ok(count),
            }
        }
    }
}

/// What has come of one file so far.
#[derive(Default)]
struct Tally {
    report: IngestedFile,
    had_error: bool,
}

impl Tally {
    fn note(&mut self, finding: Finding) {
        self.had_error |= finding.level > Level::Warning;
        if self.report.findings.len() < MOST_FINDINGS {
            self.report.findings.extend(wire::findings(&[finding.in_file(&self.report.name)]));
        } else {
            self.report.findings_omitted += 1;
        }
    }
}

impl Caller {
    pub(super) async fn ingest(self, parts: Streaming<IngestRequest>) -> Result<IngestResponse> {
        // Readings belong to gauges, so each batch and product is checked as it is stored.
        self.open_to_any_office();
        let runtime = Handle::current();
        blocking(move || {
            let mut upload =
                Upload { runtime: runtime.clone(), parts, chunk: Cursor::default(), after: None };
            upload.receive();
            if !upload.chunk.get_ref().is_empty() {
                return Err(Fault::invalid("chunk", "a file's `start` must come before its bytes"));
            }
            let (mut tallies, mut products) = (Vec::new(), Vec::new());
            let mut next = upload.next_file()?;
            while let Some(start) = next {
                let (tally, found, following) = self.read_file(start, &mut upload)?;
                products.extend(found.into_iter().map(|product| (tallies.len(), product)));
                tallies.push(tally);
                next = following;
            }

            // Events are learnt in the order that things happened, whatever the order of the files.
            products.sort_by_key(|(_, product)| product.issued);
            for (file, product) in products {
                runtime.block_on(self.import_product(product, &mut tallies[file]))?;
            }
            let report = |Tally { report, had_error }| IngestedFile {
                failed: had_error && report.readings == 0 && report.products == 0,
                ..report
            };
            Ok(IngestResponse { files: tallies.into_iter().map(report).collect() })
        })
        .await
    }

    /// Stores a file's readings, and gives its products and the start of the next file.
    fn read_file(
        &self,
        start: FileStart,
        upload: &mut Upload,
    ) -> Result<(Tally, Vec<Product>, Option<FileStart>)> {
        let lid: Option<Lid> =
            (!start.lid.is_empty()).then(|| wire::parse("lid", &start.lid)).transpose()?;
        let hints = Hints::new(&start.time_zone, &start.date_order, &start.decimal, &start.units)
            .map_err(|bad| Fault::invalid("start", bad))?;
        let (runtime, now) = (upload.runtime.clone(), self.engine.store.now());
        let mut tally = Tally::default();
        tally.report.name = start.name.clone();
        let (mut batch, mut products, mut stored) = (Vec::new(), Vec::new(), Ok(()));
        let mut by_site = BTreeMap::<String, Vec<Value>>::new();

        freshet_feeds::read_with(
            &start.name,
            &mut *upload,
            &Options { now, lid },
            hints,
            &mut |item| {
                match item {
                    Item::Value(value) => match &value.gauge {
                        Gauge::Lid(lid) => batch.push(value.reading(*lid)),
                        Gauge::Usgs(site) => by_site.entry(site.clone()).or_default().push(value),
                        Gauge::Unnamed => {
                            tally.note(rules::NO_GAUGE.finding(
                                "the file does not name its gauge; give the id with --lid",
                            ));
                            return ControlFlow::Break(());
                        }
                    },
                    Item::Product(text) => {
                        let (product, findings) = Product::imported(&text);
                        products.extend(product);
                        findings.into_iter().for_each(|finding| tally.note(finding));
                    }
                    Item::Finding(finding) => tally.note(finding),
                }
                if batch.len() >= BATCH {
                    stored = runtime.block_on(self.store_batch(&mut batch, now, &mut tally));
                }
                if stored.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            },
        );
        stored?;
        // An upload that broke off may end in half a value, so its last batch is not kept.
        let following = upload.next_file()?;
        runtime.block_on(self.store_batch(&mut batch, now, &mut tally))?;
        runtime.block_on(self.store_sites(by_site, lid, now, &mut tally))?;
        Ok((tally, products, following))
    }

    /// Stores each USGS site's values at its point. Their files are never streamed, so they are few.
    async fn store_sites(
        &self,
        by_site: BTreeMap<String, Vec<Value>>,
        given: Option<Lid>,
        received: Time,
        tally: &mut Tally,
    ) -> Result<()> {
        if by_site.is_empty() {
            return Ok(());
        }
        let mut sites = Sites::default();
        for id in self.engine.store.office_ids().await? {
            if let Some(stored) = self.engine.store.office(id).await? {
                sites.add(&stored.office);
            }
        }
        for (site, values) in &by_site {
            match sites.point(site, given, by_site.len() == 1) {
                Ok(lid) => {
                    for values in values.chunks(BATCH) {
                        let mut batch = values.iter().map(|value| value.reading(lid)).collect();
                        self.store_batch(&mut batch, received, tally).await?;
                    }
                }
                Err(finding) => tally.note(finding),
            }
        }
        Ok(())
    }

    async fn store_batch(
        &self,
        batch: &mut Vec<Reading>,
        received: Time,
        tally: &mut Tally,
    ) -> Result<()> {
        let mut others = self.others_gauges().await?;
        others.retain(|lid| batch.iter().any(|reading| reading.lid == *lid));
        batch.retain(|reading| !others.contains(&reading.lid));
        for lid in others {
            let message = "only other offices warn for this gauge, so its readings were left out";
            tally.note(rules::NOT_YOURS.finding(message).for_point(lid));
        }
        if !batch.is_empty() {
            tally.report.readings_stored +=
                self.engine.store.store_readings(batch, received).await?;
            tally.report.readings += batch.len() as u64;
            batch.clear();
        }
        Ok(())
    }

    async fn import_product(&self, product: Product, tally: &mut Tally) -> Result<()> {
        let (store, heading) = (&self.engine.store, product.heading);
        let mut sender = None;
        for id in store.office_ids().await? {
            if store.office(id).await?.is_some_and(|own| own.office.station == heading.station) {
                sender = Some(id);
            }
        }
        let Some(office) = sender else {
            tally.note(rules::NO_OFFICE.finding(format!(
                "this is a product of {}, and no office here issues under that id; import its office.toml first",
                heading.station
            )));
            return Ok(());
        };
        // It changes events and numbers, which is more than a feed may do.
        if let Err(denied) = self.may_issue_for(office) {
            tally.note(rules::NOT_YOURS.finding(denied.message));
            return Ok(());
        }
        tally.report.products += 1;
        if let Some(findings) = store.import_product(office, product, &self.user).await? {
            tally.report.products_stored += 1;
            findings.into_iter().for_each(|finding| tally.note(finding));
            self.engine.announce();
        }
        Ok(())
    }
}
