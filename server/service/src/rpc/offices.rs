//! `OfficeService`: importing, listing and exporting offices and their settings.

use freshet_engine::{
    import::{self, ImportRequest},
    offices, templates,
};
use freshet_imports::OfficeHint;
use freshet_proto::v1::{office_service_server::OfficeService, *};
use freshet_wire as wire;

use super::{api::service, translate::read_files};
use crate::{access::Caller, error::Result, paging::Paging};

service!(OfficeService {
    fn import_office(ImportOfficeRequest) -> ImportOfficeResponse, Administrator;
    fn export_office(ExportOfficeRequest) -> ExportOfficeResponse, Viewer;
    fn list_offices(ListOfficesRequest) -> ListOfficesResponse, Viewer;
    fn list_settings(ListSettingsRequest) -> ListSettingsResponse, Viewer;
});

async fn import_office(
    caller: Caller,
    request: ImportOfficeRequest,
) -> Result<ImportOfficeResponse> {
    let office = match wire::parse_optional("office", &request.office)? {
        Some(named) => OfficeHint::Named(named),
        None => OfficeHint::Default(caller.office_id("").await?),
    };
    let request =
        ImportRequest { files: read_files(request.files), office, preview: request.validate_only };
    let report = import::import_files(caller.engine(), request, caller.user(), &caller).await?;
    Ok(ImportOfficeResponse {
        offices: report.offices.iter().map(wire::office).collect(),
        changes: report.changes,
        findings: wire::findings(&report.findings),
    })
}

async fn export_office(
    caller: Caller,
    request: ExportOfficeRequest,
) -> Result<ExportOfficeResponse> {
    let files = if request.stock {
        caller.allow_any_office();
        templates::export_stock(caller.engine(), caller.office_id(&request.office).await?)
    } else {
        offices::export(caller.store(), &*caller.office(&request.office).await?).await?
    };
    let files = files.into_iter().map(|file| File { name: file.name, content: file.content });
    Ok(ExportOfficeResponse { files: files.collect() })
}

async fn list_offices(caller: Caller, request: ListOfficesRequest) -> Result<ListOfficesResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let mut offices = Vec::new();
    for (position, id) in paging.window(caller.own_offices().await?) {
        offices.push((position, wire::office(&caller.office_by_id(id).await?.office)));
    }
    let (offices, next_page_token) = paging.fill(offices);
    Ok(ListOfficesResponse { offices, next_page_token })
}

async fn list_settings(
    caller: Caller,
    request: ListSettingsRequest,
) -> Result<ListSettingsResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let office = caller.office(&request.office).await?;
    let listed =
        templates::list_settings(caller.engine(), &office).into_iter().map(|own| Settings {
            name: own.name,
            description: own.description,
            category: own.category.to_string(),
            stock: own.stock,
        });
    let (settings, next_page_token) = paging.fill(paging.window(listed));
    Ok(ListSettingsResponse { settings, next_page_token })
}
