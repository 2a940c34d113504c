//! Sets up an office, then drafts, amends and issues a warning over gRPC, and prints the product.
//!
//! Its argument is the URL of a server whose store is empty and whose clock reads [`NOW`]. It
//! uses every hand-written item of `freshet-proto`, and makes a client of every service.

use std::{env, error::Error, process::ExitCode};

use chrono::{DateTime, TimeDelta, Utc};
use freshet_proto::{
    Coded, DESCRIPTORS, USER_KEY, plugin, status,
    time::{self, Timestamp},
    v1::{
        self, amend_draft_request::Expiry, delivery_service_client::DeliveryServiceClient,
        draft_service_client::DraftServiceClient, event_service_client::EventServiceClient,
        ingest_request::Part, office_service_client::OfficeServiceClient,
        product_service_client::ProductServiceClient, river_service_client::RiverServiceClient,
    },
};
use prost::Message;
use tonic::{Code, Request, Status, transport::Channel};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const NOW: &str = "2031-03-10T12:00:00Z";
const OFFICE: &str = r#"
[office]
id = "XYZ"
name = "Exampleton IA"
time_zone = "America/Chicago"
wmo_region = 3

[areas]
IAC011 = "Birch"

[[point]]
lid = "PT001"
name = "Millbrook"
river = "Alder River"
counties = ["IAC011"]
flood = 12.0
moderate = 15.0
major = 18.0
polygon = [[42.1, -92.1], [42.2, -92.0], [42.0, -91.9]]
"#;
const READINGS: &str = "\
.A PT001 20310310 Z DH12/HGIRG 11.0
.E PT001 20310310 Z DH18/DC203103101100/HGIFF/DIH6/13/14/13/11.5
";

