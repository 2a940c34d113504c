//! The Drafts page: choosing points and settings for a new draft, and listing the open drafts.

use freshet_client::all;
use freshet_proto::v1::Draft;
use maud::{Markup, html};

use super::point_parts::{level_with_badge, urgency_order};
use crate::{
    context::RequestContext, display, error::Result, fields::Fields, workspace::Workspace,
};

/// The office's open drafts in the workspace's mode.
pub(super) async fn open_drafts(workspace: &Workspace) -> Result<Vec<Draft>> {
    let mut drafts = all!(
        workspace.api.drafts(),
        list_drafts,
        ListDraftsRequest { office: workspace.id() }.drafts
    );
    drafts.retain(|draft| draft.mode() == workspace.mode);
    Ok(drafts)
}

/// Lists a draft's points briefly, such as `ASHX1, MLBX1, FRDX1 and 4 more`.
pub(super) fn point_list(draft: &Draft) -> String {
    let named: Vec<&str> = draft.points.iter().take(3).map(|point| &*point.lid).collect();
    match draft.points.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

/// An `option` element for each of the office's settings, with `chosen` selected.
pub(super) async fn settings_options(workspace: &Workspace, chosen: &str) -> Result<Markup> {
    let settings = all!(
        workspace.api.offices(),
        list_settings,
        ListSettingsRequest { office: workspace.id() }.settings
    );
    Ok(html! {
        @for entry in &settings {
            option value=(entry.name) selected[entry.name == chosen] { (entry.description) " (" (entry.name) ")" }
        }
    })
}

pub(crate) async fn show(context: RequestContext) -> Result {
    let workspace = context.workspace().await?;
    let mut points = workspace.points().await?;
    points.sort_by_key(urgency_order);
    let settings = settings_options(&workspace, "").await?;
    let (drafts, chosen) = (open_drafts(&workspace).await?, context.query.lids());

    let body = html! {
        .columns.wide-left {
            form method="post" action=(workspace.link("/drafts")) {
                .bar {
                    h1 { "New draft" }
                    .actions {
                        input #filter type="search" placeholder="Find a point  ( / )" aria-label="Find a point";
                        select name="settings" aria-label="Product" {
                            option value="" { "The product that is due" }
                            (settings)
                        }
                        button.primary { "Draft" }
                    }
                }
                p.quiet { "With no point ticked, the draft takes those that the product is due for." }
                table.card {
                    thead { tr { th { "Point" } th { "Latest" } th { "Forecast crest" } th { "Due" } } }
                    tbody {
                        @for point in &points {
                            tr data-find={ (point.lid) " " (point.name) } {
                                td { label {
                                    input type="checkbox" name="lid" value=(point.lid) checked[chosen.contains(&point.lid)];
                                    " " (point.name) " " span.quiet { (point.lid) }
                                } }
                                td.tight { (level_with_badge(point, point.observed)) }
                                td.tight { (level_with_badge(point, point.forecast_crest)) }
                                td.tight.brief { @for due in &point.due { (display::due(due)) } }
                            }
                        }
                    }
                }
            }
            section #drafts .card.first-when-narrow data-live {
                h2 { "Open drafts" }
                @if drafts.is_empty() { p.quiet { "There are none in this mode." } }
                table { tbody {
                    @for draft in &drafts {
                        tr id={ "draft-" (draft.id) } {
                            td { a href=(workspace.link(&format!("/drafts/{}", draft.id))) { (draft.category) " " (point_list(draft)) } }
                            td { (draft.author) }
                            td.quiet { (workspace.clock.age(draft.drafted)) }
                        }
                    }
                } }
            }
        }
    };
    workspace.page("/drafts", "Drafts", body).await
}

/// Creates a draft from the posted form, and redirects to it.
pub(crate) async fn create(context: RequestContext, form: Fields) -> Result {
    let workspace = context.workspace().await?;
    let request = workspace.draft_request(form.lids(), form.get("settings").into());
    let draft = workspace.api.drafts().create_draft(request).await?.into_inner();
    // Settings can make a test product of what was asked for in operational mode.
    Ok(Workspace { mode: draft.mode(), ..workspace }.redirect_to(&format!("/drafts/{}", draft.id)))
}
