//! `demo`: serves a fictional office whose rivers are in flood around the present time.

mod storm;

use std::{fmt::Write, net::SocketAddr};

use chrono::{DurationRound, TimeDelta};
use freshet_codes::Time;
use freshet_proto::v1::{self, ingest_request::Part};
use freshet_service::{Options, Server};
use serde_json::json;

use super::serve;
use crate::{
    args::{DEFAULT_ADDRESS, Global},
    client::Client,
    error::Result,
    show,
};

const FILES: [(&str, &str); 4] = [
    ("office.toml", include_str!("../../demo/office.toml")),
    ("watch.toml", include_str!("../../demo/watch.toml")),
    ("counties.geojson", include_str!("../../demo/counties.geojson")),
    ("guidance.def", include_str!("../../demo/guidance.def")),
];

/// One gauge's invented hydrograph: a base level plus bell-shaped flood waves.
struct Hydrograph {
    lid: &'static str,
    /// The SHEF physical element: `HG` for stage, or `QR` for flow.
    element: &'static str,
    base: f64,
    waves: &'static [Wave],
}

struct Wave {
    /// When the wave crests, in hours from now.
    crest_hour: f64,
    /// The crest's height above the base level.
    height: f64,
    half_width_hours: f64,
}

const fn hydrograph(
    lid: &'static str,
    element: &'static str,
    base: f64,
    waves: &'static [Wave],
) -> Hydrograph {
    Hydrograph { lid, element, base, waves }
}

const fn wave(crest_hour: f64, height: f64, half_width_hours: f64) -> Wave {
    Wave { crest_hour, height, half_width_hours }
}

/// A flood wave is moving down the Alder. The Tern crests twice, and Heron Creek is mostly quiet.
const HYDROGRAPHS: [Hydrograph; 10] = [
    hydrograph("ASHX1", "HG", 6.0, &[wave(-6.0, 7.4, 22.0)]),
    hydrograph("MLBX1", "HG", 9.0, &[wave(20.0, 10.1, 24.0)]),
    hydrograph("FRDX1", "HG", 11.0, &[wave(42.0, 14.6, 30.0)]),
    hydrograph("KNGX1", "HG", 14.0, &[wave(84.0, 10.5, 48.0)]),
    hydrograph("WRNX1", "HG", 4.0, &[wave(9.0, 6.9, 11.0), wave(46.0, 7.8, 12.0)]),
    hydrograph("OTTX1", "QR", 3.0, &[wave(24.0, 11.5, 20.0)]),
    hydrograph("LARX1", "HG", 7.0, &[wave(36.0, 6.2, 24.0)]),
    hydrograph("PINX1", "HG", 2.0, &[wave(2.0, 6.9, 9.0)]),
    hydrograph("SEDX1", "HG", 3.0, &[wave(10.0, 3.1, 12.0)]),
    hydrograph("BRKX1", "HG", 5.0, &[wave(-30.0, 2.4, 14.0)]),
];
/// The one gauge that has observations but no forecast.
const OBSERVED_ONLY: &str = "PINX1";
/// The points that the demo warns for. It leaves the rest to the user.
const WARNED_POINTS: [&str; 2] = ["ASHX1", "MLBX1"];

/// Three days of hourly observations and a five-day forecast, in SHEF.
fn shef_readings(hour: Time) -> String {
    let mut shef = String::new();
    for Hydrograph { lid, element, base, waves } in HYDROGRAPHS {
        let level = |at: f64| {
            base + waves
                .iter()
                .map(|wave| {
                    wave.height * (-((at - wave.crest_hour) / wave.half_width_hours).powi(2)).exp()
                })
                .sum::<f64>()
        };
        let mut series = |code: &str, first: i32, step: i32, count: i32| {
            let start = (hour + TimeDelta::hours(first.into())).format("%Y%m%d Z DH%H");
            let values: String = (0..count)
                .map(|index| format!("/{:.1}", level((first + index * step).into())))
                .collect();
            let created = hour.format("%Y%m%d%H%M");
            let _ =
                writeln!(shef, ".E {lid} {start}/DC{created}/{element}{code}/DIH{step}{values}");
        };
        series("IRG", -71, 1, 72);
        if lid != OBSERVED_ONLY {
            series("IFF", 3, 3, 40);
        }
    }
    shef
}

/// Sets up the office, and drafts and issues its first warning.
async fn issue_first_warning(client: &Client, now: Time) -> Result<v1::Product> {
    let files =
        FILES.map(|(name, text)| v1::File { name: name.into(), content: text.into() }).into();
    client.offices().import_office(v1::ImportOfficeRequest { files, ..Default::default() }).await?;

    let hour = now.duration_trunc(TimeDelta::hours(1)).unwrap_or(now);
    let rivers =
        (v1::FileStart { name: "demo.shef".into(), ..Default::default() }, shef_readings(hour));
    let parts = ([rivers].into_iter().chain(storm::files(hour)))
        .flat_map(|(start, text)| [Part::Start(start), Part::Chunk(text.into())])
        .map(|part| v1::IngestRequest { part: Some(part) });
    client.rivers().ingest(tokio_stream::iter(parts)).await?;

    let request = v1::CreateDraftRequest {
        lids: WARNED_POINTS.map(String::from).into(),
        ..Default::default()
    };
    let draft_id = client.drafts().create_draft(request).await?.into_inner().id;
    // If local midnight falls between the two calls, the draft carries an error that must be
    // overridden.
    let override_reason = "the demo has only just drafted this".into();
    let request = v1::IssueDraftRequest { draft_id, override_reason, ..Default::default() };
    Ok(client.drafts().issue_draft(request).await?.into_inner().product.unwrap_or_default())
}

pub(super) async fn run(global: &Global, listen: Option<SocketAddr>) -> Result {
    let listener = match listen {
        Some(address) => serve::listen_on_loopback(address).await?,
        None => match tokio::net::TcpListener::bind(DEFAULT_ADDRESS).await {
            Ok(listener) => listener,
            Err(_) => serve::listen_on_loopback(([127, 0, 0, 1], 0).into()).await?,
        },
    };
    let stop = serve::stop_signal()?;
    let scratch = tempfile::Builder::new().prefix("freshet-demo-").tempdir()?;
    let options = Options { pinned: global.mode, ..serve::options(global, scratch.path()) };
    let now = options.clock.now();
    let server = Server::open(options).await?;
    let product = issue_first_warning(&Client::new(server.channel(), global), now).await?;
    server.deliver().await.iter().for_each(show::note);

    let url = format!("http://{}", listener.local_addr()?);
    if global.json {
        let data_dir = scratch.path().display().to_string();
        show::line(
            json!({ "url": url, "data_dir": data_dir, "id": product.id, "text": product.text }),
        )?;
    } else {
        show::text(&product.text)?;
        show::line(next_steps(&url, &scratch.path().join("out/oup").display().to_string()))?;
    }
    serve::serve_until(stop, server, listener, false).await
}

fn next_steps(url: &str, delivered: &str) -> String {
    let program = std::env::args().next().unwrap_or_else(|| "freshet".into());
    format!(
        "
---------------------------------------------------------------------
That warning was just drafted and issued for a fictional office, and
delivered to {delivered}

More rivers are rising. Open the console to warn for them:

  {url}

Or, in another terminal:

  export FRESHET_SERVER={url}
  {program} status            # each river, and what is due
  {program} draft             # the most urgent product
  {program} issue DRAFT_ID    # number it and send it
  {program} events            # what is now in effect
  {program} rain              # a storm, against flash flood guidance

Ctrl-C stops the demo and removes its store."
    )
}
