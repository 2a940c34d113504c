//! A connection to a server, in this process or another.

use std::{env, ops::Deref, path::PathBuf};

use freshet_client::{Api, Identity};
pub(crate) use freshet_client::{all, paged};
use freshet_codes::text::ascii;
use freshet_proto::{Coded, v1};
use freshet_service::trace;
use tonic::{metadata::MetadataMap, transport::Channel};
use tracing::Span;

use crate::{args::Global, connect, error::Result};

/// The server's gRPC services, with the global options that apply to every request and result.
pub(crate) struct Client {
    api: Api,
    /// The office from `--office`. If empty, the server chooses.
    pub(crate) office: String,
    /// The `v1::Mode` from `--mode`, or unspecified.
    pub(crate) mode: i32,
    pub(crate) json: bool,
    /// `freshet` with the flags that reach the same store and plugins, for suggesting a next
    /// command to the user.
    pub(crate) command: String,
}

impl Deref for Client {
    type Target = Api;

    fn deref(&self) -> &Api {
        &self.api
    }
}

impl Client {
    /// Creates a client, with no token, for a server in this process.
    pub(crate) fn new(channel: Channel, global: &Global) -> Self {
        Self::with_token(channel, global, None)
    }

    fn with_token(channel: Channel, global: &Global, token: Option<&str>) -> Self {
        let user = global
            .user
            .clone()
            .or_else(|| ["USER", "LOGNAME"].iter().find_map(|name| env::var(name).ok()));
        let name = user.map(|user| ascii(&user).replace('\n', " "));
        let path = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
        let flags = [
            ("--data-dir", path(&global.data_dir)),
            ("--config", path(&global.config)),
            ("--plugin-dir", path(&global.plugin_dir)),
            ("--server", global.server.clone()),
            ("--token-file", path(&global.token_file)),
            ("--ca-file", path(&global.ca_file)),
            ("--database-url", global.database_url.as_ref().map(|_| "URL".into())),
            ("--now", global.now.map(|now| now.to_rfc3339_opts(chrono::SecondsFormat::Secs, true))),
        ];
        let format_flag = |(flag, value): (&str, Option<String>)| {
            Some(format!(" {flag} {}", shlex::try_quote(&value?).ok()?))
        };
        Self {
            api: Api::new(channel, Identity::new(name.as_deref(), token).traced(add_trace_parent)),
            office: global.office.map(|id| id.to_string()).unwrap_or_default(),
            mode: global
                .mode
                .and_then(|mode| v1::Mode::from_code(mode.name()))
                .unwrap_or_default()
                .into(),
            json: global.json,
            command: format!(
                "freshet{}",
                flags.into_iter().filter_map(format_flag).collect::<String>()
            ),
        }
    }

    /// Connects to `--server`, else `$FRESHET_SERVER`, else the default local address.
    pub(crate) async fn connect(global: &Global) -> Result<Self> {
        let (channel, token) = connect::open(global).await?;
        Ok(Self::with_token(channel, global, token.as_deref()))
    }

    /// [`command`](Self::command) plus `--office`, for a suggestion that must also reach the same
    /// office.
    pub(crate) fn command_with_office(&self) -> String {
        let office = (!self.office.is_empty()).then(|| format!(" --office {}", self.office));
        self.command.clone() + &office.unwrap_or_default()
    }
}

/// Adds the current span to a request's metadata, so that the server's spans join the same trace.
fn add_trace_parent(metadata: &mut MetadataMap) {
    let parent = trace::parent(&Span::current());
    if !parent.is_empty()
        && let Ok(parent) = parent.parse()
    {
        metadata.insert(trace::KEY, parent);
    }
}
