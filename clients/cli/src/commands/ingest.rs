//! `ingest`: streams files to the server.

use std::{io::Read, path::PathBuf};

use freshet_intake::Progress;
use freshet_proto::v1::{FileStart, IngestRequest, IngestedFile, ingest_request::Part};
use serde_json::json;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use crate::{
    args::readings::Command,
    client::Client,
    failure::{Failure, Result},
    files,
    show::{self, count, note},
};

const CHUNK: u64 = 256 << 10;

/// Sends each file's parts. It stops quietly if the server has stopped listening, as the reply will say why.
fn upload(
    starts: Vec<(PathBuf, FileStart)>,
    parts: &mpsc::Sender<IngestRequest>,
    progress: &Progress,
) -> Result {
    let send = |part| parts.blocking_send(IngestRequest { part: Some(part) }).is_ok();
    for (path, start) in starts {
        let mut file = files::open(&path)?;
        progress.begin(&start.name);
        let mut part = Part::Start(start);
        loop {
            if !send(part) {
                return Ok(());
            }
            let mut chunk = Vec::new();
            if (&mut file)
                .take(CHUNK)
                .read_to_end(&mut chunk)
                .map_err(|cause| files::unreadable(&path, &cause))?
                == 0
            {
                break;
            }
            progress.advance(chunk.len());
            part = Part::Chunk(chunk);
        }
    }
    Ok(())
}

pub(super) async fn run(client: &Client, command: Command) -> Result {
    let Command::Ingest { files: paths, unsaid } = command;
    let paths = files::expand(&paths, |path| !files::has_extension(path, &["prj"]))?;
    let progress = Progress::new(paths.iter().map(|path| files::size(path)).sum());
    let start = |path: PathBuf| {
        let mut start = unsaid.start(&path)?;
        start.rain.get_or_insert_default().mode = client.mode;
        Ok((path, start))
    };
    let starts = paths.into_iter().map(start).collect::<Result<_>>()?;
    let (parts, stream) = mpsc::channel(4);
    let reading = async {
        let progress = progress.clone();
        let read = tokio::task::spawn_blocking(move || {
            let read = upload(starts, &parts, &progress);
            // Ending the stream would pass off half a file as the whole, so the call is dropped instead.
            if read.is_err() {
                std::mem::forget(parts);
            }
            read
        });
        read.await.map_err(Failure::new)?
    };
    let sending =
        async { Ok(client.rivers().ingest(ReceiverStream::new(stream)).await?.into_inner()) };
    let outcome = tokio::try_join!(reading, sending);
    progress.clear();
    let ((), response) = outcome?;

    for file in &response.files {
        show::findings(&file.findings);
        if file.findings_omitted > 0 {
            note(format_args!(
                "{}: and {} more; `freshet decode` lists them all",
                file.name, file.findings_omitted
            ));
        }
    }
    if client.json {
        let object = |file: &IngestedFile| {
            json!({
                "name": file.name,
                "readings": file.readings,
                "readings_stored": file.readings_stored,
                "products": file.products,
                "products_stored": file.products_stored,
                "grids": file.grids,
                "grids_stored": file.grids_stored,
                "radar_reports": file.radar_reports,
                "radar_reports_stored": file.radar_reports_stored,
                "failed": file.failed,
                "findings": show::findings_json(&file.findings),
            })
        };
        let files: Vec<_> = response.files.iter().map(object).collect();
        let alerts: Vec<_> = response.alerts.iter().map(show::rain::alert_json).collect();
        show::document(&json!({ "files": files, "alerts": alerts }))?;
    } else {
        response
            .files
            .iter()
            .try_for_each(|file| show::line(format_args!("{}: {}", file.name, summary(file))))?;
        show::rain::alerts(&response.alerts)?;
    }
    if response.files.iter().any(|file| file.failed) {
        Err(Failure::already_reported())
    } else {
        Ok(())
    }
}

fn summary(file: &IngestedFile) -> String {
    let kinds = [
        (file.readings, file.readings_stored, "reading"),
        (file.products.into(), file.products_stored.into(), "product"),
        (file.grids.into(), file.grids_stored.into(), "grid"),
        (file.radar_reports.into(), file.radar_reports_stored.into(), "radar report"),
    ];
    let said: Vec<String> = (kinds.into_iter().filter(|&(found, ..)| found > 0))
        .map(|(found, stored, noun)| format!("{}, {stored} new", count(found, noun)))
        .collect();
    if said.is_empty() { "nothing was stored".into() } else { said.join("; ") }
}