#[tokio::main]
pub async fn main() -> ExitCode {
    match run().await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

async fn run() -> Result {
    use_the_helpers()?;
    let url = env::args().nth(1).ok_or("give the server's URL")?;
    let channel = Channel::from_shared(url)?.connect().await?;
    make_the_other_clients(&channel);
    set_up(&channel).await?;

    let mut deliveries = DeliveryServiceClient::new(channel.clone());
    let request = v1::StreamProductsRequest::default();
    let mut stream = deliveries.stream_products(request).await?.into_inner();
    stream.message().await?;

    let product = draft_and_issue(&channel).await?;
    let streamed: v1::StreamedProduct = stream.message().await?.ok_or("the stream ended")?;
    assert_eq!(streamed.product.ok_or("nothing was streamed")?.id, product.id);
    read_back(&channel, &product).await?;
    print!("{}", product.text);
    Ok(())
}

/// A request in the name of the user `sam`.
fn as_sam<T>(message: T) -> Result<Request<T>> {
    let mut request = Request::new(message);
    request.metadata_mut().insert(USER_KEY, "sam".parse()?);
    Ok(request)
}

/// Imports the office, ingests its readings, and checks that a warning is due.
async fn set_up(channel: &Channel) -> Result {
    let file =
        v1::File { name: "office.toml".into(), content: OFFICE.into(), ..Default::default() };
    let request = v1::ImportOfficeRequest { files: vec![file], ..Default::default() };
    let imported = OfficeServiceClient::new(channel.clone()).import_office(request).await?;
    assert_eq!(imported.get_ref().offices[0].point_count, 1u32);

    let start = v1::FileStart { name: "river.shef".into(), ..Default::default() };
    let parts = [Part::Start(start), Part::Chunk(READINGS.into())]
        .map(|part| v1::IngestRequest { part: Some(part), ..Default::default() });
    let mut rivers = RiverServiceClient::new(channel.clone());
    let ingested = rivers.ingest(tokio_stream::iter(parts)).await?.into_inner();
    assert_eq!(ingested.files[0].readings_stored, 5u64);

    let listed = rivers.list_points(v1::ListPointsRequest::default()).await?.into_inner();
    let point: &v1::Point = &listed.points[0];
    assert_eq!(point.thresholds.as_ref().and_then(|levels| levels.flood), Some(12.0f64));
    let crest = point.forecast_crest.as_ref().ok_or("there is no crest")?;
    assert_eq!((crest.value, crest.category()), (14.0, v1::FloodCategory::Minor));
    assert_eq!(point.due[0].action(), v1::Action::New);
    Ok(())
}

/// Issues a warning that ends too early: refused at first, and then with a reason.
async fn draft_and_issue(channel: &Channel) -> Result<v1::Product> {
    let now: DateTime<Utc> = NOW.parse()?;
    let mut drafts = DraftServiceClient::new(channel.clone());
    let request = v1::CreateDraftRequest {
        office: "XYZ".into(),
        mode: v1::Mode::Operational.into(),
        lids: vec!["PT001".into()],
        ..Default::default()
    };
    let draft: v1::Draft = drafts.create_draft(as_sam(request)?).await?.into_inner();
    assert_eq!((draft.category.as_str(), time::read(draft.drafted)), ("FLW", Some(now)));

    let end = Some(time::stamp(now + TimeDelta::hours(13)));
    let amendment = v1::Amendment {
        lid: draft.points[0].lid.clone(),
        cause: v1::Cause::Sm.into(),
        end: Some(v1::TimeChange { time: end, ..Default::default() }),
        ..Default::default()
    };
    let request = v1::AmendDraftRequest {
        draft_id: draft.id,
        revision: draft.revision,
        amendments: vec![amendment],
        expiry: Some(Expiry::ExpiryHours(6.0)),
        ..Default::default()
    };
    let draft = drafts.amend_draft(as_sam(request)?).await?.into_inner();

    let mut request = v1::IssueDraftRequest {
        draft_id: draft.id,
        revision: draft.revision,
        text: None,
        ..Default::default()
    };
    let refusal = drafts.issue_draft(as_sam(request.clone())?).await.err().ok_or("it went out")?;
    let findings: Vec<v1::Finding> = status::findings(&refusal);
    assert_eq!(findings[0].level(), v1::FindingLevel::Error);

    request.override_reason = "the gauge reads high".into();
    let issued: v1::IssueResponse = drafts.issue_draft(as_sam(request)?).await?.into_inner();
    let product = issued.product.ok_or("there is no product")?;
    assert_eq!((product.author.as_str(), product.origin()), ("sam", v1::Origin::Issued));
    let segment: &v1::Segment = &product.segments[0];
    assert_eq!(time::read(segment.expires), Some(now + TimeDelta::hours(6)));
    let vtec: &v1::Vtec = segment.vtec.as_ref().ok_or("there is no VTEC")?;
    assert_eq!((vtec.etn, vtec.year, vtec.end), (1u32, 2031i32, end));
    assert_eq!((vtec.cause().code(), vtec.severity().code()), (Some("SM"), Some("1")));
    Ok(product)
}

/// Finds the product, its event and its audit entry.
async fn read_back(channel: &Channel, product: &v1::Product) -> Result {
    let request = v1::GetProductRequest { product_id: product.id.clone(), ..Default::default() };
    let stored = ProductServiceClient::new(channel.clone()).get_product(request).await?;
    assert_eq!(stored.get_ref().text, product.text);

    let mut events = EventServiceClient::new(channel.clone());
    let listed = events.list_events(v1::ListEventsRequest::default()).await?.into_inner();
    assert!(listed.events[0].live && listed.events[0].product_id == product.id);
    let audit = events.list_audit_entries(v1::ListAuditEntriesRequest::default()).await?;
    assert!(audit.get_ref().entries.iter().any(|entry| !entry.overridden.is_empty()));
    Ok(())
}

fn make_the_other_clients(channel: &Channel) {
    v1::backup_service_client::BackupServiceClient::new(channel.clone());
    v1::gauge_service_client::GaugeServiceClient::new(channel.clone());
    v1::plugin_service_client::PluginServiceClient::new(channel.clone());
    v1::rain_service_client::RainServiceClient::new(channel.clone());
    v1::template_service_client::TemplateServiceClient::new(channel.clone());
    v1::text_service_client::TextServiceClient::new(channel.clone());
    v1::user_service_client::UserServiceClient::new(channel.clone());
}

/// Uses the items of `freshet-proto` that need no server.
fn use_the_helpers() -> Result {
    fn round_trip<T: Coded>(code: &str) {
        assert_eq!(T::from_code(&code.to_lowercase()).and_then(T::code), Some(code));
    }
    round_trip::<v1::Action>("EXT");
    round_trip::<v1::Cause>("IJ");
    round_trip::<v1::DeliveryState>("GIVEN_UP");
    round_trip::<v1::FindingLevel>("CONFLICT");
    round_trip::<v1::FloodCategory>("MAJOR");
    round_trip::<v1::Mode>("PRACTICE");
    round_trip::<v1::Origin>("WORK");
    round_trip::<v1::ProductClass>("T");
    round_trip::<v1::Record>("NR");
    round_trip::<v1::Role>("FORECASTER");
    round_trip::<v1::Severity>("2");
    round_trip::<v1::Significance>("Y");
    round_trip::<v1::Urgency>("OVERDUE");

    let stamp: Timestamp = time::stamp(NOW.parse()?);
    assert_eq!(stamp, prost_types::Timestamp::date_time(2031, 3, 10, 12, 0, 0)?);

    let radio = v1::RadioMessage { header: "H".into(), body: "B".into(), ..Default::default() };
    assert_eq!(radio.framed(), b"\x1baH\n\nB\n\x1bb");

    let findings = vec![v1::Finding { code: "stale".into(), ..Default::default() }];
    let refusal: Status = status::with_details(Code::Aborted, "CONFLICT", "no", findings.clone());
    assert_eq!(status::findings(&refusal), findings);

    let description = plugin::Description { name: "mine".into(), ..Default::default() };
    assert_eq!(plugin::Description::decode(&*description.encode_to_vec())?, description);

    let descriptors = prost_types::FileDescriptorSet::decode(DESCRIPTORS)?;
    assert!(descriptors.file.iter().any(|file| file.package() == "freshet.v1"));
    Ok(())
}
