//! The real `freshet serve`, and the calls that are made to it.

use std::{
    fs,
    io::{BufRead, BufReader},
    path::Path,
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

use freshet_codes::Time;
use freshet_proto::v1::{
    delivery_service_client::DeliveryServiceClient, draft_service_client::DraftServiceClient,
    ingest_request::Part, office_service_client::OfficeServiceClient,
    river_service_client::RiverServiceClient, *,
};
use tonic::transport::{Channel, Endpoint};
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};

use crate::{Result, country::Office};

/// The longest that anything is waited for.
pub(crate) const TIMEOUT: Duration = Duration::from_secs(120);

/// The command on a replay clock, with none of the user's own settings.
pub(crate) fn freshet(now: Time) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_freshet-under-test"));
    command.env_clear().stdin(Stdio::null()).arg("--now").arg(now.to_rfc3339());
    command
}

/// Runs a command that must succeed, and gives what it printed.
pub(crate) fn run(command: &mut Command) -> Result<String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| format!("{program}: {error}"))?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{program}: {}", said.lines().last().unwrap_or("it failed")).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// A server with its default targets and its default log, which is killed when this is dropped.
pub(crate) struct Server {
    process: Child,
    url: String,
}

impl Server {
    pub(crate) fn start(folder: &Path, now: Time, database_url: Option<&str>) -> Result<Self> {
        fs::create_dir_all(folder)?;
        let mut command = freshet(now);
        command.args(["--json", "serve", "--listen", "127.0.0.1:0", "--data-dir"]).arg(folder);
        command.args(database_url.into_iter().flat_map(|url| ["--database-url", url]));
        let log = folder.join("log");
        let process = command.stdout(Stdio::piped()).stderr(fs::File::create(&log)?).spawn()?;
        let mut server = Self { process, url: String::new() };

        let mut startup = String::new();
        BufReader::new(server.process.stdout.take().ok_or("no pipe")?).read_line(&mut startup)?;
        let startup: serde_json::Value = serde_json::from_str(&startup).unwrap_or_default();
        match startup["url"].as_str() {
            Some(url) => server.url = url.into(),
            None => return Err(fs::read_to_string(log)?.into()),
        }
        Ok(server)
    }

    /// Opens a new connection to the server.
    pub(crate) async fn client(&self) -> Result<Client> {
        Ok(Client(Endpoint::from_shared(self.url.clone())?.connect().await?))
    }

    /// The server's resident memory in megabytes: now, and at its highest.
    pub(crate) fn memory(&self) -> Result<(f64, f64)> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.id()))?;
        let megabytes = |name: &str| -> Result<f64> {
            let line = status.lines().find_map(|line| line.strip_prefix(name)).ok_or(name)?;
            Ok(line.trim_end_matches("kB").trim().parse::<f64>()? * 1024.0 / 1e6)
        };
        Ok((megabytes("VmRSS:")?, megabytes("VmHWM:")?))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// One connection to a server.
#[derive(Clone)]
pub(crate) struct Client(Channel);

impl Client {
    /// Makes a health check, the cheapest call that there is.
    pub(crate) async fn empty_call(&self) -> Result {
        HealthClient::new(self.0.clone()).check(HealthCheckRequest::default()).await?;
        Ok(())
    }

    pub(crate) async fn import(&self, toml: String) -> Result {
        let files = vec![File { name: "office.toml".into(), content: toml.into() }];
        let request = ImportOfficeRequest { files, ..Default::default() };
        OfficeServiceClient::new(self.0.clone()).import_office(request).await?;
        Ok(())
    }

    /// Ingests SHEF, every value of which must be good and new, and counts them.
    pub(crate) async fn ingest(&self, shef: &str) -> Result<usize> {
        let start = Part::Start(FileStart { name: "feed.shef".into(), ..Default::default() });
        let chunks = shef.as_bytes().chunks(256 << 10).map(|chunk| Part::Chunk(chunk.into()));
        let parts: Vec<_> = [start]
            .into_iter()
            .chain(chunks)
            .map(|part| IngestRequest { part: Some(part) })
            .collect();
        let reply =
            RiverServiceClient::new(self.0.clone()).ingest(tokio_stream::iter(parts)).await?;
        match &reply.get_ref().files[..] {
            [file] if file.findings.is_empty() && file.readings_stored == file.readings => {
                Ok(file.readings.try_into()?)
            }
            files => Err(format!("not all of a feed was stored: {files:?}").into()),
        }
    }

    pub(crate) async fn status(&self, office: Office) -> Result<Vec<Point>> {
        let request =
            ListPointsRequest { office: office.id(), page_size: 1000, ..Default::default() };
        Ok(RiverServiceClient::new(self.0.clone()).list_points(request).await?.into_inner().points)
    }

    fn drafts(&self) -> DraftServiceClient<Channel> {
        DraftServiceClient::new(self.0.clone())
    }

    /// Stores a draft of what these points need, and gives its id.
    pub(crate) async fn draft(&self, office: Office, lids: &[String]) -> Result<String> {
        let request =
            CreateDraftRequest { office: office.id(), lids: lids.into(), ..Default::default() };
        let draft = self.drafts().create_draft(request).await?.into_inner();
        if draft.points.len() != lids.len() {
            return Err(
                format!("{} of {} points were drafted", draft.points.len(), lids.len()).into()
            );
        }
        Ok(draft.id)
    }

    pub(crate) async fn discard(&self, draft_id: String) -> Result {
        self.drafts().discard_draft(DiscardDraftRequest { draft_id, revision: 0 }).await?;
        Ok(())
    }

    /// Issues a draft with no override, and gives the product's id.
    pub(crate) async fn issue(&self, draft_id: String) -> Result<String> {
        let request = IssueDraftRequest { draft_id, ..Default::default() };
        let issued = self.drafts().issue_draft(request).await?.into_inner();
        Ok(issued.product.ok_or("no product came back")?.id)
    }

    /// Waits until every target has every product of an office.
    pub(crate) async fn delivered(&self, office: Office) -> Result {
        let request =
            ListDeliveriesRequest { office: office.id(), page_size: 1, ..Default::default() };
        let (start, mut deliveries) = (Instant::now(), DeliveryServiceClient::new(self.0.clone()));
        loop {
            tokio::time::sleep(Duration::from_millis(1)).await;
            match deliveries.list_deliveries(request.clone()).await?.get_ref().deliveries.first() {
                None => return Ok(()),
                Some(left) if start.elapsed() > TIMEOUT => {
                    return Err(format!("never delivered: {left:?}").into());
                }
                Some(_) => {}
            }
        }
    }
}
