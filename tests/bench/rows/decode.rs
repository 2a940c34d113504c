//! `freshet decode` beside two SHEF parsers written in Python.

use std::{
    env,
    fmt::Write,
    fs,
    io::{BufRead, BufReader},
    path::Path,
    process::Command,
    time::{Duration, Instant},
};

use crate::{
    Result, Scale,
    country::{self, Gauge, NOW},
    report::{self, Figure, Target, Timings},
    server::{freshet, run},
    sets,
};

/// A bulletin with some hours of readings, a third each in `.A`, `.B` and `.E` messages.
pub(super) fn bulletin(gauges: &[Gauge], hours: usize) -> String {
    let mut shef = format!("000 \nSRUS53 KQAA {}\nRR3QAA\n\n", NOW.format("%d%H%M"));
    let (singles, rest) = gauges.split_at(gauges.len() / 3);
    let (roundups, series) = rest.split_at(gauges.len() / 3);
    for hour in (0..hours).map(|hour| country::missing_hour(0, hour)) {
        for quarter in hour.clone() {
            let stamp = country::stamp(country::time(quarter));
            for gauge in singles {
                let _ =
                    writeln!(shef, ".A {} {stamp}/HGIRG {:.2}", gauge.lid, gauge.stage(quarter));
            }
            for gauges in roundups.chunks(100) {
                let _ = writeln!(shef, ".B QAA {stamp}/HGIRG");
                for gauge in gauges {
                    let _ = writeln!(shef, "{} {:.2}", gauge.lid, gauge.stage(quarter));
                }
                shef.push_str(".END\n");
            }
        }
        shef += &country::feed(series, hour);
    }
    shef
}

/// The median time of the whole command, writing its JSON to a file.
pub(super) fn decode(file: &Path, values: usize) -> Result<Duration> {
    let (json, mut timings) = (file.with_extension("json"), Timings::default());
    for _ in 0..5 {
        let (output, start) = (fs::File::create(&json)?, Instant::now());
        run(freshet(NOW).arg("decode").arg(file).stdout(output))?;
        timings.push(start.elapsed());
    }
    match BufReader::new(fs::File::open(&json)?).lines().count() {
        lines if lines == values => Ok(timings.median()),
        lines => Err(format!("{lines} of {values} values were decoded").into()),
    }
}

/// The rate at which one of the Python parsers decodes a file, not counting its start-up.
fn peer(name: &str, file: &Path, values: usize) -> Result<Figure> {
    let python = env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("bench/peers.py");
    let said = run(Command::new(python).arg(script).arg(name).arg(file))?;
    let (count, seconds) = said.trim().split_once(' ').ok_or("it gave no figures")?;
    if count.parse() != Ok(values) {
        return Err(format!("it decoded {count} of {values} values").into());
    }
    Ok(Figure::rate(values, Duration::try_from_secs_f64(seconds.parse()?)?))
}

pub(crate) fn beside_peers(scale: Scale) -> Result {
    const HOURS: usize = 24;
    let (folder, gauges) = (sets::scratch()?, country::gauges(scale.set.offices));
    let (day, hour) = (folder.path().join("day.shef"), folder.path().join("hour.shef"));
    fs::write(&day, bulletin(&gauges, HOURS))?;
    fs::write(&hour, bulletin(&gauges, 1))?;
    let hourly = 4 * gauges.len();

    let own = Figure::rate(HOURS * hourly, decode(&day, HOURS * hourly)?);
    let work = format!("Decode {} SHEF values to JSON", HOURS * hourly);
    for (name, target) in [("pyIEM", Target::AtLeast(50.0)), ("shef-parser", Target::None)] {
        match peer(name, &hour, hourly) {
            Ok(rate) => report::row(&work, own, rate, name, target),
            Err(why) => {
                report::note(&work, own);
                report::not_measured(name, &format!("{why}; see tests/bench/requirements.txt"));
            }
        }
    }
    Ok(())
}
