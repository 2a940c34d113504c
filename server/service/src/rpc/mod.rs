//! The gRPC services. Each call is a method of [`Caller`], in the module of its subject.

mod deliveries;
mod drafting;
mod events;
mod follow;
mod import;
mod ingest;
mod issuing;
mod offices;
mod plugins;
mod points;
mod products;
mod stream;
mod texts;
mod watch;

use std::sync::Arc;

use freshet_proto::v1::{
    delivery_service_server::DeliveryService, draft_service_server::DraftService,
    event_service_server::EventService, office_service_server::OfficeService,
    plugin_service_server::PluginService, product_service_server::ProductService,
    river_service_server::RiverService, text_service_server::TextService, *,
};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status, Streaming};

use crate::{access::Caller, engine::Engine};

/// Implements every service.
pub(crate) struct Api(pub(crate) Arc<Engine>);

/// The replies of a streaming call.
type Replies<T> = ReceiverStream<Result<T, Status>>;

/// Hands each call of a service to the [`Caller`] method of the same name.
macro_rules! service {
    ($service:ident { $(type $stream:ident = $replies:ty;)* $(fn $call:ident($request:ty) -> $response:ty;)+ }) => {
        #[tonic::async_trait]
        impl $service for Api {
            $(type $stream = $replies;)*
            $(
                async fn $call(&self, request: Request<$request>) -> Result<Response<$response>, Status> {
                    let (caller, request) = Caller::of(&self.0, request);
                    Ok(Response::new(caller.$call(request).await?))
                }
            )+
        }
    };
}

service!(OfficeService {
    fn import_office(ImportOfficeRequest) -> ImportOfficeResponse;
    fn export_office(ExportOfficeRequest) -> ExportOfficeResponse;
    fn list_offices(ListOfficesRequest) -> ListOfficesResponse;
    fn list_settings(ListSettingsRequest) -> ListSettingsResponse;
});

service!(RiverService {
    fn ingest(Streaming<IngestRequest>) -> IngestResponse;
    fn list_points(ListPointsRequest) -> ListPointsResponse;
});

service!(DraftService {
    fn create_draft(CreateDraftRequest) -> Draft;
    fn get_draft(GetDraftRequest) -> Draft;
    fn list_drafts(ListDraftsRequest) -> ListDraftsResponse;
    fn edit_wording(EditWordingRequest) -> Draft;
    fn amend_draft(AmendDraftRequest) -> Draft;
    fn refresh_draft(RefreshDraftRequest) -> Draft;
    fn discard_draft(DiscardDraftRequest) -> DiscardDraftResponse;
    fn preview_draft(PreviewDraftRequest) -> IssueResponse;
    fn issue_draft(IssueDraftRequest) -> IssueResponse;
    fn save_work_product(SaveWorkProductRequest) -> IssueResponse;
});

service!(ProductService {
    fn get_product(GetProductRequest) -> Product;
    fn list_products(ListProductsRequest) -> ListProductsResponse;
    fn correct_product(CorrectProductRequest) -> IssueResponse;
});

service!(DeliveryService {
    type StreamProductsStream = Replies<StreamedProduct>;
    fn list_deliveries(ListDeliveriesRequest) -> ListDeliveriesResponse;
    fn resend_deliveries(ResendDeliveriesRequest) -> DecisionResponse;
    fn give_up_deliveries(GiveUpDeliveriesRequest) -> DecisionResponse;
    fn stream_products(StreamProductsRequest) -> Replies<StreamedProduct>;
});

service!(TextService {
    fn list_texts(ListTextsRequest) -> ListTextsResponse;
    fn get_text(GetTextRequest) -> StoredText;
    fn purge_texts(PurgeTextsRequest) -> PurgeTextsResponse;
});

service!(EventService {
    type WatchOfficeStream = Replies<Notice>;
    fn list_events(ListEventsRequest) -> ListEventsResponse;
    fn list_event_history(ListEventHistoryRequest) -> ListEventHistoryResponse;
    fn list_clashes(ListClashesRequest) -> ListClashesResponse;
    fn settle_clash(SettleClashRequest) -> SettleClashResponse;
    fn list_audit_entries(ListAuditEntriesRequest) -> ListAuditEntriesResponse;
    fn watch_office(WatchOfficeRequest) -> Replies<Notice>;
});

service!(PluginService {
    fn list_plugins(ListPluginsRequest) -> ListPluginsResponse;
    fn reload_plugins(ReloadPluginsRequest) -> ListPluginsResponse;
});
