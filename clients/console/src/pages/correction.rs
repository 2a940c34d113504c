//! Correcting a product's wording: edit, see the difference, confirm (RiverPro manual, appendix F.5).

use axum::extract::Path;
use freshet_proto::v1::{CorrectProductRequest, IssueResponse, Mode, Product};
use maud::{Markup, html};

use super::{
    diff::render_diff,
    issue::{changed_notice, confirmation_card, is_as_seen, read_override, redirect_to_product},
    product::{correction_storage_key, fetch_product, versions},
    products::name,
};
use crate::{
    context::RequestContext,
    display,
    error::{Error, Result},
    fields::Fields,
    workspace::Workspace,
};

/// Shows the editor, with the text of the product's latest version.
pub(crate) async fn edit(context: RequestContext, Path(id): Path<String>) -> Result {
    let (workspace, product) = fetch_product(&context, id).await?;
    let latest = versions(&workspace, &product).await?.pop().unwrap_or(product);
    editor(&workspace, &latest, &latest.text, html! {}).await
}

fn url(workspace: &Workspace, product: &Product) -> String {
    workspace.link(&format!("/products/{}/correct", product.id))
}

async fn editor(workspace: &Workspace, product: &Product, text: &str, notice: Markup) -> Result {
    let body = html! {
        form.columns.with-text method="post" action=(url(workspace, product)) {
            div {
                (notice)
                section.card.stack {
                    h1 { "Correct " (name(product)) }
                    p {
                        "Mend the wording only. Codes, levels, times and flood categories must stay as they are: "
                        "to change one, issue a follow-up. You will see the difference before anything is sent."
                    }
                    .actions {
                        a.button href=(workspace.link(&format!("/products/{}", product.id))) data-discard-kept { "Cancel" }
                        button.primary name="do" value="review" { "Review the correction…" }
                    }
                }
            }
            section.card {
                textarea.text name="text" rows=(text.lines().count() + 2) aria-label="Corrected text"
                    data-keep=(correction_storage_key(product)) { (display::textarea_content(text)) }
            }
        }
    };
    workspace.page("/products", "Correction", body).await
}

/// Handles the posted correction: returns to the editor, shows the confirmation, or issues it.
pub(crate) async fn submit(
    context: RequestContext,
    Path(id): Path<String>,
    form: Fields,
) -> Result {
    let (workspace, product) = fetch_product(&context, id).await?;
    let (text, mut notice) = (form.get("text"), html! {});
    if form.get("do") == "edit" {
        return editor(&workspace, &product, text, notice).await;
    }
    let request = CorrectProductRequest {
        product_id: product.id.clone(),
        text: text.into(),
        mode: workspace.mode.into(),
        validate_only: true,
        ..Default::default()
    };
    let mut preview = correct(&workspace, request.clone()).await;
    let is_confirmed = form.get("do") == "issue";
    if is_confirmed && preview.as_ref().is_ok_and(|it| !it.repeated && is_as_seen(&form, it)) {
        let (override_reason, accept) = read_override(&form);
        let confirmed = CorrectProductRequest {
            mode: form.code::<Mode>("mode")?.into(),
            override_reason,
            accept,
            validate_only: false,
            ..request.clone()
        };
        match correct(&workspace, confirmed).await {
            Ok(issued) => return Ok(redirect_to_product(&workspace, issued)),
            Err(error) => notice = error.headline(),
        }
        // The refusal may be for something that came after the preview.
        preview = correct(&workspace, request).await;
    }
    let preview = match preview {
        Ok(preview) if preview.repeated => return Ok(redirect_to_product(&workspace, preview)),
        Ok(preview) => preview,
        Err(error) => return editor(&workspace, &product, text, error.notice()).await,
    };
    if is_confirmed {
        notice = changed_notice(&form, &preview).unwrap_or(notice);
    }
    let Some(corrected) = &preview.product else {
        let notice = html! { (notice) (display::findings(&preview.findings)) };
        return editor(&workspace, &product, text, notice).await;
    };

    // The diff is against the latest version, so that undoing a colleague's correction would show.
    let versions = versions(&workspace, &product).await?;
    let latest = versions.last().unwrap_or(&product);
    let cancel =
        html! { button name="do" value="edit" formnovalidate autofocus data-cancel { "Cancel" } };
    let body = html! {
        form.columns.with-text method="post" action=(url(&workspace, &product)) {
            input type="hidden" name="text" value=(text);
            div {
                (notice)
                (confirmation_card(&workspace, &preview, "correction", form.get("reason"), cancel))
                section.card { h2 { "Difference from " (name(latest)) } (render_diff(&latest.text, &corrected.text)) }
            }
            section.card { pre { (corrected.text) } }
        }
    };
    workspace.page("/products", "Confirm", body).await
}

async fn correct(
    workspace: &Workspace,
    request: CorrectProductRequest,
) -> Result<IssueResponse, Error> {
    Ok(workspace.api.products().correct_product(request).await?.into_inner())
}
