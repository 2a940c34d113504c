//! A connection to a server, in this process or another.

use std::{env, ops::Deref, path::PathBuf};

use freshet_client::{Api, Identity};
pub(crate) use freshet_client::{all, paged};
use freshet_codes::text::ascii;
use freshet_proto::{Coded, v1};
use freshet_service::trace;
use tonic::{metadata::MetadataMap, transport::Channel};
use tracing::Span;

use crate::{args::Global, connect, failure::Result, show::optional};

/// The services, and what every request and every result shares.
pub(crate) struct Client {
    api: Api,
    /// Empty leaves it to the server.
    pub(crate) office: String,
    pub(crate) mode: i32,
    pub(crate) json: bool,
    /// How to spell a further command so that it reaches the same store and plugins.
    pub(crate) command: String,
}

impl Deref for Client {
    type Target = Api;

    fn deref(&self) -> &Api {
        &self.api
    }
}

impl Client {
    pub(crate) fn new(channel: Channel, global: &Global) -> Self {
        Self::with(channel, global, None)
    }

    fn with(channel: Channel, global: &Global, token: Option<&str>) -> Self {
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
        let spelt = |(flag, value): (&str, Option<String>)| {
            Some(format!(" {flag} {}", shlex::try_quote(&value?).ok()?))
        };
        Self {
            api: Api::new(channel, Identity::new(name.as_deref(), token).traced(name_the_trace)),
            office: global.office.map(|id| id.to_string()).unwrap_or_default(),
            mode: global
                .mode
                .and_then(|mode| v1::Mode::from_code(mode.name()))
                .unwrap_or_default()
                .into(),
            json: global.json,
            command: format!("freshet{}", flags.into_iter().filter_map(spelt).collect::<String>()),
        }
    }

    /// Connects to `--server`, `$FRESHET_SERVER`, or the usual local address.
    pub(crate) async fn connect(global: &Global) -> Result<Self> {
        let (channel, token) = connect::open(global).await?;
        Ok(Self::with(channel, global, token.as_deref()))
    }

    /// As [`command`](Self::command), for one that must also reach the same office.
    pub(crate) fn command_at_office(&self) -> String {
        let office = optional(&self.office).map(|id| format!(" --office {id}"));
        self.command.clone() + &office.unwrap_or_default()
    }
}

fn name_the_trace(metadata: &mut MetadataMap) {
    if let Some(Ok(parent)) = optional(&trace::parent(&Span::current())).map(str::parse) {
        metadata.insert(trace::KEY, parent);
    }
}
