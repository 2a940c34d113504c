//! `decode`: a file's readings as JSON lines.

mod line;
mod rain;

use std::{
    io::{self, BufWriter, StdoutLock, Write},
    ops::ControlFlow,
};

use freshet_codes::{Level, Time};
use freshet_feeds::{Gauge, Hints, Item, Options, Value, decode_text};
use freshet_guidance::{Format, Gathered, gather, is_guidance, nowpal, staleness};
use freshet_proto::v1::FileStart;
use freshet_river::Reading;

use crate::{
    args::{Global, readings::Decode},
    failure::{Failure, Result},
    files,
    show::note,
};

/// Where a file's lines go, and what has been seen of it.
struct Printer<'a> {
    name: &'a str,
    out: BufWriter<StdoutLock<'static>>,
    any_good: bool,
    any_error: bool,
    /// When its newest guidance was issued.
    guidance_issued: Option<Time>,
}

impl Printer<'_> {
    fn item(&mut self, item: Item) -> io::Result<()> {
        match item {
            Item::Value(value) => {
                if is_guidance(&value.parameter) {
                    self.guidance_issued = self.guidance_issued.max(value.issued);
                }
                self.any_good = true;
                line::write(&mut self.out, &value)?;
            }
            Item::Product(_) => {
                self.any_good = true;
                note(format_args!(
                    "{} is an issued product: `ingest` stores it as history, and `check` checks it.",
                    self.name
                ));
            }
            Item::Finding(finding) => {
                self.any_error |= finding.level > Level::Warning;
                note(finding);
            }
        }
        Ok(())
    }

    fn rain_item(&mut self, item: freshet_guidance::Item) -> io::Result<()> {
        use freshet_guidance::Item::{Finding, Guidance, Rainfall, Report};
        let line = match item {
            Guidance(Reading { lid, parameter, time, issued, value, qualifier, revised }) => {
                let gauge = Gauge::Lid(lid);
                return self.item(Item::Value(Value {
                    gauge,
                    parameter,
                    time,
                    issued,
                    value,
                    qualifier,
                    revised,
                }));
            }
            Finding(finding) => return self.item(Item::Finding(finding)),
            Rainfall(rainfall) => rain::grid(&rainfall),
            Report(report) => rain::report(&report),
        };
        self.any_good = true;
        writeln!(self.out, "{line}")
    }
}

pub(super) fn run(global: &Global, Decode { file, unsaid }: Decode) -> Result {
    let FileStart { name, time_zone, date_order, decimal, units, rain, .. } =
        unsaid.start(&file)?;
    let hints = Hints::new(&time_zone, &date_order, &decimal, &units).map_err(Failure::new)?;
    let told = freshet_service::told(rain.unwrap_or_default())?;
    let now = super::serve::clock(global).now();
    let out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let mut printer =
        Printer { name: &name, out, any_good: false, any_error: false, guidance_issued: None };
    match gather(files::open(&file)?) {
        Gathered::Ours(Format::NowPal, bytes) => {
            let records = decode_text(&name, &bytes).and_then(|xml| nowpal::read(&xml));
            for record in records.map_err(|fault| Failure::new(fault.in_file(&name)))? {
                writeln!(printer.out, "{}", rain::record(&record))?;
            }
        }
        Gathered::Ours(format, bytes) => {
            let items = freshet_guidance::read(format, &name, &bytes, &told, now);
            items.into_iter().try_for_each(|item| printer.rain_item(item))?;
        }
        Gathered::Other(input) => {
            let (options, mut written) = (Options { now, lid: unsaid.lid }, Ok(()));
            freshet_feeds::read_with(&name, input, &options, hints, &mut |item| {
                written = printer.item(item);
                if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            written?;
        }
    }
    printer.out.flush()?;
    if let Some(stale) = printer.guidance_issued.and_then(|issued| staleness(issued, now)) {
        note(stale.in_file(&name));
    }
    if printer.any_error && !printer.any_good { Err(Failure::already_reported()) } else { Ok(()) }
}
