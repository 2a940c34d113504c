//! `RiverService`: ingest, and each point's state and what is due.

use freshet_engine::{
    checks,
    ingest::{FileOptions, FileReport, Ingest, IngestReport},
    run_blocking, sources, status,
};
use freshet_feeds::{Hints, Options};
use freshet_proto::{
    time::stamp,
    v1::{self, river_service_server::RiverService, *},
};
use freshet_wire as wire;
use tonic::Streaming;

use super::{api::service, translate::named_mode, upload::Upload};
use crate::{Error, access::Caller, error::Result, paging::Paging};

service!(RiverService {
    fn ingest(Streaming<IngestRequest>) -> IngestResponse, Feed;
    fn list_points(ListPointsRequest) -> ListPointsResponse, Viewer;
});

async fn list_points(caller: Caller, request: ListPointsRequest) -> Result<ListPointsResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let (stored, mode) = (caller.office(&request.office).await?, caller.mode(request.mode)?);
    let (office, now) = (&stored.office, caller.store().now());
    let (positions, points): (Vec<_>, Vec<_>) = paging.window(office.points_in_order()).unzip();

    let mut troubles = crate::health::findings(&caller).await?;
    troubles.extend(checks::office_findings(caller.store(), office).await?);
    troubles.extend(sources::findings(caller.store(), office.id, now).await?);
    let statuses = status::of_points(caller.store(), office, &points, mode, now).await?;

    let shown = points.iter().zip(statuses).map(|(point, status)| {
        let events = status.events.iter().map(|event| wire::event(office, mode, event, now));
        wire::point(point, &status.river, events.collect(), status.due, status.notes)
    });
    let (points, next_page_token) = paging.fill(positions.into_iter().zip(shown));
    Ok(ListPointsResponse {
        points,
        next_page_token,
        office: Some(wire::office(office)),
        mode: wire::to_enum::<v1::Mode>(mode),
        now: Some(stamp(now)),
        findings: wire::findings(&troubles),
    })
}

async fn ingest(caller: Caller, parts: Streaming<IngestRequest>) -> Result<IngestResponse> {
    // Readings belong to gauges and not to offices, so each batch and product is checked as it is stored.
    caller.allow_any_office();
    let IngestReport { files, alerts } =
        run_blocking(move || Ok(read_upload(&caller, parts)?)).await?;
    Ok(IngestResponse {
        files: files.into_iter().map(ingested_file).collect(),
        alerts: alerts.iter().map(wire::rain::alert).collect(),
    })
}

fn read_upload(caller: &Caller, parts: Streaming<IngestRequest>) -> Result<IngestReport> {
    let (mut upload, mut next) = Upload::start(parts)?;
    let mut ingest = Ingest::new(caller.engine(), caller.user(), caller);
    while let Some(start) = next {
        let file = ingest.read_file(file_options(caller, start)?, &mut upload, &mut |_| true)?;
        // This fails if the upload broke off, and the file's last batch is then not stored.
        next = upload.next_file()?;
        ingest.finish_file(file)?;
    }
    Ok(ingest.finish()?)
}

fn file_options(caller: &Caller, start: FileStart) -> Result<FileOptions> {
    let lid = wire::parse_optional("lid", &start.lid)?;
    let hints = Hints::new(&start.time_zone, &start.date_order, &start.decimal, &start.units);
    let rain = start.rain.unwrap_or_default();
    Ok(FileOptions {
        name: start.name,
        options: Options { now: caller.store().now(), lid },
        hints: hints.map_err(|error| Error::bad_field("start", error))?,
        mode: named_mode(rain.mode)?,
        grid_hints: wire::rain::read_hints(rain)?,
    })
}

fn ingested_file(report: FileReport) -> IngestedFile {
    IngestedFile {
        failed: report.failed(),
        name: report.name,
        readings: report.readings,
        readings_stored: report.readings_stored,
        products: report.products,
        products_stored: report.products_stored,
        grids: report.grids,
        grids_stored: report.grids_stored,
        radar_reports: report.radar_reports,
        radar_reports_stored: report.radar_reports_stored,
        findings: wire::findings(&report.findings),
        findings_omitted: report.findings_omitted,
    }
}
