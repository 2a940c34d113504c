//! Correcting a product's wording: edit, see the difference, confirm (RiverPro manual, appendix F.5).

use axum::extract::Path;
use freshet_proto::v1::{CorrectProductRequest, IssueResponse, Mode, Product};
use maud::{Markup, html};
use similar::{ChangeTag, TextDiff};

use super::{
    issue::{CHANGED, gist, question, sent},
    product::{open, versions},
    products::name,
};
use crate::{
    desk::{Desk, Visit},
    fields::Fields,
    trouble::{Result, Trouble},
    words,
};

pub(crate) async fn edit(visit: Visit, Path(id): Path<String>) -> Result {
    let (desk, product) = open(&visit, id).await?;
    let latest = versions(&desk, &product).await?.pop().unwrap_or(product);
    editor(&desk, &latest, &latest.text, html! {}).await
}

/// What the browser keeps an unsent correction under: the same for every version of a product.
pub(super) fn kept_as(product: &Product) -> String {
    format!(
        "correction {}",
        if product.corrects.is_empty() { &product.id } else { &product.corrects }
    )
}

fn address(desk: &Desk, product: &Product) -> String {
    desk.link(&format!("/products/{}/correct", product.id))
}

async fn editor(desk: &Desk, product: &Product, text: &str, notice: Markup) -> Result {
    let body = html! {
        form.columns.with-text method="post" action=(address(desk, product)) {
            div {
                (notice)
                section.card.stack {
                    h1 { "Correct " (name(product)) }
                    p {
                        "Mend the wording only. Codes, levels, times and flood categories must stay as they are: "
                        "to change one, issue a follow-up. You will see the difference before anything is sent."
                    }
                    .actions {
                        a.button href=(desk.link(&format!("/products/{}", product.id))) data-discard-kept { "Cancel" }
                        button.primary name="do" value="review" { "Review the correction…" }
                    }
                }
            }
            section.card {
                textarea.text name="text" rows=(text.lines().count() + 2) aria-label="Corrected text"
                    data-keep=(kept_as(product)) { (words::verbatim(text)) }
            }
        }
    };
    desk.page("/products", "Correction", body).await
}

pub(crate) async fn submit(visit: Visit, Path(id): Path<String>, form: Fields) -> Result {
    let (desk, product) = open(&visit, id).await?;
    let (text, mut notice) = (form.get("text"), html! {});
    if form.get("do") == "edit" {
        return editor(&desk, &product, text, notice).await;
    }
    let request = CorrectProductRequest {
        product_id: product.id.clone(),
        text: text.into(),
        mode: desk.mode.into(),
        validate_only: true,
        ..Default::default()
    };
    let preview = match correct(&desk, request.clone()).await {
        Ok(preview) if preview.repeated => return Ok(sent(&desk, preview)),
        Ok(preview) => preview,
        Err(trouble) => return editor(&desk, &product, text, trouble.notice()).await,
    };
    let Some(corrected) = &preview.product else {
        return editor(&desk, &product, text, words::findings(&preview.findings)).await;
    };

    if form.get("do") == "issue" && form.get("seen") != gist(&preview) {
        notice = html! { .notice.bad role="alert" { (CHANGED) } };
    } else if form.get("do") == "issue" {
        let request = CorrectProductRequest {
            mode: form.code::<Mode>("mode")?.into(),
            override_reason: form.get("reason").trim().into(),
            validate_only: false,
            ..request
        };
        match correct(&desk, request).await {
            Ok(issued) => return Ok(sent(&desk, issued)),
            Err(trouble) => notice = trouble.notice(),
        }
    }

    // Against the latest version, so that undoing a colleague's correction would show.
    let versions = versions(&desk, &product).await?;
    let latest = versions.last().unwrap_or(&product);
    let cancel =
        html! { button name="do" value="edit" formnovalidate autofocus data-cancel { "Cancel" } };
    let body = html! {
        form.columns.with-text method="post" action=(address(&desk, &product)) {
            input type="hidden" name="text" value=(text);
            div {
                (notice)
                (question(&desk, &preview, "correction", form.get("reason"), cancel))
                section.card { h2 { "Difference from " (name(latest)) } (difference(&latest.text, &corrected.text)) }
            }
            section.card { pre { (corrected.text) } }
        }
    };
    desk.page("/products", "Confirm", body).await
}

async fn correct(desk: &Desk, request: CorrectProductRequest) -> Result<IssueResponse, Trouble> {
    Ok(desk.api.products().correct_product(request).await?.into_inner())
}

/// The lines that differ, each with a sign as well as a colour.
pub(super) fn difference(before: &str, after: &str) -> Markup {
    let lines = TextDiff::from_lines(before, after);
    html! {
        @for group in lines.grouped_ops(1) {
            pre.difference {
                @for line in group.iter().flat_map(|change| lines.iter_changes(change)) {
                    @match line.tag() {
                        ChangeTag::Delete => del { "- " (line.value()) },
                        ChangeTag::Insert => ins { "+ " (line.value()) },
                        ChangeTag::Equal => span { "  " (line.value()) },
                    }
                }
            }
        }
    }
}
