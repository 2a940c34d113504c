//! Calling the gRPC API, as the command and the console do.
#![warn(missing_docs)]

mod calls;

use freshet_proto::USER_KEY;
#[doc(hidden)]
pub use freshet_proto::v1;
use tonic::{
    Request, Status,
    metadata::{AsciiMetadataValue, MetadataMap},
    service::{Interceptor, interceptor::InterceptedService},
    transport::Channel,
};

const LARGEST_REPLY: usize = 64 << 20;

/// A peer that has lacked a product for this long is behind. One in good health is a moment behind
/// after each product, and a time of issue has no seconds.
pub const LAGGING_SECONDS: u32 = 120;

/// What every call says about who is making it.
#[derive(Clone)]
pub struct Identity {
    name: Option<AsciiMetadataValue>,
    bearer: Option<AsciiMetadataValue>,
    trace: fn(&mut MetadataMap),
}

impl Identity {
    /// `name` counts only on a server without users. Either is left out if no header can hold it.
    pub fn new(name: Option<&str>, token: Option<&str>) -> Self {
        let mut bearer: Option<AsciiMetadataValue> =
            token.and_then(|token| format!("Bearer {token}").parse().ok());
        bearer.iter_mut().for_each(|bearer| bearer.set_sensitive(true));
        Self { name: name.and_then(|name| name.parse().ok()), bearer, trace: |_| {} }
    }

    /// Has `trace` add to each call the trace that it is part of.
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

/// A server's services, as one caller reaches them.
#[derive(Clone)]
pub struct Api(Connection);

macro_rules! services {
    ($($name:ident: $module:ident::$client:ident,)+) => {$(
        #[doc = concat!("A `", stringify!($client), "` that takes large replies.")]
        pub fn $name(&self) -> v1::$module::$client<Connection> {
            v1::$module::$client::new(self.0.clone()).max_decoding_message_size(LARGEST_REPLY)
        }
    )+};
}

impl Api {
    /// `channel` leads to a server in this process or another.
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
