//! `decode`: a file's readings as JSON lines.

use std::{
    io::{self, BufWriter, Write},
    ops::ControlFlow,
};

use freshet_codes::{Level, Time};
use freshet_feeds::{Gauge, Hints, Item, Options, Value};
use serde::Serialize;

use crate::{
    args::{Global, readings::Decode},
    failure::{Failure, Result},
    files,
    show::note,
};

#[derive(Serialize)]
struct Line<'a> {
    lid: Option<&'a str>,
    time: Time,
    pe: &'a str,
    duration: u16,
    type_source: &'a str,
    extremum: char,
    probability: char,
    value: Option<f64>,
    qualifier: char,
    issued: Option<Time>,
    revised: bool,
}

fn write(out: &mut impl Write, value: &Value) -> io::Result<()> {
    let parameter = &value.parameter;
    let line = Line {
        lid: match &value.gauge {
            Gauge::Lid(lid) => Some(lid.as_str()),
            Gauge::Usgs(site) => Some(site),
            Gauge::Unnamed => None,
        },
        time: value.time,
        pe: parameter.element.as_str(),
        duration: parameter.duration,
        type_source: parameter.type_source.as_str(),
        extremum: parameter.extremum,
        probability: parameter.probability,
        value: value.value,
        qualifier: value.qualifier,
        issued: value.issued,
        revised: value.revised,
    };
    serde_json::to_writer(&mut *out, &line)?;
    out.write_all(b"\n")
}

pub(super) fn run(global: &Global, Decode { file, unsaid }: Decode) -> Result {
    let path = &file;
    let (name, said) = (files::name(path), unsaid.start());
    let hints = Hints::new(&said.time_zone, &said.date_order, &said.decimal, &said.units)
        .map_err(Failure::new)?;
    let now = super::serve::clock(global).now();
    let options = Options { now, lid: unsaid.lid };
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let (mut written, mut any_good, mut any_error) = (Ok(()), false, false);
    freshet_feeds::read_with(&name, files::open(path)?, &options, hints, &mut |item| {
        match item {
            Item::Value(value) => (written, any_good) = (write(&mut out, &value), true),
            Item::Product(_) => {
                any_good = true;
                note(format_args!(
                    "{name} is an issued product: `ingest` stores it as history, and `check` checks it."
                ));
            }
            Item::Finding(finding) => {
                any_error |= finding.level > Level::Warning;
                note(finding);
            }
        }
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    written?;
    out.flush()?;
    if any_error && !any_good { Err(Failure::already_reported()) } else { Ok(()) }
}
