//! The gRPC services. Each call is a method of [`Caller`], in the module of its subject.

mod backup;
mod deliveries;
mod drafting;
mod events;
mod follow;
mod gauges;
mod guidance;
mod import;
mod ingest;
mod issuing;
mod offices;
mod plugins;
mod points;
mod products;
mod rain;
mod stream;
mod templates;
mod texts;
mod users;
mod watch;

use std::sync::Arc;

use freshet_proto::v1::{
    delivery_service_server::DeliveryService, draft_service_server::DraftService,
    event_service_server::EventService, office_service_server::OfficeService,
    plugin_service_server::PluginService, product_service_server::ProductService,
    river_service_server::RiverService, text_service_server::TextService, *,
};
use tonic::Streaming;

use crate::{access::Replies, engine::Engine};

/// Implements every service.
pub(crate) struct Api(pub(crate) Arc<Engine>);

/// Hands each call of a service to the `Caller` method of the same name, if the caller has the role.
///
/// The method must say which offices it concerns, before it changes anything: by reaching them through
/// `Caller`, or with `may_act_for` and its kin. If it does not, its reply is withheld from all but
/// those who have the role for every office.
macro_rules! service {
    ($service:ident { $(type $stream:ident = $replies:ty;)* $(fn $call:ident($request:ty) -> $response:ty, $role:ident;)* }) => {
        #[tonic::async_trait]
        impl $service for $crate::rpc::Api {
            $(type $stream = $replies;)*
            $(
                async fn $call(&self, request: tonic::Request<$request>) -> std::result::Result<tonic::Response<$response>, tonic::Status> {
                    let needed = $crate::access::Role::$role;
                    $crate::access::pass(&self.0, request, needed, |caller, request| caller.$call(request)).await
                }
            )*
        }
    };
}
use service;

service!(OfficeService {
    fn import_office(ImportOfficeRequest) -> ImportOfficeResponse, Administrator;
    fn export_office(ExportOfficeRequest) -> ExportOfficeResponse, Viewer;
    fn list_offices(ListOfficesRequest) -> ListOfficesResponse, Viewer;
    fn list_settings(ListSettingsRequest) -> ListSettingsResponse, Viewer;
});

service!(RiverService {
    fn ingest(Streaming<IngestRequest>) -> IngestResponse, Feed;
    fn list_points(ListPointsRequest) -> ListPointsResponse, Viewer;
});

service!(DraftService {
    fn create_draft(CreateDraftRequest) -> Draft, Forecaster;
    fn get_draft(GetDraftRequest) -> Draft, Viewer;
    fn list_drafts(ListDraftsRequest) -> ListDraftsResponse, Viewer;
    fn edit_wording(EditWordingRequest) -> Draft, Forecaster;
    fn amend_draft(AmendDraftRequest) -> Draft, Forecaster;
    fn refresh_draft(RefreshDraftRequest) -> Draft, Forecaster;
    fn discard_draft(DiscardDraftRequest) -> DiscardDraftResponse, Forecaster;
    fn preview_draft(PreviewDraftRequest) -> IssueResponse, Forecaster;
    fn issue_draft(IssueDraftRequest) -> IssueResponse, Forecaster;
    fn save_work_product(SaveWorkProductRequest) -> IssueResponse, Forecaster;
});

service!(ProductService {
    fn get_product(GetProductRequest) -> Product, Viewer;
    fn list_products(ListProductsRequest) -> ListProductsResponse, Viewer;
    fn correct_product(CorrectProductRequest) -> IssueResponse, Forecaster;
});

service!(DeliveryService {
    type StreamProductsStream = Replies<StreamedProduct>;
    fn list_deliveries(ListDeliveriesRequest) -> ListDeliveriesResponse, Viewer;
    fn resend_deliveries(ResendDeliveriesRequest) -> DecisionResponse, Forecaster;
    fn give_up_deliveries(GiveUpDeliveriesRequest) -> DecisionResponse, Forecaster;
    fn stream_products(StreamProductsRequest) -> Replies<StreamedProduct>, Viewer;
});

service!(TextService {
    fn list_texts(ListTextsRequest) -> ListTextsResponse, Viewer;
    fn get_text(GetTextRequest) -> StoredText, Viewer;
    fn purge_texts(PurgeTextsRequest) -> PurgeTextsResponse, Administrator;
});

service!(EventService {
    type WatchOfficeStream = Replies<Notice>;
    fn list_events(ListEventsRequest) -> ListEventsResponse, Viewer;
    fn list_event_history(ListEventHistoryRequest) -> ListEventHistoryResponse, Viewer;
    fn list_clashes(ListClashesRequest) -> ListClashesResponse, Viewer;
    fn settle_clash(SettleClashRequest) -> SettleClashResponse, Forecaster;
    fn list_audit_entries(ListAuditEntriesRequest) -> ListAuditEntriesResponse, Viewer;
    fn watch_office(WatchOfficeRequest) -> Replies<Notice>, Viewer;
});

service!(PluginService {
    fn list_plugins(ListPluginsRequest) -> ListPluginsResponse, Viewer;
    fn reload_plugins(ReloadPluginsRequest) -> ListPluginsResponse, Administrator;
});
