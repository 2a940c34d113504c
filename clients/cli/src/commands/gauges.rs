//! `readings`: shows a point's observations and forecast, and rejects or restores readings.

use freshet_proto::{time::stamp, v1};
use serde_json::{Value, json};

use crate::{
    args::gauges::{Command, ReadingSelection, ReviewAction},
    client::Client,
    error::Result,
    show::{
        self, non_empty,
        points::{format_level, thresholds_json, unit},
        short_time, time_json,
    },
};

pub(super) async fn run(client: &Client, command: Command) -> Result {
    let Command::Readings { lid, hours, action } = command;
    match action {
        Some(ReviewAction::Reject(selection)) => review(client, selection, true).await,
        Some(ReviewAction::Restore(selection)) => review(client, selection, false).await,
        None => {
            let request = v1::GetGaugeRequest {
                office: client.office.clone(),
                lid: lid.map(|lid| lid.to_string()).unwrap_or_default(),
                hours: hours.unwrap_or(0),
            };
            let gauge = client.gauges().get_gauge(request).await?.into_inner();
            let series = gauge.series.unwrap_or_default();
            if client.json { show::json_document(&series_json(&series)) } else { list(&series) }
        }
    }
}

/// Rejects the selected readings, or restores them if `reject` is false.
async fn review(client: &Client, selection: ReadingSelection, reject: bool) -> Result {
    let ReadingSelection { lid, time, until, forecast, series, reason } = selection;
    let request = v1::ReviewReadingsRequest {
        office: client.office.clone(),
        lid: lid.to_string(),
        time: Some(stamp(time)),
        until: until.map(stamp),
        forecast,
        reason,
        series: series.unwrap_or_default(),
    };
    let (reply, verb) = match reject {
        true => (client.gauges().reject_readings(request).await?, "Rejected"),
        false => (client.gauges().restore_readings(request).await?, "Restored"),
    };
    let samples = reply.into_inner().samples;
    if client.json {
        return show::json_document(&json!({ "readings": samples_json(&samples) }));
    }
    show::line(format_args!("{verb} {} at {lid}.", show::count(samples.len(), "reading")))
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
            "note": non_empty(&sample.note),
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
        "observed_series": non_empty(&series.observed_series),
        "forecast_series": non_empty(&series.forecast_series),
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
        // The time is printed in full, so that it can be pasted into `readings reject`.
        let time = time_json(sample.time).unwrap_or_default();
        [time, kind.into(), format_level(series.flow_based, sample.value), note]
    };
    let observed = series.observed.iter().map(|sample| row("observed", sample));
    let rows = observed.chain(series.forecast.iter().map(|sample| row("forecast", sample)));
    show::table(["TIME", "KIND", "LEVEL", "NOTE"], rows, "There are no recent readings.")?;
    if !series.observed_series.is_empty() {
        show::line(format_args!("\nThe observations are from {}.", series.observed_series))?;
    }
    if series.forecast_issued.is_some() {
        let (made, name) = (short_time(series.forecast_issued), &series.forecast_series);
        show::line(format_args!("\nThe forecast was made {made}. It is from {name}."))?;
    }
    Ok(())
}
