//! A connection to a server, in this process or another.

use std::env;

use freshet_codes::text::ascii;
use freshet_proto::{
    Coded, USER_KEY,
    v1::{
        self, backup_service_client::BackupServiceClient,
        delivery_service_client::DeliveryServiceClient, draft_service_client::DraftServiceClient,
        event_service_client::EventServiceClient, gauge_service_client::GaugeServiceClient,
        office_service_client::OfficeServiceClient, plugin_service_client::PluginServiceClient,
        product_service_client::ProductServiceClient, rain_service_client::RainServiceClient,
        river_service_client::RiverServiceClient, text_service_client::TextServiceClient,
        user_service_client::UserServiceClient,
    },
};
use freshet_service::trace;
use tonic::{
    Request, Status,
    metadata::AsciiMetadataValue,
    service::{Interceptor, interceptor::InterceptedService},
    transport::Channel,
};
use tracing::Span;

use crate::{args::Global, connect, failure::Result};

const LARGEST_REPLY: usize = 64 << 20;

/// Says in every call who is calling, and which trace it is part of.
#[derive(Clone)]
pub(crate) struct Identity {
    name: Option<AsciiMetadataValue>,
    bearer: Option<AsciiMetadataValue>,
}

impl Interceptor for Identity {
    fn call(&mut self, mut request: Request<()>) -> std::result::Result<Request<()>, Status> {
        let parent = Some(trace::parent(&Span::current())).filter(|parent| !parent.is_empty());
        let entries = [
            (USER_KEY, self.name.clone()),
            ("authorization", self.bearer.clone()),
            (trace::KEY, parent.and_then(|parent| parent.parse().ok())),
        ];
        for (key, value) in entries {
            if let Some(value) = value {
                request.metadata_mut().insert(key, value);
            }
        }
        Ok(request)
    }
}

type Connection = InterceptedService<Channel, Identity>;

/// The services, and what every request and every result shares.
pub(crate) struct Client {
    connection: Connection,
    /// Empty leaves it to the server.
    pub(crate) office: String,
    pub(crate) mode: i32,
    pub(crate) json: bool,
    /// How to spell a further command so that it reaches the same store.
    pub(crate) command: String,
}

macro_rules! services {
    ($($name:ident: $client:ident),+) => {$(
        pub(crate) fn $name(&self) -> $client<Connection> {
            $client::new(self.connection.clone()).max_decoding_message_size(LARGEST_REPLY)
        }
    )+};
}

impl Client {
    pub(crate) fn new(channel: Channel, global: &Global) -> Self {
        Self::with(channel, global, None)
    }

    fn with(channel: Channel, global: &Global, bearer: Option<AsciiMetadataValue>) -> Self {
        let user = global
            .user
            .clone()
            .or_else(|| ["USER", "LOGNAME"].iter().find_map(|name| env::var(name).ok()));
        let name = user.and_then(|user| ascii(&user).replace('\n', " ").parse().ok());
        let flags = [
            ("--data-dir", global.data_dir.as_ref().map(|dir| dir.display().to_string())),
            ("--config", global.config.as_ref().map(|file| file.display().to_string())),
            ("--server", global.server.clone()),
            ("--token-file", global.token_file.as_ref().map(|file| file.display().to_string())),
            ("--ca-file", global.ca_file.as_ref().map(|file| file.display().to_string())),
            ("--database-url", global.database_url.as_ref().map(|_| "URL".into())),
            ("--now", global.now.map(|now| now.to_rfc3339_opts(chrono::SecondsFormat::Secs, true))),
        ];
        let spelt = |(flag, value): (&str, Option<String>)| {
            Some(format!(" {flag} {}", shlex::try_quote(&value?).ok()?))
        };
        Self {
            connection: InterceptedService::new(channel, Identity { name, bearer }),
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
        let (channel, bearer) = connect::open(global).await?;
        Ok(Self::with(channel, global, bearer))
    }

    services!(
        offices: OfficeServiceClient, rivers: RiverServiceClient, drafts: DraftServiceClient,
        products: ProductServiceClient, events: EventServiceClient, plugins: PluginServiceClient,
        deliveries: DeliveryServiceClient, texts: TextServiceClient, backup: BackupServiceClient,
        gauges: GaugeServiceClient, rain: RainServiceClient, users: UserServiceClient
    );
}

/// Calls a paged list until it ends or has given `$most` items. Gives the first response with all of them.
macro_rules! paged {
    ($service:expr, $call:ident, $request:expr, $items:ident, $most:expr) => {{
        let (mut request, most): (_, Option<usize>) = ($request, $most);
        request.page_size = most.map_or(1000, |most| most as i32);
        let mut all = $service.$call(request.clone()).await?.into_inner();
        while !all.next_page_token.is_empty() && most.is_none_or(|most| all.$items.len() < most) {
            request.page_token = all.next_page_token;
            let page = $service.$call(request.clone()).await?.into_inner();
            all.$items.extend(page.$items);
            all.next_page_token = page.next_page_token;
        }
        all
    }};
}
pub(crate) use paged;
