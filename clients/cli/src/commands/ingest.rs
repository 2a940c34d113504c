//! `ingest`: streams files to the server.

use std::{io::Read, path::PathBuf};

use freshet_proto::v1::{FileStart, IngestRequest, IngestedFile, ingest_request::Part};
use serde_json::json;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use crate::{
    args::ingest::Command,
    client::Client,
    error::{Error, ErrorKind, Result},
    files,
    progress::Progress,
    show::{self, count, note},
};

const CHUNK_BYTES: u64 = 256 << 10;

/// Sends each file as a start message and then chunks. If the server stops reading, this returns
/// `Ok`, because the server's reply will say why.
fn upload(
    starts: Vec<(PathBuf, FileStart)>,
    parts: &mpsc::Sender<IngestRequest>,
    progress: &Progress,
) -> Result {
    let send = |part| parts.blocking_send(IngestRequest { part: Some(part) }).is_ok();
    for (path, start) in starts {
        let mut file = files::open(&path)?;
        progress.set_name(&start.name);
        let mut part = Part::Start(start);
        loop {
            if !send(part) {
                return Ok(());
            }
            let mut chunk = Vec::new();
            if (&mut file)
                .take(CHUNK_BYTES)
                .read_to_end(&mut chunk)
                .map_err(|cause| files::read_error(&path, &cause))?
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
    let Command::Ingest { files: paths, hints } = command;
    let paths = files::expand_folders(&paths, |path| !files::has_extension(path, &["prj"]))?;
    let progress = Progress::new(paths.iter().map(|path| files::size(path)).sum());
    let start = |path: PathBuf| {
        let mut start = files::file_start(&path, &hints)?;
        start.rain.get_or_insert_default().mode = client.mode;
        Ok((path, start))
    };
    let starts = paths.into_iter().map(start).collect::<Result<_>>()?;
    let (parts, stream) = mpsc::channel(4);
    let reading = async {
        let progress = progress.clone();
        let read = tokio::task::spawn_blocking(move || {
            let read = upload(starts, &parts, &progress);
            // Closing the stream would make the server take a partly read file for a whole one. So
            // the sender is leaked, and the error cancels the call instead.
            if read.is_err() {
                std::mem::forget(parts);
            }
            read
        });
        read.await.map_err(Error::io)?
    };
    let sending =
        async { Ok(client.rivers().ingest(ReceiverStream::new(stream)).await?.into_inner()) };
    let result = tokio::try_join!(reading, sending);
    progress.clear();
    let ((), response) = result?;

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
        let file_json = |file: &IngestedFile| {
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
        let files: Vec<_> = response.files.iter().map(file_json).collect();
        let alerts: Vec<_> = response.alerts.iter().map(show::rain::alert_json).collect();
        show::json_document(&json!({ "files": files, "alerts": alerts }))?;
    } else {
        response
            .files
            .iter()
            .try_for_each(|file| show::line(format_args!("{}: {}", file.name, summary(file))))?;
        show::rain::alerts(&response.alerts)?;
    }
    if response.files.iter().any(|file| file.failed) {
        Err(Error::silent(ErrorKind::InvalidInput))
    } else {
        Ok(())
    }
}

/// Says what a file held and how much of it was new, such as `12 readings, 3 new`.
fn summary(file: &IngestedFile) -> String {
    let kinds = [
        (file.readings, file.readings_stored, "reading"),
        (file.products.into(), file.products_stored.into(), "product"),
        (file.grids.into(), file.grids_stored.into(), "grid"),
        (file.radar_reports.into(), file.radar_reports_stored.into(), "radar report"),
    ];
    let parts: Vec<String> = (kinds.into_iter().filter(|&(found, ..)| found > 0))
        .map(|(found, stored, noun)| format!("{}, {stored} new", count(found, noun)))
        .collect();
    if parts.is_empty() { "nothing was stored".into() } else { parts.join("; ") }
}
