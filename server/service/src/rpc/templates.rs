//! `TemplateService`: listing, checking and saving one template or settings file at a time.

use freshet_engine::templates;
use freshet_proto::v1::{template_service_server::TemplateService, *};
use freshet_wire as wire;

use super::{api::service, translate::non_empty};
use crate::{access::Caller, error::Result, paging::Paging};

service!(TemplateService {
    fn list_templates(ListTemplatesRequest) -> ListTemplatesResponse, Viewer;
    fn check_template(CheckTemplateRequest) -> CheckTemplateResponse, Viewer;
    fn save_template(SaveTemplateRequest) -> Template, Administrator;
});

async fn list_templates(
    caller: Caller,
    request: ListTemplatesRequest,
) -> Result<ListTemplatesResponse> {
    let paging = Paging::new(request.page_size, &request.page_token)?;
    let office = caller.office(&request.office).await?;
    let in_use = templates::list(caller.engine(), &office, non_empty(&request.name))?;
    let (templates, next_page_token) = paging.fill(paging.window(in_use.into_iter().map(template)));
    Ok(ListTemplatesResponse { templates, next_page_token })
}

async fn check_template(
    caller: Caller,
    request: CheckTemplateRequest,
) -> Result<CheckTemplateResponse> {
    caller.office(&request.office).await?;
    let findings = templates::check(caller.engine(), &request.name, request.text).await?;
    Ok(CheckTemplateResponse { findings: wire::findings(&findings) })
}

async fn save_template(caller: Caller, request: SaveTemplateRequest) -> Result<Template> {
    let office = caller.office(&request.office).await?;
    let (name, previous) = (&request.name, request.previous_text.as_deref());
    let saving =
        templates::save(caller.engine(), &office, name, request.text, previous, caller.user());
    Ok(template(saving.await?))
}

fn template(template: freshet_imports::templates::Template) -> Template {
    let settings = template.file.key().strip_suffix(".pcc").unwrap_or_default().into();
    Template { name: template.file.name, text: template.file.text, stock: template.stock, settings }
}
