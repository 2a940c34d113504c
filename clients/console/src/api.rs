//! The gRPC services, called as the person at the browser.

use freshet_proto::{
    USER_KEY,
    v1::{
        backup_service_client::BackupServiceClient, delivery_service_client::DeliveryServiceClient,
        draft_service_client::DraftServiceClient, event_service_client::EventServiceClient,
        gauge_service_client::GaugeServiceClient, office_service_client::OfficeServiceClient,
        product_service_client::ProductServiceClient, rain_service_client::RainServiceClient,
        river_service_client::RiverServiceClient, template_service_client::TemplateServiceClient,
        user_service_client::UserServiceClient,
    },
};
use tonic::{
    Request, Status,
    service::{Interceptor, interceptor::InterceptedService},
    transport::Channel,
};

const LARGEST_REPLY: usize = 64 << 20;

/// Who is at the browser.
#[derive(Clone, Default)]
pub(crate) struct Identity {
    pub(crate) token: Option<String>,
    /// What they call themselves on a server without users.
    pub(crate) name: Option<String>,
}

impl Interceptor for Identity {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        let bearer = self.token.as_ref().map(|token| format!("Bearer {token}"));
        let name = self.name.as_deref().unwrap_or("console");
        for (key, value) in [("authorization", bearer.as_deref()), (USER_KEY, Some(name))] {
            if let Some(value) = value.and_then(|value| value.parse().ok()) {
                request.metadata_mut().insert(key, value);
            }
        }
        Ok(request)
    }
}

type Connection = InterceptedService<Channel, Identity>;

#[derive(Clone)]
pub(crate) struct Api(Connection);

macro_rules! services {
    ($($name:ident: $client:ident),+) => {$(
        pub(crate) fn $name(&self) -> $client<Connection> {
            $client::new(self.0.clone()).max_decoding_message_size(LARGEST_REPLY)
        }
    )+};
}

impl Api {
    pub(crate) fn new(channel: Channel, identity: Identity) -> Self {
        Self(InterceptedService::new(channel, identity))
    }

    services!(
        backup: BackupServiceClient, deliveries: DeliveryServiceClient, drafts: DraftServiceClient,
        events: EventServiceClient, gauges: GaugeServiceClient, offices: OfficeServiceClient,
        products: ProductServiceClient, rain: RainServiceClient, rivers: RiverServiceClient,
        templates: TemplateServiceClient, users: UserServiceClient
    );
}

/// Calls a method with the named fields of its request, and gives the reply or the status.
macro_rules! call {
    ($service:expr, $call:ident, $request:ident { $($field:ident $(: $value:expr)?),* $(,)? }) => {{
        #[allow(clippy::needless_update, reason = "messages gain fields")]
        let request = freshet_proto::v1::$request { $($field $(: $value)?,)* ..Default::default() };
        $service.$call(request).await.map(tonic::Response::into_inner)
    }};
}
pub(crate) use call;

/// As [`call`], for every item of a paged list. It returns early if a call fails.
macro_rules! all {
    ($service:expr, $call:ident, $request:ident { $($field:ident $(: $value:expr)?),* $(,)? }.$items:ident) => {{
        let mut request =
            freshet_proto::v1::$request { $($field $(: $value)?,)* page_size: 1000, ..Default::default() };
        let mut items = Vec::new();
        loop {
            let page = $service.$call(request.clone()).await?.into_inner();
            items.extend(page.$items);
            if page.next_page_token.is_empty() {
                break items;
            }
            request.page_token = page.next_page_token;
        }
    }};
}
pub(crate) use all;
