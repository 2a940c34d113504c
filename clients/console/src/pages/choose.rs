//! Starting a draft, and finding one that is open.

use freshet_proto::v1::Draft;
use maud::{Markup, html};

use super::overview::{rank, reading};
use crate::{
    api::{all, call},
    desk::{Desk, Visit},
    fields::Fields,
    trouble::Result,
    words,
};

pub(super) async fn open_drafts(desk: &Desk) -> Result<Vec<Draft>> {
    let mut drafts =
        all!(desk.api.drafts(), list_drafts, ListDraftsRequest { office: desk.id() }.drafts);
    drafts.retain(|draft| draft.mode() == desk.mode);
    Ok(drafts)
}

/// Such as `ASHX1, MLBX1, FRDX1 and 4 more`.
pub(super) fn points_of(draft: &Draft) -> String {
    let named: Vec<&str> = draft.points.iter().take(3).map(|point| &*point.lid).collect();
    match draft.points.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

/// The office's settings, for a list to choose from.
pub(super) async fn settings_options(desk: &Desk, chosen: &str) -> Result<Markup> {
    let settings =
        all!(desk.api.offices(), list_settings, ListSettingsRequest { office: desk.id() }.settings);
    Ok(html! {
        @for own in &settings {
            option value=(own.name) selected[own.name == chosen] { (own.description) " (" (own.name) ")" }
        }
    })
}

pub(crate) async fn show(visit: Visit) -> Result {
    let desk = visit.desk().await?;
    let mut points = desk.points().await?;
    points.sort_by_key(rank);
    let settings = settings_options(&desk, "").await?;
    let (drafts, chosen) = (open_drafts(&desk).await?, visit.query.lids());

    let body = html! {
        .columns.wide-left {
            form method="post" action=(desk.link("/drafts")) {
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
                                td.tight { (reading(point, point.observed)) }
                                td.tight { (reading(point, point.forecast_crest)) }
                                td.tight.brief { @for due in &point.due { (words::due(due)) } }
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
                            td { a href=(desk.link(&format!("/drafts/{}", draft.id))) { (draft.category) " " (points_of(draft)) } }
                            td { (draft.author) }
                            td.quiet { (desk.clock.age(draft.drafted)) }
                        }
                    }
                } }
            }
        }
    };
    desk.page("/drafts", "Drafts", body).await
}

pub(crate) async fn create(visit: Visit, form: Fields) -> Result {
    let desk = visit.desk().await?;
    let draft = call!(
        desk.api.drafts(),
        create_draft,
        CreateDraftRequest {
            office: desk.id(),
            mode: desk.mode.into(),
            lids: form.lids(),
            settings: form.get("settings").into()
        }
    )?;
    // Settings can make a test product of what was asked for in operational mode.
    Ok(Desk { mode: draft.mode(), ..desk }.go_to(&format!("/drafts/{}", draft.id)))
}
