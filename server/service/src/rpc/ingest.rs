//! Ingest: files stream in, and their readings go to the store in batches.

use std::io::{self, Cursor, Read};

use freshet_compose::Product;
use freshet_feeds::{Hints, Options};
use freshet_proto::v1::{FileStart, IngestRequest, IngestResponse, ingest_request::Part};
use tokio::runtime::Handle;
use tonic::Streaming;

use crate::{
    access::Caller,
    engine::blocking,
    fault::{Fault, Result},
    intake::file::{Incoming, Tally},
    rain::{Arrivals, intake::Unsaid},
    wire,
};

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

impl Caller {
    pub(super) async fn ingest(self, parts: Streaming<IngestRequest>) -> Result<IngestResponse> {
        // Readings belong to gauges, so each batch and product is checked as it is stored.
        self.open_to_any_office();
        let runtime = Handle::current();
        blocking(move || {
            let mut upload = Upload { runtime, parts, chunk: Cursor::default(), after: None };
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
                tallies[file].import(&self, product)?;
            }

            let mut arrivals = Arrivals::default();
            for tally in &mut tallies {
                arrivals.offices.append(&mut tally.arrivals.offices);
                arrivals.guidance.append(&mut tally.arrivals.guidance);
            }
            let raised = upload.runtime.block_on(self.engine.watch_arrivals(&arrivals))?;
            let seen = raised.iter().filter(|raised| self.sees(raised.office));
            Ok(IngestResponse {
                files: tallies.into_iter().map(Tally::report).collect(),
                alerts: seen.map(wire::rain::alert).collect(),
            })
        })
        .await
    }

    /// Stores a file's readings, and gives its products and the start of the next file.
    fn read_file(
        &self,
        start: FileStart,
        upload: &mut Upload,
    ) -> Result<(Tally, Vec<Product>, Option<FileStart>)> {
        let lid = (!start.lid.is_empty()).then(|| wire::parse("lid", &start.lid)).transpose()?;
        let hints = Hints::new(&start.time_zone, &start.date_order, &start.decimal, &start.units)
            .map_err(|bad| Fault::invalid("start", bad))?;
        let options = Options { now: self.engine.store.now(), lid };
        let rain = start.rain.unwrap_or_default();
        let unsaid = Unsaid { mode: rain.mode, told: wire::rain::told(rain)? };
        let mut file = Incoming::new(self, &start.name, options).told(unsaid);
        file.read(&mut *upload, hints, &mut |_| true)?;
        // An upload that broke off may end in half a value, so its last batch is not kept.
        let following = upload.next_file()?;
        let (tally, products) = file.finish()?;
        Ok((tally, products, following))
    }
}
