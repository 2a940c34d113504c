//! `readings`: a point's series, and the forecaster's say in which values count.

use freshet_proto::{time::stamp, v1};
use serde_json::{Value, json};

use crate::{
    args::gauges::{Chosen, Command, Verdict},
    client::Client,
    failure::Result,
    show::{
        self, optional,
        points::{amount, thresholds_json, unit},
        short_time, time_json,
    },
};

pub(super) async fn run(client: &Client, command: Command) -> Result {
    let Command::Readings { lid, hours, verdict } = command;
    match verdict {
        Some(Verdict::Reject(chosen)) => review(client, chosen, true).await,
        Some(Verdict::Restore(chosen)) => review(client, chosen, false).await,
        None => {
            let request = v1::GetGaugeRequest {
                office: client.office.clone(),
                lid: lid.map(|lid| lid.to_string()).unwrap_or_default(),
                hours: hours.unwrap_or(0),
            };
            let gauge = client.gauges().get_gauge(request).await?.into_inner();
            let series = gauge.series.unwrap_or_default();
            if client.json { show::document(&series_json(&series)) } else { list(&series) }
        }
    }
}

async fn review(client: &Client, chosen: Chosen, reject: bool) -> Result {
    let Chosen { lid, time, until, forecast, reason } = chosen;
    let request = v1::ReviewReadingsRequest {
        office: client.office.clone(),
        lid: lid.to_string(),
        time: Some(stamp(time)),
        until: until.map(stamp),
        forecast,
        reason,
    };
    let (reply, done) = match reject {
        true => (client.gauges().reject_readings(request).await?, "Rejected"),
        false => (client.gauges().restore_readings(request).await?, "Restored"),
    };
    let samples = reply.into_inner().samples;
    if client.json {
        return show::document(&json!({ "readings": samples_json(&samples) }));
    }
    show::line(format_args!("{done} {} at {lid}.", show::count(samples.len(), "reading")))
}

fn quality(sample: &v1::Sample) -> Option<&'static str> {
    match sample.quality() {
        v1::Quality::Unspecified => None,
        v1::Quality::Suspect => Some("suspect"),
        v1::Quality::Rejected => Some("rejected"),
        v1::Quality::Restored => Some("restored"),
    }
}

fn samples_json(samples: &[v1::Sample]) -> Value {
    let object = |sample: &v1::Sample| {
        json!({
            "time": time_json(sample.time),
            "value": sample.value,
            "quality": quality(sample),
            "note": optional(&sample.note),
        })
    };
    samples.iter().map(object).collect()
}

fn series_json(series: &v1::Series) -> Value {
    json!({
        "lid": series.lid,
        "name": series.name,
        "units": unit(series.flow_based),
        "thresholds": thresholds_json(series.thresholds),
        "stale": series.stale,
        "observed": samples_json(&series.observed),
        "forecast": samples_json(&series.forecast),
        "forecast_issued": time_json(series.forecast_issued),
    })
}

fn list(series: &v1::Series) -> Result {
    let stale = if series.stale { ", STALE" } else { "" };
    show::line(format_args!("{} {}{stale}\n", series.lid, series.name))?;
    let row = |kind: &str, sample: &v1::Sample| {
        let note = match sample.quality() {
            v1::Quality::Suspect => format!("SUSPECT: {}", sample.note),
            _ => sample.note.clone(),
        };
        // In full, so that it can be pasted into `readings reject`.
        let time = time_json(sample.time).unwrap_or_default();
        [time, kind.into(), amount(series.flow_based, sample.value), note]
    };
    let observed = series.observed.iter().map(|sample| row("observed", sample));
    let rows = observed.chain(series.forecast.iter().map(|sample| row("forecast", sample)));
    show::table(["TIME", "KIND", "LEVEL", "NOTE"], rows, "There are no recent readings.")?;
    if series.forecast_issued.is_some() {
        show::line(format_args!(
            "\nThe forecast was made {}.",
            short_time(series.forecast_issued)
        ))?;
    }
    Ok(())
}
