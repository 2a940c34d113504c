//! What the `freshet` command and the console share in calling the gRPC API: a connection that
//! identifies its caller, macros for calls, and figures that both must show alike.
#![warn(missing_docs)]

mod calls;
mod rain;

use freshet_proto::USER_KEY;
#[doc(hidden)]
pub use freshet_proto::v1;
pub use rain::percent_of_threshold;
use tonic::{
    Request, Status,
    metadata::{AsciiMetadataValue, MetadataMap},
    service::{Interceptor, interceptor::InterceptedService},
    transport::Channel,
};

/// The size limit of a reply.
const MAX_REPLY_BYTES: usize = 64 << 20;

/// The caller's name, token and trace context, which are added to every call.
#[derive(Clone)]
pub struct Identity {
    name: Option<AsciiMetadataValue>,
    bearer: Option<AsciiMetadataValue>,
    trace: fn(&mut MetadataMap),
}

impl Identity {
    /// The server uses `name` only if it has no users. A name or token that is not valid in a
    /// header is left out.
    pub fn new(name: Option<&str>, token: Option<&str>) -> Self {
        let mut bearer: Option<AsciiMetadataValue> =
            token.and_then(|token| format!("Bearer {token}").parse().ok());
        bearer.iter_mut().for_each(|bearer| bearer.set_sensitive(true));
        Self { name: name.and_then(|name| name.parse().ok()), bearer, trace: |_| {} }
    }

    /// Sets the function that adds the current trace context to each call's metadata.
    pub fn traced(self, trace: fn(&mut MetadataMap)) -> Self {
        Self { trace, ..self }
    }
}

impl Interceptor for Identity {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        for (key, value) in [(USER_KEY, &self.name), ("authorization", &self.bearer)] {
            if let Some(value) = value {
                request.metadata_mut().insert(key, value.clone());
            }
        }
        (self.trace)(request.metadata_mut());
        Ok(request)
    }
}

type Connection = InterceptedService<Channel, Identity>;

/// A connection to a server as one caller, with a client for each service.
#[derive(Clone)]
pub struct Api(Connection);

macro_rules! services {
    ($($name:ident: $module:ident::$client:ident,)+) => {$(
        #[doc = concat!("A `", stringify!($client), "` that takes large replies.")]
        pub fn $name(&self) -> v1::$module::$client<Connection> {
            v1::$module::$client::new(self.0.clone()).max_decoding_message_size(MAX_REPLY_BYTES)
        }
    )+};
}

impl Api {
    /// Calls as `identity` over `channel`, which may lead to this process or another.
    pub fn new(channel: Channel, identity: Identity) -> Self {
        Self(InterceptedService::new(channel, identity))
    }

    services! {
        backup: backup_service_client::BackupServiceClient,
        deliveries: delivery_service_client::DeliveryServiceClient,
        drafts: draft_service_client::DraftServiceClient,
        events: event_service_client::EventServiceClient,
        gauges: gauge_service_client::GaugeServiceClient,
        offices: office_service_client::OfficeServiceClient,
        plugins: plugin_service_client::PluginServiceClient,
        products: product_service_client::ProductServiceClient,
        rain: rain_service_client::RainServiceClient,
        rivers: river_service_client::RiverServiceClient,
        templates: template_service_client::TemplateServiceClient,
        texts: text_service_client::TextServiceClient,
        users: user_service_client::UserServiceClient,
    }
}
