//! `decode`: prints a file's readings, guidance or rainfall as JSON lines, with no store.

mod rain;
mod reading;

use std::{
    io::{self, BufWriter, StdoutLock, Write},
    ops::ControlFlow,
};

use freshet_codes::{Level, Time};
use freshet_feeds::{Gauge, Hints, Item, Options, Value, decode_text};
use freshet_guidance::{
    ClassifiedFile, Format, classify_file, is_guidance, nowpal, stale_guidance_warning,
};
use freshet_proto::v1::FileStart;
use freshet_river::Reading;

use crate::{
    args::{Global, ingest::Decode},
    error::{Error, ErrorKind, Result},
    files,
    show::note,
};

/// Prints the items decoded from one file, and tracks what decides the exit status and the
/// staleness warning.
struct Printer<'a> {
    name: &'a str,
    out: BufWriter<StdoutLock<'static>>,
    /// Whether anything in the file was decoded.
    has_output: bool,
    has_error: bool,
    /// When the file's newest flash flood guidance was issued.
    guidance_issued: Option<Time>,
}

impl Printer<'_> {
    fn item(&mut self, item: Item) -> io::Result<()> {
        match item {
            Item::Value(value) => {
                if is_guidance(&value.parameter) {
                    self.guidance_issued = self.guidance_issued.max(value.issued);
                }
                self.has_output = true;
                reading::write_json_line(&mut self.out, &value)?;
            }
            // A gap is no reading. It matters only to a store that holds a value for that time.
            Item::Withdrawn(_) => {}
            Item::Product(_) => {
                self.has_output = true;
                note(format_args!(
                    "{} is an issued product: `ingest` stores it as history, and `check` checks it.",
                    self.name
                ));
            }
            Item::Finding(finding) => {
                self.has_error |= finding.level > Level::Warning;
                note(finding);
            }
        }
        Ok(())
    }

    fn rain_item(&mut self, item: freshet_guidance::Item) -> io::Result<()> {
        use freshet_guidance::Item::{Finding, Grid, Guidance, Report};
        let line = match item {
            Guidance(Reading {
                lid,
                parameter,
                sensor,
                time,
                issued,
                value,
                qualifier,
                revised,
            }) => {
                let gauge = Gauge::Lid(lid);
                return self.item(Item::Value(Value {
                    gauge,
                    parameter,
                    sensor,
                    datum: None,
                    time,
                    issued,
                    value,
                    qualifier,
                    revised,
                }));
            }
            Finding(finding) => return self.item(Item::Finding(finding)),
            Grid(field) => rain::grid(&field),
            Report(report) => rain::report(&report),
        };
        self.has_output = true;
        writeln!(self.out, "{line}")
    }
}

pub(super) fn run(global: &Global, Decode { file, hints }: Decode) -> Result {
    let FileStart { name, time_zone, date_order, decimal, units, rain, .. } =
        files::file_start(&file, &hints)?;
    let csv_hints =
        Hints::new(&time_zone, &date_order, &decimal, &units).map_err(Error::invalid_argument)?;
    let grid_hints = freshet_wire::rain::read_hints(rain.unwrap_or_default())
        .map_err(Error::invalid_argument)?;
    let now = super::serve::clock(global).now();
    let out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let mut printer =
        Printer { name: &name, out, has_output: false, has_error: false, guidance_issued: None };
    match classify_file(files::open(&file)?) {
        ClassifiedFile::Supported(Format::NowPal, bytes) => {
            let records = decode_text(&name, &bytes).and_then(|xml| nowpal::read(&xml));
            for record in records.map_err(|finding| Error::invalid_input(finding.in_file(&name)))? {
                writeln!(printer.out, "{}", rain::record(&record))?;
            }
        }
        ClassifiedFile::Supported(format, bytes) => {
            let mut items = freshet_guidance::read(format, &name, &bytes, &grid_hints, now);
            items.try_for_each(|item| printer.rain_item(item))?;
        }
        ClassifiedFile::Other(input) => {
            let (options, mut written) = (Options { now, lid: hints.lid }, Ok(()));
            freshet_feeds::read_with(&name, input, &options, csv_hints, &mut |item| {
                written = printer.item(item);
                if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            written?;
        }
    }
    printer.out.flush()?;
    if let Some(stale) =
        printer.guidance_issued.and_then(|issued| stale_guidance_warning(issued, now))
    {
        note(stale.in_file(&name));
    }
    if printer.has_error && !printer.has_output {
        Err(Error::silent(ErrorKind::InvalidInput))
    } else {
        Ok(())
    }
}
